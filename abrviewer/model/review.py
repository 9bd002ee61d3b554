"""One source's view of one trace: what was marked, and what follows from it.

All times are latencies, with the transducer delay taken off.
"""

import math
from enum import IntEnum

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from abrviewer.model.flags import Flag
from abrviewer.model.floor import floor_through
from abrviewer.model.response import Detection
from abrviewer.model.waves import (
    COMPLEX_OF,
    TIME_DECIMALS,
    WAVES,
    Complex,
    Floats,
    Knot,
    Landmark,
    Origin,
    Span,
    Status,
    Wave,
)

MAX_NOTE_LENGTH = 4000

Knots = tuple[Knot | None, Knot | None]  # before a wave and after it


class State(IntEnum):
    NONE = 0  # the source has nothing on this trace
    STARTED = 1
    REVIEWED = 2


class Threshold(IntEnum):
    """A verdict on a whole level series, kept on one of its traces."""

    NONE = 0
    HERE = 1
    NO_RESPONSE = 2
    ALL_RESPOND = 3
    AT_MOST = 4  # this level responds, and nothing below it could be judged
    INCONCLUSIVE = 5


THRESHOLD_WORDS = ("", "here", "no response", "all respond", "at most", "inconclusive")


class Mark(Struct, frozen=True, gc=False):
    status: Status = Status.UNMARKED
    peak_ms: float | None = None
    trough_ms: float | None = None
    origin: Origin = Origin.PROPOSED
    trough_origin: Origin = Origin.PROPOSED
    doubts: int = 0  # the flags that came with the proposal
    bounds_ms: Span | None = None  # the examiner's latency bounds; else the fit mode gives them
    knots: Knots = (None, None)  # the examiner's; else the floor finds its own
    probability: float | None = None  # that the proposal was the peak an examiner would choose
    in_bulk: bool = False  # it was accepted, or called absent, at a glance among many others

    def time_ms(self, landmark: Landmark) -> float | None:
        return self.peak_ms if landmark is Landmark.PEAK else self.trough_ms

    def confirmed(self, landmark: Landmark) -> bool:
        return (self.origin if landmark is Landmark.PEAK else self.trough_origin) is not Origin.PROPOSED


class Frame(Struct, frozen=True, gc=False):
    """The examiner's window and fit baseline for a complex; else the fit mode gives them."""

    window_ms: Span | None = None
    floor_uv: float | None = None


class Annotation(Struct, frozen=True, gc=False):
    """What a person did, or what was proposed. Everything else is computed from it."""

    marks: tuple[Mark, ...] = (Mark(),) * len(WAVES)
    frames: tuple[Frame, ...] = (Frame(),) * len(Complex)
    baseline_uv: float | None = None
    mode: str = ""  # the protocol whose bounds apply, if not the study's
    state: State = State.STARTED
    threshold: Threshold = Threshold.NONE
    note: str = ""

    def with_mark(self, wave: Wave, mark: Mark) -> "Annotation":
        return replace(self, marks=(*self.marks[:wave], mark, *self.marks[wave + 1 :]))

    def shifted(self, by_ms: float) -> "Annotation":
        """With its peaks and troughs moved."""

        def moved(time_ms: float | None) -> float | None:
            return None if time_ms is None else round(time_ms + by_ms, TIME_DECIMALS)

        marks = (
            replace(mark, peak_ms=moved(mark.peak_ms), trough_ms=moved(mark.trough_ms)) for mark in self.marks
        )
        return replace(self, marks=tuple(marks))

    def with_frame(self, group: Complex, frame: Frame) -> "Annotation":
        return replace(self, frames=(*self.frames[:group], frame, *self.frames[group + 1 :]))


AREA_FACTOR = math.sqrt(2 * math.pi)  # a Gaussian's area is its height times its width times this
FWHM_WIDTHS = 2.355  # 2·√(2 ln 2), as the papers round it
ONSET_WIDTHS = 2.146  # a Gaussian is at 10 % of its height this many widths before its peak
SUCCESS_ICC = 0.75  # a fit that agrees less well with the waveform is poor


class Component(Struct, frozen=True, gc=False):
    amplitude_uv: float
    latency_ms: float
    width_ms: float
    amplitude_se_uv: float | None = None
    latency_se_ms: float | None = None
    width_se_ms: float | None = None

    @property
    def area_uv_ms(self) -> float:
        return self.amplitude_uv * self.width_ms * AREA_FACTOR

    @property
    def onset_ms(self) -> float:
        return self.latency_ms - ONSET_WIDTHS * self.width_ms

    def curve(self, time_ms: Floats) -> Floats:
        return self.amplitude_uv * np.exp(-0.5 * ((time_ms - self.latency_ms) / self.width_ms) ** 2)


class Reading(Struct, frozen=True, gc=False):
    """The numbers of one wave. Amplitudes at the marks are measured from the baseline."""

    peak_uv: float | None = None
    trough_uv: float | None = None
    bounds_ms: Span | None = None
    component: Component | None = None  # None too if it has no height, which a flag then says
    flags: int = 0
    knots: Knots = (None, None)

    @property
    def fitted_height_uv(self) -> float | None:
        if self.component:
            return self.component.amplitude_uv
        return 0.0 if self.flags & Flag.NO_HEIGHT else None


class Fit(Struct, frozen=True, gc=False):
    """Waves that were fitted together. A complex stands on `floor_uv`, the whole waveform on its knots."""

    window_ms: Span | None = None
    floor_uv: float | None = None
    icc: float | None = None
    nrmse: float | None = None


class Result(Struct, frozen=True, gc=False):
    readings: tuple[Reading, ...] = (Reading(),) * len(WAVES)
    fits: tuple[Fit, ...] = (Fit(),) * len(Complex)
    baseline_uv: float | None = None
    noise_uv: float | None = None
    detection: Detection = Detection()  # in the results of `auto` alone, and true for every source

    def group_of(self, wave: Wave) -> Complex:
        """The fit that a wave belongs to."""
        group = COMPLEX_OF.get(wave)
        if group is not None and self.fits[group].window_ms:
            return group
        return Complex.WHOLE

    def fitted_window_ms(self, group: Complex) -> Span | None:
        """None if there was no fit, as when the window holds too few samples."""
        has_knots = any(knot for reading in self.readings for knot in reading.knots)
        fitted = has_knots if group is Complex.WHOLE else self.fits[group].floor_uv is not None
        return self.fits[group].window_ms if fitted else None

    def components(self, group: Complex) -> dict[Wave, Component]:
        own = (wave for wave in group.waves if self.group_of(wave) is group)
        return {wave: component for wave in own if (component := self.readings[wave].component)}

    def floor_curve(self, group: Complex, time_ms: Floats) -> Floats:
        if group is not Complex.WHOLE:
            return np.full(len(time_ms), self.fits[group].floor_uv, dtype=float)
        knots = sorted(knot for reading in self.readings for knot in reading.knots if knot)
        knot_ms, knot_uv = np.array(knots).T
        return np.asarray(floor_through(knot_ms[None], knot_uv[None], time_ms[None])[0])

    def fitted_curve(self, group: Complex, time_ms: Floats) -> Floats:
        parts = (part.curve(time_ms) for part in self.components(group).values())
        return sum(parts, self.floor_curve(group, time_ms))
