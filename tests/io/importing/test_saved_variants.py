"""Code pages, sheets and grouped digits."""

import openpyxl
import pytest

from abrviewer.io.cells.text import read_text
from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.side_tables.covariates import read_subjects
from abrviewer.io.side_tables.fields_import import read_fields
from abrviewer.io.side_tables.marks import import_marks
from abrviewer.model.errors import Question
from tests.io import instruments
from tests.io.instruments import SAMPLES, TIMES
from tests.samples import ear, project_of

WESTERN = (
    "µV; ±3 °C; 5 m²; ½ dose; n°4; 1ª; 2º; £5; 3×4; µV²; 10 €",
    "«\xa0Été\xa0» à côté, cœur créée… “naïve”—ça",
    "Größe, Übermäßig, „Öl“",
    "¿Qué? ¡Sí! AÇÃO é avaliação",
    "Hyvää päivää, määrä; på ø, blåbær; þá þýðing",
)
FOREIGN = {
    "cp1251": "шум",
    "gbk": "左",
    "cp1253": "θόρυβος",
    "cp932": "ノイズ",
    "cp949": "잡음",
    "big5": "雜訊",
    "cp1250": "słaby",
}


@pytest.mark.parametrize("text", WESTERN)
def test_western_text_raises_no_question(tmp_path, text):
    (tmp_path / "a.txt").write_bytes(text.encode("cp1252"))
    assert read_text(tmp_path / "a.txt") == text


@pytest.mark.parametrize(("encoding", "word"), FOREIGN.items(), ids=list(FOREIGN))
def test_other_code_pages_are_asked_about_by_every_reader(tmp_path, encoding, word):
    path, project = tmp_path / "a.csv", project_of([ear(subject="S1")], fit=False)
    name = project.traces[0].name
    for text, reader in (
        (instruments.wide().decode().replace("Zoë", word).replace("µ", "u"), lambda: read_file(path)),
        (f"trace,wave,status,note\n{name},V,absent,{word}\n", lambda: import_marks(project, path, "A")),
        (f"trace,masker\n{name},{word}\n", lambda: read_fields(project, path)),
        (f"subject,group\nS1,{word}\n", lambda: read_subjects(project, path)),
    ):
        path.write_bytes(text.encode(encoding))
        with pytest.raises(Question) as asked:
            reader()
        assert (asked.value.option, encoding in asked.value.choices) == ("encoding", True)
        assert read_text(path, encoding) == text


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def test_every_sheet_of_samples_is_read_and_the_others_are_named(tmp_path):
    def table(gain):
        return [("time_ms", "80 dB"), *zip(TIMES, gain * SAMPLES, strict=True)]

    parsed = read_file(workbook(tmp_path / "a.xlsx", Notes=[["Gain", 5]], S01_R=table(1), S02_L=table(2)))
    assert [(t.fields.subject, t.fields.ear, t.fields.level_db) for t in parsed.traces] == [
        ("S01", "right", 80),
        ("S02", "left", 80),
    ]
    assert parsed.traces[1].samples_uv == pytest.approx(2 * SAMPLES)
    assert parsed.left_out == ["sheet “Notes” (no samples)"]


def test_subjects_are_found_behind_a_sheet_that_explains_their_columns(tmp_path):
    notes = [["Column", "Meaning"], ["subject", "the code"], ["age", "years"]]
    path = workbook(tmp_path / "a.xlsx", Notes=notes, People=[["subject", "age"], ["S1", 31]])
    change, report = read_subjects(project_of([ear(subject="S1")], fit=False), path)
    assert [fact.value for fact in change.facts] == ["31"]
    assert "“People” was read, and not “Notes”" in report


@pytest.mark.parametrize("cell", ["1 250,5", "1\u202f250,5", "1.250,5", "1’250.5", "1,250.5", "1 250.5"])
def test_grouped_digits_in_the_first_row_alone(tmp_path, cell):
    (tmp_path / "a.csv").write_text(f"subject;hours\nS1;{cell}\nS2;3\nS3;4\nS4;5\n", encoding="utf-8")
    change, _ = read_subjects(project_of([ear(subject="S1")], fit=False), tmp_path / "a.csv")
    assert [fact.value for fact in change.facts] == ["1250.5"]


@pytest.mark.parametrize(("cell", "value"), [("4,000", "4000"), ("4,25", "4.25"), ("0,125", "0.125")])
def test_commas_within_quotes_in_a_table_with_commas(tmp_path, cell, value):
    (tmp_path / "a.csv").write_text(f'subject,hours\nS1,"{cell}"\n', encoding="utf-8")
    change, _ = read_subjects(project_of([ear(subject="S1")], fit=False), tmp_path / "a.csv")
    assert [fact.value for fact in change.facts] == [value]


def test_a_last_number_without_its_trailing_zero_is_no_truncation(tmp_path):
    values = [*(f"{value:.3f}1" for value in SAMPLES[:-1]), "0.345"]
    rows = (f"{time},{value}" for time, value in zip(TIMES, values, strict=True))
    (tmp_path / "a.csv").write_text("\n".join(["time_ms,a", *rows]))
    assert read_file(tmp_path / "a.csv").traces[0].samples_uv[-1] == 0.345
