"""Labelled recordings for fitting and judging the picker, as they are and as other labs might have made them.

The marks of UHEAL and Yonsei are those of their studies. The mice are model-labelled: wave 1 of each series'
loudest trace was checked on a plot, and is followed down the levels for as long as it stays plain.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abrviewer.analysis.detection.detect import detect
from abrviewer.analysis.picking.learning import learn
from abrviewer.analysis.picking.propose import propose
from abrviewer.analysis.picking.weights import FITTED
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.io.protocols import built_in
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import WAVES, Span, Wave
from abrviewer.simulation.eeg import eeg_noise
from abrviewer.simulation.template import Ear, response
from tests import reference
from tests.detection_figures import recordings, with_samples
from tests.samples import TIME_MS, ear, gaussians, project_of

TEACHING_EARS = 10
_LOUDEST_WAVE_1_MS = {
    **{(f"M{k}", hz): 1.3 for k in (1, 2, 3, 4) for hz in (8000, 16000, 32000)},
    **{("1282", hz): ms for hz, ms in ((4000, 2.8), (8000, 2.5), (16000, 2.3), (24000, 2.3), (32000, 2.2))},
    **{(name, None): ms for name, ms in (("TBIM070422B_29", 1.1), ("M01", 1.4), ("M02", 1.4), ("M04", 1.5))},
    ("ABR-136-1", None): 1.0,
    ("ABR-52-3", 16000): 1.2,
}
_PLAIN_SHARE = 0.1  # of the loudest level's fall


@dataclass
class Case:
    name: str
    traces: list
    wanted_ms: np.ndarray  # traces × waves; NaN where there is no label
    tolerance_ms: float = 0.1
    protocol_name: str = "auto"

    @property
    def protocol(self):
        return built_in()[self.protocol_name]

    @cached_property
    def ears(self):
        return np.array([trace.fields.subject for trace in self.traces])

    @cached_property
    def prepared(self):
        return Prepared.of(self.traces, self.protocol)

    @cached_property
    def series(self):
        return list(project_of(self.traces, self.protocol_name, fit=False).all_series.values())

    def answers(self, lessons):
        if any(lesson.from_marks for lesson in lessons):  # as in the program, marks never steer detection
            lessons = self.study_lessons()
        return detect(self.prepared, self.series, self.protocol, lessons)["response"]

    @cached_property
    def loudest(self):
        """The rows that a study learns from."""
        lower = [row for members in self.series for row in members[1:]]
        return ~np.isin(np.arange(len(self.traces)), lower)

    def marks(self, lessons=(), weights=FITTED):
        return propose(self.prepared, self.series, self.answers(lessons), self.protocol, lessons, weights)

    def study_lessons(self, weights=FITTED):
        """As `learn_from_ears`, but with these weights."""
        answers = detect(self.prepared, [], self.protocol)["response"]
        marks = propose(self.prepared, [], answers, self.protocol, (), weights)
        peak_ms = np.where(self.loudest[:, None], marks["peak_ms"], np.nan)
        return learn(self.prepared, peak_ms, self.protocol.species, from_marks=False)

    def marked_lessons(self, rows):
        peak_ms = np.where(rows[:, None], self.wanted_ms, np.nan)
        return learn(self.prepared, peak_ms, self.protocol.species, from_marks=True)

    def teachers(self, seed):
        """The rows of ten ears, or of a third of them if there are few."""
        names = np.unique(self.ears)
        count = min(TEACHING_EARS, len(names) // 3)
        return np.isin(self.ears, np.random.default_rng(seed).choice(names, count, replace=False))

    def hits(self, marks):
        """Traces × waves: 1, 0, or NaN where there is no label. No proposal is a miss."""
        near = np.abs(marks["peak_ms"] - self.wanted_ms) <= self.tolerance_ms + 1e-6
        return np.where(np.isnan(self.wanted_ms), np.nan, near)


def _labels(path, traces, waves):
    wanted_ms = np.full((len(traces), len(WAVES)), np.nan)
    for wave in waves:
        wanted_ms[:, wave] = reference.marked(path, traces, wave)
    return wanted_ms


def uheal(scale=1.0, delay_ms=0.0, noise_uv=0.0):
    traces = reference.uheal()
    wanted_ms = scale * _labels(reference.data("uheal", "marks_9hz.csv"), traces, (Wave.I, Wave.V)) + delay_ms
    noise = eeg_noise(
        np.random.default_rng(0), (len(traces), len(traces[0].samples_uv)), traces[0].step_ms, noise_uv
    )
    changed = [
        new_trace(t.name, scale * t.start_ms + delay_ms, scale * t.step_ms, t.samples_uv + more, t.fields)
        for t, more in zip(traces, noise, strict=True)
    ]
    name = f"UHEAL, times × {scale:g} + {delay_ms:g} ms, {noise_uv:g} µV of noise"
    return Case(name, changed, wanted_ms, 0.1 * max(scale, 1))


def yonsei():
    traces = reference.yonsei()
    return Case("Yonsei", traces, _labels(reference.data("yonsei", "marks.csv"), traces, (Wave.V,)), 0.2)


def simulated(count=16):
    """Level series of simulated ears, some with a large wave III or IV, or a long interval."""
    rng, traces, wanted_ms = np.random.default_rng(5), [], []
    for number in range(count):
        shifts_ms = np.cumsum(rng.normal(0, 0.07, 7)) + (number % 4 == 0) * np.array(
            [0, 0, 0.3, 0.7, 1, 1.1, 1.1]
        )
        shape = Ear(tuple(np.exp(rng.normal(0, 0.3, 7))), tuple(shifts_ms))
        for level_db in (80, 60, 45, 30):
            traces.append(ear(number, level_db, 0.02, shape))
            clean_uv, latencies_ms = response(shape, TIME_MS, level_db)
            wanted_ms.append(
                [_crest_ms(clean_uv, latencies_ms.get(w)) if w in (1, 3, 5) else np.nan for w in WAVES]
            )
    return Case("simulated series", traces, np.array(wanted_ms), 0.2)


def _crest_ms(clean_uv, near_ms):
    if near_ms is None:
        return np.nan
    near = np.abs(TIME_MS - near_ms) <= 0.15
    return TIME_MS[near][clean_uv[near].argmax()]


def _labelled_mice():
    """Each series from the highest level down, with its wave 1."""
    traces = recordings("vendor", "tdt") + recordings("hua_mice", "traces.csv") + recordings("vendor", "epl")
    project = project_of(traces, "rodent", fit=False)
    for members in project.all_series.values():
        series = [project.traces[position] for position in members]
        above_ms = _LOUDEST_WAVE_1_MS.get((series[0].fields.subject, series[0].fields.frequency_hz))
        if above_ms is None:
            continue
        wanted_ms, reach_ms, loudest_uv = np.full(len(series), np.nan), Span(-0.2, 0.2), None
        for k, waveform in enumerate(prepare(series, project.settings.protocol)):
            part = waveform.within(reach_ms.shifted(above_ms))
            top = part.start + int(waveform.samples_uv[part].argmax())
            fall_uv = (
                waveform.samples_uv[top] - waveform.samples_uv[top : waveform.index(above_ms + 0.7)].min()
            )
            loudest_uv = loudest_uv or fall_uv
            if top in (part.start, part.stop - 1) or fall_uv < _PLAIN_SHARE * loudest_uv:
                break
            wanted_ms[k] = above_ms = waveform.time_ms[top]
            reach_ms = Span(-0.1, 0.25)
        yield series, wanted_ms


def mice(seed=None):
    """With a seed, each series is delayed so that wave 1 comes at 1 to 3 ms, and is weakened: wave 1 shrinks
    by up to three quarters, and noise of 1 to 5 % of the loudest level's size is added.
    """
    rng, traces, wanted_ms = np.random.default_rng(seed), [], []
    for series, first_ms in _labelled_mice():
        if seed is not None:
            series, first_ms = _delayed_and_weakened(series, first_ms, rng)
        traces += series
        wanted_ms.append(np.where(np.array(WAVES) == Wave.I, first_ms[:, None], np.nan))
    name = "mice" if seed is None else f"mice, delayed and weakened ({seed})"
    return Case(name, traces, np.vstack(wanted_ms), protocol_name="rodent")


def _delayed_and_weakened(series, first_ms, rng):
    time_ms, step_ms = series[0].time_ms, series[0].step_ms
    steps = round((rng.uniform(1, 3) - first_ms[0]) / step_ms)
    shrinking = rng.uniform(0, 0.75)
    noise_uv = rng.uniform(0.01, 0.05) * np.ptp(series[0].samples_uv)
    changed, labels_ms = [], first_ms + steps * step_ms
    for k, (trace, at_ms) in enumerate(zip(series, np.fmax.accumulate(first_ms), strict=True)):
        level_uv = trace.samples_uv - trace.samples_uv[0]
        weak_uv = level_uv * (
            1 - shrinking * gaussians(np.maximum(time_ms, at_ms + 0.3), (1, at_ms + 0.3, 0.2))
        )
        moved_uv = weak_uv[np.clip(np.arange(len(time_ms)) - steps, 0, len(time_ms) - 1)]
        changed.append(with_samples(trace, moved_uv + eeg_noise(rng, time_ms.shape, step_ms, noise_uv)))
        if (
            np.ptp(moved_uv[np.abs(time_ms - labels_ms[k] - 0.2) < 0.4] if np.isfinite(labels_ms[k]) else [0])
            < 4 * noise_uv
        ):
            labels_ms[k] = np.nan  # nobody could mark it now
    return changed, labels_ms


def only(case, rows):
    """With the other rows' labels taken away."""
    kept = replace(case, wanted_ms=np.where(rows[:, None], case.wanted_ms, np.nan))
    kept.__dict__.update({name: getattr(case, name) for name in ("prepared", "series")})
    return kept
