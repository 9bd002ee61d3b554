"""Edits, saves and merges a project until it is killed, and reports each edit that has finished."""

import itertools

from msgspec.structs import replace

from abrviewer.io.project.store import Store
from abrviewer.model.copies import copy_for
from abrviewer.model.edits import AddTrace, RenameExaminer, SetFields
from abrviewer.model.merging.merge import merge
from abrviewer.model.review import Annotation
from tests.samples import marking_edit


def _rearrangement(project, step, note):
    """Each kind is one edit of several changes, which must survive together."""
    first = project.traces[0]
    changes = [SetFields(first.id, replace(first.fields, visit=note))]
    if step % 4 == 0:
        last = project.traces[3]
        return [*changes, SetFields(last.id, replace(last.fields, removed=not last.fields.removed))]
    if step % 4 == 1:
        total = replace(first, id=f"sum-{note}", name=note, parents=(first.id, project.traces[1].id))
        return [*changes, AddTrace.of(total)]
    return [*changes, RenameExaminer("A", f"A {note}")]


def work(path, round_, say):
    with Store.open(path) as store:
        project = store.project
        # A round's first step always finishes, so each kind of step does, however slow the computer.
        for step in itertools.count(round_ if round_ < 4 else 0):
            note = f"{round_}.{step}"
            if step % 4 == 3:
                other = copy_for(project, "B")
                other.apply(other.draft("B", "Mark", [other.annotate("B", 0, Annotation(note=note))]))
                merge(project, other)
            else:
                store.commit(project.draft("A", note, _rearrangement(project, step, note)))
                store.commit(marking_edit(project, project.spelled("A"), step % 4, note=note))
            if step % 4 in (1, 3):
                store.save()
            say(note)
