"""The lines of the tree of traces, and which of them are open. Arrays only, so that any study is quick."""

import numpy as np

from abrviewer.gui.session.grouping import GROUP_TIERS, Grouping, Tier
from abrviewer.model.waves import Bools, Ints


class Outline:
    """A line is a branch or a trace. It covers the traces `order[start:stop]`.

    A group gets no line if it has one trace or no name, and shares the line of its only subgroup.
    Without a grouping the outline is a flat list.
    """

    def __init__(self, order: Ints, grouping: Grouping | None) -> None:
        self.order, self.grouping = order, grouping
        count = len(order)
        sizes = np.ones((len(Tier), count), np.intp)  # of the group that each trace is in, at each tier
        has_line = np.zeros(sizes.shape, bool)
        begins = np.ones(sizes.shape, bool)
        if grouping is not None:
            groups = grouping.groups[:, order]
            begins[: Tier.TRACE] = np.diff(groups, axis=1, prepend=-1) != 0
            sizes[: Tier.TRACE] = [np.bincount(numbers)[numbers] for numbers in groups]
            has_line[: Tier.TRACE] = _branches(sizes, grouping.is_named[:, order])
        has_line[Tier.TRACE] = True

        self.start, self.tier = np.nonzero((has_line & begins).T)
        self.stop: Ints = self.start + sizes[self.tier, self.start]
        above = has_line[:, self.start] & (np.arange(len(Tier))[:, None] < self.tier)
        self.depth: Ints = above.sum(axis=0)
        # The first tier that no branch above the line has named.
        self.first_tier: Ints = (above * np.arange(1, len(Tier) + 1)[:, None]).max(axis=0)
        self.trace_lines: Ints = np.flatnonzero(self.tier == Tier.TRACE)
        self.is_open: Bools = self.tier == Tier.TRACE

    def is_branch(self, line: int) -> bool:
        return bool(self.tier[line] != Tier.TRACE)

    def position(self, line: int) -> int:
        """Of its trace, or of the first trace on the branch."""
        return int(self.order[self.start[line]])

    def branches_above(self, line: int) -> list[int]:
        """From the outermost in."""
        return [int(np.flatnonzero(self.depth[:line] == depth)[-1]) for depth in range(self.depth[line])]

    def visible(self) -> Ints:
        """The lines that no closed branch hides."""
        closed = np.flatnonzero(~self.is_open)
        last_hidden = np.full(len(self.tier) + 1, -1)
        last_hidden[closed + 1] = self.trace_lines[self.stop[closed] - 1]
        lines = np.arange(len(self.tier))
        return lines[np.maximum.accumulate(last_hidden)[:-1] < lines]

    def covered(self, lines: Ints) -> Bools:
        """Which traces of `order` are on these lines, or under them."""
        edges = len(self.order) + 1
        steps = np.bincount(self.start[lines], minlength=edges) - np.bincount(
            self.stop[lines], minlength=edges
        )
        return np.asarray(np.cumsum(steps)[:-1] > 0)

    def open_as(self, earlier: "Outline") -> None:
        self.is_open |= np.isin(self._keys(), earlier._keys()[earlier.is_open])

    def _keys(self) -> Ints:
        return np.asarray(self.order[self.start] * len(Tier) + self.tier)


def _branches(sizes: Ints, is_named: Bools) -> Bools:
    """Tiers × traces: whether the group that a trace is in gets a line."""
    same_as_next = sizes[:-1] == sizes[1:]
    has_name = is_named.copy()
    for tier in GROUP_TIERS[1:]:
        has_name[tier] |= has_name[tier - 1] & same_as_next[tier - 1]
    return np.asarray(has_name & ~same_as_next)
