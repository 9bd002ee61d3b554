"""Where the examiner is: on which trace of the list, and at which wave."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from abrviewer.gui.common import preferences
from abrviewer.gui.session.events import Events
from abrviewer.gui.session.examiner import Examiner
from abrviewer.gui.session.grouping import Grouping, Tier
from abrviewer.gui.session.listing import Listing, states_of
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.review import State
from abrviewer.model.waves import Ints, Landmark, Wave

_NEARBY_ROWS = 64  # searched first, so that going on takes no longer in a long list


class Place(NamedTuple):
    position: int
    wave: Wave
    landmark: Landmark


class Cursor:
    """A position counts the project's traces, and a row counts the list's. Either is -1 for none."""

    def __init__(self, project: Project, examiner: Examiner, events: Events) -> None:
        self._project, self._examiner, self._events = project, examiner, events
        self.listing = Listing()
        self.order: Ints = np.arange(0)  # the position of the trace in each row
        self._rows: Ints = np.arange(0)  # the row of the trace at each position
        self.grouping: Grouping | None = None  # None while the list is flat
        self.position = -1
        self.selection: list[int] = []
        self.wave, self.landmark = Wave.V, Landmark.PEAK

    @property
    def row(self) -> int:
        return int(self._rows[self.position]) if self.position >= 0 else -1

    @property
    def place(self) -> Place:
        return Place(self.position, self.wave, self.landmark)

    # ---- Moving

    def go_to(self, position: int) -> None:
        self._events.leaving.emit()
        self.position, self.selection = position, [position]
        self._events.moved.emit()

    def open_in_review(self, position: int) -> None:
        self.go_to(position)
        self._events.summoned.emit()

    def step(self, by: int) -> None:
        if len(self.order):
            row = min(max(self.row + by, 0), len(self.order) - 1)
            self.go_to(int(self.order[row]))

    def go_to_unreviewed(self) -> None:
        """To the next trace that is not reviewed, starting again from the top if need be."""
        after = self.row + 1
        for part in (self.order[after : after + _NEARBY_ROWS], self.order[after:], self.order[:after]):
            waiting = part[states_of(self._project, self._examiner.name, part) != State.REVIEWED]
            if len(waiting):
                self.go_to(int(waiting[0]))
                return
        self._events.hinted.emit(
            "Every trace in the list is reviewed. File > Export tables writes the results."
        )

    def step_visit(self, by: int) -> None:
        """To the first listed trace of the next (1) or previous (−1) subject or visit."""
        visits = self._tree().groups[Tier.VISIT]
        listed, here = visits[self.order], visits[self.position]
        beyond = listed[listed > here][:1] if by > 0 else listed[listed < here][-1:]
        if len(beyond):
            self.go_to(int(self.order[np.searchsorted(listed, beyond[0])]))

    def go_to_other_ear(self) -> None:
        """In the same visit: to the same series if it has one, and there to the nearest level."""
        traces = self._project.traces
        here = traces[self.position].fields
        visit = self._tree().members(self.position, Tier.VISIT)
        others = [p for p in visit[self._rows[visit] >= 0].tolist() if traces[p].fields.ear != here.ear]
        if not others:
            raise EditRefused("The list has no other ear for this subject and visit.")

        def unlikeness(position: int) -> tuple[bool, float]:
            there = replace(traces[position].fields, ear=here.ear)
            return there.series != here.series, abs((there.level_db or 0) - (here.level_db or 0))

        self.go_to(min(others, key=unlikeness))

    def _tree(self) -> Grouping:
        if self.grouping is None or self.position < 0:
            raise EditRefused(
                "The list is not by subject: it is doubtful first, shuffled or without identities."
            )
        return self.grouping

    def point_at(self, wave: Wave, landmark: Landmark) -> None:
        if wave not in self._project.settings.options.waves:
            raise EditRefused(f"This study does not mark {wave.title} (Study > Options for examiners).")
        self.wave, self.landmark = wave, landmark
        self._events.pointed.emit()

    def point_at_other_landmark(self) -> None:
        self.point_at(self.wave, Landmark.TROUGH if self.landmark is Landmark.PEAK else Landmark.PEAK)

    def return_to(self, place: Place, after_rearranging: bool) -> None:
        """To where an edit was made, or to the sum that has since taken that trace's place."""
        position, self.wave, self.landmark = place
        if after_rearranging and self._rows[position] < 0:
            position = self._project.displaced.get(position, position)
        self.go_to(self._existing(position))

    def select_only_current(self) -> None:
        self.selection = [self.position] if self.position >= 0 else []

    # ---- Keeping up with the list

    def relist(self, listing: Listing | None = None) -> None:
        """The order holds still between calls, so the list does not shift under the examiner's hands."""
        self._list(listing or self.listing)
        self._events.relisted.emit()
        if len(self.order) and listing and self.row < 0:
            self.go_to(int(self.order[0]))

    def relist_if_by_doubt(self) -> None:
        if self.listing.doubtful_first:
            self.relist()

    def follow_examiner(self) -> None:
        """Each examiner has a list of their own."""
        self._keep_to_marked_waves()
        self._list(self.listing)

    def follow_project(self) -> None:
        """After traces, fields or settings have changed."""
        self._keep_to_marked_waves()
        self._list(self.listing)
        if self.position < 0 and self._project.traces:
            self.position = self._first()
            self.select_only_current()
        self.position = self._existing(self.position)

    # ---- From one sitting to the next

    def remember(self) -> None:
        if self.position >= 0:
            preferences.remember(self._preference_key, self._project.traces[self.position].id)

    def resume(self, after_unsaved_edits: bool) -> None:
        """At the trace that was open last, unless later edits show that the program never got to note it."""
        own = self._project.sources.get(self._examiner.name)
        position = self._project.positions.get(preferences.text(self._preference_key))
        if own is not None and own.covered.any() and (position is None or after_unsaved_edits):
            position = int(own.annotations["time_us"].argmax())
        self.position = self._existing(self._first() if position is None else position)
        self.select_only_current()

    @property
    def _preference_key(self) -> str:
        return f"place/{self._project.study_id}-{self._examiner.name.encode().hex()}"

    def _keep_to_marked_waves(self) -> None:
        waves = self._project.settings.options.waves
        if self.wave not in waves:
            self.wave = waves[-1]

    def _list(self, listing: Listing) -> None:
        self.listing, self.order = listing, listing.positions(self._project, self._examiner.name)
        if not listing.is_tree(self._project):
            self.grouping = None
        else:
            if self.grouping is None or self.grouping.epoch != self._project.epoch:
                self.grouping = Grouping(self._project)
            self.order = self.grouping.sorted(self.order)
        self._rows = np.full(len(self._project.traces), -1)
        self._rows[self.order] = np.arange(len(self.order))

    def _existing(self, position: int) -> int:
        """A removed trace is never on show: its first parent is, or else the top of the list."""
        traces = self._project.traces
        if position < 0 or not traces[position].fields.removed:
            return position
        parents = (parent for parent in self._project.parents(position) if not traces[parent].fields.removed)
        return next(parents, self._first())

    def _first(self) -> int:
        """A trace is on show even if the list is empty. Only a project without traces has none."""
        if len(self.order):
            return int(self.order[0])
        return 0 if self._project.traces else -1
