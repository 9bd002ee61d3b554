"""One simulated study, laid out at random. An import gives that study or asks, and never anything else."""

import random
from collections import Counter
from dataclasses import dataclass, replace

import msgspec
import numpy as np
import pytest

from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.io.readers.plausibility import implausibility
from abrviewer.io.readers.tables.layout import NotUnderstood, Orientation, TableLayout
from abrviewer.model.errors import Question

RATE_HZ = 20_000
TIMES_MS = np.arange(120) * 1000 / RATE_HZ
SCALES = {"uV": 1, "nV": 1e3, "mV": 1e-3, "V": 1e-6}
TITLES = {
    "subject": ["Subject", "id", "Animal ID"],
    "ear": ["Ear", "side", "stimulus side"],
    "frequency_hz": ["Freq(Hz)", "frequency", "Frequency (kHz)"],
    "level_db": ["Level (dB)", "intensity", "level"],
}


def response(level_db, seed):
    waves = sum(np.exp(-(((TIMES_MS - at - (90 - level_db) / 100) / 0.25) ** 2)) for at in (1.4, 2.7, 4.1))
    return level_db / 60 * (waves - 0.3) + np.random.default_rng(seed).normal(0, 0.02, len(TIMES_MS))


CONDITIONS = [
    {"subject": subject, "ear": ear, "frequency_hz": frequency, "level_db": level}
    for subject, ear, frequency in [("M01", "right", 8000), ("M02", "left", 16000)]
    for level in range(90, 35, -5)
]
STUDY = [(fields, response(fields["level_db"], seed)) for seed, fields in enumerate(CONDITIONS)]


@dataclass
class Written:
    rows: list
    traces: list
    stated: list  # the fields that the table gives
    unit: str
    start_ms: float
    is_clear: bool  # it has titles enough to be understood


def label(pick, title, name, fields):
    if name == "ear":
        return pick.choice([fields["ear"], fields["ear"].title(), fields["ear"][0].upper()])
    return fields[name] / 1000 if "kHz" in title else fields[name]


def trace_name(fields):
    return f"{fields['subject']}_{fields['ear'][0].upper()}_{fields['frequency_hz']}Hz_{fields['level_db']}dB"


def laid_out(pick):
    traces = pick.choice([STUDY, STUDY[:11], pick.sample(STUDY, pick.randint(1, 6))])
    unit, start_ms = pick.choice(list(SCALES)), pick.choice([0, -1])
    time_title, per_ms = pick.choice([("Time (ms)", 1), ("time", 1), ("Time (s)", 1e-3), ("t", 1e-3)])
    times = [round(time * per_ms, 9) for time in (TIMES_MS + start_ms).tolist()]
    values = [[float(f"{value * SCALES[unit]:.6g}") for value in samples] for _, samples in traces]
    stated = pick.sample(list(TITLES), pick.randint(1, 4))
    kind = pick.choice(["named columns", "labelled columns", "rows", "rows", "long"])
    if kind == "long":
        stated = pick.sample(list(TITLES), 4)
    titles = [pick.choice(TITLES[name]) for name in stated]

    def labels(fields):
        return [label(pick, title, name, fields) for title, name in zip(titles, stated, strict=True)]

    is_clear, has_times = True, pick.random() < 0.7
    if kind == "long":
        rows = [[*titles, time_title, pick.choice([f"Amplitude ({unit})", "value", "ABR"])]]
        for (fields, _), samples in zip(traces, values, strict=True):
            rows += [[*labels(fields), time, value] for time, value in zip(times, samples, strict=True)]
        has_times = True
    elif kind == "rows":
        prefix = pick.choice(["", "t", "sample_"])
        header = [*titles, *(times if has_times else (f"{prefix}{k}" for k in range(len(times))))]
        rows = [[*labels(fields), *samples] for (fields, _), samples in zip(traces, values, strict=True)]
        if pick.random() < 0.3:
            header, rows = [*header, "verdict"], [[*row, pick.choice(["", "1", "good"])] for row in rows]
        is_clear = pick.random() < 0.8
        rows, has_times = [header, *rows] if is_clear else rows, has_times and is_clear
    else:
        header = [list(row) for row in zip(titles, *(labels(fields) for fields, _ in traces), strict=True)]
        if kind == "named columns":
            header, stated = [[time_title, *(trace_name(fields) for fields, _ in traces)]], list(TITLES)
        elif pick.random() < 0.5:
            header.append([time_title, *[""] * len(traces)])
        if pick.random() < 0.4:
            header.append(["Units", *[unit] * len(traces)])
        rows = [*header, *map(list, zip(times, *values, strict=True))]
        if not has_times:
            rows, is_clear = [row[1:] for row in rows], kind == "named columns"
        if kind == "named columns" and pick.random() < 0.5:
            seconds = [round(time / 1000, 9) for time in TIMES_MS.tolist()]
            title, cells = pick.choice([("Group", ["control"] * len(times)), ("Time from onset", seconds)])
            cells = [title, *[""] * (len(header) - 1), *cells]
            rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
            is_clear = has_times or title == "Group"
    is_clear = is_clear and len(rows[-1]) > 1  # in a lone column, a decimal comma could be a separator
    above = pick.choice([[], [["Simulated study"]], [["Exported", "by a simulator"], []]])
    return Written([*above, *rows], traces, stated, unit, start_ms if has_times else 0, is_clear)


def text_of(pick, rows):
    separator = pick.choice(",;\t")
    mark = "," if separator != "," and pick.random() < 0.4 else "."
    lines = [
        separator.join(str(cell).replace(".", mark) if isinstance(cell, float) else str(cell) for cell in row)
        for row in rows
    ]
    return "\n".join(lines) + "\n"


