"""What a spreadsheet needs of an export: its own decimal mark, and a warning of codes that it changes."""

import csv

import openpyxl
import pytest
from msgspec.structs import replace

from abrviewer.io.export.catalogue import TABLES, make_table
from abrviewer.io.export.files import write_tables
from abrviewer.io.export.fragile_codes import is_fragile
from abrviewer.io.export.table import Selection
from abrviewer.model.errors import FileError
from abrviewer.model.settings import Fact
from tests.samples import ear, mark, project_of


def export(project, path, *names, decimal_comma=False, **choices):
    tables = [make_table(name, Selection(project, **choices)) for name in names or ("waves",)]
    return write_tables(path, tables, project.settings.protocol, decimal_comma=decimal_comma)


def cells(path, delimiter):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]


def test_decimal_commas_change_every_number_and_no_text(tmp_path):
    project = project_of([replace(ear(1, level, rate_hz=9.1), name=f"9.1 Hz; {level}") for level in (80, 60)])
    mark(project, "A", 0, note="1.5")
    written = export(project, tmp_path / "all.csv", *TABLES, decimal_comma=True)
    for name, path in zip(TABLES, written.paths, strict=True):
        table = make_table(name, Selection(project))
        expected = [cell for row in (table.columns, *table.rows) for cell in row]
        for cell, text in zip(expected, cells(path, ";"), strict=True):
            if cell is None or isinstance(cell, str):
                assert text == (cell or "")
            else:
                assert "." not in text
                assert float(text.replace(",", ".")) == cell
    assert "take “1.5” for" in written.warning  # and none of the text that the program makes itself
    assert {"9.1 Hz; 80", "1.5", "9,1"} <= set(cells(written.paths[0], ";"))


def test_decimal_commas_are_refused_for_a_workbook(tmp_path):
    with pytest.raises(FileError, match="decimal commas are for"):
        export(project_of([ear()]), tmp_path / "w.xlsx", decimal_comma=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("codes", "fragile"),
    [
        ("007 1E5 1-2 MARCH1 SEPT2 1234567890123456 1.10 3/4 12:30 5% 1-Mar (12) TRUE 03.04.2025", True),
        ("S007 7 120 0 E5 I-V 2025-04-03 Marta1 baseline 80dB 1_2", False),
    ],
)
def test_codes_that_look_like_numbers_or_dates_are_fragile(codes, fragile):
    assert [code for code in codes.split() if is_fragile(code) != fragile] == []


def test_a_text_file_warns_of_the_codes_that_it_holds_and_a_workbook_keeps_them(tmp_path):
    traces = [ear(1, subject="007", visit="1-2"), ear(2, subject="7")]
    project = project_of([traces[0], replace(traces[1], id="1234567890123456e789")])
    facts = (
        Fact("007", "", "postcode", "01234"),
        Fact("7", "", "postcode", "2800"),
        Fact("7", "", "age", "3.5"),
    )
    project.settings = replace(project.settings, facts=facts)
    assert "take “007”, “1-2” for" in export(project, tmp_path / "w.csv").warning
    assert "take “007”, “01234”, “1-2” for" in export(project, tmp_path / "s.tsv", "subjects").warning
    assert export(project, tmp_path / "w.csv", positions=[1]).warning == ""
    assert export(project, tmp_path / "s.xlsx", "subjects").warning == ""
    titles, *rows = openpyxl.load_workbook(tmp_path / "s.xlsx")["subjects"].values
    columns = dict(zip(titles, zip(*rows, strict=True), strict=True))
    assert columns["subject"] == ("007", "7")
    assert (columns["postcode"], columns["age"]) == (("01234", "2800"), (None, 3.5))
