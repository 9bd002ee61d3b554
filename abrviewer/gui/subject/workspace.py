"""Assembles the Series workspace."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton

from abrviewer.analysis.measures.threshold import level_series
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import button, column, holding, label, row, splitter, yielding
from abrviewer.gui.common.workspace import Commands, Context, Workspace
from abrviewer.gui.plots.canvas import Canvas
from abrviewer.gui.plots.chart import Chart
from abrviewer.gui.plots.marks import MarkSet
from abrviewer.gui.series.commands import NO_SERIES, give_verdict, series_commands
from abrviewer.gui.series.view import SeriesView, series_name
from abrviewer.gui.series.waterfall import Waterfall
from abrviewer.model.errors import EditRefused
from abrviewer.model.review import State, Threshold
from abrviewer.model.waves import Landmark, Wave


class SubjectWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.editor = editor = context.editor
        self.table, self.waterfall = TableView("Level series"), Waterfall(self.theme)
        self.chart = Chart(self.theme, "Latency against level")
        self.evidence = Chart(self.theme, "Evidence of a response against level")
        self.flags = label(wrap=True, colour=self.theme.warning)
        self.title, self.threshold = yielding(label(bold=True)), label(wrap=True, bold=True)
        self._series: list[list[int]] = []
        self._rows: dict[int, int] = {}
        self._listed: object = None
        self._members: list[int] = []
        self._normalised, self._zoom = False, 1.0
        self.waterfall.wire = self._wire
        self._lay_out()
        self.table.chosen.connect(lambda index: self.session.cursor.go_to(self._series[index][0]))
        for chart in (self.chart, self.evidence):
            chart.opened.connect(self.session.cursor.go_to)
        self.waterfall.scene().sigMouseClicked.connect(self._clicked)
        for signal in (self.session.events.moved, self.session.events.pointed):
            signal.connect(self.redraw_if_visible)
        editor.previewed.connect(self._preview)
        own: Commands = {
            "previous": partial(self._step, -1),
            "next": partial(self._step, 1),
            "previous_series": partial(self.table.step, -1),
            "next_series": partial(self.table.step, 1),
            "normalise": lambda: self._rescale(not self._normalised, 1),
            "enlarge": lambda: self._rescale(self._normalised, min(1.25 * self._zoom, 100)),
            "shrink": lambda: self._rescale(self._normalised, max(0.8 * self._zoom, 0.1)),
            "reset_zoom": lambda: self._rescale(False, 1, reframe=True),
        }
        on_trace = editor.commands() | series_commands(editor) | {"accept": self._accept}
        self.commands = own | {name: partial(self._if_shown, command) for name, command in on_trace.items()}

    def redraw(self, reframe: bool = False) -> None:
        session, project = self.session, self.session.project
        if self._listed != (listed := (project.epoch, project.settings.options)):
            self._listed, self._series = listed, level_series(project)
            if project.settings.options.hide_identity:
                self._series.sort(key=lambda members: project.traces[members[0]].id)
            self._rows = {members[0]: index for index, members in enumerate(self._series)}
            self.table.fill(("Series",), [(series_name(project, members),) for members in self._series])
        index = self._rows.get(project.series(session.cursor.position)[0], -1)
        members = self._series[index] if index >= 0 else []
        reframe, self._members = reframe or members != self._members, members
        view = SeriesView.of(session, members)
        self.table.choose(index)
        self.waterfall.show_rungs(
            view.rungs(), session.cursor.position, self._normalised, self._zoom, reframe
        )
        for rung in range(len(self.waterfall.rungs)):
            self._show_marks(rung)
        verdict, words = view.verdict()
        self.waterfall.show_threshold(verdict)
        self.chart.show_figures([view.latencies()] if members else [])
        evidence = view.evidence()
        self.evidence.show_figures([evidence] if evidence else [])
        self.evidence.setVisible(evidence is not None)
        self.flags.setText("\n".join(f"⚠ {flag[0].upper()}{flag[1:]}." for flag in verdict.flags))
        self.flags.setVisible(bool(verdict.flags))
        done = sum(review.state is State.REVIEWED for review in view.reviews)
        self.title.setText(
            f"{series_name(project, members)}: {done} of {len(members)} reviewed" if members else ""
        )
        self.threshold.setText(
            words if members else NO_SERIES + (" Or choose a series on the left." if self._series else "")
        )

    def showEvent(self, event: QShowEvent) -> None:
        """From a trace that is in no series, go to one: of the same ear and visit if there is one."""
        super().showEvent(event)
        if self._series and not self._members and not event.spontaneous():
            traces = self.session.project.traces
            here = traces[self.session.cursor.position].fields
            own = (
                members
                for members in self._series
                for fields in [traces[members[0]].fields]
                if (fields.subject, fields.visit, fields.ear) == (here.subject, here.visit, here.ear)
            )
            self.session.cursor.go_to(next(own, self._series[0])[0])

    def figure(self) -> tuple[Canvas, str]:
        self._if_shown(lambda: None)
        return SeriesView.of(self.session, self._members).for_print(self._normalised, self._zoom)

    def _lay_out(self) -> None:
        action = self.context.action_button
        accept_all = partial(self._if_shown, lambda: self.editor.accept(self._members))
        buttons = row(
            action("accept", "Accept level"),
            button(
                "Accept all levels",
                "Confirm the marks of the whole series",
                lambda: self.context.attempt(accept_all),
            ),
            action("absent", "Absent"),
            action("carry", "Carry down"),
            None,
        )
        verdict_buttons = row(
            action("threshold", "Threshold here"),
            action("no_response", "No response"),
            action("all_respond", "All respond"),
        )
        doubts = row(
            self._verdict_button(
                "At most this", "This level responds, and none below can be judged", Threshold.AT_MOST
            ),
            self._verdict_button("Inconclusive", "The series supports no threshold", Threshold.INCONCLUSIVE),
        )
        centre = holding(column(self.title, (self.waterfall, 1), buttons, margin=6))
        right = holding(
            column(
                self.threshold,
                self.flags,
                verdict_buttons,
                doubts,
                (self.evidence, 2),
                (self.chart, 3),
                margin=6,
            )
        )
        self.setLayout(
            row(splitter("series", (holding(column(self.table, margin=6)), 250), (centre, 750), (right, 360)))
        )

    def _verdict_button(self, text: str, tip: str, kind: Threshold) -> QPushButton:
        give = partial(self._if_shown, partial(give_verdict, self.editor, kind))
        return button(text, tip, lambda: self.context.attempt(give))

    def _if_shown(self, command: Callable[[], object]) -> None:
        if not self._members:
            raise EditRefused(NO_SERIES)
        command()

    def _show_marks(self, index: int) -> None:
        session = self.session
        selected = (
            (session.cursor.wave, session.cursor.landmark)
            if self.waterfall.rungs[index].positions[0] == session.cursor.position
            else None
        )
        self.waterfall.show_marks(
            index, session.project.settings.options.waves, selected, session.cursor.wave
        )

    def _preview(self) -> None:
        for index, rung in enumerate(self.waterfall.rungs if self.isVisible() else ()):
            if rung.positions[0] == self.session.cursor.position:
                rung.review = self.editor.shown().annotation
                self._show_marks(index)

    def _wire(self, index: int, marks: MarkSet) -> None:
        for (wave, landmark), marker in marks.markers.items():
            marker.pressed = partial(self._pick_up, index, wave, landmark)
            marker.started = lambda: self.context.attempt(self.editor.begin)
            marker.moved = partial(self._drag, wave, landmark)
            marker.dropped = lambda: self.context.attempt(self.editor.finish)

    def _pick_up(self, index: int, wave: Wave, landmark: Landmark) -> None:
        self.session.cursor.wave, self.session.cursor.landmark = wave, landmark
        self.session.cursor.go_to(self.waterfall.rungs[index].positions[0])

    def _drag(self, wave: Wave, landmark: Landmark, x: float, _y: float, free: bool) -> None:
        self.editor.preview(*self.editor.placing(wave, landmark, x, snap=not free))

    def _clicked(self, event: Any) -> None:
        view, rungs = self.waterfall.plot.vb, self.waterfall.rungs
        if rungs and not event.isAccepted() and view.sceneBoundingRect().contains(event.scenePos()):
            at = view.mapSceneToView(event.scenePos())
            self.session.cursor.go_to(rungs[self.waterfall.rung_at(at.y())].positions[0])
            if event.double():
                self.context.attempt(
                    lambda: self.editor.edit(
                        *self.editor.placing(
                            self.session.cursor.wave, self.session.cursor.landmark, at.x(), True
                        )
                    )
                )

    def _step(self, by: int) -> None:
        if not self._members:
            self.table.step(by)
        elif 0 <= (index := self._members.index(self.session.cursor.position) + by) < len(self._members):
            self.session.cursor.go_to(self._members[index])

    def _accept(self) -> None:
        self.editor.accept()
        if self.session.cursor.position == self._members[-1]:
            self.table.step(1)
        else:
            self._step(1)

    def _rescale(self, normalised: bool, zoom: float, reframe: bool = False) -> None:
        self._normalised, self._zoom = normalised, zoom
        self.redraw(reframe)
