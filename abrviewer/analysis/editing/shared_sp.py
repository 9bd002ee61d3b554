"""An ear's other conditions, and Hancock 2021's SP: the last inflection before the AP that they all share."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.waves import Floats, Span

_SHARED_MS = 0.16  # inflections this close in two conditions are the same one
_BEFORE_AP_MS, _EARLIEST_MS = Span(0.25, 1.3), 0.1  # where an SP is looked for
_SMOOTHING_MS = 0.05
_KEPT_ALIKE = ("visit", "stimulus", "frequency_hz", "level_db", "level_reference", "channel")


def other_conditions(project: Project, position: int, both_ears: bool) -> list[int]:
    """One trace for each other rate, masker, polarity or ear, at the same visit, stimulus and level."""
    own = project.traces[position].fields
    found = {(own.ear, own.rate_hz, own.masker, own.polarity): position}
    for other in project.by_subject.get(own.subject, ()):
        theirs = project.traces[other].fields
        alike = all(getattr(theirs, name) == getattr(own, name) for name in _KEPT_ALIKE)
        same_condition = (theirs.rate_hz, theirs.masker, theirs.polarity) == (
            own.rate_hz,
            own.masker,
            own.polarity,
        )
        if alike and project.included[other] and (theirs.ear == own.ear or (both_ears and same_condition)):
            found.setdefault((theirs.ear, theirs.rate_hz, theirs.masker, theirs.polarity), other)
    return list(found.values())[1:]


def shared_sp_ms(waveforms: Sequence[Waveform], ap_ms: float) -> float:
    """The AP adapts to rate and masking and the SP does not, so only the SP keeps its place in all."""
    if len(waveforms) <= 1:
        raise EditRefused(
            "This ear has no other rate, masker or polarity at this level and visit to compare with."
        )
    searched_ms = Span(max(ap_ms - _BEFORE_AP_MS.high, _EARLIEST_MS), ap_ms - _BEFORE_AP_MS.low)
    own, *others = (_inflections_ms(waveform, searched_ms) for waveform in waveforms)
    for time_ms in own[::-1]:
        nearest = [times[np.abs(times - time_ms).argmin()] if len(times) else np.inf for times in others]
        if np.abs(np.array(nearest) - time_ms).max() <= _SHARED_MS:
            return float(np.mean([time_ms, *nearest]))
    raise EditRefused("These conditions share no inflection before the AP. Place the SP by hand.")


def _inflections_ms(waveform: Waveform, span: Span) -> Floats:
    """Where a rise eases most, or turns into a small peak."""
    slope = np.gradient(smooth(waveform.samples_uv, waveform.step_ms, _SMOOTHING_MS))
    before, here, after = slope[:-2], slope[1:-1], slope[2:]
    found = waveform.time_ms[1:-1][(here > 0) & ((after <= 0) | ((here < before) & (here <= after)))]
    return np.asarray(found[(found >= span.low) & (found <= span.high)])
