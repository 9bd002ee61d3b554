"""One ear's waterfall under its heading, and the mouse's gestures on it."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from abrviewer.gui.common.widgets import as_tip, button, column, label, row, yielding
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.plots.marks import MarkSet
from abrviewer.gui.series.rung import Level, Rung
from abrviewer.gui.series.view import SeriesView, ear_title
from abrviewer.gui.series.waterfall import Frame, Waterfall
from abrviewer.gui.session.listing import states_of
from abrviewer.model.review import State
from abrviewer.model.waves import Landmark, Wave

_MARGIN_PX, _FLAG_LINES = 2, 2


class Scale(NamedTuple):
    normalised: bool = False
    zoom: float = 1.0


class EarPane(QFrame):
    def __init__(self, context: Context, ear: str) -> None:
        super().__init__()
        self._context, self._session, self._editor = context, context.session, context.editor
        self._ear, theme = ear, context.theme
        self.title = label(bold=True, colour=theme.ear(ear), grow=1)
        self.progress = yielding(label(colour=theme.muted))
        self.repeat = button(
            "", "Show the marks of the next repeat of this level (Down)", self._go_to_next_repeat
        )
        self.threshold = yielding(label(bold=True))
        self.title.setMinimumHeight(self.repeat.sizeHint().height())  # the same with and without that button
        self.flags = yielding(label(wrap=True, colour=theme.warning, grow=-1))
        # The same room however many there are, since both ears' levels must stay at the same heights.
        self.flags.setFixedHeight(_FLAG_LINES * self.flags.fontMetrics().lineSpacing())
        self.flags.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.waterfall = Waterfall(theme, f"{ear_title(ear)}: the waveforms by level", on_screen=True)
        self.waterfall.wire = self._wire
        self.waterfall.scene().sigMouseClicked.connect(self._clicked)
        self._editor.previewed.connect(self._preview)
        self._marks_shown: dict[int, object] = {}
        self._described: SeriesView | None = None
        heading = row(self.title, (self.progress, 1), self.repeat)
        self.setLayout(column(heading, self.threshold, (self.waterfall, 1), self.flags, margin=_MARGIN_PX))

    def show_series(
        self, view: SeriesView, frame: Frame, overlaid: Sequence[Level], scale: Scale, reframe: bool
    ) -> None:
        position, waterfall = self._session.cursor.position, self.waterfall
        waves = self._session.project.settings.options.waves
        waterfall.show_rungs(view.rungs(), position, scale.normalised, scale.zoom, reframe, frame, overlaid)
        for index, rung in enumerate(waterfall.rungs):
            shown = (rung, self._selected(rung), frame, scale, waves, waterfall.starting_at(index))
            if self._marks_shown.get(index) != shown:
                self._marks_shown[index] = shown
                waterfall.show_marks(index, waves, self._selected(rung))
        waterfall.join_marks()
        waterfall.show_threshold(view.threshold.verdict if view.has_threshold else None)
        self.title.setText(f"▶ {ear_title(self._ear)}" if position in view.members else ear_title(self._ear))
        self._show_repeat()
        if view is not self._described:
            self._described = view
            self._describe(view)

    def _repeats(self) -> list[int]:
        """The traces at the cursor's level, if that is in this ear. Review's list numbers them alike."""
        position = self._session.cursor.position
        levels = (rung.level.waveforms for rung in self.waterfall.rungs)
        return next((sorted(repeats) for repeats in levels if position in repeats), [])

    def _show_repeat(self) -> None:
        """A step from one repeat to the next stays on the same row, and would otherwise go unseen."""
        repeats, words = self._repeats(), ""
        if len(repeats) > 1:
            words = f"Repeat {repeats.index(self._session.cursor.position) + 1} of {len(repeats)}"
        self.repeat.setText(words)
        self.repeat.setAccessibleName(words)
        self.repeat.setVisible(bool(words))

    def _go_to_next_repeat(self) -> None:
        repeats, cursor = self._repeats(), self._session.cursor
        cursor.go_to(repeats[(repeats.index(cursor.position) + 1) % len(repeats)])

    def _describe(self, view: SeriesView) -> None:
        session = self._session
        states = states_of(session.project, session.examiner.name, np.array(view.members))
        self.progress.setText(f"{np.count_nonzero(states == State.REVIEWED)} of {len(states)} reviewed")
        if view.has_threshold:
            self.threshold.setText(view.threshold.words)
            flags = [f"⚠ {flag[0].upper()}{flag[1:]}." for flag in view.threshold.verdict.flags]
        else:
            self.threshold.setText("No level series, so no threshold")
            flags = []
        count = f"{len(flags)} flags: " if len(flags) > _FLAG_LINES else ""  # the tooltip has them all
        self.flags.setText(count + " ".join(flags))
        self.flags.setToolTip(as_tip("\n".join(flags)) if flags else "")

    def _selected(self, rung: Rung) -> tuple[Wave, Landmark] | None:
        cursor = self._session.cursor
        return (cursor.wave, cursor.landmark) if rung.position == cursor.position else None

    def _preview(self) -> None:
        waves = self._session.project.settings.options.waves
        for index, rung in enumerate(self.waterfall.rungs if self.isVisible() else ()):
            if selected := self._selected(rung):
                self._marks_shown.pop(index, None)
                self.waterfall.show_marks(index, waves, selected, self._editor.shown().annotation)
                self.waterfall.join_marks()

    def _wire(self, index: int, marks: MarkSet) -> None:
        for (wave, landmark), marker in marks.markers.items():
            marker.pressed = partial(self._pick_up, index, wave, landmark)
            marker.started = lambda: self._context.attempt(self._editor.begin)
            marker.moved = partial(self._drag, wave, landmark)
            marker.dropped = lambda: self._context.attempt(self._editor.finish)

    def _pick_up(self, index: int, wave: Wave, landmark: Landmark) -> None:
        cursor = self._session.cursor
        cursor.wave, cursor.landmark = wave, landmark
        cursor.go_to(self.waterfall.rungs[index].position)

    def _drag(self, wave: Wave, landmark: Landmark, time_ms: float, _height: float, free: bool) -> None:
        self._editor.preview(*self._editor.placing(wave, landmark, time_ms, snap=not free))

    def _clicked(self, event: Any) -> None:
        view, cursor, editor = self.waterfall.plot.vb, self._session.cursor, self._editor
        if event.isAccepted() or not view.sceneBoundingRect().contains(event.scenePos()):
            return
        at = view.mapSceneToView(event.scenePos())
        cursor.go_to(self.waterfall.rungs[self.waterfall.rung_at(at.y())].position)
        if event.double():
            self._context.attempt(
                lambda: editor.edit(*editor.placing(cursor.wave, cursor.landmark, at.x(), snap=True))
            )
