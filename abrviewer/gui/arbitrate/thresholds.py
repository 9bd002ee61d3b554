"""Settling a disputed threshold on the waterfall."""

import html
from collections.abc import Callable
from functools import partial
from typing import Any

import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import button, row
from abrviewer.gui.common.workspace import Commands, Context
from abrviewer.gui.plots.strokes import DASHED, DOTTED, pen
from abrviewer.gui.series.view import SeriesView
from abrviewer.gui.series.waterfall import Waterfall
from abrviewer.model.review import Threshold


class ThresholdPlot(Waterfall):
    """The levels without anyone's marks, and a line for each examiner's threshold."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self._claims: list[pg.InfiniteLine] = []

    def show_dispute(self, view: SeriesView, claims: dict[str, Verdict]) -> None:
        """`claims` are keyed by the words that name them."""
        self.show_rungs(view.rungs(), -1, normalised=False, zoom=1.0, reframe=True)
        for marks in self.mark_sets:
            marks.hide()
        for line in self._claims:
            self.plot.removeItem(line)
        self._claims.clear()
        for tier, (words, verdict) in enumerate(claims.items()):
            if (height := self.height_of(verdict)) is not None:
                colour, along = self.theme.colour(tier + 1), (tier + 1) / (len(claims) + 1)
                line = self._line(words, colour, along, pen(colour, 2, DOTTED if tier % 2 else DASHED))
                line.setPos(height)
                self._claims.append(line)

    def add_own_line(self) -> pg.InfiniteLine:
        return self._line("own", self.theme.ink, 0.08, pen(self.theme.ink, 1))

    def _line(self, words: str, colour: str, along: float, style: Any) -> pg.InfiniteLine:
        line = pg.InfiniteLine(angle=0, pen=style)
        line.label = pg.InfLineLabel(line, position=along, color=colour, fill=self.theme.paper)
        # A label's text is a format, and a name can hold braces.
        line.label.setFormat(words.replace("{", "{{").replace("}", "}}"))
        line.setToolTip(html.escape(words))
        self.plot.addItem(line, ignoreBounds=True)
        return line


class ThresholdPane:
    """The plot, the buttons and the keys with which an arbiter gives a verdict of their own."""

    def __init__(self, context: Context, decide: Callable[[Verdict], None]) -> None:
        self.plot, self._decide = ThresholdPlot(context.theme), decide
        self._own_line, self._own_rung = self.plot.add_own_line(), 0
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        here, none, unclear = (
            partial(self._give, kind)
            for kind in (Threshold.HERE, Threshold.NO_RESPONSE, Threshold.INCONCLUSIVE)
        )
        self.commands: Commands = {
            "accept": here,
            "threshold": here,
            "absent": none,
            "no_response": none,
            "unscorable": unclear,
            "all_respond": partial(self._give, Threshold.ALL_RESPOND),
            "earlier": lambda: self._move_own(self._own_rung + 1),
            "later": lambda: self._move_own(self._own_rung - 1),
        }
        at_most = partial(self._give, Threshold.AT_MOST)
        self.buttons = QWidget()
        self.buttons.setLayout(
            row(
                context.action_button("threshold", "Take my own"),
                button("At most my own", "Nothing below it can be judged", lambda: context.attempt(at_most)),
                context.action_button("no_response", "No response"),
                context.action_button("all_respond", "All respond"),
                button("Inconclusive", "The series supports no threshold", lambda: context.attempt(unclear)),
            )
        )

    @property
    def own_db(self) -> float:
        return self.plot.rungs[self._own_rung].level_db

    def show_dispute(self, view: SeriesView, claims: dict[str, Verdict], decided: Verdict | None) -> None:
        self.plot.show_dispute(view, claims)
        verdicts = [decided] if decided else claims.values()
        levels = [rung.level_db for rung in self.plot.rungs]
        rungs = [levels.index(each.level_db) for each in verdicts if each.level_db is not None]
        self._move_own(sum(rungs) // len(rungs) if rungs else 0)

    def _move_own(self, rung: int) -> None:
        self._own_rung = min(max(rung, 0), len(self.plot.rungs) - 1)
        self._own_line.setPos(self.plot.height_of(Verdict(Threshold.HERE, self.own_db)))
        self._own_line.label.setFormat(f"own: {self.own_db:g} dB")

    def _clicked(self, event: Any) -> None:
        view = self.plot.plot.vb
        if view.sceneBoundingRect().contains(event.scenePos()):
            self._move_own(self.plot.rung_at(view.mapSceneToView(event.scenePos()).y()))

    def _give(self, kind: Threshold) -> None:
        self._decide(Verdict(kind, self.own_db if kind in (Threshold.HERE, Threshold.AT_MOST) else None))
