"""What each line of the tree says. Lines are described only when they are painted."""

from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QAbstractListModel, QObject, Qt

from abrviewer.gui.common.table_view import ROOT, Index
from abrviewer.gui.common.widgets import as_tip
from abrviewer.gui.review.outline import Outline
from abrviewer.gui.session.grouping import Grouping, Tier
from abrviewer.gui.session.listing import (
    DOUBTFUL,
    flags_of,
    lineage_notes,
    states_of,
    trace_name,
    visit_shown,
)
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.flags import doubt
from abrviewer.model.review import State
from abrviewer.model.trace import conditions_of
from abrviewer.model.waves import Bools, Ints

_SIGNS = {State.NONE: "○", State.STARTED: "◐", State.REVIEWED: "●"}
_WORDS = {State.NONE: "not reviewed", State.STARTED: "started", State.REVIEWED: "reviewed"}
_Role = Qt.ItemDataRole


class Caption(NamedTuple):
    name: str
    sign: str  # of a trace's state
    tally: str  # at the right edge: progress, and a question mark for doubt
    needs_a_look: bool
    finished: bool
    standing: str  # the same in words


class TreeModel(QAbstractListModel):
    """A row for each visible line of the outline."""

    def __init__(self, session: ReviewSession, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.outline = Outline(np.arange(0), None)
        self.lines = self.outline.visible()
        self._captions: dict[int, Caption] = {}

    def show_outline(self, outline: Outline) -> None:
        self.beginResetModel()
        self.outline, self.lines = outline, outline.visible()
        self._captions = {}
        self.endResetModel()

    def renew_captions(self, rows_in_sight: slice) -> None:
        """Only the rows that now read differently are painted again, which keeps an edit quick."""
        earlier, self._captions = self._captions, {}
        lines = self.lines[rows_in_sight].tolist()
        self._describe(lines)
        for line in lines:
            if self._captions[line] != earlier.get(line):
                index = self.index(self.row_of(line))
                self.dataChanged.emit(index, index)

    def row_of(self, line: int) -> int:
        """Of a visible line."""
        return int(np.searchsorted(self.lines, line))

    def set_open(self, line: int, is_open: bool) -> None:
        if self.outline.is_open[line] == is_open:
            return
        self.outline.is_open[line] = is_open
        lines, first = self.outline.visible(), self.row_of(line) + 1
        gained = len(lines) - len(self.lines)
        if gained > 0:
            self.beginInsertRows(ROOT, first, first + gained - 1)
            self.lines = lines
            self.endInsertRows()
        elif gained < 0:
            self.beginRemoveRows(ROOT, first, first - gained - 1)
            self.lines = lines
            self.endRemoveRows()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.lines)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.DisplayRole, _Role.AccessibleTextRole, _Role.ToolTipRole):
            return None
        line = int(self.lines[index.row()])
        caption = self.caption(line)
        if role == _Role.DisplayRole:
            return " ".join(filter(None, (caption.sign, caption.name, caption.tally)))
        if self.outline.is_branch(line):
            parts = [self._path(line, Tier.SUBJECT), caption.standing]
            parts.append("open" if self.outline.is_open[line] else "closed")
        else:
            project, position = self._session.project, self.outline.position(line)
            conditions = conditions_of(project.traces[position].fields)
            parts = [
                self._full_name(position),
                conditions,
                *lineage_notes(project, position),
                caption.standing,
            ]
        return as_tip("\n".join(parts)) if role == _Role.ToolTipRole else ", ".join(parts)

    def caption(self, line: int) -> Caption:
        if line not in self._captions:
            self._describe([line])
        return self._captions[line]

    @property
    def _grouping(self) -> Grouping:
        assert self.outline.grouping is not None  # a flat list has no branches to ask about
        return self.outline.grouping

    def _describe(self, lines: list[int]) -> None:
        """Many lines at once cost little more than one."""
        if not lines:
            return
        project, examiner = self._session.project, self._session.examiner.name
        counted = [self._counted(line) for line in lines]
        positions = np.concatenate(counted)
        states = states_of(project, examiner, positions)
        doubtful = doubt(flags_of(project, examiner, positions)) >= DOUBTFUL
        start = 0
        for line, members in zip(lines, counted, strict=True):
            own = slice(start, start + len(members))
            start = own.stop
            if self.outline.is_branch(line):
                self._captions[line] = self._branch_caption(line, states[own], doubtful[own])
            else:
                self._captions[line] = self._trace_caption(line, State(states[own][0]), doubtful[own][0])

    def _counted(self, line: int) -> Ints:
        """A branch counts what a filter hides too, or a half-reviewed ear could pass for finished."""
        position = self.outline.position(line)
        if not self.outline.is_branch(line):
            return np.array([position])
        members = self._grouping.members(position, Tier(self.outline.tier[line]))
        return members[self._session.project.included[members]]

    def _branch_caption(self, line: int, states: np.ndarray, is_doubtful: Bools) -> Caption:
        name = self._path(line, self.outline.first_tier[line])
        if not len(states):
            return Caption(name, "", "", needs_a_look=False, finished=False, standing="not counted")
        waiting = states != State.REVIEWED
        doubtful = np.count_nonzero(is_doubtful & waiting)
        done, finished = np.count_nonzero(~waiting), not waiting.any()
        tally, standing = f"{done}/{len(states)}", f"{done} of {len(states)} reviewed"
        if finished:
            tally = f"✓ {tally}"
        elif doubtful:
            tally, standing = f"? {tally}", f"{standing}, {doubtful} doubtful"
        return Caption(name, "", tally, needs_a_look=False, finished=finished, standing=standing)

    def _trace_caption(self, line: int, state: State, doubtful: bool) -> Caption:
        finished = state is State.REVIEWED
        return Caption(
            name=self._short_name(line),
            sign=_SIGNS[state],
            tally="?" if doubtful else "",
            needs_a_look=doubtful and not finished,
            finished=finished,
            standing=f"{_WORDS[state]}, doubtful" if doubtful else _WORDS[state],
        )

    def _short_name(self, line: int) -> str:
        """What the branches above leave unsaid, with the trace's own name where that would not do."""
        outline, position = self.outline, self.outline.position(line)
        if not outline.depth[line]:
            return self._full_name(position)
        project, path = self._session.project, self._path(line, outline.first_tier[line])
        trace = project.traces[position]
        if trace.fields.level_db is None or trace.hump or not project.included[position]:
            return " · ".join(filter(None, (path, trace.name)))
        if repeat := self._grouping.repeats[position]:
            return f"{path} · repeat {repeat}"
        return f"{path} · combined" if trace.parents else path

    def _full_name(self, position: int) -> str:
        project = self._session.project
        return " · ".join(filter(None, (trace_name(project, position), visit_shown(project, position))))

    def _path(self, line: int, first_tier: int) -> str:
        fields = self._session.project.traces[self.outline.position(line)].fields
        tiers = range(first_tier, self.outline.tier[line] + 1)
        return " · ".join(filter(None, (self._grouping.name(fields, Tier(tier)) for tier in tiers)))
