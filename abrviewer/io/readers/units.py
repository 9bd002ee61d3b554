"""Units of time and amplitude: as declared, as chosen, or as the only plausible reading."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from abrviewer.io.limits import MAX_TIME_VALUE
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.model.errors import AbrError, FileError, Question
from abrviewer.model.waves import Floats, Span

TIME_UNITS = {"s": 1e3, "ms": 1.0, "us": 1e-3}
AMPLITUDE_UNITS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}

_TIME_WORDS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|milliseconds?",
    "us": "us|usecs?|microseconds?",
}
_AMPLITUDE_WORDS = {"V": "v|volts?", "mV": "mv|millivolts?", "uV": "uv|microvolts?", "nV": "nv|nanovolts?"}
# Peak to peak. Only an electrode on the cochlea gives over 50 µV, and nobody saves that in mV.
# Under 0.05 µV is too small for a response, but near enough that the same numbers in mV are no safe guess.
_PLAUSIBLE_UV = {"V": (0.05, 200), "mV": (0.05, 50), "uV": (0.01, 200), "nV": (0.05, 200)}
_PLAUSIBLE_MS = Span(2, 500)
# How far a time may lie from its place on an even axis, in steps.
_EXACT, _ROUNDED = 1e-3, 0.3
_NEAR_ZERO = 0.02  # steps; a fitted start this near to a printed 0 is 0
_TYPICAL_QUANTILE = 0.7  # of the traces' sizes, above the median since some lie below threshold


def plain(text: str) -> str:
    """Lower case, with either micro sign as u."""
    return unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").strip()


def time_unit_in(text: str) -> str | None:
    return _unit_in(text, _TIME_WORDS)


def amplitude_unit_in(text: str) -> str | None:
    return _unit_in(text, _AMPLITUDE_WORDS)


def unit_named(typed: str, of_time: bool) -> str:
    unit = time_unit_in(typed) if of_time else amplitude_unit_in(typed)
    if unit is None:
        raise AbrError(f"“{typed}” is not one of {', '.join(TIME_UNITS if of_time else AMPLITUDE_UNITS)}")
    return unit


def shown(unit: str) -> str:
    return unit.replace("u", "µ")


def time_axis(
    parsed: ParsedFile, times: Floats, declared: str | None, options: ReadOptions
) -> tuple[float, float]:
    """The start and step in ms of evenly spaced times."""
    if len(times) <= 1:
        raise FileError(parsed.path, "a trace needs at least two samples; the file may be truncated")
    if not (np.abs(times) < MAX_TIME_VALUE).all():
        raise FileError(
            parsed.path,
            f"the time of sample {np.argmin(np.abs(times) < MAX_TIME_VALUE) + 1} is missing or absurd",
        )
    counted = declared is None and options.time_unit is None and bool((np.diff(times) == 1).all())
    if counted:
        return 0.0, sampling_step_ms(parsed, options, "the time column only counts the samples")
    parsed.time_unit = options.time_unit or declared or _time_unit(parsed, float(times[-1] - times[0]))
    times_ms = times * TIME_UNITS[parsed.time_unit]
    if options.sampling_hz:
        return float(times_ms[0]), 1000 / options.sampling_hz
    index = np.arange(len(times))
    start, step = times_ms[0], (times_ms[-1] - times_ms[0]) / index[-1]
    if np.abs(start + step * index - times_ms).max() > _EXACT * step > 0:  # printed times are rounded
        step, start = np.polyfit(index, times_ms, 1)
        start = 0.0 if times_ms[0] == 0 and abs(start) < _NEAR_ZERO * step else start
    if not np.abs(start + step * index - times_ms).max() < _ROUNDED * step:
        steps = np.diff(times_ms)
        at = int(np.abs(steps - np.median(steps)).argmax())
        raise FileError(
            parsed.path, f"the times are not evenly spaced: {times[at]:g} is followed by {times[at + 1]:g}"
        )
    return float(start), float(step)


def sampling_step_ms(parsed: ParsedFile, options: ReadOptions, cause: str) -> float:
    if not options.sampling_hz:
        raise Question(parsed.path, f"{cause}, so the sampling rate is needed", "sampling_hz")
    parsed.inferred["time zero"] = "the first sample taken as 0 ms"
    return 1000 / options.sampling_hz


def amplitude_scale(
    parsed: ParsedFile, traces: Iterable[Floats], declared: str | None, options: ReadOptions
) -> float:
    """What to multiply by to get µV. `traces` are looked at only if nobody has said."""
    parsed.amplitude_unit = options.amplitude_unit or declared or _amplitude_unit(parsed, traces)
    return AMPLITUDE_UNITS[parsed.amplitude_unit]


def scaled(values: Floats, scale: float) -> Floats:
    """In place."""
    if scale != 1:
        with np.errstate(over="ignore"):
            values *= scale
    return values


def _unit_in(text: str, words: dict[str, str]) -> str | None:
    text = plain(text)
    named = (unit for unit, spelt in words.items() if re.search(rf"(?<![a-z])(?:{spelt})[\s)\].]*$", text))
    return next(named, None)


def _time_unit(parsed: ParsedFile, duration: float) -> str:
    if duration <= 0:
        raise FileError(parsed.path, "the times do not increase")
    for unit, scale in TIME_UNITS.items():
        if _PLAUSIBLE_MS.low <= duration * scale <= _PLAUSIBLE_MS.high:
            parsed.inferred["time_unit"] = f"times taken as {shown(unit)}"
            return unit
    cause = f"the unit of time is not stated, and a record that lasts {duration:g} fits none"
    raise Question(parsed.path, cause, "time_unit", tuple(TIME_UNITS))


def _amplitude_unit(parsed: ParsedFile, traces: Iterable[Floats]) -> str:
    with np.errstate(over="ignore"):
        sizes = [span for t in traces if len(known := t[np.isfinite(t)]) and (span := np.ptp(known)) > 0]
    size = float(np.quantile(sizes, _TYPICAL_QUANTILE, method="nearest")) if sizes else 1.0
    fitting = [
        unit for unit, (low, high) in _PLAUSIBLE_UV.items() if low <= size * AMPLITUDE_UNITS[unit] < high
    ]
    if len(fitting) != 1:
        readings = f"could be in {' or '.join(map(shown, fitting))}" if fitting else "fit none"
        cause = f"the unit of amplitude is not stated, and traces of size {size:.3g} {readings}"
        raise Question(parsed.path, cause, "amplitude_unit", tuple(AMPLITUDE_UNITS))
    parsed.inferred["amplitude_unit"] = f"amplitudes taken as {shown(fitting[0])}"
    return fitting[0]
