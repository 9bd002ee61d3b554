"""The line under the waterfalls: what they lack, and what can be done about it."""

from abrviewer.analysis.subject.page import Stimulus, SubjectPage
from abrviewer.gui.subject.choices import visit_name

_OTHER_EAR = {"right": "left", "left": "right"}


def advice(page: SubjectPage, stimulus: Stimulus | None, other: SubjectPage | None) -> str:
    if stimulus is None:
        return "This trace is not counted: it is excluded, a part of a sum, or a difference of polarities."
    sentences = []
    ears = [series.ear for series in stimulus.series]
    if missing := [_OTHER_EAR[ear] for ear in ears if ear in _OTHER_EAR and _OTHER_EAR[ear] not in ears]:
        sentences.append(f"The {missing[0]} ear has no trace with this stimulus.")
    if not _has_levels(stimulus):
        sentences.append(_without_series(page))
    if other is not None:
        name = visit_name(other.visit)
        shared = other.like(stimulus) is not None
        sentences.append(f"Dashed: {name}." if shared else f"This stimulus was not used at “{name}”.")
    return " ".join(sentences)


def _has_levels(stimulus: Stimulus) -> bool:
    return any(len(series.levels) > 1 for series in stimulus.series)


def _without_series(page: SubjectPage) -> str:
    if any(map(_has_levels, page.stimuli)):
        return "Choose a stimulus with several levels to see a threshold."
    return (
        "A threshold needs one subject's ear and stimulus at several levels. Import more levels, or edit "
        "the fields if the subject or the level is missing."
    )
