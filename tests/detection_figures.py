"""False responses in noise, and thresholds against people's: figures for tests and benchmarks."""

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.measures.threshold import detected_threshold
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.model.review import Threshold
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import Wave
from abrviewer.simulation.eeg import eeg_noise
from tests.reference import data, fitted, marked, proposed, yonsei
from tests.samples import read_csv

NOISE_RECORDS = [(slope, *span) for span in ((-2, 8), (0, 10), (0, 16)) for slope in (0, 1, 2)]
_SAYS_IT_HEARS = (Threshold.HERE, Threshold.ALL_RESPOND, Threshold.AT_MOST)


def recordings(*parts):
    return [trace for found in read_paths([data(*parts)], ReadOptions()).parsed for trace in found.traces]


def with_samples(trace, samples_uv, **fields):
    return new_trace(trace.name, trace.start_ms, trace.step_ms, samples_uv, replace(trace.fields, **fields))


def noise(slope, start_ms, end_ms, count, levels_db=(None,)):
    """So many ears, each with its own noise of 0.02 to 0.1 µV."""
    rng, traces = np.random.default_rng([slope, end_ms, len(levels_db)]), []
    for number in range(count):
        shape = (len(levels_db), round((end_ms - start_ms) / 0.05))
        for level_db, row in zip(
            levels_db, eeg_noise(rng, shape, 0.05, rng.uniform(0.02, 0.1), slope), strict=True
        ):
            fields = Fields(f"S{number}", stimulus="click", level_db=level_db)
            traces.append(new_trace(f"S{number} {level_db}", start_ms, 0.05, row, fields))
    return traces


def half_differences(first, second):
    others = {trace.name: trace for trace in second}
    return [with_samples(t, (t.samples_uv - others[t.name].samples_uv) / 2) for t in first]


def real_noise():
    """Each set's traces, and the protocol for them."""
    hualab = recordings("hualab", "P3") + recordings("hualab", "P6")
    return {
        "earndb": (half_differences(*(recordings("earndb", f"run_{k}.csv") for k in (1, 2))), "auto"),
        "hua_mice": (half_differences(*(recordings("hua_mice", f"half_{k}.csv") for k in (1, 2))), "rodent"),
        "hualab": ([with_samples(t, (t.buffers_uv[0] - t.buffers_uv[1]) / 2) for t in hualab], "auto"),
    }


def verdicts(project):
    return {
        project.traces[s[0]].fields.series: detected_threshold(project, s)
        for s in project.all_series.values()
    }


def false_thresholds(project):
    """For each series, whether it is said to respond."""
    return np.array([verdict.kind in _SAYS_IT_HEARS for verdict in verdicts(project).values()])


def share_with_wave_v(project):
    return float(np.isfinite(proposed(project, Wave.V)).mean())


def _errors_db(project, wanted_db):
    """Ours less theirs, by subject; NaN for a series that gets no level."""
    found = {
        project.traces[s[0]].fields.subject: detected_threshold(project, s)
        for s in project.all_series.values()
    }
    return [
        found[subject].level_db - level_db if found[subject].kind in _SAYS_IT_HEARS else np.nan
        for subject, level_db in wanted_db.items()
    ]


def _tabled_db(folder):
    return {row["subject"]: float(row["threshold_db"]) for row in read_csv(data(folder, "thresholds.csv"))}


def _hualab_errors_db(folder, column):
    rows = read_csv(data("hualab", "wave_v_presence.csv"))
    lowest_db = [
        min(float(r["StimulusLevel(dB SL)"]) for r in rows if r["Labeler"] == name and r[column] == "1")
        for name in {r["Labeler"] for r in rows}
    ]
    traces = recordings("hualab", folder)
    return _errors_db(fitted(traces), {traces[0].fields.subject: np.median(lowest_db)})


def earndb_at_4_khz(*runs):
    return [t for k in runs for t in recordings("earndb", f"run_{k}.csv") if t.fields.frequency_hz == 4000]


def threshold_errors_db():
    traces, lowest_db = yonsei(), {}
    for trace, peak_ms in zip(traces, marked(data("yonsei", "marks.csv"), traces, Wave.V), strict=True):
        if np.isfinite(peak_ms):
            subject = trace.fields.subject
            lowest_db[subject] = min(trace.fields.level_db, lowest_db.get(subject, np.inf))
    return {
        "hualab": _hualab_errors_db("P3", "S3") + _hualab_errors_db("P6", "S6"),
        "earndb, both runs": _errors_db(fitted(earndb_at_4_khz(1, 2)), _tabled_db("earndb")),
        "hua_mice": _errors_db(
            fitted(recordings("hua_mice", "traces.csv"), "rodent"), _tabled_db("hua_mice")
        ),
        "yonsei": _errors_db(fitted(traces), lowest_db),
    }


def single_run_errors_db():
    return [error for k in (1, 2) for error in _errors_db(fitted(earndb_at_4_khz(k)), _tabled_db("earndb"))]
