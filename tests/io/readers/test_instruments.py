"""What is particular to each instrument's reader. The checks that all formats share are in test_readers."""

import gzip
import io
import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abrviewer.io import limits
from abrviewer.io.importing.adding import add_files
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.readers.foreign import UnknownFormat
from abrviewer.io.readers.parsed_file import NotSamples, ReadOptions
from abrviewer.model.errors import FileError, Question
from abrviewer.model.protocol import Species
from abrviewer.model.waves import Status, Wave
from tests.io import instruments
from tests.io.instruments import SAMPLES, lines
from tests.samples import project_of


def read(folder, content, name="recording.txt", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_file(folder / name, ReadOptions(**options))


def left_out(parsed):
    return "\n".join(parsed.left_out)


def test_biosig_groups_keep_their_subjects_and_a_varying_variable_is_reported(tmp_path):
    second = instruments.biosig("S2", 2) + instruments.biosig_record(1, 70, phase=180).encode()
    parsed = read(tmp_path, instruments.biosig() + second)
    described = [(t.fields.subject, t.fields.level_db, t.fields.frequency_hz) for t in parsed.traces]
    assert described == [("S1", 80, 8000), ("S2", 80, 8000), ("S2", 70, 8000)]
    assert "Phase (they vary" in left_out(parsed)
    assert parsed.species is Species.RODENT
    assert "records" not in parsed.inferred
    assert "announces 3" in read(tmp_path, instruments.biosig(records=3)).inferred["records"]


@pytest.mark.parametrize("cut", [3, 4, 6, 9, 40])
def test_biosig_cut_anywhere_in_its_last_samples_is_refused(tmp_path, cut):
    with pytest.raises(FileError, match=r"truncated|not a sample"):
        read(tmp_path, instruments.biosig()[:-cut])


def test_a_level_table_has_short_columns_and_is_checked_against_its_header(tmp_path):
    table = instruments.level_table()
    parsed = read(tmp_path, table)
    assert [len(trace.samples_uv) for trace in parsed.traces] == [64, 60, 64]
    assert "window" not in parsed.inferred
    assert "says 16 ms" in read(tmp_path, table.replace(b"(ms)=8", b"(ms)=16")).inferred["window"]
    with pytest.raises(FileError, match="does not repeat the header's levels"):
        read(tmp_path, table.replace(b"80\t70\t", b"70\t80\t"))


def test_a_level_table_filled_in_with_volts_is_not_taken_as_microvolts(tmp_path):
    head = instruments.level_table().decode().partition("80\t70\t60\n")
    parsed = read(tmp_path, "".join(head[:2]) + lines(*("\t".join([f"{v / 1e6:.4e}"] * 3) for v in SAMPLES)))
    assert parsed.traces[0].samples_uv == pytest.approx(SAMPLES)


def test_padding_by_other_programs_makes_no_difference(tmp_path):
    for clean, old, new in ((instruments.biosig(), " ", "\xa0"), (instruments.level_table(), "\t", ";")):
        assert (
            read(tmp_path, clean.decode().replace(old, new)).traces[0].id
            == read(tmp_path, clean).traces[0].id
        )


def test_vestibular_levels_are_not_sound_levels(tmp_path):
    vestibular = instruments.epl_old().replace(b"SW FREQ: 8.00", b"dB ATT @ 1g/ms: 2.0")
    assert read(tmp_path, vestibular).traces[0].fields.level_reference == "re 1 g/ms"
    assert read(tmp_path, instruments.epl_old()).traces[0].fields.level_reference == "SPL"


def with_cursors(times_ms):
    """Peaks at 1, 2, 3 … ms, and troughs halfway between."""
    content = bytearray(instruments.tdt_arf()[: -4 * instruments.COUNT])
    for k, time_ms in enumerate([*times_ms, *[-1] * 10][:10]):
        struct.pack_into("<f", content, len(content) - 360 + 36 * k, time_ms)
    return bytes(content) + (np.cos(2 * np.pi * instruments.TIMES) / 1e6).astype("<f4").tobytes()


@pytest.mark.parametrize(
    ("cursors_ms", "marks", "unnamed"),
    [
        ([1], [(1, None)], 0),
        ([1, 1.5], [(1, 1.5)], 0),
        ([1, 3, 5], [(1, None)], 2),
        ([1, 1.5, 4, 4.5], [(1, 1.5)], 2),
        ([1, 2, 3, 4, 5], [(k, None) for k in range(1, 6)], 0),
        (np.arange(1, 6, 0.5), [(k, k + 0.5) for k in range(1, 6)], 0),
    ],
)
def test_cursors_become_marks_only_where_their_waves_are_plain(tmp_path, cursors_ms, marks, unnamed):
    parsed = read(tmp_path, with_cursors(cursors_ms))
    (annotation,) = parsed.marks["BioSigRZ cursors"].values()
    present = {Wave(k): m for k, m in enumerate(annotation.marks) if m.status is Status.PRESENT}
    assert {wave: (m.peak_ms, m.trough_ms) for wave, m in present.items()} == dict(enumerate(marks, 1))
    assert parsed.left_out == (
        [f"{unnamed} cursors (the file does not say which waves they mark)"] if unnamed else []
    )


def test_cursors_come_from_the_csv_too_and_unset_ones_are_no_marks(tmp_path):
    table = instruments.tdt_csv().replace(b"Sub. ID,", b"Sub. ID,T1(ms),").replace(b"S1,", b"S1,1.0,")
    (annotation,) = read(tmp_path, table).marks["BioSigRZ cursors"].values()
    assert annotation.marks[Wave.I].peak_ms == 1
    assert not read(tmp_path, with_cursors([])).marks


WFDB = lines("r 2 8000 64", "r.dat 16 1000(7)/uV 16 0 0 0 0 ABR", "r.dat 16 1/V 16 0 0 0 0 OAE", "#<SPL>: 80")
COUNTS = np.column_stack([np.round(SAMPLES * 1000) + 7, np.ones(64)]).astype("<i2").tobytes()


def test_a_wfdb_record_in_a_folder_is_imported_once(tmp_path):
    (tmp_path / "r.dat").write_bytes(COUNTS)
    parsed = read(tmp_path, WFDB, "r.hea")
    assert parsed.traces[0].samples_uv == pytest.approx(SAMPLES)
    assert "OAE" in left_out(parsed)
    project, files_read = project_of([], fit=False), read_paths([tmp_path], ReadOptions())
    add_files(project, files_read.parsed, "test")
    assert (files_read.errors, len(files_read.parsed), len(project.traces)) == ([], 1, 1)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("8000 64", "8000 65", "truncated"),
        ("8000 64", "8000 99999999999", "continuous EEG"),
        ("8000 64", "360 64", "too few for an ABR"),
        ("1000(7)/uV", "2e-10/nV", "scale is unknown"),
        ("1000(7)/uV", "0/uV", "scale is unknown"),
        ("r.dat 16", "r.dat 212", "storage format"),
        ("r.dat", "other.dat", "not in the same folder"),
        ("r.dat", "../r.dat", "own folder"),
    ],
)
def test_a_bad_wfdb_record_is_refused_with_the_cause(tmp_path, old, new, words):
    (tmp_path / "r.dat").write_bytes(COUNTS)
    with pytest.raises(FileError, match=words):
        read(tmp_path, WFDB.replace(old, new), "r.hea")


