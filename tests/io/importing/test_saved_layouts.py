from pathlib import Path

import numpy as np
import pytest

from abrviewer import api
from abrviewer.cli import main
from abrviewer.io.importing.by_layout import cells_of
from abrviewer.io.importing.name_pattern import facts_by_pattern, pattern_of, words_of
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.importing.rodents import sign_in_traces
from abrviewer.io.importing.saved_layouts import SavedLayout, headings_of, write_layout
from abrviewer.io.project.store import Store
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.io.readers.tables.layout import Orientation, TableLayout
from abrviewer.model.errors import AbrError, FileError
from tests import reference

TIME_MS = np.arange(240) / 20
ODD = TableLayout(
    Orientation.ROWS, 2, 2, {1: "title"}, {0: "level_db", 1: "ear"}, amplitude_unit="nV", sampling_hz=20000.0
)


def wave_uv(at_ms=5.6, size_uv=0.4):
    return size_uv * np.exp(-(((TIME_MS - at_ms) / 0.6) ** 2)) * np.cos(
        6 * (TIME_MS - at_ms)
    ) + 0.01 * np.sin(7 * TIME_MS)


def odd_table(path, at_ms=5.6, titles="Pegel;Ohr", patient="Invented"):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = [f"{level};R;" + ";".join(f"{v:.3f}" for v in wave_uv(at_ms) * 10 * level) for level in (80, 60)]
    path.write_text("\n".join([f"Messung;{patient}", f"{titles};Kurve", *rows, ""]))
    return path


def plain_table(path, at_ms=5.6, size_uv=0.4, title="A_80dB"):
    path.parent.mkdir(parents=True, exist_ok=True)
    table = np.column_stack([TIME_MS, wave_uv(at_ms, size_uv)])
    np.savetxt(path, table, "%.5f", ",", header=f"time_ms,{title}", comments="")
    return path


def saved_for(path, table=ODD, names=""):
    return SavedLayout(table, names, headings_of(cells_of(path, None), table))


@pytest.mark.parametrize(
    ("pattern", "name", "facts"),
    [
        ("{subject}/*-{level}", "P3/TEMP-03-10db.TXT", {"subject": "P3", "level_db": 10}),
        ("*{level}", "a-10dB.csv", {"level_db": 10}),
        ("*{level}", "a_-10dB nHL.csv", {"level_db": -10, "level_reference": "nHL"}),
        ("*{level}", "a 72.5dB", {"level_db": 72.5}),
        (
            "{visit}/{subject}{ear}",
            "x/week 2/WT_1L.arf",
            {"visit": "week 2", "subject": "WT_1", "ear": "left"},
        ),
    ],
)
def test_names_give_fields(pattern, name, facts):
    assert facts_by_pattern(pattern, Path(name)) == facts


def test_a_name_or_pattern_that_does_not_fit_is_refused():
    with pytest.raises(FileError, match="does not follow"):
        facts_by_pattern("{subject}_{ear}", Path("S1_X.csv"))
    with pytest.raises(AbrError, match="is not one of"):
        facts_by_pattern("{side}", Path("S1_X.csv"))


def test_words_make_a_pattern_that_gives_them_back():
    path = Path("/a/b/week 2/ABR_run_WT_1_-10dB_x_y.csv")
    meanings = {"week": "visit", "2": "visit", "WT": "subject", "1": "subject", "-10dB": "level"}
    words = words_of(path)
    pattern = pattern_of(words, [meanings.get(word.text, "") for word in words])
    assert facts_by_pattern(pattern, path) == {"visit": "week 2", "subject": "WT_1", "level_db": -10}


