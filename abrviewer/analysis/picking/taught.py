"""What the lessons lead one to expect of each trace."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from abrviewer.analysis.picking.expectations import Prior, later_by_ms
from abrviewer.analysis.picking.weights import LessonWeights, Weights
from abrviewer.model.lesson import Lesson
from abrviewer.model.protocol import Species
from abrviewer.model.trace import Fields
from abrviewer.model.waves import WAVES, Bools, Floats, or_zero

_SPREAD_PER_MS = 0.5  # what is added to a lesson's spread, per ms by which it is moved to another level
_SHAPE_LASTS_MS = 0.7  # of such a move, over which the lesson's shapes lose their worth by a factor of e
_WORST_TIMING = -5.0  # however alike the others are, an abnormal ear stays findable


def condition_of(fields: Fields) -> Fields:
    """The stimulus alone."""
    return Fields(
        stimulus=fields.stimulus,
        frequency_hz=fields.frequency_hz,
        level_db=fields.level_db,
        level_reference=fields.level_reference,
        rate_hz=fields.rate_hz,
        masker=fields.masker,
    )


def kind_of(fields: Fields) -> tuple[object, ...]:
    """What the traces that share a lesson have in common. Their levels may differ."""
    return fields.stimulus, fields.frequency_hz, fields.rate_hz, fields.masker


def lesson_for(fields: Fields, lessons: Sequence[Lesson]) -> Lesson | None:
    """Of the same sound: a person's before the study's, and at the same rate and masker if possible."""
    sound = (fields.stimulus, fields.frequency_hz)
    fitting = (each for each in lessons if (each.condition.stimulus, each.condition.frequency_hz) == sound)
    return max(
        fitting,
        key=lambda each: (each.from_marks, kind_of(each.condition) == kind_of(fields), each.count),
        default=None,
    )


@dataclass(frozen=True)
class Taught:
    """A row per trace. Where nothing was learned, a prior's centre is NaN and a shape is 0."""

    lessons: list[Lesson | None]
    moved_ms: Floats  # a column: how much later the trace's level is than its lesson's

    @classmethod
    def of(cls, traces: Sequence[Fields], lessons: Sequence[Lesson], species: Species) -> "Taught":
        conditions = [condition_of(each) for each in traces]
        lesson_of = {condition: lesson_for(condition, lessons) for condition in set(conditions)}
        moved_ms = {
            condition: later_by_ms(lesson.condition, condition, species) if lesson else 0.0
            for condition, lesson in lesson_of.items()
        }
        return cls(
            [lesson_of[each] for each in conditions], np.array([[moved_ms[each]] for each in conditions])
        )

    @property
    def any(self) -> bool:
        return any(self.lessons)

    @property
    def from_marks(self) -> Bools:
        return np.array([bool(lesson and lesson.from_marks) for lesson in self.lessons], bool)

    def weights(self, weights: Weights) -> dict[str, Floats]:
        """Each of `LessonWeights`, as a value per trace."""
        has_lesson, from_marks = np.array([each is not None for each in self.lessons]), self.from_marks
        return {
            name: has_lesson
            * np.where(from_marks, getattr(weights.from_marks, name), getattr(weights.from_study, name))
            for name in (field.name for field in fields(LessonWeights))
        }

    def prior(self, name: str) -> Prior:
        """`name` is first, fifth or interval. Intervals hardly change with level."""
        estimates = [lesson and getattr(lesson, name) for lesson in self.lessons]
        table = np.array([(each.centre_ms, each.spread_ms) if each else (np.nan, 1) for each in estimates])
        centre_ms, spread_ms = table.T[..., None]
        if name != "interval":
            centre_ms, spread_ms = (
                centre_ms + self.moved_ms,
                spread_ms + _SPREAD_PER_MS * np.abs(self.moved_ms),
            )
        return Prior(centre_ms, spread_ms, spread_ms)

    def timing(self, name: str, time_ms: Floats) -> Floats:
        scores = self.prior(name).score(time_ms.reshape(len(time_ms), -1))
        return np.maximum(or_zero(scores), _WORST_TIMING).reshape(time_ms.shape)

    def likeness(self, name: str, shapes: Floats) -> Floats:
        """`name` is one of a lesson's shapes. `shapes` has a row per trace, and ends in its axis."""
        length = shapes.shape[-1]
        learned = np.zeros((len(shapes), length))
        for row, lesson in enumerate(self.lessons):
            if lesson and len(shape := getattr(lesson, name)) == length:
                learned[row] = shape
        learned *= np.exp(-np.abs(self.moved_ms) / _SHAPE_LASTS_MS)
        return np.asarray(
            (shapes.reshape(len(shapes), -1, length) @ learned[..., None]).reshape(shapes.shape[:-1])
        )

    def nudges_ms(self) -> Floats:
        none = (0.0,) * len(WAVES)
        return np.array(
            [each.nudges_ms if each and len(each.nudges_ms) == len(WAVES) else none for each in self.lessons]
        )
