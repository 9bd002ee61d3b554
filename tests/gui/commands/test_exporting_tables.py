"""Every table that the window exports is offered in the same formats, with the same warning."""

import openpyxl
from PySide6.QtWidgets import QPushButton

from abrviewer.gui.common.table_files import COMMA_CSV
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, project_of


def with_commas(dialog):
    assert dialog.format.value.suffix == ".xlsx"
    dialog.format.choose(COMMA_CSV)


def click(user, workspace, text, *replies, name):
    space = user.tab(workspace)
    user.replies += replies
    user.paths.append(user.folder / name)
    next(each for each in space.findChildren(QPushButton) if each.text() == text).click()


def test_a_code_that_a_spreadsheet_would_change_brings_the_offer_of_a_workbook(user):
    user.open(project_of([ear(1, subject="007", rate_hz=9.1), ear(2, subject="7")]))
    user.menu("export_tables", with_commas, "Cancel", paths=[user.folder / "w.csv"])
    assert "“007”" in user.messages[-1]
    assert ";007;right;click;;80,0;9,1;" in (user.folder / "w.csv").read_text(encoding="utf-8")
    assert not (user.folder / "w.xlsx").exists()
    (user.folder / "w.xlsx").write_text("an earlier export")
    user.menu("export_tables", with_commas, "Write a workbook too", "Replace", paths=[user.folder / "w.csv"])
    subjects = openpyxl.load_workbook(user.folder / "w.xlsx")["waves"]["B"]
    assert {cell.value for cell in subjects} == {"subject", "007", "7"}


def test_analyses_and_agreement_offer_the_same_formats_and_warning(user):
    project = project_of([ear(number, subject=f"00{number}") for number in range(4)])
    for position in range(4):
        mark(project, "1-2", position, {Wave.V: placed(5.3 + position / 10)})
    user.open(project)
    click(user, "Agreement", "Export tables…", with_commas, "Write a workbook too", name="a.csv")
    assert "“1-2”" in user.messages[-1]
    assert ";0," in (user.folder / "a-pairs.csv").read_text(encoding="utf-8")
    assert "pairs" in openpyxl.load_workbook(user.folder / "a.xlsx").sheetnames
    user.tab("Analyses").choices["source"].setCurrentText("1-2")
    click(user, "Analyses", "Export table…", with_commas, "Cancel", name="b.csv")
    assert user.messages[-1].startswith("Wrote b.csv")
    assert ";1-2;" in (user.folder / "b.csv").read_text(encoding="utf-8")
