"""The public recordings that accuracy is measured on, and the measures. Tests and benchmarks share them."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest

from abrviewer.agreement.statistics import icc
from abrviewer.analysis.batch import refresh
from abrviewer.analysis.measures.values import fit_quality
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.io.protocols import default_settings
from abrviewer.io.readers.dispatch import read_file
from abrviewer.model.project import Project
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Status, Wave


def data(*parts):
    folder = os.environ.get("ABRVIEWER_REFERENCE_DATA")
    if not folder:
        pytest.skip("ABRVIEWER_REFERENCE_DATA does not name the folder of public recordings")
    return Path(folder, *parts)


def fitted(traces, protocol="auto"):
    project = Project(default_settings(protocol))
    project.add_traces(traces)
    refresh(project)
    return project


def uheal(name="click_9hz.csv"):
    return read_file(data("uheal", name)).traces


def yonsei():
    return read_file(data("yonsei", "level_series.csv")).traces


def marked(path, traces, wave, column="peak_ms"):
    """The data set's own marks, in the order of `traces`; NaN where there is none."""
    with path.open() as file:
        rows = {row["trace"]: row for row in csv.DictReader(file) if row["wave"] == wave.name}
    return np.array([float(rows[trace.name][column] or "nan") for trace in traces])


def proposed(project, wave, column="peak_ms"):
    present = project.column("auto", "status")[:, wave] == Status.PRESENT
    return np.where(present, project.column("auto", column)[:, wave], np.nan)


def shifted(traces, by_ms):
    return [new_trace(t.name, t.start_ms + by_ms, t.step_ms, t.samples_uv, t.fields) for t in traces]


def resampled(traces, rate_hz):
    from scipy.interpolate import CubicSpline

    times = np.arange(traces[0].start_ms, traces[0].span_ms.high, 1000 / rate_hz)
    return [
        new_trace(t.name, times[0], 1000 / rate_hz, CubicSpline(t.time_ms, t.samples_uv)(times), t.fields)
        for t in traces
    ]


def cut_at_zero(traces):
    first = int(np.searchsorted(traces[0].time_ms, 0))
    return [new_trace(t.name, t.time_ms[first], t.step_ms, t.samples_uv[first:], t.fields) for t in traces]


def with_artefact(traces):
    """A ringing burst four times the size of a wave I, during the first half millisecond."""
    time_ms = traces[0].time_ms
    burst = 2 * np.sin(2 * np.pi * 2.5 * time_ms) * np.exp(-(((time_ms - 0.1) / 0.25) ** 2))
    return [new_trace(t.name, t.start_ms, t.step_ms, t.samples_uv + burst, t.fields) for t in traces]


def uheal_hits(project, wave, by_ms=0.0):
    wanted = marked(data("uheal", "marks_9hz.csv"), project.traces, wave) + by_ms
    return np.abs(proposed(project, wave) - wanted) <= 0.1


UHEAL_VARIANTS = {
    "−0.4 ms": (lambda traces: shifted(traces, -0.4), -0.4),
    "+0.9 ms": (lambda traces: shifted(traces, 0.9), 0.9),
    "10 kHz": (lambda traces: resampled(traces, 10_000), 0),
    "44.1 kHz": (lambda traces: resampled(traces, 44_100), 0),
    "100 kHz": (lambda traces: resampled(traces, 100_000), 0),
    "cut at 0 ms": (cut_at_zero, 0),
    "stimulus artefact": (with_artefact, 0),
}
MAIN = (Wave.I, Wave.V)


def share(hits):
    return float(np.mean(hits))


def uheal_figures(project):
    """Against the study's own marks. A missing proposal counts as a miss."""
    path, traces = data("uheal", "marks_9hz.csv"), project.traces
    hits = {wave: uheal_hits(project, wave) for wave in MAIN}
    troughs = np.concatenate([marked(path, traces, wave, "trough_ms") for wave in MAIN])
    trough_errors = np.concatenate([proposed(project, wave, "trough_ms") for wave in MAIN]) - troughs
    fit_errors = [project.column("auto", "fit_latency_ms")[:, w] - marked(path, traces, w) for w in MAIN]
    waveforms = prepare(traces, project.settings.protocol)
    theirs = [w.at(t) - w.baseline_uv for w, t in zip(waveforms, marked(path, traces, Wave.SP), strict=True)]
    sp_uv = np.array([proposed(project, Wave.SP, "peak_uv"), theirs]).T
    sp_uv = sp_uv[np.isfinite(sp_uv).all(axis=1)]
    quality = np.nan_to_num(fit_quality(project, "auto")[:, MAIN])
    flagged, missed = project.column("auto", "flags")[:, MAIN].any(axis=1), ~(hits[Wave.I] & hits[Wave.V])
    return {
        "wave I within 0.1 ms": int(hits[Wave.I].sum()),
        "wave V within 0.1 ms": int(hits[Wave.V].sum()),
        "troughs within 0.2 ms": share(np.abs(trough_errors[np.isfinite(troughs)]) <= 0.2),
        "SPs proposed": len(sp_uv),
        "ICC of SP amplitude": icc(sp_uv).value,
        "fits with ICC of 0.75": share(quality >= 0.75),
        "fitted I within 0.2 ms": share(np.abs(fit_errors[0]) <= 0.2),
        "fitted V within 0.2 ms": share(np.abs(fit_errors[1]) <= 0.2),
        "ears flagged": share(flagged),
        "ears missed": int(missed.sum()),
        "missed ears flagged": int((flagged & missed).sum()),
    }


def yonsei_figures(project):
    wanted, ours = marked(data("yonsei", "marks.csv"), project.traces, Wave.V), proposed(project, Wave.V)
    seen = np.isfinite(wanted)
    return {
        "wave V within 0.2 ms": share(np.abs(ours - wanted)[seen] <= 0.2),
        "unmarked called absent": int(np.isnan(ours[~seen]).sum()),
    }
