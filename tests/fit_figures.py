"""Whether the Gaussians measure the ear: figures on the UHEAL recordings, for tests and benchmarks."""

import numpy as np

from abrviewer.agreement.statistics import icc
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.model.rows import of_own_fit
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Wave
from abrviewer.simulation.eeg import eeg_noise
from tests.reference import data, fitted, marked, uheal
from tests.samples import gaussians

MAIN = (Wave.I, Wave.III, Wave.V)
PLANTED_SP_UV, PLANTED_WIDENING = 0.1, 1.25


def measure(project, name):
    """Traces × waves."""
    if name == "area":
        return np.nan_to_num(measure(project, "width")) * measure(project, "height") * np.sqrt(2 * np.pi)
    column = {"height": "fit_amplitude_uv", "width": "fit_width_ms", "latency": "fit_latency_ms"}[name]
    return project.column("auto", column)


def paired(a, b):
    both = np.array([a, b]).T
    return both[np.isfinite(both).all(axis=1)]


def agreement(a, b):
    return icc(pairs).value if len(pairs := paired(a, b)) > 5 else np.nan


def correlation(a, b):
    return np.corrcoef(pairs.T)[0, 1] if len(pairs := paired(a, b)) > 5 else np.nan


def plus(traces, additions):
    return [
        new_trace(
            trace.name, trace.start_ms, trace.step_ms, trace.samples_uv + np.nan_to_num(more), trace.fields
        )
        for trace, more in zip(traces, additions, strict=True)
    ]


def against_the_examiner(project):
    traces, path = project.traces, data("uheal", "marks_9hz.csv")
    waveforms = prepare(traces, project.settings.protocol)

    def level(wave, column):
        times_ms = marked(path, traces, wave, column)
        return np.array([w.at(t) for w, t in zip(waveforms, times_ms, strict=True)], float)

    sp_uv = level(Wave.SP, "peak_ms") - [waveform.baseline_uv for waveform in waveforms]
    height, area = measure(project, "height"), measure(project, "area")
    v_fall_uv = (project.column("auto", "peak_uv") - project.column("auto", "trough_uv"))[:, Wave.V]
    quality = of_own_fit(project.sources["auto"].results, "fit_icc")[:, [Wave.I, Wave.V]]
    return {
        "SP height against the examiner's, ICC": agreement(height[:, Wave.SP], sp_uv),
        "share of SPs with more area than the AP": np.mean(area[:, Wave.SP] > area[:, Wave.I]),
        "V height against its peak to trough, ICC": agreement(height[:, Wave.V], v_fall_uv),
        "median ICC of the fit": np.nanmedian(quality),
    }


def between_rates(slow, protocol):
    fast = fitted(uheal("click_40hz.csv"), protocol)
    names = [trace.name for trace in slow.traces]
    same_ears = [names.index(trace.name) for trace in fast.traces]
    return {
        f"9/s against 40/s, r of {name} of {wave.name}": correlation(
            measure(slow, name)[same_ears, wave], measure(fast, name)[:, wave]
        )
        for name in ("height", "area", "width")
        for wave in MAIN
    }


def between_noisy_copies(traces, protocol, draws):
    """The mean over some pairs of copies, each with 0.03 µV of 1/f noise and with its own proposals."""
    shape, found = (len(traces), len(traces[0].samples_uv)), {}
    for seed in range(draws):
        rng = np.random.default_rng(seed)
        copies = [
            fitted(plus(traces, eeg_noise(rng, shape, traces[0].step_ms, 0.03)), protocol) for _ in "ab"
        ]
        for name in ("height", "width"):
            for wave in MAIN:
                value = agreement(*(measure(copy, name)[:, wave] for copy in copies))
                found.setdefault(f"two noisy copies, ICC of {name} of {wave.name}", []).append(value)
    return {name: np.mean(values) for name, values in found.items()}


def stretching(trace, around_ms):
    """What to add to a trace to slow it down within about a millisecond of a time."""
    apart_ms = trace.time_ms - around_ms
    shrunk_ms = apart_ms * (1 - (1 - 1 / PLANTED_WIDENING) * np.exp(-0.5 * apart_ms**4))
    return np.interp(around_ms + shrunk_ms, trace.time_ms, trace.samples_uv) - trace.samples_uv


def planted_changes(project):
    """The median share that the fit finds, with the marks proposed afresh."""
    traces, protocol = project.traces, project.settings.protocol.name
    time_ms = traces[0].time_ms
    height, latency, width = (measure(project, name) for name in ("height", "latency", "width"))
    sp_ms = marked(data("uheal", "marks_9hz.csv"), traces, Wave.SP)
    more_sp = fitted(plus(traces, [gaussians(time_ms, (PLANTED_SP_UV, at, 0.22)) for at in sp_ms]), protocol)
    fifth = zip(height[:, Wave.V], latency[:, Wave.V], width[:, Wave.V], strict=True)
    widening = [gaussians(time_ms, (a, at, PLANTED_WIDENING * w), (-a, at, w)) for a, at, w in fifth]
    wider = fitted(plus(traces, widening), protocol)
    stretched = fitted(plus(traces, map(stretching, traces, latency[:, Wave.V])), protocol)
    gained_uv = (measure(more_sp, "height") - height)[:, Wave.SP]

    def share_of_width(changed):
        return (np.nanmedian((measure(changed, "width") / width)[:, Wave.V]) - 1) / (PLANTED_WIDENING - 1)

    return {
        "share found of a planted SP": np.nanmedian(gained_uv) / PLANTED_SP_UV,
        "share found of a planted change of width": share_of_width(wider),
        "share found of a planted stretch of time": share_of_width(stretched),
    }


def fit_figures(protocol="auto", draws=10):
    project = fitted(uheal(), protocol)
    return (
        against_the_examiner(project)
        | between_rates(project, protocol)
        | between_noisy_copies(project.traces, protocol, draws)
        | planted_changes(project)
    )
