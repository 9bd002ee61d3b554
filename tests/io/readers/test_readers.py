import json
import os
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abrviewer.analysis.batch import refresh
from abrviewer.io import limits
from abrviewer.io.importing.adding import add_files
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.project.store import Store
from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.model.errors import FileError, Question
from abrviewer.model.review import Threshold
from abrviewer.model.trace import MASKER_LEVEL, Buffers
from abrviewer.model.waves import Landmark, Status, Wave
from tests.io import instruments
from tests.io.instruments import SAMPLES, TIMES, lines
from tests.reference import data, proposed
from tests.samples import project_of


def read(folder, content, name="recording.dat", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_file(folder / name, ReadOptions(**options))


def imported(*paths):
    project, files_read = project_of([], fit=False), read_paths(paths, ReadOptions())
    assert not files_read.errors
    add_files(project, files_read.parsed, "test")
    refresh(project)
    return project


def named(make):
    return make.__name__


@pytest.mark.parametrize("make", instruments.ALL, ids=named)
def test_each_format_is_known_by_its_content_and_names_nobody(tmp_path, make):
    parsed = read(tmp_path, make())
    trace = parsed.traces[0]
    assert trace.samples_uv == pytest.approx(SAMPLES, abs=1e-4)
    assert trace.time_ms == pytest.approx(TIMES)
    assert trace.fields.level_db == 80
    Store.create(tmp_path / "p.h5", imported(parsed.path)).close()
    assert not any(secret.encode() in (tmp_path / "p.h5").read_bytes() for secret in instruments.PRIVATE)


def european(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


AS_SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line feed": str.rstrip,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
}
TABLES_AS_SAVED = {
    "semicolons": european,
    "tabs": lambda text: text.replace(",", "\t"),
    "title rows": lambda text: "Étude 12, exported\n\n" + text,
    "trailing columns": lambda text: text.replace("\n", ",,\n") + ",,,\n",
    "quotes": lambda text: re.sub(r"([^,\n]+)", r'"\1"', text),
}


@pytest.mark.parametrize("make", instruments.TEXT, ids=named)
def test_files_as_people_save_them_read_like_clean_ones(tmp_path, make):
    clean = [(t.id, t.fields) for t in read(tmp_path, make(), "é.txt").traces]
    text = (
        make()
        .decode("latin-1" if make is instruments.epl_old else "utf-8")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
    ways = AS_SAVED | (TABLES_AS_SAVED if make in instruments.TEXT[:3] else {})
    for name, saved in ways.items():
        assert [(t.id, t.fields) for t in read(tmp_path, saved(text), "é.txt").traces] == clean, name


@pytest.mark.parametrize("make", instruments.ALL, ids=named)
def test_damaged_files_give_data_or_a_clear_error(tmp_path, make):
    content = make()
    places = st.integers(0, len(content) - 1) | st.integers(0, 300)
    junk = st.binary(max_size=4) | st.sampled_from(
        [b"-", b"1e999", b"nan", b'"', b"\n", b",", b"99999999999", b"\xff\xff\xff\x7f"]
    )

    @settings(max_examples=int(os.environ.get("ABRVIEWER_DAMAGED_FILES", 60)))
    @given(st.lists(st.tuples(places, junk, st.booleans()), max_size=3), st.none() | places)
    def check(changes, cut):
        damaged = bytearray(content)
        for at, new, in_place in changes:
            damaged[at : at + (len(new) if in_place else 1)] = new
        try:
            parsed = read(tmp_path, bytes(damaged[:cut]))
        except FileError as error:
            assert "recording.dat" in str(error)
            assert error.cause
        else:
            project = project_of([], fit=False)
            add_files(project, [parsed], "test")
            assert refresh(project) > 0

    check()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "neither text nor"),
        (b"time_ms,a\n", "no samples"),
        (instruments.wide()[:-9], "truncated"),
        (instruments.wide().replace(b"0.25,", b"0.25,x"), "line 4, column 2"),
        (re.sub(rb"\n[23]\.\d.*", b"", instruments.wide()), "not evenly spaced"),
        (instruments.wide().replace(b"\n0.0,", b"\n#DIV/0!,"), "line 2, column 1"),
        (b"trace,wave,status\na,V,absent\n", "table of marks"),
        (instruments.eclipse('<!DOCTYPE a [<!ENTITY b "c">]>'), "entities"),
        (instruments.biologic().replace(b'"64"', b'"99999999999"'), "rows of samples"),
        (instruments.tdt_arf()[:-4], "truncated"),
        (instruments.mat()[:-200], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_with_the_cause(tmp_path, content, words):
    with pytest.raises(FileError, match=words):
        read(tmp_path, content)


def test_a_file_past_a_limit_is_refused_before_it_is_read(tmp_path):
    with (tmp_path / "huge.xml").open("wb") as file:
        file.write(instruments.eclipse())
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(FileError, match="the limit is 500 MB"):
        read_file(tmp_path / "huge.xml")


def test_dashes_in_a_row_of_units_are_not_the_names_of_traces(tmp_path):
    rows = (f"{t},{v},{-v}" for t, v in zip(TIMES.tolist(), SAMPLES.tolist(), strict=True))
    parsed = read(tmp_path, lines("Time,a,b", "ms,-,-", *rows))
    assert [trace.name for trace in parsed.traces] == ["a", "b"]
    assert parsed.traces[0].time_ms == pytest.approx(TIMES)


@pytest.mark.parametrize(("time_scale", "scale"), [(1e-3, 1e-6), (1e3, 1e3), (1, 1)])
def test_units_are_inferred_and_said_to_be(tmp_path, time_scale, scale):
    parsed = read(
        tmp_path,
        lines(
            "Time,a",
            *(
                f"{t * time_scale!r},{v * scale!r}"
                for t, v in zip(TIMES.tolist(), SAMPLES.tolist(), strict=True)
            ),
        ),
    )
    assert (parsed.traces[0].samples_uv, parsed.traces[0].time_ms) == (
        pytest.approx(SAMPLES),
        pytest.approx(TIMES),
    )
    assert {"time_unit", "amplitude_unit"} <= set(parsed.inferred)


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (
            lines("time_ms,a", *(f"{t},{50 * v}" for t, v in zip(TIMES, SAMPLES, strict=True))),
            {"amplitude_unit": "uV"},
        ),
        (lines("a,b", *(f"{v},{-v}" for v in SAMPLES)), {"sampling_hz": 8000}),
        (instruments.mat({"t": TIMES, "left": SAMPLES, "right": -SAMPLES}), {"variable": "left"}),
        (instruments.mat({"fs": 8000, "abr": np.tile(SAMPLES, (40, 1))}), {"variable": "abr:rows"}),
    ],
    ids=["µV or nV", "no times", "two variables", "orientation"],
)
def test_what_is_ambiguous_is_asked(tmp_path, content, answer):
    with pytest.raises(Question) as asked:
        read(tmp_path, content)
    assert [asked.value.option] == list(answer)
    assert np.corrcoef(read(tmp_path, content, **answer).traces[0].samples_uv, SAMPLES)[
        0, 1
    ] == pytest.approx(1)


