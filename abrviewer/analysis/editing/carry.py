"""Carrying a corrected wave down the levels of its series."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.editing import marking
from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.picking.expectations import later_by_ms
from abrviewer.analysis.picking.series import step_score
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.errors import EditRefused
from abrviewer.model.review import Annotation, Mark
from abrviewer.model.settings import Settings
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Origin, Status, Wave

_LEAST_TIMING_SCORE = -6  # log odds: a candidate further from the usual step is another wave
_SIZE_WEIGHT = 0.8  # of the log of a candidate's size, against its timing
_SMALL_SHARE = 0.1  # of the largest candidate, below which size tells little more


def carry_down(
    wave: Wave, waveforms: Sequence[Waveform], reviews: Sequence[Annotation], settings: Settings
) -> list[Annotation]:
    """The first trace leads, and the others follow from high levels to low.

    Only proposals change, and they stay proposals. A confirmed mark leads those below it. An absence
    is carried too, and a wave that was proposed absent stays so, since a latency is no proof of a response.
    """
    lead, above = reviews[0].marks[wave], waveforms[0].trace.fields
    if lead.peak_ms is None and lead.status is not Status.ABSENT:
        raise EditRefused(f"Mark {wave.title} on this trace first, or call it absent.")
    carried = [reviews[0]]
    for waveform, review in zip(waveforms[1:], reviews[1:], strict=True):
        followed = _followed(review, wave, waveform, lead, above, settings)
        now = followed.marks[wave]
        if now.peak_ms is not None or (now.status is Status.ABSENT and now.origin >= Origin.PLACED):
            lead, above = now, waveform.trace.fields
        carried.append(followed)
    return carried


def _followed(
    review: Annotation, wave: Wave, waveform: Waveform, lead: Mark, above: Fields, settings: Settings
) -> Annotation:
    """One review, after its wave has followed the mark `lead` of the level `above`."""
    mark, fields = review.marks[wave], waveform.trace.fields
    if mark.origin is not Origin.PROPOSED or not waveform.usable:
        return review
    if lead.peak_ms is None:
        return review if fields.level_db == above.level_db else review.with_mark(wave, Mark(Status.ABSENT))
    if mark.status is Status.ABSENT:
        return review
    landmarks = Landmarks(waveform)
    time_ms = _following_ms(landmarks, lead.peak_ms, later_by_ms(above, fields, settings.protocol.species))
    if time_ms is None:
        return review
    return marking.place_peak(review, wave, time_ms, landmarks, settings, Origin.PROPOSED)


def _following_ms(landmarks: Landmarks, above_ms: float, usual_ms: float) -> float | None:
    candidates = landmarks.candidates
    time_ms, size = candidates.time_ms[0], candidates.bend[0] + candidates.drop[0] / 2 + 1e-9
    timing = step_score(time_ms - above_ms, usual_ms)
    near = candidates.real[0] & (timing > _LEAST_TIMING_SCORE)
    if not near.any():
        return None
    score = np.where(near, timing + _SIZE_WEIGHT * np.log(size / size[near].max() + _SMALL_SHARE), -np.inf)
    return landmarks.top_near(float(time_ms[score.argmax()]))
