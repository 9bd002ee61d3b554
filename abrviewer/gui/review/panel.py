"""Beside the waveform: the fit mode, the numbers, typed bounds, the reasons for doubt and the note."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QWidget

from abrviewer.analysis.editing import marking
from abrviewer.analysis.fitting.modes import offered_protocols
from abrviewer.gui.common.widgets import Choice, column, label, number, row, yielding
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.review import wording
from abrviewer.gui.review.note import Note
from abrviewer.gui.review.number_columns import FIT_COLUMNS, MARK_COLUMNS, fit_cells, mark_cells
from abrviewer.gui.review.number_table import NumberTable
from abrviewer.gui.session.editor import Gesture, Shown
from abrviewer.model.response import Detection
from abrviewer.model.waves import WAVES, Complex, Landmark, Span, Wave

_MODE_TIP = (
    "Where this trace's windows and bounds come from (M). The filter stays the study's: to follow a paper "
    "in full, choose it under Study > Protocol."
)


class Panel(QWidget):
    finished = Signal()  # with typing

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._session, theme = context, context.session, context.theme
        self.response, self.evidence = yielding(label(bold=True)), label(wrap=True, colour=theme.muted)
        self.mode = Choice("Fit mode", tip=_MODE_TIP)
        tip = (
            "The marks. Height is from the baseline, and fall is from peak to trough. The last column is the "
            "chance that a proposed I, III or V is the peak that an examiner would choose."
        )
        self.marks = NumberTable(theme, "Marks", tip, MARK_COLUMNS, WAVES)
        tip = "The fitted Gaussians. Height is from the floor, and width is the standard deviation."
        self.fits = NumberTable(theme, "Fits", tip, FIT_COLUMNS, WAVES)
        self.quality = yielding(label())
        self.quality.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self.quality.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.doubts = label(wrap=True, colour=theme.warning)
        self.doubts.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.evidence.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.note = Note(context)
        self.bounds, self.window_edges = self._pair("latency bound"), self._pair("edge of the window")
        self._bounds_title, self._window_title = label(), label()
        self._lay_out()
        self.mode.on_change(self._mode_chosen)
        self.note.finished.connect(self.finished)
        for table in (self.marks, self.fits):
            table.chosen.connect(self._point_at)
        for end in (0, 1):
            self.bounds[end].valueChanged.connect(partial(self._bound_typed, end))
            self.window_edges[end].valueChanged.connect(partial(self._edge_typed, end))

    def _lay_out(self) -> None:
        context = self._context
        typed = QGridLayout()
        typed.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("Bounds of SP "))
        for at, parts in enumerate(
            ((self._bounds_title, *self.bounds), (self._window_title, *self.window_edges))
        ):
            for k, part in enumerate(parts):
                typed.addWidget(part, at, k)
        buttons = row(
            context.action_button("reset_bounds", "Reset"),
            context.action_button("apply_bounds", "Apply to selected"),
            context.action_button("save_bounds", "Save as…"),
        )
        head = row(label("Fit mode"), (self.mode, 1))
        self.setLayout(
            column(
                self.response,
                self.marks,
                head,
                self.fits,
                self.quality,
                typed,
                buttons,
                self.doubts,
                (self.evidence, 1),
                self.note,
                margin=6,
            )
        )

    def show_review(self, shown: Shown) -> None:
        settings, wave = self._session.project.settings, self._session.cursor.wave
        waves, result = settings.options.waves, shown.result
        self.marks.fill({each: mark_cells(shown, each, each in waves) for each in WAVES}, wave)
        self.fits.fill({each: fit_cells(shown, each) for each in WAVES}, wave)
        self.quality.setText("\n".join([*wording.qualities(shown), wording.errors(shown, wave)]))
        self.doubts.setText(wording.doubts(shown, waves))
        detection = shown.detection or Detection()
        self.response.setText(wording.response_headline(detection))
        self.evidence.setText(wording.response_details(detection, settings.protocol.species))
        group = result.group_of(wave)
        self._bounds_title.setText(f"Bounds of {wave.name}")
        self._window_title.setText("Window" if group is Complex.WHOLE else f"Window {group.name}")
        _show_span(self.bounds, shown.reading(wave).bounds_ms)
        _show_span(self.window_edges, result.fits[group].window_ms)
        self.note.show_note(self._session.cursor.position, shown.annotation.note)
        self._show_mode(shown)

    def _show_mode(self, shown: Shown) -> None:
        settings, mode = self._session.project.settings, shown.annotation.mode
        own = settings.protocol
        others = [
            each
            for each in offered_protocols(settings.library.values(), [shown.waveform.trace], in_use=mode)
            if each.name != own.name and (each.species is own.species or each.name == mode)
        ]
        self.mode.offer([(own.title, ""), *((each.title, each.name) for each in others)])
        self.mode.choose(mode if any(each.name == mode for each in others) else "")

    def _pair(self, what: str) -> list[QDoubleSpinBox]:
        boxes = [number(f"The {end} {what}", -9999, 9999, unit="ms") for end in ("earlier", "later")]
        for box in boxes:
            box.setSpecialValueText("–")
            box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            box.lineEdit().returnPressed.connect(self.finished, Qt.ConnectionType.QueuedConnection)
        return boxes

    def _point_at(self, wave: Wave) -> None:
        self._context.attempt(lambda: self._session.cursor.point_at(wave, Landmark.PEAK))

    def _mode_chosen(self) -> None:
        mode = self.mode.value
        self._edit("Change the fit mode", lambda old: marking.set_mode(old, mode))

    def _bound_typed(self, end: int, value: float) -> None:
        shown, wave = self._context.editor.shown(), self._session.cursor.wave
        bounds, record = _with_end(shown.result.readings[wave].bounds_ms, end, value), shown.waveform.span_ms
        self._edit(
            f"Type the bounds of {wave.title}", lambda old: marking.set_bounds(old, wave, bounds, record)
        )

    def _edge_typed(self, end: int, value: float) -> None:
        shown = self._context.editor.shown()
        group = shown.result.group_of(self._session.cursor.wave)
        window, record = _with_end(shown.result.fits[group].window_ms, end, value), shown.waveform.span_ms
        self._edit(
            f"Type the window of {group.title}",
            lambda old: marking.set_window(old, group, window, record),
        )

    def _edit(self, action: str, gesture: Gesture) -> None:
        self._context.attempt(lambda: self._context.editor.edit(action, gesture))
        self.show_review(self._context.editor.shown())  # what was refused must not stay on show


def _with_end(span: Span | None, end: int, value: float) -> Span:
    low, high = span or (value, value)
    return Span(low, value) if end else Span(value, high)


def _show_span(boxes: list[QDoubleSpinBox], span: Span | None) -> None:
    for end, box in enumerate(boxes):
        value = box.minimum() if span is None else round(span[end], box.decimals())
        box.setEnabled(span is not None)
        if box.value() != value:
            with QSignalBlocker(box):
                box.setValue(value)
