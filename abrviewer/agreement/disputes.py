"""Where examiners differ. Only marks that they confirmed count, and all times here are record times."""

import hashlib
import math
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from abrviewer.model.decisions import Decision, Topic
from abrviewer.model.project import Project
from abrviewer.model.waves import WAVES, Floats, Ints, Landmark, Origin, Status, Wave

LEAST_EXAMINERS = 2  # for a dispute or a consensus
_ROUNDING_MS = 2e-6  # so that marks exactly the tolerance apart are no dispute
_DIGEST_BYTES = 7  # fits a signed 64-bit integer


class Dispute(NamedTuple):
    position: int
    wave: Wave
    landmark: Landmark
    of_status: bool  # they differ on whether the wave is there at all

    @property
    def about(self) -> str:
        return "status" if self.of_status else self.landmark.name.lower()


class Opinion(NamedTuple):
    examiner: str
    status: Status
    record_ms: float | None


class Opinions:
    """Examiners × traces × waves, for some traces or all."""

    def __init__(self, project: Project, positions: Ints | None = None) -> None:
        self.project, self.examiners = project, project.examiners
        self.positions = np.arange(len(project.traces)) if positions is None else positions
        asked = np.isin(WAVES, project.settings.options.waves) & project.included[self.positions, None]
        origin, trough_origin, said = map(self.column, ("origin", "trough_origin", "status"))
        counted = asked & (origin != Origin.PROPOSED) & (self.column("state")[..., None] > 0)
        self.status = np.where(counted, said, Status.UNMARKED)
        present = self.status == Status.PRESENT
        peaks_ms = np.where(present, self.column("peak_ms"), np.nan)
        troughs_ms = np.where(present & (trough_origin != Origin.PROPOSED), self.column("trough_ms"), np.nan)
        self.times_ms = (peaks_ms, troughs_ms)  # by Landmark
        # An imported table without troughs says nothing about them.
        self._no_trough = (
            present & np.isin(trough_origin, (Origin.ACCEPTED, Origin.PLACED)) & np.isnan(troughs_ms)
        )
        marked = self.status != Status.UNMARKED
        self.compared = marked.sum(axis=0) >= LEAST_EXAMINERS
        self.top_status = self.status.max(axis=0, initial=0)
        self._of_status = (marked & (self.status != self.top_status)).any(axis=0)
        tolerance_ms = project.settings.options.tolerance_ms + _ROUNDING_MS
        trough_lacking = self._no_trough.any(axis=0) & ~np.isnan(troughs_ms).all(axis=0)
        peak_disputed = self._of_status | (_spread(peaks_ms) > tolerance_ms)
        trough_disputed = trough_lacking | (_spread(troughs_ms) > tolerance_ms)
        self._disputed = np.stack([peak_disputed, trough_disputed], axis=2)

    def column(self, name: str) -> np.ndarray:
        sources = self.project.sources
        like = sources["auto"].annotations[name][:0]
        parts = [sources[examiner].annotations[name][self.positions] for examiner in self.examiners]
        return np.array(parts, like.dtype).reshape(len(parts), len(self.positions), *like.shape[1:])

    def disputes(self) -> list[Dispute]:
        rows, waves, landmarks = np.nonzero(self._disputed)
        of_status = self._of_status[rows, waves] & (landmarks == Landmark.PEAK)
        marks = tuple(Landmark)
        disputed = zip(
            self.positions[rows].tolist(), waves.tolist(), landmarks.tolist(), of_status.tolist(), strict=True
        )
        return [
            Dispute(position, WAVES[wave], marks[landmark], status)
            for position, wave, landmark, status in disputed
        ]

    def row(self, dispute: Dispute) -> int:
        return int(np.searchsorted(self.positions, dispute.position))

    def on(self, dispute: Dispute) -> list[Opinion]:
        """For a trough, ABSENT means that the examiner saw the wave but gave it no trough."""
        at = np.s_[:, self.row(dispute), dispute.wave]
        times_ms, statuses = self.times_ms[dispute.landmark][at], self.status[at]
        if dispute.landmark is Landmark.TROUGH:
            without_time = np.where(self._no_trough[at], Status.ABSENT, Status.UNMARKED)
            statuses = np.where(np.isnan(times_ms), without_time, Status.PRESENT)
        said = zip(self.examiners, statuses.tolist(), times_ms.tolist(), strict=True)
        return [
            Opinion(name, Status(status), None if math.isnan(time) else time)
            for name, status, time in said
            if status
        ]

    def basis(self, dispute: Dispute) -> int:
        """A digest of the marks in dispute, the same in every copy of the study."""
        return digest(
            f"{self.project.first_name(o.examiner).casefold()} {int(o.status)} {o.record_ms or 0:.5f}"
            for o in self.on(dispute)
        )

    def decision(self, dispute: Dispute) -> Decision | None:
        """None while it is open, as it is again once an examiner has changed the mark that was decided on."""
        key = self.project.traces[dispute.position].id, dispute.wave, Topic(dispute.landmark)
        decision = self.project.standing_decisions.get(key)
        return decision if decision and decision.status and decision.basis == self.basis(dispute) else None

    def settled_by(self, dispute: Dispute) -> Decision | None:
        """The trough of a wave that was decided to be absent needs no decision of its own."""
        if (
            dispute.landmark is Landmark.TROUGH
            and self._disputed[self.row(dispute), dispute.wave, Landmark.PEAK]
        ):
            peak = self.decision(dispute._replace(landmark=Landmark.PEAK))
            if peak and peak.status is not Status.PRESENT:
                return peak
        return self.decision(dispute)

    def decide(self, dispute: Dispute, opinion: Opinion, reason: str = "") -> Decision:
        """An arbiter's own mark is an opinion with no examiner."""
        key = self.project.traces[dispute.position].id, dispute.wave, Topic(dispute.landmark)
        return Decision(
            *key, opinion.status, opinion.record_ms, opinion.examiner, reason, self.basis(dispute)
        )


def digest(statements: Iterable[str]) -> int:
    """The same in whatever order they come."""
    return int.from_bytes(hashlib.sha256("\n".join(sorted(statements)).encode()).digest()[:_DIGEST_BYTES])


def coarsest_step_ms(project: Project) -> float:
    """Where this exceeds the tolerance, marks agree only on the very same sample."""
    return max((trace.step_ms for trace in compress(project.traces, project.included)), default=0.0)


def _spread(times_ms: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(times_ms, initial=-np.inf) - np.fmin.reduce(times_ms, initial=np.inf))
