"""The waterfalls of one stimulus, side by side, on the same rows and to the same scale."""

from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.widgets import row
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.series.rung import Level
from abrviewer.gui.series.view import SeriesView, levels_of
from abrviewer.gui.series.waterfall import Frame, Waterfall
from abrviewer.gui.subject.ear_pane import EarPane, Scale
from abrviewer.model.review import Annotation

PositionsByEar = dict[str, list[int]]


class Ears(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._session = context, context.session
        self.panes: dict[str, EarPane] = {}
        self.views: dict[str, SeriesView] = {}
        self.scale = Scale()
        self._overlaid: dict[str, list[Level]] = {}
        self._loaded: object = None
        self._row = row()
        self.setLayout(self._row)

    @property
    def current_ear(self) -> str:
        return self._session.project.traces[self._session.cursor.position].fields.ear

    @property
    def current(self) -> SeriesView:
        return self.views[self.current_ear]

    def load(self, shown: PositionsByEar, overlaid: PositionsByEar, reviews: dict[int, Annotation]) -> None:
        """After an edit the traces are the same, and the stretch of time in view stays."""
        project = self._session.project
        wanted = (project.epoch, shown, overlaid)
        if wanted == self._loaded:
            self.views = {ear: view.after_edit(reviews) for ear, view in self.views.items()}
            self.draw()
            return
        self._loaded = wanted
        self.views = {ear: SeriesView.of(self._session, members, reviews) for ear, members in shown.items()}
        self._overlaid = {ear: levels_of(project, overlaid.get(ear, [])) for ear in shown}
        for ear in shown:
            if ear not in self.panes:
                self._add_pane(ear)
        for ear, pane in self.panes.items():
            pane.setVisible(ear in shown)
        self.draw(reframe=True)

    def draw(self, reframe: bool = False) -> None:
        frame = self._frame()
        for ear, view in self.views.items():
            self.panes[ear].show_series(view, frame, self._overlaid[ear], self.scale, reframe)

    def for_print(self, overlaid_visit: str) -> Waterfall:
        overlaid = self._overlaid[self.current_ear]
        return self.current.for_print(self.scale.normalised, self.scale.zoom, overlaid, overlaid_visit)

    def _frame(self) -> Frame:
        own = [level for view in self.views.values() for level in view.levels]
        return Frame.around(own + [level for levels in self._overlaid.values() for level in levels])

    def _share_time_range(self, ear: str) -> None:
        start_ms, end_ms = self.panes[ear].waterfall.plot.getAxis("bottom").range
        for other in self.views.keys() - {ear}:
            self.panes[other].waterfall.plot.setXRange(start_ms, end_ms, padding=0)

    def _add_pane(self, ear: str) -> None:
        """The right ear stands on the left, as on an audiogram."""
        self.panes[ear] = EarPane(self._context, ear)
        view = self.panes[ear].waterfall.plot.vb
        view.sigRangeChangedManually.connect(lambda *_: self._share_time_range(ear))
        order = sorted(self.panes, key=lambda each: (each != "right", each != "left", each))
        self._row.insertWidget(order.index(ear), self.panes[ear], 1)
