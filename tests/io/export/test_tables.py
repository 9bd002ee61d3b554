"""Exports, and the tables of marks, subjects and norms."""

import numpy as np
import openpyxl
import pytest
from msgspec.structs import replace
from scipy.io import loadmat

from abrviewer.agreement.consensus import refresh_all
from abrviewer.io.export.catalogue import TABLES, make_table
from abrviewer.io.export.files import write_tables
from abrviewer.io.export.table import Selection
from abrviewer.io.protocols import built_in, read_protocol, write_protocol
from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.side_tables.covariates import read_dpoae, read_norms, read_subjects
from abrviewer.io.side_tables.marks import import_marks
from abrviewer.model.errors import Cancelled, FileError, Question
from abrviewer.model.review import Frame, Threshold
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Knot, Span, Status, Wave
from tests.io.readers.test_readers import AS_SAVED, TABLES_AS_SAVED
from tests.samples import ear, mark, placed, project_of, read_csv, study, work_of

WAVES = (
    "trace subject ear stimulus frequency_hz level_db rate_hz source wave status peak_ms peak_uv trough_ms "
    "trough_uv peak_to_trough_uv fit_latency_ms fit_amplitude_uv fit_width_ms fit_icc fit_nrmse flags"
)


@pytest.fixture
def project():
    first = ear(1, subject="=Zoë", delay_ms=0.2)
    paired = replace(
        first,
        buffers=Buffers.REPLICATES,
        buffers_uv=first.samples_uv + np.array([[0.01], [-0.01]]),
        file="secret.csv",
    )
    made = project_of([paired, ear(1, 60, subject="=Zoë"), ear(2)])
    corrected = {Wave.V: replace(placed(5.4, 6.2), bounds_ms=Span(5.1, 5.7))}
    corrected[Wave.III] = replace(placed(3.6, 4.2), knots=(None, Knot(4.1, -0.1)))
    frames = (Frame(), Frame(), Frame(Span(0.2, 7.5)))
    mark(
        made,
        "A",
        0,
        corrected,
        note='=1+1, "secret"\nsecond line',
        frames=frames,
        baseline_uv=0.02,
        threshold=Threshold.HERE,
    )
    mark(made, "A", 1, mode="hancock-2021-ap", frames=(Frame(floor_uv=-0.1), Frame(), Frame()))
    mark(made, "B", 1)
    refresh_all(made)
    return made


def export(project, path, *names, wide=False, **choices):
    tables = [make_table(name, Selection(project, **choices), wide) for name in names or ("waves",)]
    return write_tables(path, tables, project.settings.protocol).paths[0]


def test_the_fixed_columns_come_first_and_hold_the_projects_numbers(project, tmp_path):
    rows = read_csv(export(project, tmp_path / "w.csv"))
    assert list(rows[0])[:21] == WAVES.split()
    assert list(make_table("traces", Selection(project)).columns)[:6] == [
        "trace",
        "subject",
        "ear",
        "level_db",
        "time_ms",
        "amplitude_uv",
    ]
    row = next(row for row in rows if (row["source"], row["wave"]) == ("A", "V"))
    samples = project.traces[0].samples_uv
    assert float(row["peak_uv"]) == pytest.approx(samples[190] - 0.02, abs=1e-6)
    assert float(row["peak_to_trough_uv"]) == pytest.approx(samples[190] - samples[210], abs=1e-6)
    assert (row["peak_ms"], row["corrected"], row["subject"]) == ("5.4", "bounds window baseline", "'=Zoë")
    assert (tmp_path / "w.csv").read_bytes().startswith(b"\xef\xbb\xbf")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_our_own_exports_import_again_without_loss(project, tmp_path, suffix):
    again = project_of(read_file(export(project, tmp_path / f"t{suffix}", "traces")).traces)
    for ours, theirs in zip(project.traces, again.traces, strict=True):
        assert (theirs.name, theirs.fields, theirs.buffers) == (ours.name, ours.fields, ours.buffers)
        assert (theirs.time_ms, theirs.samples_uv) == (
            pytest.approx(ours.time_ms),
            pytest.approx(ours.samples_uv, rel=1e-14),
        )
    assert project.add_traces(again.traces) == []
    waves = export(project, tmp_path / f"w{suffix}")
    with pytest.raises(Question, match="auto, A, B"):
        import_marks(again, waves, "C")
    for name in "AB":
        import_marks(again, waves, name)
    refresh_all(again)
    for ours, theirs in zip(
        *(make_table("waves", Selection(each)).rows for each in (project, again)), strict=True
    ):
        assert list(theirs) == pytest.approx(list(ours), abs=1e-4)


def test_every_table_is_written_in_every_format_and_text_stays_text(project, tmp_path):
    book = openpyxl.load_workbook(export(project, tmp_path / "all.xlsx", *TABLES))
    assert book.sheetnames == [*TABLES, "about"]
    assert not any(cell.data_type == "f" for page in book for row in page.iter_rows() for cell in row)
    assert book["waves"]["B2"].value == "=Zoë"
    explained = {(row[0], row[1]) for row in book["about"].iter_rows(values_only=True) if row[2]}
    assert {(name, cell.value) for name in TABLES for cell in book[name][1]} <= explained
    variables = loadmat(export(project, tmp_path / "all.mat", *TABLES), simplify_cells=True)
    assert variables["waves"]["peak_ms"][12] == 5.4
    assert variables["growth"]["wave"].tolist()[:2] == ["I", "V"]
    for row in read_csv(export(project, tmp_path / "c.csv", "curves"))[:250]:
        assert float(row["fitted_uv"]) == pytest.approx(
            sum(float(row[name] or 0) for name in ("floor_uv", *(f"{wave.name}_uv" for wave in Wave))),
            abs=1e-5,
        )


