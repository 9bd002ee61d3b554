"""The column beside the waterfalls: latencies, the audiogram, the tables and the notes."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QTableWidget, QTabWidget

from abrviewer.analysis.figure import Figure
from abrviewer.analysis.subject.audiogram import audiograms
from abrviewer.analysis.subject.cells import PageTable
from abrviewer.analysis.subject.changes import change_tables
from abrviewer.analysis.subject.latencies import latency_figure
from abrviewer.analysis.subject.page import Stimulus, SubjectPage
from abrviewer.analysis.subject.tables import page_tables
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import column, holding, label
from abrviewer.gui.plots.chart import Chart
from abrviewer.gui.series.view import SeriesView
from abrviewer.gui.subject.table import TitledTable

_LEVELS_CHART_PX, _AUDIOGRAM_PX = 280, 300
_LEAST_WIDTH_PX = 300
_READING_KEYS = (
    Qt.Key.Key_Up,
    Qt.Key.Key_Down,
    Qt.Key.Key_Left,
    Qt.Key.Key_Right,
    Qt.Key.Key_PageUp,
    Qt.Key.Key_PageDown,
)


class PageChart(Chart):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """The wheel scrolls the page, and zooms only with Ctrl."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()


class Findings(QScrollArea):
    opened = Signal(int)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.setAccessibleName("Latencies, audiogram and tables")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, the keys go on marking
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumWidth(_LEAST_WIDTH_PX)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # or the charts would jump
        self.latencies = self._chart("Latency against level")
        self.evidence = self._chart("Evidence of a response against level")
        self.by_level = QTabWidget()
        self.by_level.setDocumentMode(True)
        self.by_level.tabBar().setAccessibleName("Plots against level")
        self.by_level.addTab(self.latencies, "Latencies")
        self.by_level.addTab(self.evidence, "Evidence of a response")
        self.by_level.setFixedHeight(_LEVELS_CHART_PX)
        self.by_level.currentChanged.connect(self._draw_evidence)
        self.audiograms: list[Chart] = []
        self.tables: list[TitledTable] = []
        self.remarks, self.notes = label(wrap=True, colour=theme.muted), label(wrap=True)
        self._audiogram_box, self._table_box = column(), column()
        self._evidence: Figure | None = None
        self._evidence_of: SeriesView | None = None
        parts = column(self.by_level, self._audiogram_box, self._table_box, self.notes, self.remarks, None)
        parts.setContentsMargins(0, 0, 4, 0)
        self._content = holding(parts)
        self.setWidget(self._content)

    def event(self, event: QEvent) -> bool:
        """While Tab has brought the focus here, the arrows scroll and must not move a mark."""
        overriding = event.type() == QEvent.Type.ShortcutOverride
        if overriding and isinstance(event, QKeyEvent) and event.key() in _READING_KEYS:
            event.accept()
            return True
        return super().event(event)

    def show_page(self, page: SubjectPage, stimulus: Stimulus | None, other: SubjectPage | None) -> None:
        has_levels = stimulus is not None and any(len(series.levels) > 1 for series in stimulus.series)
        latencies = latency_figure(page, stimulus, other) if stimulus and has_levels else None
        self.latencies.show_figures([latencies] if latencies else [])
        self.by_level.setVisible(has_levels)
        # Without frequencies an audiogram would only repeat the headings of the waterfalls.
        has_tones = any(each.key.frequency_hz for each in page.stimuli)
        self._show_audiograms(audiograms(page, other) if has_tones else [])
        changes = change_tables(page, other) if other else []
        self._show_tables([*changes, *page_tables(page, stimulus)])
        self.notes.setText("\n".join(f"Note on {note.about}: {note.text}" for note in page.notes))
        self.remarks.setText("\n".join(page.remarks))
        for words in (self.notes, self.remarks):
            words.setVisible(bool(words.text()))

    def show_evidence(self, view: SeriesView) -> None:
        if view is not self._evidence_of:
            self._evidence_of, self._evidence = view, view.evidence()
            self.by_level.setTabVisible(self.by_level.indexOf(self.evidence), self._evidence is not None)
            self._draw_evidence()

    def reset_zoom(self) -> None:
        for chart in (self.latencies, self.evidence, *self.audiograms):
            chart.reset_zoom()

    def _draw_evidence(self) -> None:
        if self.by_level.currentWidget() is self.evidence:
            self.evidence.show_figures([self._evidence] if self._evidence else [])

    def _scroll_to_cell(self, grid: QTableWidget, row: int, *_: int) -> None:
        if grid.hasFocus():
            top = grid.viewport().mapTo(self._content, QPoint(0, grid.rowViewportPosition(row)))
            self.ensureVisible(0, top.y())

    def _chart(self, name: str) -> Chart:
        chart = PageChart(self._theme, name)
        chart.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        chart.opened.connect(self.opened)
        return chart

    def _show_audiograms(self, figures: Sequence[Figure]) -> None:
        while len(self.audiograms) < len(figures):
            self.audiograms.append(chart := self._chart("Audiogram"))
            chart.setFixedHeight(_AUDIOGRAM_PX)
            self._audiogram_box.addWidget(chart)
        for index, chart in enumerate(self.audiograms):
            chart.setVisible(index < len(figures))
        for chart, figure in zip(self.audiograms, figures, strict=False):
            chart.show_figures([figure])

    def _show_tables(self, tables: Sequence[PageTable]) -> None:
        while len(self.tables) < len(tables):
            self.tables.append(widget := TitledTable(self._theme))
            widget.opened.connect(self.opened)
            widget.grid.currentCellChanged.connect(partial(self._scroll_to_cell, widget.grid))
            self._table_box.addWidget(widget)
        for index, widget in enumerate(self.tables):
            widget.setVisible(index < len(tables))
        for widget, table in zip(self.tables, tables, strict=False):
            widget.show_table(table)