def test_a_damaged_wfdb_header_gives_data_or_a_clear_error(tmp_path):
    (tmp_path / "r.dat").write_bytes(COUNTS)
    junk = st.binary(max_size=3) | st.sampled_from([b"-", b"1e999", b"e-320", b"nan", b" ", b"\n", b"9" * 11])

    @settings(max_examples=150)
    @given(st.integers(0, len(WFDB)), junk, st.integers(0, 3))
    def check(at, new, replaced):
        try:
            parsed = read(tmp_path, WFDB[:at].encode() + new + WFDB[at + replaced :].encode(), "r.hea")
        except FileError as error:
            assert "r.hea" in str(error)
        else:
            assert add_files(project_of([], fit=False), [parsed], "test").added

    check()


def test_an_edf_average_takes_time_zero_and_conditions_from_its_annotation(tmp_path):
    parsed = read(tmp_path, instruments.edf(stimuli_s=[0.001]))
    (trace,) = parsed.traces
    assert (trace.start_ms, trace.fields.subject, trace.fields.ear) == (-1, "S1", "right")
    assert trace.fields.channel == "Cz-A1"
    assert "Trigger" in left_out(parsed)
    with pytest.raises(Question, match="unit of amplitude"):
        read(tmp_path, instruments.edf(unit=""))
    answered = read(tmp_path, instruments.edf(unit=""), amplitude_unit="nV")
    assert answered.traces[0].samples_uv == pytest.approx(SAMPLES / 1000, abs=1e-7)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (instruments.edf(np.tile(SAMPLES, 250)), "2 s of continuous EEG"),
        (instruments.edf(stimuli_s=[0, 0.004]), "continuous EEG with 2 stimuli"),
        (instruments.edf(unit="V"), "scale is unknown"),
        (instruments.edf()[:-10], "truncated"),
        (instruments.bdf()[:-10], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_edf_file_that_is_no_sound_average_is_refused(tmp_path, content, words):
    with pytest.raises(FileError, match=words):
        read(tmp_path, content)


@pytest.mark.parametrize("make", [instruments.biosig, instruments.level_table, instruments.edf, WFDB.encode])
def test_the_size_limit_holds(tmp_path, make):
    with (tmp_path / "huge").open("wb") as file:
        file.write(make())
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(FileError, match="the limit is 500 MB"):
        read_file(tmp_path / "huge")


def zipped(name):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, "text")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "kind", "words"),
    [
        (b"%PDF-1.7\n1 0 obj\n", NotSamples, "PDF"),
        (b"\xff\xd8\xff\xe0", NotSamples, "picture"),
        (gzip.compress(instruments.wide()), NotSamples, "unpacked"),
        (zipped("traces.csv"), NotSamples, "unpacked"),
        (zipped("word/document.xml"), NotSamples, "Word"),
        (zipped("content.xml"), UnknownFormat, "OpenDocument"),
        (b'<?xml version="1.0"?>\n<Session>\n<V>1</V>', UnknownFormat, "root <Session>"),
        ("<Session><V>1</V>".encode("utf-16"), UnknownFormat, "root <Session>"),
        (b'{"samples": [1, 2]}', UnknownFormat, "JSON"),
        (b"[OTHER ABR]\t\r\nRate=8000\r\n[DATA]\r\n1\r\n2\r\n", UnknownFormat, r"begins \[OTHER ABR\]"),
        (np.random.default_rng(0).bytes(3000).replace(b"\0", b"\1"), UnknownFormat, "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_we_do_not_know_is_said_to_be_one(tmp_path, content, kind, words):
    with pytest.raises(kind, match=words):
        read(tmp_path, content)


@pytest.mark.parametrize("title", ["[Study 12]", "<draft>", "{pilot}", "BM mice", "Mouse 2"])
def test_a_title_does_not_make_a_table_foreign(tmp_path, title):
    assert len(read(tmp_path, f"{title}\n".encode() + instruments.wide()).traces) == 2


def test_marks_and_columns_that_have_no_place_are_reported(tmp_path):
    assert "“V'”" in left_out(read(tmp_path, instruments.eclipse().replace(b'Name="V"', b'Name="V\'"')))
    assert "“Na”" in left_out(read(tmp_path, instruments.biologic().replace(b'"V"', b'"Na"')))
    assert "“noise_80”" in left_out(read(tmp_path, instruments.epl_new().replace(b"CM_80", b"Noise_80")))
    for make in (instruments.eclipse, instruments.biologic, instruments.epl_new):
        assert not read(tmp_path, make()).left_out
