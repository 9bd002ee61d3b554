"""Every trace is told from its neighbours, and every mark reaches the right one."""

import unicodedata

import numpy as np
import pytest
from msgspec.structs import astuple, replace

from abrviewer.analysis.batch import refresh
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.files import write_tables
from abrviewer.io.export.table import Selection
from abrviewer.io.importing.adding import add_files
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.project.store import Store
from abrviewer.io.readers.days import Sittings
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.io.side_tables.marks import import_marks
from abrviewer.model.copies import copy_for
from abrviewer.model.edits import SetFields, SetSettings
from abrviewer.model.errors import FileError, Question
from abrviewer.model.merging.merge import merge
from abrviewer.model.trace import content_id
from abrviewer.model.waves import Wave
from tests.io import instruments
from tests.reference import data
from tests.samples import project_of

TIMES = np.arange(96) * 0.125


def samples(seed):
    return np.random.default_rng(seed).normal(0, 0.3, len(TIMES)).round(4) if seed else TIMES * 0


def write(path, *lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def wide(path, titles, seeds):
    rows = np.array([TIMES, *map(samples, seeds)]).T
    return write(path, ",".join(["time_ms", *titles]), *(",".join(map(str, row)) for row in rows))


def take(project, *paths, units=(None, "uV"), **choices):
    files_read = read_paths(paths, ReadOptions(*units))
    assert not files_read.errors
    return add_files(project, files_read.parsed, "test", **choices)


def imported(*paths, **choices):
    project = project_of([], fit=False)
    take(project, *paths, **choices)
    return project


def shown(project, name):
    return [getattr(t.fields, name) for t in project.traces if not t.fields.removed]


def export(project, name, path):
    refresh(project)
    write_tables(path, [make_table(name, Selection(project), False)], project.settings.protocol)
    return path


def set_protocol(project, **changes):
    change = SetSettings(protocol=replace(project.settings.protocol, **changes))
    project.apply(project.draft("test", "Protocol", [change]))


def marks(folder, *rows, header="trace,wave,peak_ms"):
    return write(folder / "marks.csv", header, *rows)


def marked(project, examiner="A"):
    return np.flatnonzero(project.sources[examiner].covered & project.included).tolist()


def peak_ms(project, position, examiner="A"):
    return project.annotation(examiner, position).marks[Wave.V].peak_ms


def sittings(folder, column, first, second):
    rows = (
        f"S1,{visit},R,{level},{t},{v}"
        for k, visit in enumerate((first, second))
        for level in (80, 70)
        for t, v in zip(TIMES, samples(level + k), strict=True)
    )
    return write(folder / "long.csv", f"subject,{column},ear,level,time_ms,amplitude_uv", *rows)


@pytest.mark.parametrize("column", ["visit", "Session", "timepoint", "Test date"])
def test_a_column_keeps_visits_apart(tmp_path, column):
    project = imported(sittings(tmp_path, column, "2024-01-05 09:10", "2024-03-05"))
    assert shown(project, "visit") == ["2024-01-05"] * 2 + ["2024-03-05"] * 2
    assert len(project.all_series) == 2


def test_a_birth_date_is_no_visit(tmp_path):
    assert set(shown(imported(sittings(tmp_path, "birth date", "1970-01-05", "1970-01-05")), "visit")) == {""}


def test_exports_give_the_visit_and_it_comes_back(tmp_path):
    project = imported(sittings(tmp_path, "visit", "baseline", "week 2"))
    again = imported(export(project, "traces", tmp_path / "out.csv"))
    assert [(t.name, t.file, t.fields) for t in again.traces] == [
        (t.name, t.file, t.fields) for t in project.traces
    ]
    assert not take(project, tmp_path / "out.csv").added
    for name, is_wide in (("waves", False), ("waves", True), ("measures", False), ("thresholds", False)):
        table = make_table(name, Selection(project), is_wide)
        assert {dict(zip(table.columns, row, strict=True))["visit"] for row in table.rows} == {
            "baseline",
            "week 2",
        }


def test_titles_files_and_folders_name_visits(tmp_path):
    wide(tmp_path / "a" / "S01_R.csv", ["80dB pre", "80dB_week2"], [1, 2])
    wide(tmp_path / "b" / "S01_R_day7.csv", ["80dB"], [3])
    wide(tmp_path / "visit 3" / "S01" / "S01_R.csv", ["80dB"], [4])
    wide(tmp_path / "notes on baseline drift" / "S01_R.csv", ["80dB"], [5])
    wide(tmp_path / "S01_V4" / "S01_R.csv", ["80dB"], [6])
    project = imported(tmp_path)
    assert shown(project, "visit") == ["V4", "pre", "week2", "day7", "", "visit 3"]
    assert set(shown(project, "subject")) == {"S01"}


def eclipse(folder, day, gain_db):
    text = instruments.eclipse().decode().replace("100 dB", f"{gain_db} dB")
    return write(folder / f"{gain_db}.xml", text.replace("<Waveform ", f'<Waveform Date="{day}" '))


def test_test_days_are_numbered_across_imports_and_not_stored(tmp_path):
    project = imported(eclipse(tmp_path, "2031-05-09", 91), eclipse(tmp_path, "2031-02-01", 92))
    take(project, eclipse(tmp_path, "2031-05-09", 93))
    take(project, eclipse(tmp_path, "2031-01-01", 94))
    assert shown(project, "visit") == ["visit 2", "visit 1", "visit 2", "visit 3"]
    assert "2031-" not in str([astuple(trace) for trace in project.traces])
    other = imported(tmp_path / "91.xml", keep_dates=True)
    assert shown(other, "visit") == ["2031-05-09"]
    assert other.traces[0].fields.day_digest != project.traces[0].fields.day_digest


def test_two_days_in_one_named_folder_stay_apart(tmp_path):
    folder = tmp_path / "baseline"
    project = imported(eclipse(folder, "2031-05-09", 91), eclipse(folder, "2031-05-10", 92))
    assert shown(project, "visit") == ["baseline", "baseline (2)"]


def test_an_instruments_file_can_be_named_for_its_visit(tmp_path):
    path = eclipse(tmp_path, "2031-05-09", 91).rename(tmp_path / "S1 week 2.xml")
    assert shown(imported(path), "visit") == ["week 2"]


def test_a_sitting_may_run_past_midnight():
    clock, hour_s = Sittings(), 3600
    assert len({clock.day("M1", 1.7e9 + k * hour_s) for k in range(25)}) == 1
    assert clock.day("M1", 1.7e9 + 72 * hour_s) != Sittings().day("M1", 1.7e9)


@pytest.mark.parametrize(
    ("name", "month"),
    [
        ("eclipse/236.xml", "2000-06"),
        ("biologic/ffr_two_records.txt", "2000-06"),
        ("epl/ABR-136-1", "2017-10"),
        ("epl/XYZ999-ABR-15-1000.tsv", "2025-01"),
        ("tdt/20250616 WT.arf", "2025-06"),
        ("tdt/sample_TDT_RZ.csv", "2022-09"),
    ],
)
def test_the_day_is_found_in_real_files(name, month):
    assert {visit[:7] for visit in shown(imported(data(f"vendor/{name}"), keep_dates=True), "visit")} == {
        month
    }


@pytest.fixture
def namesakes(tmp_path):
    return imported(*(wide(tmp_path / f"click_{rate}hz.csv", ["U1"], [rate]) for rate in (40, 9)))


def test_a_name_that_fits_two_traces_is_a_question(tmp_path, namesakes):
    path = marks(tmp_path, "U1,V,5.5")
    with pytest.raises(Question) as asked:
        import_marks(namesakes, path, "A")
    assert (asked.value.option, asked.value.choices) == ("file", ("click_40hz.csv", "click_9hz.csv"))
    assert not namesakes.examiners
    import_marks(namesakes, path, "A", file="click_9hz.csv")
    import_marks(namesakes, marks(tmp_path, "U1,V,5.5,click_9hz", header="trace,wave,peak_ms,file"), "B")
    assert marked(namesakes) == marked(namesakes, "B") == [1]


def test_one_trace_of_that_name_needs_no_answer(tmp_path, namesakes):
    first = namesakes.traces[0]
    namesakes.apply(
        namesakes.draft("test", "Remove", [SetFields(first.id, replace(first.fields, removed=True))])
    )
    import_marks(namesakes, marks(tmp_path, "U1,V,5.5"), "A")
    assert marked(namesakes) == [1]


def test_repeated_titles_are_not_guessed_at(tmp_path):
    project = imported(wide(tmp_path / "S1.csv", ["80dB", "80dB"], [1, 2]))
    with pytest.raises(FileError, match="trace_id"):
        import_marks(project, marks(tmp_path, "80dB,V,5.5"), "A")


def test_our_export_finds_its_traces_in_any_order_of_import(tmp_path, namesakes):
    import_marks(namesakes, marks(tmp_path, "U1,V,5.5"), "A", file="click_40hz.csv")
    other = imported(tmp_path / "click_9hz.csv", tmp_path / "click_40hz.csv")
    report = import_marks(other, export(namesakes, "waves", tmp_path / "waves.csv"), "A")
    assert marked(other) == [1]
    assert not report.mismatched


def test_amplitudes_of_another_recording_are_reported(tmp_path, namesakes):
    import_marks(namesakes, marks(tmp_path, "U1,V,5.5"), "A", file="click_40hz.csv")
    refresh(namesakes)
    peak_uv = namesakes.result("A", 0).readings[Wave.V].peak_uv
    path = marks(tmp_path, f"U1,V,5.5,{peak_uv:.2f}", header="trace,wave,peak_ms,peak_uv")
    assert not import_marks(namesakes, path, "B", file="click_40hz.csv").mismatched
    assert "1 amplitudes" in str(import_marks(namesakes, path, "C", file="click_9hz.csv"))


@pytest.mark.parametrize(
    ("file", "titles", "subjects"),
    [
        ("S01_R", ["80 dB avg", "70 dB", "60 dB retest", "50 dB (2)", "mean 40 dB"], ["S01"] * 5),
        ("anna", ["80 dB final", "70 dB"], ["anna"] * 2),
        ("study1", ["Anna_R_80dB", "Bob_R_80dB avg"], ["Anna", "Bob"]),
        ("cohort", ["80 dB Anna", "80 dB Bob"], ["Anna", "Bob"]),
        ("batch2_R", ["80 dB M1", "80 dB M2"], ["M1", "M2"]),
    ],
)
def test_a_spare_word_is_no_subject(tmp_path, file, titles, subjects):
    project = imported(wide(tmp_path / f"{file}.csv", titles, range(1, len(titles) + 1)))
    assert shown(project, "subject") == subjects


def test_flat_traces_stay_apart_and_are_known_again(tmp_path):
    paths = [wide(tmp_path / f"{name}_R.csv", ["10 dB", "10 dB"], [0, 0]) for name in ("S1", "S2")]
    project = imported(paths[0])
    take(project, paths[1])
    assert shown(project, "subject") == ["S1", "S1", "S2", "S2"] == shown(imported(*paths), "subject")
    assert project.traces[0].id == content_id("10 dB", 0, 0.125, samples(0))
    assert not take(project, *reversed(paths)).added
    assert not take(project, export(project, "traces", tmp_path / "out.csv")).added


def test_accents_are_one_spelling_and_ids_rest_on_the_title_as_written(tmp_path):
    decomposed = unicodedata.normalize("NFD", "José 70dB")
    project = imported(wide(tmp_path / "a.csv", ["José 80dB", decomposed], [1, 2]))
    assert shown(project, "subject") == ["José", "José"]
    assert project.traces[1].id == content_id(decomposed, 0, 0.125, samples(2))


@pytest.fixture
def reviewed(tmp_path):
    project = imported(wide(tmp_path / "S1_R.csv", ["80dB"], [1]), delay_ms=0.5)
    for examiner in "AB":
        import_marks(project, marks(tmp_path, "80dB,V,5.5"), examiner)
    return project


def test_a_delay_is_corrected_only_when_asked(tmp_path, reviewed):
    path = tmp_path / "S1_R.csv"
    assert "a delay of 0.9 ms instead of 0.5 ms" in str(take(reviewed, path, delay_ms=0.9))
    assert not take(reviewed, path, correct=True).notes
    assert peak_ms(reviewed, 0) == 5.5
    take(reviewed, path, delay_ms=0.0, correct=True)
    assert (len(reviewed.traces), peak_ms(reviewed, 0)) == (1, 6.0)


def test_units_are_corrected_with_everyones_marks_and_back_again(tmp_path, reviewed):
    path = tmp_path / "S1_R.csv"
    assert "1,000 times smaller" in str(take(reviewed, path, units=(None, "nV")))
    assert len(reviewed.traces) == 1
    for unit, scale, position in (("nV", 1e-3, 1), ("uV", 1, 0)):
        take(reviewed, path, units=(None, unit), correct=True)
        assert marked(reviewed) == marked(reviewed, "B") == [position]
        assert (reviewed.traces[position].name, peak_ms(reviewed, position)) == ("80dB", 5.5)
        assert reviewed.traces[position].samples_uv == pytest.approx(samples(1) * scale)
        assert not take(reviewed, path, units=(None, unit)).notes


def test_marks_keep_their_sample_when_the_rate_is_corrected(tmp_path, reviewed):
    take(reviewed, tmp_path / "S1_R.csv", units=(None, "uV", 16000), correct=True)
    assert peak_ms(reviewed, 1) == (5.5 + 0.5) / 2 - 0.5


def test_another_recording_of_the_same_name_is_no_correction(tmp_path, reviewed):
    assert take(reviewed, wide(tmp_path / "S1_R.csv", ["80dB"], [2]), correct=True).added == [1]


def test_the_delay_of_an_export_is_counted_once(tmp_path, reviewed):
    set_protocol(reviewed, delay_ms=0.9, inverted=True)
    path = export(reviewed, "traces", tmp_path / "out.csv")
    before, after = project_of([], fit=False), imported(path)
    set_protocol(before, delay_ms=0.9, inverted=True)
    take(before, path)
    assert (after.delays_ms[0], after.signs[0]) == (1.4, -1)
    set_protocol(after, delay_ms=0.9, inverted=True)
    assert not take(reviewed, path).notes
    for project in (before, after, reviewed):
        assert (project.delays_ms.tolist(), project.signs.tolist()) == ([1.4], [-1])


def test_a_correction_survives_saving_and_merging_an_older_copy(tmp_path, reviewed):
    older = copy_for(reviewed, "A")
    take(reviewed, tmp_path / "S1_R.csv", units=(None, "nV"), correct=True)
    Store.create(tmp_path / "study.h5", reviewed).close()
    project = Store.read(tmp_path / "study.h5").project
    merge(project, older)
    assert marked(project) == [1]
    assert project.included.tolist() == [False, True]
