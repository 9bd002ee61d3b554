"""Examiners' names through renamings. Copies of a study know an examiner by the name that they had first."""

from typing import TYPE_CHECKING

from abrviewer.model.source import name_key

if TYPE_CHECKING:
    from abrviewer.model.project import Project


def present_name(project: "Project", name: str) -> str:
    """Of a source that once had this name, in any letter case."""
    if name in project.sources:
        return name
    known = project.renamed | {present: present for present in project.sources}
    return next((known[each] for each in reversed(known) if name_key(each) == name_key(name)), name)


def first_name(project: "Project", examiner: str) -> str:
    """What they were called before any renaming, which is the same in every copy."""
    return next((first for first, present in project.renamed.items() if present == examiner), examiner)


def is_name_free(project: "Project", name: str, examiner: str) -> bool:
    """Whether the examiner can take that name without being mistaken for another."""
    holder = project.spelled(name)
    has_worked = holder in project.sources and len(project.sources[holder].versions()) > 0
    return holder == examiner or not (has_worked or holder in project.renamed.values())


def rename(project: "Project", old: str, new: str) -> None:
    project.renamed[first_name(project, old)] = new
    source = project.sources.pop(old, None)
    project.sources = {
        name: each for name, each in project.sources.items() if name_key(name) != name_key(new)
    }
    if source:
        project.sources[new] = source
    project.epoch += 1
