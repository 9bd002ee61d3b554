"""From traces to subjects, who are the unit of every test: two ears of one person are not independent."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from abrviewer.model.project import Project
from abrviewer.model.waves import Floats, Ints

Subject = str | int  # a trace that names no subject stands alone, under its position
Ears = dict[str, list[int]]  # one subject's traces, by ear


class Samples(NamedTuple):
    """A value per subject in each of two groups. If they are paired, the order is the same in both."""

    a: Floats
    b: Floats
    paired: bool
    left_out: int  # subjects

    @property
    def subjects(self) -> int:
        return len(self.a) if self.paired else len(self.a) + len(self.b)


def by_subject(project: Project, positions: Ints) -> dict[Subject, Ears]:
    found: dict[Subject, Ears] = {}
    for position in positions.tolist():
        fields = project.traces[position].fields
        found.setdefault(fields.subject or position, {}).setdefault(fields.ear, []).append(position)
    return found


def with_values(values: Floats, positions: Ints) -> Ints:
    return positions[np.isfinite(values[positions])]


def traces_of(ears: Ears) -> list[int]:
    return [position for positions in ears.values() for position in positions]


def subject_means(values: Floats, subjects: Iterable[Ears]) -> Floats:
    """`values` has a number or a row per trace. An ear weighs the same however often it was repeated."""
    means = []
    for ears in subjects:
        ear_means = [values[positions].sum(axis=0) / len(positions) for positions in ears.values()]
        means.append(sum(ear_means) / len(ear_means))
    return np.array(means, float)


def known_means(project: Project, values: Floats, positions: Ints) -> Floats:
    """Of the subjects who have a value."""
    return subject_means(values, by_subject(project, with_values(values, positions)).values())


def two_samples(project: Project, values: Floats, first: Ints, second: Ints) -> Samples:
    """Either the subjects who are in both groups, as pairs, or those who are in one group only.

    Where there are both kinds, the numbers of subjects choose and never their values, so p stays exact.
    """
    in_a, in_b = (by_subject(project, with_values(values, group)) for group in (first, second))
    pairs = [_same_ears(in_a[subject], in_b[subject]) for subject in in_a if subject in in_b]
    only_a = [ears for subject, ears in in_a.items() if subject not in in_b]
    only_b = [ears for subject, ears in in_b.items() if subject not in in_a]
    if pairs and len(pairs) >= min(len(only_a), len(only_b)):
        a, b = (subject_means(values, side) for side in zip(*pairs, strict=True))
        return Samples(a, b, paired=True, left_out=len(only_a) + len(only_b))
    a, b = subject_means(values, only_a), subject_means(values, only_b)
    return Samples(a, b, paired=False, left_out=len(pairs))


def _same_ears(a: Ears, b: Ears) -> tuple[Ears, Ears]:
    """An ear that was recorded on one side only would pass off a difference between ears as a change."""
    shared = [ear for ear in a if ear in b]
    if not shared:
        return a, b
    return {ear: a[ear] for ear in shared}, {ear: b[ear] for ear in shared}