def answered(path, written):
    answers, options = {"sampling_hz": RATE_HZ, "amplitude_unit": written.unit}, ReadOptions()
    while True:
        try:
            return read_file(path, options)
        except Question as question:
            options = replace(options, **{question.option: answers.pop(question.option)})


def check_layout(path, seed):
    pick = random.Random(seed)
    written = laid_out(pick)
    path.write_text(text_of(pick, written.rows))
    try:
        parsed = answered(path, written)
    except NotUnderstood:
        assert not written.is_clear, seed
        return "asked"
    assert len(parsed.traces) == len(written.traces), seed
    for trace, (fields, samples) in zip(parsed.traces, written.traces, strict=True):
        assert len(trace.samples_uv) == len(samples), seed
        assert np.allclose(trace.samples_uv, samples, atol=1e-4), seed
        assert np.allclose(trace.time_ms, TIMES_MS + written.start_ms), seed
        for name, value in fields.items():
            unknown = (None, "", path.stem) if name not in written.stated or not written.is_clear else ()
            assert getattr(trace.fields, name) in (value, *unknown), (seed, name)
    saved = msgspec.json.decode(msgspec.json.encode(parsed.layout), type=TableLayout)
    again = read_file(path, ReadOptions(layout=saved, amplitude_unit=written.unit, sampling_hz=RATE_HZ))
    assert [trace.fields for trace in again.traces] == [trace.fields for trace in parsed.traces], seed
    return "read"


def test_a_study_in_a_random_layout_is_read_rightly_or_asked_about(tmp_path):
    outcomes = Counter(check_layout(tmp_path / "study.csv", seed) for seed in range(120))
    assert outcomes["read"] > 90
    assert outcomes["asked"] > 5


def written_to(folder, rows):
    (folder / "study.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return folder / "study.csv"


def test_a_table_without_titles_is_read_once_its_layout_is_given(tmp_path):
    path = written_to(tmp_path, [[8, fields["level_db"], "x", *samples] for fields, samples in STUDY[:3]])
    with pytest.raises(NotUnderstood):
        read_file(path)
    roles = {0: "frequency_khz", 1: "level_db"}
    layout = TableLayout(Orientation.ROWS, 0, 3, {}, roles, None, "nV", RATE_HZ, -2.0)
    parsed = read_file(path, ReadOptions(layout=layout))
    last = parsed.traces[2]
    assert (last.fields.frequency_hz, last.fields.level_db, last.start_ms) == (8000, 80, -2)
    assert last.samples_uv == pytest.approx(STUDY[2][1] / 1000)
    assert (parsed.left_out, parsed.used[1]) == (["column 3"], "column 2 as level (dB)")


def test_a_doubtful_layout_of_the_users_own_is_followed_with_a_warning(tmp_path):
    path = written_to(tmp_path, [[fields["level_db"], *samples] for fields, samples in STUDY[:3]])
    layout = TableLayout(Orientation.ROWS, amplitude_unit="uV", sampling_hz=RATE_HZ)
    assert "labels" in read_file(path, ReadOptions(layout=layout)).inferred["plausibility"]


@pytest.mark.parametrize("line", ["Sampling rate: 20 kHz", "Fs (Hz)=20000", "Sample period (us),50"])
def test_a_rate_stated_above_the_table_is_not_asked_for(tmp_path, line):
    path = written_to(tmp_path, [[line], ["a", "b"], *zip(STUDY[0][1], STUDY[1][1], strict=True)])
    assert read_file(path).traces[0].time_ms == pytest.approx(TIMES_MS)


@pytest.mark.parametrize(("second_half", "lengths"), [(TIMES_MS[60:], [120]), (TIMES_MS[:60], [60, 60])])
def test_names_that_differ_in_case_are_one_trace_only_if_they_share_no_time(tmp_path, second_half, lengths):
    rows = zip(["S1"] * 60 + ["s1"] * 60, [*TIMES_MS[:60], *second_half], STUDY[0][1], strict=True)
    parsed = read_file(written_to(tmp_path, [["subject", "time_ms", "value"], *rows]))
    assert [len(trace.samples_uv) for trace in parsed.traces] == lengths


def test_trials_are_not_averaged_across_a_label_that_is_not_understood(tmp_path):
    trials = [[(-1) ** k, k / 80, "AB"[k // 4], *samples] for k, (_, samples) in enumerate(STUDY[:8])]
    parsed = read_file(written_to(tmp_path, [["polarity", "t0", "condition", *TIMES_MS], *trials]))
    assert [trace.fields.sweep_count for trace in parsed.traces] == [4, 4]
    assert parsed.traces[1].samples_uv == pytest.approx(
        np.mean([samples for _, samples in STUDY[4:8]], axis=0)
    )


def test_artefacts_flat_traces_and_repeats_are_plausible_but_labels_lines_and_transposes_are_not():
    samples = np.array([samples for _, samples in STUDY])
    artefact = 200 * np.exp(-TIMES_MS / 0.08)
    repeats = np.array([response(80, seed) for seed in range(60)])
    for sound in (samples, samples + artefact, np.round(samples * 1000), samples * 0, repeats):
        assert not implausibility(sound)
    assert "labels" in implausibility(np.column_stack([np.full(len(samples), 69.9981), samples / 10]))
    assert "straight" in implausibility(np.vstack([samples, TIMES_MS]))
    assert "other way" in implausibility(np.random.default_rng(0).permutation(samples).T)
