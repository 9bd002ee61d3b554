"""BioSigRZ's ten cursors as marks. The file numbers them, and only a lab's habit ties them to waves."""

from collections.abc import Sequence

import numpy as np

from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Status, Wave

CURSOR_COUNT = 10
EXAMINER = "BioSigRZ cursors"
_WAVES = (Wave.I, Wave.II, Wave.III, Wave.IV, Wave.V)
_FLANK_MS = 0.2  # about half the way from a rodent's peak to its trough

Cursors = dict[int, float]  # record time in ms, by the cursor's number from 1


def cursors_on(trace: Trace, times_ms: Sequence[float | None]) -> Cursors:
    """An unset cursor is at −1."""
    return {
        number: round(time_ms, 6)
        for number, time_ms in enumerate(times_ms, 1)
        if time_ms is not None and 0 < time_ms <= trace.time_ms[-1] + trace.step_ms
    }


def mark_cursors(parsed: ParsedFile, placed: Sequence[tuple[Trace, Cursors]]) -> None:
    used = {number for _, cursors in placed for number in cursors}
    if not used:
        return
    meaning, numbers = _habit(placed, max(used))
    taken, left = 0, 0
    for trace, cursors in placed:
        left += len(cursors)
        for wave, (peak, trough) in zip(_WAVES, numbers, strict=False):
            if peak in cursors:
                has_trough = trough in cursors and cursors[trough] > cursors[peak]
                trough_ms = cursors[trough] if has_trough else None
                parsed.mark(EXAMINER, trace, wave, Status.PRESENT, cursors[peak], trough_ms)
                taken += 2 if has_trough else 1
    if taken:
        parsed.inferred["cursors"] = f"{meaning}; the file does not name the waves, so check them"
    if left > taken:
        parsed.leave_out(f"{left - taken} cursors", "the file does not say which waves they mark")


def _habit(placed: Sequence[tuple[Trace, Cursors]], highest: int) -> tuple[str, list[tuple[int, int]]]:
    """In words, and as the cursors of each wave's peak and trough, with 0 for none.

    Three cursors could be I, II, III or I, III, V. So later waves are named only where all five are there.
    """
    even = [_in_trough(trace, at) for trace, each in placed for number, at in each.items() if number % 2 == 0]
    if even and all(even):
        if highest == CURSOR_COUNT:
            pairs = [(peak, peak + 1) for peak in range(1, CURSOR_COUNT, 2)]
            return "the cursors taken as the peaks and troughs of waves I to V", pairs
        return "cursors 1 and 2 taken as the peak and trough of wave I", [(1, 2)]
    if highest == len(_WAVES) and not any(even):
        return "cursors 1 to 5 taken as waves I to V", [(peak, 0) for peak in range(1, highest + 1)]
    return "cursor 1 taken as wave I", [(1, 0)]


def _in_trough(trace: Trace, time_ms: float) -> bool:
    around_ms = [time_ms - _FLANK_MS, time_ms, time_ms + _FLANK_MS]
    before, here, after = np.interp(around_ms, trace.time_ms, trace.samples_uv).tolist()
    return bool(here < (before + after) / 2)
