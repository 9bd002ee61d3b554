"""Reasons to look at a wave, and the words for them."""

from enum import IntFlag
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abrviewer.model.waves import WAVES, Bools, Floats, Wave


class Flag(IntFlag):
    """Project files hold these values: add new ones at the end."""

    FLAT = 1 << 0
    CLIPPED = 1 << 1
    TOO_SHORT = 1 << 2
    GAPS = 1 << 3
    INVERTED = 1 << 4
    WEAK = 1 << 5
    FAINT = 1 << 6
    RIVAL = 1 << 7
    UNREPEATED = 1 << 8
    ODD_INTERVAL = 1 << 9
    POOR_FIT = 1 << 10
    AT_BOUND = 1 << 11
    NO_ROOM = 1 << 12
    NO_WINDOW = 1 << 13
    CUT_WINDOW = 1 << 14
    OUTSIDE_WINDOW = 1 << 15
    OFF_PEAK = 1 << 16
    OFF_RECORD = 1 << 17
    OUT_OF_ORDER = 1 << 18
    DISPUTED = 1 << 19
    MISSING = 1 << 20
    UNCONFIRMED = 1 << 21
    LATE = 1 << 22
    NO_HEIGHT = 1 << 23
    FAR_FROM_MARK = 1 << 24
    EARLY_ONSET = 1 << 25
    LOOSE_WIDTH = 1 << 26
    SWALLOWS = 1 << 27
    SWALLOWED = 1 << 28
    INCONCLUSIVE = 1 << 29
    UNLIKE = 1 << 30
    DOUBTFUL = 1 << 31


# The reasons not to trust a wave's Gaussian, however closely the sum of them follows the waveform.
COMPONENT_FAULTS = int(
    Flag.AT_BOUND
    | Flag.OUTSIDE_WINDOW
    | Flag.NO_HEIGHT
    | Flag.FAR_FROM_MARK
    | Flag.EARLY_ONSET
    | Flag.LOOSE_WIDTH
    | Flag.SWALLOWS
    | Flag.SWALLOWED
)


class _Reason(NamedTuple):
    words: str
    weight: float  # how far it moves a trace up the "doubtful first" order


# How much a doubt about each wave counts in that order.
_WAVE_WEIGHTS = {
    Wave.SP: 0.2,
    Wave.I: 1,
    Wave.II: 0.1,
    Wave.III: 0.4,
    Wave.IV: 0.1,
    Wave.V: 1.2,
    Wave.VI: 0.1,
}

_REASONS = {
    Flag.FLAT: _Reason("the trace is flat", 3),
    Flag.CLIPPED: _Reason("the trace is clipped", 3),
    Flag.TOO_SHORT: _Reason("the record ends too early for this wave", 2),
    Flag.GAPS: _Reason("samples are missing", 3),
    Flag.INVERTED: _Reason("the trace may be upside down", 5),
    Flag.INCONCLUSIVE: _Reason("a response can be neither shown nor ruled out", 2),
    Flag.DOUBTFUL: _Reason("this may well be the wrong peak", 4),
    Flag.UNLIKE: _Reason("unlike the other ears of this study", 2),
    Flag.WEAK: _Reason("barely stands out of the noise", 3),
    Flag.FAINT: _Reason("called absent, but a faint wave may be there", 2),
    Flag.RIVAL: _Reason("another peak is nearly as likely", 4),
    Flag.UNREPEATED: _Reason("the replicates disagree", 3),
    Flag.ODD_INTERVAL: _Reason("unusual interval between waves", 3),
    Flag.LATE: _Reason("unusually late for this stimulus", 2),
    Flag.POOR_FIT: _Reason("poor fit", 3),
    Flag.AT_BOUND: _Reason("the fit is held at or near a bound", 1),
    Flag.NO_HEIGHT: _Reason("the Gaussian has no height, and so no latency, width or onset", 2),
    Flag.FAR_FROM_MARK: _Reason("the Gaussian's centre is far from the mark", 1),
    Flag.EARLY_ONSET: _Reason("the Gaussian starts before the stimulus", 1),
    Flag.LOOSE_WIDTH: _Reason("the data do not determine the Gaussian's width", 0.5),
    Flag.SWALLOWS: _Reason("the Gaussian has swallowed a neighbouring wave", 2),
    Flag.SWALLOWED: _Reason("swallowed by a neighbour's Gaussian", 2),
    Flag.NO_ROOM: _Reason("an AP this early leaves no room for an SP", 2),
    Flag.NO_WINDOW: _Reason("not fitted: the window holds too few samples", 2),
    Flag.CUT_WINDOW: _Reason("the record covers only part of the window", 1),
    Flag.OUTSIDE_WINDOW: _Reason("the mark or its bounds lie outside the window", 2),
    Flag.OFF_PEAK: _Reason("the peak mark is in a trough", 4),
    Flag.OFF_RECORD: _Reason("the mark lies where there are no samples", 4),
    Flag.OUT_OF_ORDER: _Reason("the marks are out of order", 4),
    Flag.DISPUTED: _Reason("open dispute", 4),
    Flag.MISSING: _Reason("not found, though other waves are clear", 2),
    Flag.UNCONFIRMED: _Reason("a proposal that the examiner has not confirmed", 0),
}


def raise_flag(flags: NDArray[np.uint32], flag: Flag, where: Bools) -> NDArray[np.uint32]:
    return np.asarray(np.where(where, flags | np.uint32(flag), flags), np.uint32)


@cache
def reasons(flags: int) -> tuple[str, ...]:
    return tuple(reason.words for flag, reason in _REASONS.items() if flags & flag)


def doubt(flags: NDArray[np.uint32]) -> Floats:
    """One number per trace from its waves' flags (traces × waves). Waves I and V weigh most."""
    wave_weights = np.array([_WAVE_WEIGHTS[wave] for wave in WAVES])
    total = np.zeros(len(flags))
    raised_anywhere = int(np.bitwise_or.reduce(flags, axis=None)) if flags.size else 0
    for flag, reason in _REASONS.items():
        if raised_anywhere & flag:
            total += np.where(flags & int(flag), reason.weight, 0) @ wave_weights
    return total
