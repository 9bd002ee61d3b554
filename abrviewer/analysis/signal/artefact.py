"""How long the stimulus artefact lasts. It repeats perfectly, in deaf ears too, and must be skipped."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS, on_grid
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.protocol import Species
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Bools, Floats

_BURST_CYCLES = 5  # the usual 2-1-2 burst
_RISING_CYCLES, _RISEN_SHARE = 1.5, 0.5  # by then such a burst has well over this share of its full size
_LONGEST_BURST_MS = 8.0
_ONSET_MS = 0.25  # no ear answers this early
_LONGEST_RINGING_MS = 4.0
_STANDS_OUT, _HAS_FADED = 4.0, 2.0  # times the record's median slope
_LONGEST_UNEXPLAINED_MS = 1.0  # ringing that seems to last longer has run into the first waves
_OF_STEEPEST = 0.5  # a disturbance much gentler than the waves is no artefact worth skipping
_ENVELOPE_MS = 0.15
_RECOVERY_MS = np.array([[1.0], [3.0]])  # time constants, between which an amplifier's recovery usually lies


def burst_end_ms(fields: Fields) -> float:
    """What the stimulus alone implies."""
    return min(1000 * _BURST_CYCLES / fields.frequency_hz, _LONGEST_BURST_MS) if fields.frequency_hz else 0.0


def artefact_end_ms(
    samples_uv: Floats, recorded: Bools, fields: Sequence[Fields], species: Species
) -> Floats:
    """Until when no wave is proposed in each trace; 0 where there is no artefact.

    Many recordings show none, and then a wave I may well come while the burst still sounds. So the span is
    what is seen to ring, and at least the burst where the trace carries the burst's own frequency.
    """
    end_ms = np.minimum(ringing_end_ms(samples_uv, recorded), _LONGEST_UNEXPLAINED_MS)
    for row, each in enumerate(fields):
        if each.frequency_hz and species is Species.HUMAN:
            end_ms[row] = max(
                end_ms[row], _visible_burst_ms(samples_uv[row], recorded[row], each.frequency_hz)
            )
    return end_ms


def artefact_of_ms(waveform: Waveform) -> float:
    """The same for one trace, to be shown."""
    return artefacts_of_ms([waveform])[0]


def artefacts_of_ms(waveforms: Sequence[Waveform]) -> list[float]:
    """Of traces that one protocol prepared. A waterfall's take little longer than a single one."""
    ends_ms = np.zeros(len(waveforms))
    if usable := [replace(each, halves_uv=None) for each in waveforms if each.usable]:
        gridded, fields = on_grid(usable), [each.trace.fields for each in usable]
        ends_ms[[each.usable for each in waveforms]] = artefact_end_ms(
            gridded.samples_uv, gridded.recorded, fields, usable[0].species
        )
    return [float(end_ms) for end_ms in ends_ms]


def _visible_burst_ms(samples_uv: Floats, recorded: Bools, frequency_hz: float) -> float:
    """Until when the trace holds far more of the burst's frequency than it does later."""
    burst_ms, period_ms = burst_end_ms(Fields(frequency_hz=frequency_hz)), 1000 / frequency_hz
    after = recorded & (burst_ms + period_ms < TIME_MS)
    if period_ms < 3 * STEP_MS or not after.any():
        return 0.0
    quick_uv = samples_uv - smooth(samples_uv, STEP_MS, period_ms / 2)
    phase = 2 * np.pi * TIME_MS / period_ms
    envelope = np.hypot(*smooth(quick_uv * np.array([np.cos(phase), np.sin(phase)]), STEP_MS, period_ms / 2))
    loud = (envelope > _STANDS_OUT * np.median(envelope[after])) & (TIME_MS >= 0) & (burst_ms >= TIME_MS)
    if not loud.any():
        return 0.0
    # A wave I can pass for one cycle of 1 kHz, but it neither begins nor grows with the stimulus.
    at_once = (loud & (period_ms >= TIME_MS)).any()
    rising = loud & (_RISING_CYCLES * period_ms >= TIME_MS)
    with_the_ramp = (envelope[rising] > _RISEN_SHARE * envelope[loud].max()).any()
    return float(TIME_MS[loud].max()) if at_once or with_the_ramp else 0.0


def without_recovery(samples_uv: Floats, recorded: Bools, start_ms: float) -> Floats:
    """One trace less the slow decay that a large artefact leaves behind, from `start_ms` on."""
    after = recorded & (start_ms <= TIME_MS)
    decays = np.exp(-np.maximum(TIME_MS - start_ms, 0) / _RECOVERY_MS)
    sizes = np.linalg.lstsq(np.vstack([decays, np.ones(len(TIME_MS))])[:, after].T, samples_uv[after])[0]
    decay_uv = sizes[:-1] @ decays
    rest_uv = samples_uv - decay_uv
    # A decay that was fitted to noise would add the same false shape to every level.
    return np.asarray(
        rest_uv if np.abs(decay_uv[after]).max() > _STANDS_OUT * rest_uv[after].std() else samples_uv
    )


def ringing_end_ms(samples_uv: Floats, recorded: Bools) -> Floats:
    """When a disturbance that starts with the stimulus has faded; 0 if there is none."""
    power = np.gradient(samples_uv, axis=1) ** 2
    slope = np.sqrt(np.maximum(smooth(power, STEP_MS, _ENVELOPE_MS), 0))
    counted = recorded & (TIME_MS > 0)
    ranked = np.sort(np.where(counted, slope, np.inf), axis=1)
    usual = np.take_along_axis(ranked, counted.sum(axis=1, keepdims=True) // 2, axis=1)
    at_onset = slope[:, (TIME_MS >= 0) & (TIME_MS <= _ONSET_MS)].max(axis=1)
    faded = (TIME_MS > _ONSET_MS) & ((slope < _HAS_FADED * usual) | (TIME_MS >= _LONGEST_RINGING_MS))
    rings = (at_onset > _STANDS_OUT * usual[:, 0]) & (at_onset > _OF_STEEPEST * (slope * counted).max(axis=1))
    return np.where(rings, TIME_MS[faded.argmax(axis=1)], 0.0)
