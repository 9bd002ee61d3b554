"""Assembles the Overview workspace, turns its pages, and keeps it in step with the session."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QShowEvent

from abrviewer.gui.common.widgets import button, check, column, label, row, yielding
from abrviewer.gui.common.workspace import Commands, Context, Workspace
from abrviewer.gui.overview import bulk
from abrviewer.gui.overview.arrangement import Arrangement, Sort, arrange
from abrviewer.gui.overview.controls import Controls
from abrviewer.gui.overview.sheet import ContactSheet
from abrviewer.gui.overview.tiles import Tile, read_page
from abrviewer.gui.plots.saving import Drawing
from abrviewer.gui.review.plot import ReviewPlot
from abrviewer.gui.session.listing import states_of
from abrviewer.model.errors import EditRefused
from abrviewer.model.progress import silent
from abrviewer.model.review import State
from abrviewer.model.waves import Landmark, Wave

_COMPARED_AT_ONCE = 2000  # more waveforms than this are compared behind a progress dialog
_NEARBY_TILES = 256  # searched first, so that going on takes no longer in a large study
_ALL_DONE = "Every trace here is reviewed. The File menu exports tables and writes reports."
_LEGEND = "▽ proposed   ▼ confirmed   ╌ fit   ? doubtful   ✓ done"


class OverviewWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.editor, self.sheet, self.controls = context.editor, ContactSheet(self.theme), Controls()
        self._arrangement: Arrangement | None = None  # None once it has to be made again
        self._first = 0  # the index in the arrangement of the page's first tile
        self._spot: int | None = None  # the trace to show next
        self._awaits_fits = False  # it was sorted before all the proposals were made
        self._is_visiting_review = False
        self._is_held = False
        self.own_scales = check("Fill each tile", "Give each trace its own amplitude scale (N)")
        self.place, self.details = label(), yielding(label())
        action = context.action_button
        self.accept, self.absent = action("accept", "Accept the page"), action("absent", "Absent")
        self.accept.installEventFilter(self)
        self.back, self.on = action("previous_series", "Previous page"), action("next_series", "Next page")
        self.exclude = action("exclude", "Exclude")
        self.select = button(
            "Select all", "Select every trace of the page, or none (Ctrl+A)", self.sheet.select_all_or_none
        )
        self._lay_out()
        self._connect()
        self.commands = self._commands()

    def redraw(self) -> None:
        if self._is_held or self.session.cursor.position < 0:
            return
        arrangement, count = self._arranged(), self.controls.count.value
        index = None if self._spot is None else arrangement.index_of(self._spot)
        self._spot = None
        self._first = (self._first if index is None else index) // count * count
        self.sheet.normalised = self.own_scales.isChecked()
        self.sheet.show_page(
            read_page(self.session, arrangement, slice(self._first, self._first + count)), count
        )
        pages = max(math.ceil(len(arrangement.positions) / count), 1)
        self.place.setText(f"Page {self._first // count + 1:,} of {pages:,}")
        self.back.setEnabled(self._first > 0)
        self.on.setEnabled(self._first + count < len(arrangement.positions))
        if index is not None:
            self.sheet.choose(index - self._first, self.sheet.selection)
        self._follow_choice()

    def drawing(self) -> Drawing:
        tile = self._current()
        return Drawing(tile.name, lambda: ReviewPlot.for_print(tile.shown, tile.waves, tile.name))

    def rest_focus(self) -> None:
        self.sheet.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        """Back from a trace that was opened in Review, the spot is the same, wherever Review went on to."""
        if not event.spontaneous():
            if self.sheet.page.tiles:
                self._spot = (
                    self._current().position if self._is_visiting_review else self.session.cursor.position
                )
            elif self.session.cursor.row > 0:  # at the top of the list, they have not yet chosen a trace
                self._spot = self.session.cursor.position
            self._is_visiting_review = False
            self.context.attempt(self.redraw)

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        """The second half of a double click on Accept would take the next page before anyone saw it."""
        return event.type() == QEvent.Type.MouseButtonDblClick

    def _lay_out(self) -> None:
        action = self.context.action_button
        buttons = row(
            self.accept,
            self.select,
            self.absent,
            action("all_absent", "No response"),
            self.exclude,
            action("open_in_review", "Open in Review"),
            None,
            label(_LEGEND, colour=self.theme.muted),
        )
        head = row(self.controls, self.own_scales, None, self.back, self.place, self.on)
        self.setLayout(column(head, (self.sheet, 1), self.details, buttons, margin=6))

    def _connect(self) -> None:
        sheet, controls, events, attempt = (
            self.sheet,
            self.controls,
            self.session.events,
            self.context.attempt,
        )
        sheet.chosen.connect(self._follow_choice)
        sheet.opened.connect(lambda: attempt(self._open))
        sheet.wheeled.connect(self._turn)
        sheet.nudged.connect(
            lambda direction: attempt(lambda: self.editor.nudge(direction, one_sample=False))
        )
        sheet.marker_pressed.connect(
            lambda wave, landmark: attempt(lambda: self._grip(Wave(wave), Landmark(landmark)))
        )
        sheet.marker_moved.connect(self._drag)
        sheet.marker_released.connect(lambda: attempt(self.editor.finish))
        controls.changed.connect(self._start_again)
        controls.resized.connect(self._redraw_at_current)
        controls.wave.on_change(self._choose_wave)
        controls.search.returnPressed.connect(self.rest_focus)
        self.own_scales.toggled.connect(self.redraw)
        self.editor.previewed.connect(self._show_preview)
        events.moved.connect(self._follow_cursor)
        events.pointed.connect(self._follow_pointer)
        events.rearranged.connect(self._rearrange)
        events.rearranged.disconnect(
            self.redraw_if_visible
        )  # the old arrangement may name traces that are gone
        self.session.fitter.finished.connect(self._take_fits)

    def _commands(self) -> Commands:
        def call_absent(every_wave: bool) -> str:
            waves = self.session.project.settings.options.waves if every_wave else [self.session.cursor.wave]
            return bulk.call_absent(self.session, self._chosen(), dict(self.sheet.painted), waves)

        return {
            "accept": self._accept,
            "absent": partial(self._change, lambda: call_absent(every_wave=False)),
            "all_absent": partial(self._change, lambda: call_absent(every_wave=True)),
            "exclude": partial(self._change, lambda: bulk.exclude_or_include(self.session, self._chosen())),
            "open_in_review": self._open,
            "previous_series": partial(self._turn, -1),
            "next_series": partial(self._turn, 1),
            "normalise": self.own_scales.toggle,
            "search": self.controls.search.setFocus,
        }

    # ---- The arrangement and its pages

    def _arranged(self) -> Arrangement:
        if self._arrangement is None:
            session = self.session
            self.controls.follow(session.project)
            self.controls.wave.choose(session.cursor.wave)
            wish = self.controls.wish
            work = partial(arrange, session.project, session.examiner.name, wish)
            is_long = wish.sort is Sort.UNLIKENESS and len(session.project.traces) > _COMPARED_AT_ONCE
            with self._held():
                self._arrangement = (
                    session.jobs.run("Comparing the waveforms", work, False) if is_long else work(silent)
                )
            self._awaits_fits = session.fitter.running and (wish.sort is Sort.DOUBT or wish.sort.is_by_wave)
            self._first = 0
        return self._arrangement

    def _next_to_do(self, arrangement: Arrangement, start: int) -> int | None:
        """Starting again from the first page if need be."""
        project, examiner, count = (
            self.session.project,
            self.session.examiner.name,
            len(arrangement.positions),
        )
        for first, last in ((start, start + _NEARBY_TILES), (start, count), (0, start)):
            positions = arrangement.positions[first:last]
            waiting = (states_of(project, examiner, positions) != State.REVIEWED) & project.included[
                positions
            ]
            if waiting.any():
                return first + int(np.argmax(waiting))
        return None

    def _start_again(self) -> None:
        self._arrangement = self._spot = None
        self.redraw_if_visible()

    def _rearrange(self) -> None:
        if not self._is_held:
            self._arrangement = None
            self._redraw_at_current()

    def _redraw_at_current(self) -> None:
        if self.sheet.page.tiles:
            self._spot = self._current().position
        self.redraw_if_visible()

    def _follow_cursor(self) -> None:
        """So that an undone edit, for one, is shown where it can be seen."""
        position = self.session.cursor.position
        if self.isVisible() and self.sheet.page.tiles and self._current().position != position:
            self._spot = position
            self.redraw()

    def _take_fits(self) -> None:
        if self._awaits_fits and not self.sheet.selection:
            self._start_again()
            if self.isVisible():
                self.session.events.hinted.emit("The proposals are all made, and the traces sorted again.")

    def _turn(self, pages: int) -> None:
        first = self._first + pages * self.controls.count.value
        if 0 <= first < len(self._arranged().positions):
            self._first, self._awaits_fits = first, False
            self.redraw()

    @contextmanager
    def _held(self) -> Iterator[None]:
        """Meanwhile the page neither follows the project nor is sorted again."""
        self._is_held = True
        try:
            yield
        finally:
            self._is_held = False

    # ---- What is chosen

    def _current(self) -> Tile:
        if not self.sheet.page.tiles:
            raise EditRefused("No trace matches.")
        return self.sheet.page.tiles[self.sheet.current]

    def _chosen(self) -> list[Tile]:
        return [self.sheet.page.tiles[index] for index in sorted(self.sheet.selection)] or [self._current()]

    def _follow_choice(self) -> None:
        """The cursor follows, so that the Edit menu and the other workspaces mean the same traces."""
        sheet, cursor, words = self.sheet, self.session.cursor, ""
        if sheet.page.tiles:
            if cursor.position != self._current().position:
                cursor.go_to(self._current().position)
            cursor.selection = [tile.position for tile in self._chosen()]
            words = " · ".join(self._current().description())
        self.details.setText(words)
        sheet.setAccessibleDescription(words)
        all_excluded = bool(sheet.page.tiles) and all(tile.is_excluded for tile in self._chosen())
        texts = {
            self.accept: f"Accept {len(sheet.selection)} selected" if sheet.selection else "Accept the page",
            self.select: "Select none" if sheet.selection else "Select all",
            self.exclude: "Include again" if all_excluded else "Exclude",
            self.absent: f"{cursor.wave.name} absent",
        }
        for each, text in texts.items():
            each.setText(text)
            each.setAccessibleName(text)
        sheet.pointed = cursor.wave, cursor.landmark

    def _follow_pointer(self) -> None:
        self.controls.wave.choose(self.session.cursor.wave)
        if self.isVisible():
            self._follow_choice()
            self.sheet.update()

    def _choose_wave(self) -> None:
        self.session.cursor.point_at(self.controls.wave.value, Landmark.PEAK)
        if self.controls.sort.value.is_by_wave:
            self._start_again()

    # ---- Edits

    def _change(self, edit: Callable[[], str]) -> None:
        self._awaits_fits = False
        try:
            with self._held():
                self.session.events.hinted.emit(edit())
            self.sheet.choose(self.sheet.current, set())
        finally:
            self.redraw()

    def _accept(self) -> None:
        """The page turns once nothing on it is left to do."""

        def accept_and_turn() -> str:
            sheet = self.sheet
            done = bulk.accept(
                self.session, self._chosen() if sheet.selection else sheet.page.tiles, dict(sheet.painted)
            )
            following = self._next_to_do(self._arranged(), self._first)
            if following is None:
                return f"{done} {_ALL_DONE}".strip()
            self._first = following
            return done

        self._change(accept_and_turn)

    def _open(self) -> None:
        self._is_visiting_review, self._awaits_fits = True, False
        self.session.cursor.open_in_review(self._current().position)

    def _grip(self, wave: Wave, landmark: Landmark) -> None:
        self._awaits_fits = False
        self.session.cursor.point_at(wave, landmark)
        self.editor.begin()

    def _drag(self, time_ms: float, snap: bool) -> None:
        cursor = self.session.cursor
        self.editor.preview(*self.editor.placing(cursor.wave, cursor.landmark, time_ms, snap))

    def _show_preview(self) -> None:
        if (
            self.isVisible()
            and self.sheet.page.tiles
            and self._current().position == self.session.cursor.position
        ):
            self.sheet.preview(self.editor.shown())
