"""Which lessons from marks shape whose proposals. A pupil is `auto` or an examiner."""

from typing import TYPE_CHECKING

from abrviewer.model.lesson import Lesson, Teaching
from abrviewer.model.source import AUTO, name_key

if TYPE_CHECKING:
    from abrviewer.model.project import Project


def pupil_key(project: "Project", pupil: str) -> str:
    """What the teaching of `auto` or of an examiner is kept under. No renaming changes it."""
    return name_key(project.first_name(pupil))


def teaching_of(project: "Project", pupil: str) -> Teaching | None:
    teaching = project.settings.teachings.get(pupil_key(project, pupil))
    if teaching and teaching.study_id == project.study_id:
        return teaching.at_delay(project.settings.protocol.delay_ms)
    return teaching


def may_reach(project: "Project", teaching: Teaching, examiner: str) -> bool:
    """Marks made in this study shape no examiner's proposals but their maker's."""
    return teaching.study_id != project.study_id or name_key(teaching.teacher) == pupil_key(project, examiner)


def lessons_for(project: "Project", pupil: str, instead: Teaching | None = None) -> tuple[Lesson, ...]:
    """The pupil's own, or those of `instead`; and for other sounds, what they may have of `auto`'s."""
    own, shared = instead or teaching_of(project, pupil), teaching_of(project, AUTO)
    if shared and not may_reach(project, shared, pupil):
        shared = None
    lessons: list[Lesson] = []
    for teaching in (own, shared):
        if teaching and teaching.species is project.settings.protocol.species:
            known = {lesson.sound for lesson in lessons}
            lessons += [lesson for lesson in teaching.lessons if lesson.sound not in known]
    return tuple(lessons)
