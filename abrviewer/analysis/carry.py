"""Carrying a corrected wave down the levels of its series."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis import marking
from abrviewer.analysis.picking.landmarks import settle
from abrviewer.analysis.picking.series import step_score
from abrviewer.analysis.snapping import Landmarks
from abrviewer.analysis.waveform import Waveform
from abrviewer.model.errors import EditRefused
from abrviewer.model.review import Annotation, Mark
from abrviewer.model.settings import Settings
from abrviewer.model.waves import Origin, Status, Wave


def carry_down(
    wave: Wave, waveforms: Sequence[Waveform], reviews: Sequence[Annotation], settings: Settings
) -> list[Annotation]:
    """The first trace leads, and the others follow from high levels to low.

    Only proposals change, and they stay proposals. A confirmed mark leads those below it. An absence
    is carried too, and a wave that was proposed absent stays so, since a latency is no proof of a response.
    """
    lead, lead_db = reviews[0].marks[wave], waveforms[0].trace.fields.level_db or 0.0
    if lead.peak_ms is None and lead.status is not Status.ABSENT:
        raise EditRefused(f"Mark {wave.title} on this trace first, or call it absent.")
    carried = [reviews[0]]
    for waveform, review in zip(waveforms[1:], reviews[1:], strict=True):
        mark, level_db = review.marks[wave], waveform.trace.fields.level_db or 0.0
        if mark.origin is Origin.PROPOSED and waveform.usable:
            if lead.peak_ms is None:
                review = review.with_mark(wave, Mark(Status.ABSENT)) if level_db < lead_db else review
            elif mark.status is not Status.ABSENT:
                landmarks = Landmarks(waveform)
                time_ms = _following_ms(landmarks, lead.peak_ms, lead_db - level_db, settings)
                if time_ms is not None:
                    review = marking.place_peak(review, wave, time_ms, landmarks, settings, Origin.PROPOSED)
        now = review.marks[wave]
        if now.peak_ms is not None or (now.status is Status.ABSENT and now.origin >= Origin.PLACED):
            lead, lead_db = now, level_db
        carried.append(review)
    return carried


def _following_ms(landmarks: Landmarks, above_ms: float, fall_db: float, settings: Settings) -> float | None:
    found = landmarks.candidates
    time_ms, size = found.time_ms[0], found.bend[0] + found.drop[0] / 2 + 1e-9
    timing = step_score(time_ms - above_ms, fall_db, settings.protocol.species)
    near = found.real[0] & (timing > -6)
    if not near.any():
        return None
    score = np.where(near, timing + 0.8 * np.log(size / size[near].max() + 0.1), -np.inf)
    return settle(landmarks.waveform, float(time_ms[score.argmax()]), 1)
