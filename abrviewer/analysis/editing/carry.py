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
from abrviewer.model.waves import Origin, Status, Wave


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
        mark, fields = review.marks[wave], waveform.trace.fields
        if mark.origin is Origin.PROPOSED and waveform.usable:
            if lead.peak_ms is None:
                review = (
                    review.with_mark(wave, Mark(Status.ABSENT))
                    if fields.level_db != above.level_db
                    else review
                )
            elif mark.status is not Status.ABSENT:
                landmarks = Landmarks(waveform)
                time_ms = _following_ms(
                    landmarks, lead.peak_ms, later_by_ms(above, fields, settings.protocol.species)
                )
                if time_ms is not None:
                    review = marking.place_peak(review, wave, time_ms, landmarks, settings, Origin.PROPOSED)
        now = review.marks[wave]
        if now.peak_ms is not None or (now.status is Status.ABSENT and now.origin >= Origin.PLACED):
            lead, above = now, fields
        carried.append(review)
    return carried


def _following_ms(landmarks: Landmarks, above_ms: float, usual_ms: float) -> float | None:
    found = landmarks.candidates
    time_ms, size = found.time_ms[0], found.bend[0] + found.drop[0] / 2 + 1e-9
    timing = step_score(time_ms - above_ms, usual_ms)
    near = found.real[0] & (timing > -6)
    if not near.any():
        return None
    score = np.where(near, timing + 0.8 * np.log(size / size[near].max() + 0.1), -np.inf)
    return landmarks.top_near(float(time_ms[score.argmax()]))
