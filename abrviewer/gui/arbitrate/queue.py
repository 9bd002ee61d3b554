"""The disputes of a study as the rows of a table, worded only when they are shown."""

import zlib
from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

from abrviewer.agreement.disputes import Dispute, Opinion, Opinions
from abrviewer.agreement.summary import dispute_counts, tolerance_warning
from abrviewer.gui.listing import trace_name
from abrviewer.model.decisions import Decision
from abrviewer.model.project import Project
from abrviewer.model.waves import Landmark, Status

TITLES = ("Trace", "Landmark", "Decision")


class Queue(Sequence[Any]):
    def __init__(self, project: Project) -> None:
        self.opinions = Opinions(project)
        self.disputes = self.opinions.disputes()
        self.open = [not self.opinions.settled_by(dispute) for dispute in self.disputes]
        share, counts = dispute_counts(self.opinions, self.disputes)
        self.counts = f"They affect {share}.\n{counts}"
        self.tolerance = (
            f"Tolerance {project.settings.options.tolerance_ms:g} ms. {tolerance_warning(project)}"
        )

    def __len__(self) -> int:
        return len(self.disputes)

    def __getitem__(self, index: Any) -> Any:
        dispute = self.disputes[index]
        decision = self.opinions.settled_by(dispute)
        outcome = self.outcome(dispute, decision) if decision else "open"
        return (
            trace_name(self.opinions.project, dispute.position),
            f"{dispute.wave.name} {dispute.about}",
            outcome,
        )

    def recheck(self, index: int) -> None:
        """A decision on a peak can settle the trough that follows it."""
        for each in range(index, min(index + 2, len(self))):
            self.open[each] = not self.opinions.settled_by(self.disputes[each])

    def next_open(self, after: int) -> int | None:
        for start in (after + 1, 0):
            if True in self.open[start:]:
                return self.open.index(True, start)
        return None

    def lettered(self, dispute: Dispute) -> dict[str, Opinion]:
        """In a blinded study the letters change from trace to trace, so that no habit gives anyone away."""
        project, said = self.opinions.project, self.opinions.on(dispute)
        if project.settings.options.blind_arbitration:
            trace = project.traces[dispute.position].id
            said.sort(
                key=lambda opinion: zlib.crc32(f"{opinion.examiner} {trace}".encode()) * 2654435761 % 2**32
            )
        return dict(zip(ascii_uppercase, said, strict=False))

    def describe(self, dispute: Dispute, letter: str, opinion: Opinion) -> str:
        project = self.opinions.project
        who = letter if project.settings.options.blind_arbitration else f"{letter} ({opinion.examiner})"
        if opinion.record_ms is None:
            return f"{who}: {self._status(dispute, opinion.status)}"
        return f"{who}: {opinion.record_ms - project.delays_ms[dispute.position]:.3f} ms"

    def outcome(self, dispute: Dispute, decision: Decision) -> str:
        if decision.landmark is not dispute.landmark:
            return "not needed"
        taken = (
            letter
            for letter, opinion in self.lettered(dispute).items()
            if opinion.examiner == decision.taken_from
        )
        return next(
            taken, "own mark" if decision.status is Status.PRESENT else self._status(dispute, decision.status)
        )

    @staticmethod
    def _status(dispute: Dispute, status: Status) -> str:
        return "no trough" if dispute.landmark is Landmark.TROUGH else status.name.lower()