def test_wide_anonymous_and_consensus_exports(project, tmp_path):
    rows = read_csv(export(project, tmp_path / "w.csv", wide=True, prefer_consensus=True, source_names=["A"]))
    assert [(row["level_db"], row["source"]) for row in rows] == [("80.0", "A"), ("60", "consensus")]
    assert rows[0]["V_peak_ms"] == "5.4"
    export(project, tmp_path / "x.csv", *TABLES, anonymous=True)
    texts = "".join(path.read_text(encoding="utf-8") for path in tmp_path.glob("x-*.csv"))
    assert Selection(project, anonymous=True).traces[0].fields.subject in texts
    assert not any(word in texts for word in ("Zoë", "S02", "secret"))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".mat"])
def test_a_failed_export_leaves_the_old_file(project, tmp_path, suffix):
    path, table = tmp_path / f"old{suffix}", make_table("waves", Selection(project))
    path.write_text("precious")

    def failing():
        yield next(iter(table.rows))
        raise Cancelled

    with pytest.raises(Cancelled):
        write_tables(path, [type(table)("waves", table.definitions, failing(), 2)], project.settings.protocol)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["precious"]


def test_tables_of_marks_and_subjects_read_however_they_were_saved(tmp_path):
    marks = "Trace,Wave,Status,Peak (ms),Trough (ms)\nzoë_r_80db,v,Present,5.52,6.4\nZoë_R_80dB,SP,absent,,\n"
    subjects = "Subject,Ear,Âge,Group\nZoë,R,31.5,contrôle\n"
    for saved in (*AS_SAVED.values(), *TABLES_AS_SAVED.values()):
        project = project_of([ear(subject="Zoë")], fit=False)
        for name, text in (("m.csv", marks), ("s.csv", subjects)):
            content = saved(text)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        import_marks(project, tmp_path / "m.csv", "A")
        found = project.annotation("A", 0).marks
        assert (found[Wave.V].peak_ms, found[Wave.V].trough_ms, found[Wave.SP].status) == (
            5.52,
            6.4,
            Status.ABSENT,
        )
        assert [(f.ear, f.name, f.value) for f in read_subjects(project, tmp_path / "s.csv")[0].facts] == [
            ("right", "Âge", "31.5"),
            ("right", "Group", "contrôle"),
        ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("IX,present,5", "line 3: “IX”"),
        ("V,maybe,5", "“maybe”"),
        ("V,present,5500", "outside the record"),
        ("I,present,2", "earlier line"),
    ],
)
def test_a_faulty_table_of_marks_changes_nothing(tmp_path, row, words):
    project = study(1)
    (tmp_path / "m.csv").write_text(
        f"trace,wave,status,peak_ms\nS00_R_80dB,I,present,1.5\nS00_R_80dB,{row}\n"
    )
    with pytest.raises(FileError, match=words):
        import_marks(project, tmp_path / "m.csv", "A")
    assert work_of(project) == {}


def test_imported_marks_never_replace_what_was_marked_here(tmp_path):
    project = study(1)
    mark(project, "A", 0, {Wave.V: placed(5.6)})
    (tmp_path / "m.csv").write_text("trace,wave,peak_ms\nS00_R_80dB,V,7\n")
    assert import_marks(project, tmp_path / "m.csv", "a").kept == 1
    assert project.annotation("A", 0).marks[Wave.V].peak_ms == 5.6


def test_dpoae_and_norms_tables(tmp_path):
    project = study(2)
    rows = "".join(f"S01,R,4000,{l2},{2 + ((l2 - 58) / 13) ** 3}\n" for l2 in range(20, 71, 10))
    (tmp_path / "d.csv").write_text(f"subject,ear,f2 (Hz),L2,DP level\n{rows}S00,R,4000,50,3\n")
    change, report = read_dpoae(project, tmp_path / "d.csv")
    assert [(fact.name, fact.value) for fact in change.facts] == [("dpoae_threshold_4000_db", "19.00")]
    assert "fewer than four levels" in report
    (tmp_path / "n.csv").write_text("measure,low,high,level_db\nV,5.2,6.1,80\nI-V,,4.4,\n")
    assert [(n.measure, n.low, n.level_db) for n in read_norms(tmp_path / "n.csv")] == [
        ("V_latency_ms", 5.2, 80),
        ("i_v_ms", None, None),
    ]


def test_protocols_survive_toml_and_a_misspelt_key_is_refused(tmp_path):
    for protocol in built_in().values():
        write_protocol(protocol, tmp_path / "p.toml")
        assert read_protocol(tmp_path / "p.toml") == protocol
    (tmp_path / "p.toml").write_text('name = "x"\ndelay = 0.9\n')
    with pytest.raises(FileError, match="delay"):
        read_protocol(tmp_path / "p.toml")
