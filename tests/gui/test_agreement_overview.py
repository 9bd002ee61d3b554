from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.agreement.test_readable import marked


def test_a_cell_of_the_overview_leads_to_its_plots_by_mouse_and_by_key(user):
    user.open(marked(12, 0.3))
    space = user.tab("Agreement")
    grid = space.grid
    assert grid.isVisible()
    assert space.sentence.text().startswith("The examiners differ most")
    assert "▼" in grid.currentItem().text()
    first_of_v = grid.item(grid.currentRow(), 0)
    QTest.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=grid.visualItemRect(first_of_v).center())
    assert not grid.isVisible()
    assert space.chart.figures[0].title == "Wave V: peak latency (n = 12)"
    assert space.table.rows[space.table.selected[0]][:3] == ["V", "Peak latency (ms)", "12"]
    user.press("Return", "Right", "Return")
    assert space.chart.figures[0].title == "Wave V: peak amplitude (n = 12)"
    space.back.click()
    assert grid.isVisible()
