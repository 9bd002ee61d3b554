"""Telling from the recordings that a study is of mice or rats, so that their protocol can be offered."""

from collections.abc import Sequence

import numpy as np

from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.protocol import Species
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Span

_HIGHEST_HUMAN_TONE_HZ = 20_000
_BAND_HZ = Span(300, 3000)
# A mouse's waves all lie in the early stretch, whereas a person's wave V and its trough lie in the late one.
_EARLY_MS, _LATE_MS = Span(1, 5), Span(5.5, 9)
# Peak to peak, in the largest quarter of the traces. Public studies give up to 0.6 µV in people,
# and 1.3 to 11 µV in mice.
_SMALLEST_EARLY_UV = 1.2
# Noise, or a wrong unit, makes both stretches large. Public recordings of mice give 2 to 6.
_SMALLEST_EARLY_TO_LATE = 1.8
_MOST_MEASURED = 400


def sign_of_rodents(files: Sequence[ParsedFile]) -> str:
    """Why the files seem to be of rodents, in words; or nothing."""
    if formats := sorted({parsed.format for parsed in files if parsed.species is Species.RODENT}):
        return f"{formats[0]} files are used for animals"
    return sign_in_traces([trace for parsed in files if parsed.species is None for trace in parsed.traces])


def sign_in_traces(traces: Sequence[Trace]) -> str:
    highest_hz = max((trace.fields.frequency_hz or 0 for trace in traces), default=0)
    if highest_hz > _HIGHEST_HUMAN_TONE_HZ:
        return f"there are tones of {highest_hz / 1000:g} kHz"
    # At random, since a regular step could meet the same quiet level of every series.
    chosen = np.random.default_rng(0).permutation(len(traces))[:_MOST_MEASURED]
    sizes = sorted(filter(None, (_early_and_late_uv(traces[at]) for at in chosen)))
    if not sizes:
        return ""
    early_uv, late_uv = np.median(sizes[len(sizes) * 3 // 4 :], axis=0)
    if early_uv >= max(_SMALLEST_EARLY_UV, _SMALLEST_EARLY_TO_LATE * late_uv):
        return f"the waves are large ({early_uv:.1f} µV) and come within {_EARLY_MS.high:g} ms"
    return ""


def _early_and_late_uv(trace: Trace) -> tuple[float, float] | None:
    known = np.isfinite(trace.samples_uv)
    time_ms, samples_uv = trace.time_ms[known] - trace.fields.delay_ms, trace.samples_uv[known]
    early, late = ((time_ms >= start) & (time_ms <= end) for start, end in (_EARLY_MS, _LATE_MS))
    if not early.any() or not late.any():
        return None
    count = len(samples_uv)
    # With both ends at zero, and padding, the filter does not ring.
    spectrum = np.fft.rfft(samples_uv - np.linspace(samples_uv[0], samples_uv[-1], count), 2 * count)
    frequency_hz = np.fft.rfftfreq(2 * count, trace.step_ms / 1000)
    spectrum[(frequency_hz < _BAND_HZ.low) | (frequency_hz > _BAND_HZ.high)] = 0
    filtered_uv = np.fft.irfft(spectrum)[:count]
    return float(np.ptp(filtered_uv[early])), float(np.ptp(filtered_uv[late]))
