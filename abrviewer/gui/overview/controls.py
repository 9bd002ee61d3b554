"""The row of choices above the contact sheet."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from abrviewer.gui.common import preferences
from abrviewer.gui.common.widgets import Choice, line, row
from abrviewer.gui.overview.arrangement import Sort, Wish, groupings
from abrviewer.gui.overview.geometry import COLUMNS
from abrviewer.gui.session.listing import Show
from abrviewer.model.project import Project

_USUAL_COUNT = "30"
_SEARCH_PX = 170


class Controls(QWidget):
    changed = Signal()  # the traces should be arranged anew
    resized = Signal()  # a page has another number of tiles

    def __init__(self) -> None:
        super().__init__()
        self.search = line("Search the traces", tip="Words of a name or a condition", hint="Search")
        self.search.setClearButtonEnabled(True)
        self.search.setFixedWidth(_SEARCH_PX)
        self.filter = Choice(
            "Which traces", [(each.value, each) for each in Show if each is not Show.PARENTS]
        )
        self.grouping = Choice("Grouping", tip="A group has one amplitude scale, and is sorted by itself")
        self.sort = Choice("Order in each group", [(each.value, each) for each in Sort])
        self.wave = Choice("Wave", tip="The wave to sort by, to move or to call absent (0 to 6)")
        self.count = Choice("Traces on a page", [(f"{count} a page", count) for count in COLUMNS])
        remembered = preferences.text("overview/count", _USUAL_COUNT)
        self.count.choose(int(remembered if remembered.isdecimal() else _USUAL_COUNT))
        choices = self.filter, self.grouping, self.sort, self.wave, self.count
        for choice in choices:
            choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            choice.setFocusPolicy(
                Qt.FocusPolicy.TabFocus
            )  # after a click, the arrows still move on the sheet
        for choice in (self.filter, self.grouping, self.sort):
            choice.on_change(self.changed.emit)
        self.search.textChanged.connect(lambda _: self.changed.emit())
        self.count.on_change(self._resize)
        self.setLayout(row(self.search, *choices))

    @property
    def wish(self) -> Wish:
        return Wish(
            self.search.text(), self.filter.value, self.grouping.value, self.sort.value, self.wave.value
        )

    def follow(self, project: Project) -> None:
        self.grouping.offer([(each.value, each) for each in groupings(project)])
        self.wave.offer(
            [(wave.title[0].upper() + wave.title[1:], wave) for wave in project.settings.options.waves]
        )

    def _resize(self) -> None:
        preferences.remember("overview/count", str(self.count.value))
        self.resized.emit()
