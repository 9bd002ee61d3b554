"""Assembles the Review workspace, and keeps its parts in step with the session."""

from PySide6.QtWidgets import QFrame, QScrollArea

from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.gui.common.widgets import column, holding, label, row, splitter, yielding
from abrviewer.gui.common.workspace import Commands, Context, Workspace
from abrviewer.gui.plots.marks import usual_view_ms
from abrviewer.gui.plots.saving import Drawing
from abrviewer.gui.review import commands
from abrviewer.gui.review.comparisons import Comparisons
from abrviewer.gui.review.drags import Drags
from abrviewer.gui.review.measures import MeasuresPane
from abrviewer.gui.review.panel import Panel
from abrviewer.gui.review.plot import ReviewPlot
from abrviewer.gui.review.side_tabs import SideTabs
from abrviewer.gui.review.trace_list import TraceList
from abrviewer.gui.series.commands import series_commands
from abrviewer.gui.session.listing import lineage_notes, trace_name
from abrviewer.model.review import State
from abrviewer.model.trace import conditions_of

_LEAST_HEIGHT_UV, _MOST_HEIGHT_UV = 1e-3, 1e6  # of the plot, however far it is scaled


class ReviewWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.editor = editor = context.editor
        self.list, self.plot, self.panel = TraceList(context), ReviewPlot(self.theme), Panel(context)
        self.comparisons, self.measures = Comparisons(context), MeasuresPane(context)
        self.plot.keep_still_parts()
        self._drags = Drags(self.plot, context)
        self._waveform: Waveform | None = None
        self._framed: object = None
        self._zoomed = False
        self._height_uv: float | None = None  # None: each trace fills the plot
        self.title = yielding(label(bold=True))
        self._facts = yielding(label(colour=self.theme.muted))
        self.lineage = label(wrap=True, colour=self.theme.muted)
        self._lay_out()

        self.session.events.moved.connect(self.redraw_if_visible)
        self.session.events.pointed.connect(self._show_review)
        editor.previewed.connect(self._show_review)
        self.panel.finished.connect(self.rest_focus)
        self.comparisons.changed.connect(self.redraw)
        for plot in (self.plot.main, self.plot.lanes.plot):
            plot.vb.sigRangeChangedManually.connect(self._keep_zoom)
        self.commands = editor.commands() | series_commands(editor) | self._own_commands()

    def redraw(self) -> None:
        project, position = self.session.project, self.session.cursor.position
        if position < 0:
            return
        waveform = self.editor.waveform
        if waveform is not self._waveform:
            self._waveform = waveform
            self.plot.show_waveform(waveform)
        # An edit never resets the zoom; another trace, or the same one turned over, gets its own scale.
        if self._framed != (
            framed := (position, waveform.start_ms, project.signs[position], project.settings.protocol)
        ):
            self._framed = framed
            self._frame()
        fields = waveform.trace.fields
        notes = (
            conditions_of(fields),
            "simulated" if waveform.trace.simulation else "",
            "turned over" if project.signs[position] < 0 else "",
            "excluded" if fields.excluded else "",
            f"delay {delay_ms:g} ms" if (delay_ms := project.delays_ms[position]) else "",
        )
        self._facts.setText(" · ".join(filter(None, notes)))
        self.lineage.setText(" · ".join(lineage_notes(project, position)))
        self.lineage.setVisible(bool(self.lineage.text()))
        self.plot.show_extras(self.comparisons.companions(), self.measures.bands())
        self._show_review()

    def drawing(self) -> Drawing:
        shown, name = self.editor.shown(), trace_name(self.session.project, self.session.cursor.position)

        def draw() -> ReviewPlot:
            plot = ReviewPlot.for_print(shown, self.session.project.settings.options.waves, name)
            plot.show_extras(self.comparisons.companions(), self.measures.bands())
            plot.frame(shown.waveform, self.plot.view_ms, self._height_uv)
            return plot

        return Drawing(name, draw)

    def rest_focus(self) -> None:
        self.list.view.setFocus()

    def _lay_out(self) -> None:
        action = self.context.action_button
        buttons = row(
            action("accept", "Accept and go on"),
            action("absent", "Absent"),
            action("unscorable", "Unscorable"),
            action("propose", "Propose again"),
            None,
        )
        head = row((column(self.title, self._facts), 1), self.comparisons)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setAccessibleName("The marks, fits and bounds of this trace")
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(self.panel)
        scroll.setMinimumWidth(self.panel.minimumSizeHint().width() + 16)
        self.side = SideTabs()
        self.side.addTab(scroll, "Waves")
        self.side.addTab(self.measures, "Measures")
        self.side.currentChanged.connect(self._show_review)
        centre = holding(column(head, self.lineage, (self.plot, 1), buttons, margin=6))
        self.setLayout(row(splitter("review", (self.list, 270), (centre, 750), (self.side, 340))))

    def _own_commands(self) -> Commands:
        editor = self.editor
        return {
            "accept": self._accept,
            "previous": lambda: self.session.cursor.step(-1),
            "next": lambda: self.session.cursor.step(1),
            "previous_subject": lambda: self.session.cursor.step_visit(-1),
            "next_subject": lambda: self.session.cursor.step_visit(1),
            "other_ear": self.session.cursor.go_to_other_ear,
            "doubtful_first": self.list.doubtful_first.toggle,
            "search": self.list.search.setFocus,
            "note": self._write_note,
            "mode": self._choose_mode,
            "bounds": self._type_bounds,
            "reset_bounds": lambda: commands.reset_bounds(editor),
            "apply_bounds": lambda: commands.apply_bounds(editor),
            "save_bounds": lambda: commands.save_bounds(editor),
            "overlay": self.comparisons.cycle,
            "shared_sp": self.comparisons.propose_sp,
            "normalise": self._normalise,
            "enlarge": lambda: self._scale(0.8),
            "shrink": lambda: self._scale(1.25),
            "reset_zoom": self._reset_zoom,
        }

    def _show_review(self) -> None:
        if not self.isVisible() or self.session.cursor.position < 0:
            return
        session, shown = self.session, self.editor.shown()
        name = trace_name(session.project, session.cursor.position)
        self.title.setText(f"{name}  ✓ reviewed" if shown.annotation.state is State.REVIEWED else name)
        self.plot.show_review(
            shown, session.project.settings.options.waves, (session.cursor.wave, session.cursor.landmark)
        )
        self.panel.show_review(shown)
        if self.measures.isVisible():
            self.measures.show_review(shown)

    def _accept(self) -> None:
        self.editor.accept()
        self.session.cursor.go_to_unreviewed()

    def _choose_mode(self) -> None:
        self.side.setCurrentIndex(0)
        self.panel.mode.showPopup()

    def _type_bounds(self) -> None:
        self.side.setCurrentIndex(0)
        self.panel.bounds[0].setFocus()
        self.panel.bounds[0].selectAll()

    def _write_note(self) -> None:
        self.session.sign_in.require()
        self.side.setCurrentIndex(0)
        self.panel.note.setFocus()
        self.panel.note.moveCursor(self.panel.note.textCursor().MoveOperation.End)

    def _frame(self) -> None:
        waveform, view = self.editor.waveform, self.plot.view_ms
        usual = usual_view_ms(waveform)
        self._zoomed &= view.low < usual.high and view.high > usual.low
        self.plot.frame(waveform, view if self._zoomed else None, self._height_uv)

    def _keep_zoom(self) -> None:
        self._zoomed = True

    def _scale(self, factor: float) -> None:
        _, (low, high) = self.plot.main.viewRange()
        self._height_uv = min(max((high - low) * factor, _LEAST_HEIGHT_UV), _MOST_HEIGHT_UV)
        self._frame()

    def _normalise(self) -> None:
        _, (low, high) = self.plot.main.viewRange()
        self._height_uv = None if self._height_uv else high - low
        self._frame()
        self.session.events.hinted.emit(
            "All traces keep this scale." if self._height_uv else "Each trace fills the plot."
        )

    def _reset_zoom(self) -> None:
        self._zoomed, self._height_uv = False, None
        self._frame()