def test_a_layout_reads_a_folder_and_refuses_a_table_with_other_headings(tmp_path, capsys):
    first = odd_table(tmp_path / "in/K1/a.txt")
    odd_table(tmp_path / "in/K2/a.txt", 5.9, patient="Another")
    odd_table(tmp_path / "in/K3/swapped.txt", 6.1, titles="Rate;Ohr")
    write_layout(saved_for(first, names="{subject}/*"), tmp_path / "l.json")
    project = tmp_path / "p.h5"
    assert main(["import", str(project), str(tmp_path / "in"), "--layout", str(tmp_path / "l.json")]) == 1
    assert "swapped.txt: its headings do not fit" in capsys.readouterr().err
    traces = Store.read(project).project.traces
    assert [(t.fields.subject, t.fields.ear, t.fields.level_db) for t in traces] == [
        (subject, "right", level) for subject in ("K1", "K2") for level in (80, 60)
    ]
    assert traces[0].samples_uv == pytest.approx(0.8 * wave_uv(), abs=1e-5)
    assert "Invented" not in (tmp_path / "l.json").read_text()


@pytest.mark.parametrize(
    "text", ["", "[1]", '{"names": "{x}"}', '{"table": {"column_roles": {"0": "colour"}}}']
)
def test_a_bad_layout_file_is_named(tmp_path, text):
    (tmp_path / "l.json").write_text(text)
    with pytest.raises(FileError, match=r"l\.json"):
        api.import_files(tmp_path / "p.h5", [plain_table(tmp_path / "a.csv")], layout=tmp_path / "l.json")


def test_a_name_cannot_make_several_levels_one(tmp_path):
    path = odd_table(tmp_path / "70.txt")
    (error,) = read_paths([path], ReadOptions(), layout=saved_for(path, names="{level}")).errors
    assert "several levels" in error.cause


def test_a_remembered_unit_is_not_forced_on_an_ordinary_table(tmp_path):
    own, other = plain_table(tmp_path / "a.csv", title="Kurve 1"), plain_table(tmp_path / "b.csv")
    table = TableLayout(Orientation.COLUMNS, 1, 1, {0: "trace"}, {0: "time"}, amplitude_unit="mV")
    assert list(read_paths([own, other], ReadOptions(), remembered=[saved_for(own, table)]).recognised) == [
        own
    ]


def test_notes_are_passed_over_but_damage_is_not(tmp_path):
    folder = tmp_path / "in"
    whole = plain_table(folder / "good.csv").read_text()
    (folder / "notes.txt").write_text("Restless, so 80 dB was repeated.\nTime: after lunch\n")
    ages = np.random.default_rng(0).uniform(18, 80, 40)
    (folder / "ages.csv").write_text("id,age\n" + "".join(f"{k},{age:.1f}\n" for k, age in enumerate(ages)))
    summary = api.import_files(tmp_path / "p.h5", [folder])
    assert "notes.txt: passed over" in summary
    assert "ages.csv: passed over" in summary
    assert "good.csv: Used" in summary
    with pytest.raises(api.IncompleteImport):
        api.import_files(tmp_path / "p.h5", [folder / "notes.txt"])
    for name, text in {
        "cut.csv": whole[:14],
        "cell.csv": whole.replace("\n1.0", "\nx"),
        "ihs.txt": "Identifier:,1\n",
    }.items():
        (folder / name).write_text(text)
    odd_table(folder / "odd.txt")
    errors = read_paths([folder], ReadOptions()).errors
    assert {error.path.name for error in errors} == {"cut.csv", "cell.csv", "ihs.txt", "odd.txt"}


@pytest.mark.parametrize(
    ("at_ms", "size_uv", "title", "offered"),
    [(2, 3, "A", True), (2, 0.3, "A_32kHz", True), (2, 0.5, "A_8kHz", False), (6, 3, "A", False)],
)
def test_mice_are_offered_their_protocol(tmp_path, at_ms, size_uv, title, offered):
    summary = api.import_files(tmp_path / "p.h5", [plain_table(tmp_path / "a.csv", at_ms, size_uv, title)])
    assert ("--protocol rodent" in summary) == offered


@pytest.mark.parametrize("study", ["chirps", "earndb", "uheal", "yonsei", "hualab", "hua_mice"])
def test_public_folders_import_and_only_mice_seem_to_be_mice(study):
    files_read = read_paths([reference.data(study)], ReadOptions())
    assert not files_read.errors
    assert {bool(sign_in_traces(parsed.traces)) for parsed in files_read.parsed} == {study == "hua_mice"}