def test_sweeps_become_an_average_that_keeps_them_and_lengths_may_differ(tmp_path):
    (trace,) = read(
        tmp_path,
        lines("time_ms,sweep 1,sweep 2", *(f"{t},{v},{3 * v}" for t, v in zip(TIMES, SAMPLES, strict=True))),
    ).traces
    assert (trace.buffers, trace.buffers_uv.shape, trace.samples_uv) == (
        Buffers.SWEEPS,
        (2, 64),
        pytest.approx(2 * SAMPLES),
    )
    ragged = lines(
        "time_ms,a,b", *(f"{t},{v},{v if t < 5 else ''}" for t, v in zip(TIMES, SAMPLES, strict=True))
    )
    assert [len(trace.samples_uv) for trace in read(tmp_path, ragged).traces] == [64, 40]


def test_marks_beside_a_recording_arrive_once_as_their_raters(tmp_path):
    (tmp_path / "ABR-1-2").write_bytes(instruments.epl_old())
    (tmp_path / "ABR-1-2-8.0kHz-R7-analyzed.txt").write_bytes(instruments.analyzed())
    project = imported(tmp_path)
    first, second = project.annotations("R7", [0, 1])
    assert (first.marks[Wave.I].trough_ms, first.marks[Wave.II].status, first.threshold) == (
        2,
        Status.UNSCORABLE,
        Threshold.HERE,
    )
    assert (second.marks[Wave.I].status, project.settings.protocol.name) == (Status.ABSENT, "rodent")
    again = add_files(project, read_paths([tmp_path], ReadOptions()).parsed, "test")
    assert (again.added, len(project.traces), len(project.sources["R7"].earlier)) == ([], 2, 0)


