import json
import subprocess
import sys

import pytest
from msgspec.structs import replace

from abrviewer import api
from abrviewer.cli import main
from tests.reference import data
from tests.samples import ear, read_csv, wide_text, write_wide


def run(*words):
    return main([str(word) for word in words])


def test_real_ears_go_from_import_to_agreement(tmp_path, capsys):
    project, table, report = tmp_path / "uheal.h5", tmp_path / "waves.csv", tmp_path / "report.html"
    assert (
        run("import", project, data("uheal", "click_9hz.csv"))
        == run("fit", project)
        == run("export", project, table)
        == 0
    )
    rows = [row for row in read_csv(table) if row["wave"] in ("I", "V")]
    assert len(rows) == 92
    assert all(row[name] for row in rows for name in ("peak_ms", "peak_uv", "fit_latency_ms", "fit_icc"))
    assert run("import-marks", project, data("uheal", "marks_9hz.csv"), "--examiner", "UHEAL") == 0
    capsys.readouterr()
    assert run("agreement", project, "--json", "--report", report) == 0
    found = json.loads(capsys.readouterr().out)
    pair = next(row for row in found["pairs"] if (row["wave"], row["measure"]) == ("V", "peak_to_trough_uv"))
    assert (pair["a"], pair["b"], found["disputes"]) == ("auto", "UHEAL", [])
    assert 0.9 < pair["icc_low"] < pair["icc"] < pair["icc_high"]
    assert pair["loa_low"] < pair["bias"] < pair["loa_high"]
    assert "auto against UHEAL" in report.read_text(encoding="utf-8")


def test_no_command_imports_qt(tmp_path):
    write_wide(tmp_path / "a.csv", [ear(1), ear(1, 60)])
    script = """
import sys
from abrviewer.cli import main
for line in ("import p.h5 a.csv", "simulate recovery q.h5", "merge p.h5 q.h5", "fit p.h5",
             "agreement p.h5 --report r.html", "report p.h5 s.html", "export p.h5 g.xlsx --table growth"):
    assert main(line.split()) == 0, line
assert not {"PySide6", "pyqtgraph", "numba"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "g.xlsx").exists()


def test_one_bad_file_is_reported_and_the_rest_are_imported_once(tmp_path, capsys):
    folder, project = tmp_path / "données", tmp_path / "p.h5"
    folder.mkdir()
    write_wide(folder / "good.csv", [ear(1)])
    (folder / "bad.csv").write_text("time_ms,a\n0,1\n1,x\n")
    (folder / "notes.pdf").write_text("passed over")
    for _ in range(2):
        assert run("import", project, folder, "--delay-ms", 0.9) == 1
        assert capsys.readouterr().err.count("\n") == 1
    (row,) = (row for row in api.table(project) if row["wave"] == "V")
    assert (row["peak_ms"], row["delay_ms"]) == (pytest.approx(4.7, abs=0.1), 0.9)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("import new.h5 vague.csv", "Pass --amplitude-unit with one of"),
        ("import new.h5 missing.csv", "missing.csv: cannot be read"),
        ("import new.txt a.csv", "must end in .h5"),
        ("import a.csv a.csv", "not an abrviewer project"),
        ("import p.h5 a.csv --time-unit weeks", "“weeks” is not one of"),
        ("fit p.h5 --protocol best", "kamerer-2020"),
        ("export p.h5 p.h5", "must end in .csv"),
        ("export p.h5 w.csv --source nobody", "Its sources are: auto"),
        ("import-marks p.h5 a.csv --examiner auto", "own name"),
        ("merge p.h5 a.csv", "not an abrviewer project"),
        ("agreement p.h5 --by colour", "cannot be split"),
        ("simulate verhulst new.h5 --audiogram loud", "pairs of Hz and dB"),
        ("fitt p.h5", "no such file, folder or command"),
    ],
)
def test_an_error_is_one_message_and_changes_nothing(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    write_wide(tmp_path / "a.csv", [ear(1)])
    loud = ear(1)
    (tmp_path / "vague.csv").write_text(wide_text([replace(loud, samples_uv=100 * loud.samples_uv)]))
    api.import_files("p.h5", ["a.csv"])
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    assert run(*words.split()) == 1
    said = capsys.readouterr().err
    assert message in said
    assert said.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == before


def test_merged_marks_are_disputed_and_a_protocol_can_be_changed(tmp_path, capsys):
    write_wide(tmp_path / "a.csv", [ear(1)])
    for name, peak_ms in (("A", 5.6), ("B", 5.7)):
        (tmp_path / "m.csv").write_text(
            f"trace,wave,status,peak_ms,trough_ms\nS01_R_80dB,V,present,{peak_ms},\n"
        )
        run("import", tmp_path / f"{name}.h5", tmp_path / "a.csv")
        run("import-marks", tmp_path / f"{name}.h5", tmp_path / "m.csv", "--examiner", name)
    assert (
        run("merge", tmp_path / "A.h5", tmp_path / "B.h5")
        == run("fit", tmp_path / "A.h5", "--protocol", "kamerer-2024-click")
        == 0
    )
    assert api.agreement(tmp_path / "A.h5")["disputes"] == [
        {"trace": "S01_R_80dB", "wave": "V", "landmark": "peak", "open": True}
    ]
    row = api.table(tmp_path / "A.h5", source="B")[5]
    assert (row["peak_ms"], row["bound_low_ms"], row["fit_mode"]) == (5.7, 4.75, "kamerer-2024-click")


def test_the_verhulst_model_prints_and_exports_its_growth(tmp_path, capsys):
    assert run("simulate", "verhulst", tmp_path / "v.h5", "--json") == 0
    ratio = json.loads(capsys.readouterr().out)["growth_ratio"]
    assert ratio == pytest.approx(-0.129, rel=0.03)
    row = api.table(tmp_path / "v.h5", "growth")[1]
    assert (row["wave"], row["n_levels"], row["growth_ratio"]) == ("V", 4, ratio)


def test_the_public_names_are_kept():
    assert set(api.__all__) >= {
        *(
            "AbrError",
            "IncompleteImport",
            "import_files",
            "fit",
            "import_marks",
            "merge",
            "agreement",
            "table",
            "export",
        ),
        *("simulate_recovery", "simulate_ronne", "simulate_verhulst"),
    }


def test_the_flags_for_corrections_and_covariates_reach_their_functions(tmp_path):
    project, out = tmp_path / "p.h5", tmp_path / "out.csv"
    recordings = write_wide(tmp_path / "a.csv", [ear(1)])
    assert (
        run("import", project, recordings)
        == run("import", project, recordings, "--delay-ms", 0.9, "--correct")
        == 0
    )
    assert {row["delay_ms"] for row in api.table(project)} == {0.9}
    assert run("export", project, out, "--table", "subjects", "--anonymous", "--covariate", "unheard of") == 1
