"""Whose marks may teach the proposals that everyone shares, and what the methods say was learned."""

from abrviewer.agreement.blinding import progress_of
from abrviewer.model import parts
from abrviewer.model.errors import EditRefused
from abrviewer.model.lesson import Teaching
from abrviewer.model.project import Project
from abrviewer.model.revisions import NOTHING, Kind
from abrviewer.model.source import AUTO, CONSENSUS, name_key


def teacher_named(project: Project, typed: str) -> str:
    teachers = [*project.examiners, *([CONSENSUS] if len(project.examiners) > 1 else [])]
    name = CONSENSUS if name_key(typed) == CONSENSUS else project.present_name(typed)
    if name not in teachers:
        choices = f"Choose one of: {', '.join(teachers)}." if teachers else "No one has marked a trace yet."
        raise EditRefused(f"“{typed}” is neither an examiner of this project nor a file. {choices}")
    return name


def check_may_share(project: Project, teaching: Teaching) -> None:
    """Anyone can export and look at `auto`, so it learns from an examiner only once the others are done."""
    species = project.settings.protocol.species
    if teaching.species is not species:
        raise EditRefused(
            f"This was learned from {teaching.species} ears, and the protocol is for {species} ears."
        )
    if teaching.study_id != project.study_id:
        return
    teacher = project.present_name(teaching.teacher)
    for examiner in project.examiners:
        done, total = progress_of(project, examiner)
        if examiner != teacher and done < total:
            raise EditRefused(
                f"Learning from {teacher} would carry those marks into “auto”, which {examiner} can see, and "
                f"{examiner} has reviewed only {done} of {total} traces. Wait until they have finished. "
                "In the window, each examiner can teach their own proposals at any time."
            )


def teacher_of_auto(project: Project) -> str:
    """Empty unless `auto` follows marks that were made in this very study."""
    teaching = project.teaching_of(AUTO)
    if teaching and teaching.study_id == project.study_id and project.taught_lessons(AUTO):
        return project.present_name(teaching.teacher)
    return ""


def origin_words(project: Project, teaching: Teaching) -> str:
    if teaching.study_id == project.study_id:
        return f"the marks of {project.present_name(teaching.teacher)} on {teaching.trace_count} traces"
    return (
        f"the marks of {teaching.teacher} on {teaching.trace_count} traces of another study ({teaching.file})"
    )


def learning_sentences(project: Project) -> list[str]:
    sentences = []
    if count := sum(lesson.count for lesson in project.study_lessons):
        sentences.append(
            f"The proposals drew on the latencies and the shape of {count} of the study's own traces, as the "
            "program had picked them without any examiner's marks."
        )
    teachings = project.settings.teachings
    edited = {key.item: history for key, history in project.revisions.items() if key.kind is Kind.TEACHING}
    for pupil in sorted({*teachings, *edited}):
        whose = "The proposals of “auto”"
        if pupil != AUTO:
            whose = f"The proposals shown to {project.present_name(pupil)}, and to no one else,"
        teaching = teachings.get(pupil)
        if teaching and teaching.species is not project.settings.protocol.species:
            teaching = None  # it has had no effect since the protocol was changed
        if teaching:
            sentences.append(f"{whose} learned from {origin_words(project, teaching)}.")
        if pupil == AUTO and teacher_of_auto(project):
            sentences.append(
                "No other examiner was offered them, and their agreement with those marks is not independent."
            )
        # Proposals may have been accepted while an earlier teaching stood.
        values = (revision.value for revision in edited.get(pupil, ()) if revision.value != NOTHING)
        latest = {_origin(each): each for each in map(parts.teaching_from, values)}
        sentences += [
            f"{whose} had for a time learned from {origin_words(project, each)}."
            for origin, each in latest.items()
            if not teaching or origin != _origin(teaching)
        ]
    return sentences


def _origin(teaching: Teaching) -> tuple[str, str]:
    return teaching.study_id, teaching.teacher