def test_real_files_give_the_expected_values():
    expected = json.loads(data("vendor", "expected.json").read_text())
    recordings = {
        name: facts for name, facts in expected.items() if "traces" in facts and "biologic" not in name
    }
    assert len(recordings) == 12
    for name, facts in recordings.items():
        traces = read_file(data("vendor", name)).traces
        if name.endswith("142-10"):  # the other reader drops the controls
            traces = [trace for trace in traces if trace.fields.level_reference == MASKER_LEVEL]
        assert len(traces) == facts["n_traces"], name
        assert {t.fields.level_db or 0 for t in traces} == set(facts["levels"]), name
        assert 1000 / traces[0].step_ms == pytest.approx(facts["fs_hz"], rel=1e-5), name
        for one in facts["traces"]:
            alike = (t for t in traces if (t.fields.level_db or 0) == one["level"])
            after = [t.samples_uv[t.time_ms > -1e-9] for t in alike]
            indices, values = list(map(int, one["uV_at_index"])), list(one["uV_at_index"].values())
            assert any(
                len(s) == one["n_samples"] and np.allclose(s[indices], values, atol=1e-4) for s in after
            ), name


def test_real_eclipse_and_biologic_files_give_the_expected_values_and_marks():
    expected = json.loads(data("vendor", "expected.json").read_text())
    for number in (236, 237, 239, 240):
        facts, project = (
            expected[f"eclipse/{number}.xml"],
            imported(data("vendor", "eclipse", f"{number}.xml")),
        )
        trace, values = project.traces[0], facts["ipsilateral_uV_at_index"]
        assert trace.samples_uv[list(map(int, values))] == pytest.approx(list(values.values()), abs=1e-4)
        assert (trace.fields.ear, trace.fields.level_db) == (facts["ear"].lower(), facts["level"])
        for name, time_ms in facts["marks_ms"].items():
            mark = project.annotation("E1", 0).marks[Wave[name.split()[0]]]
            assert mark.time_ms(Landmark("trough" in name)) == pytest.approx(time_ms, abs=1e-3)
        if number == 237:
            assert proposed(project, Wave.V)[0] == pytest.approx(facts["marks_ms"]["V"], abs=0.2)
    facts, project = expected["biologic/ffr_two_records.txt"], imported(data("vendor", "biologic"))
    for trace, one, mark in zip(project.traces, facts["traces"], facts["marks"], strict=True):
        assert trace.samples_uv[list(map(int, one["uV_at_index"]))].tolist() == list(
            one["uV_at_index"].values()
        )
        assert (trace.start_ms, trace.buffers) == (
            pytest.approx(facts["first_time_ms_inferred"]),
            Buffers.POLARITIES,
        )
        assert (
            project.annotation("Bio-logic examiner", mark["record"]).marks[Wave[mark["wave"]]].peak_ms
            == mark["latency_ms"]
        )


def test_real_rodent_marks_agree_with_the_proposals():
    project = imported(data("vendor", "epl", "ABR-52-3-analyzed.txt"))
    theirs = project.column("Unnamed rater", "peak_ms")
    assert theirs[-1, 1:6].tolist() == [1.19, 2.07, 2.85, 3.97, 5.17]
    ours = project.column("auto", "peak_ms")
    assert (np.abs(ours - theirs)[np.isfinite(ours + theirs)] < 0.15).mean() > 0.95
    assert np.isfinite(ours[4:, 1:6]).all()  # from 15 dB above the rater's threshold


def test_every_header_value_of_a_real_ihs_file_is_read_per_trace():
    traces = read_file(data("hualab", "P6", "TEMP-06-55db.TXT")).traces
    assert {(t.step_ms, round(t.start_ms, 3)) for t in traces} == {(0.025, -13.7), (0.05, -26.5)}
