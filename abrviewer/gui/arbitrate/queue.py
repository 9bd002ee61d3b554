"""The disputes of a study as the rows of a table, worded only when they are shown."""

import zlib
from collections.abc import Iterable, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

from abrviewer.agreement.disputes import Dispute, Opinion, Opinions
from abrviewer.agreement.methods import dispute_counts, tolerance_warning
from abrviewer.agreement.thresholds import ThresholdOpinions, Thresholds
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.gui.series.view import series_name
from abrviewer.gui.session.listing import trace_name
from abrviewer.model.decisions import Decision, Topic
from abrviewer.model.project import Project
from abrviewer.model.waves import Landmark, Status

_SCATTER = 2654435761  # Knuth's multiplicative hash, since the checksums of like names are alike


class QueueRow(NamedTuple):
    trace: str
    landmark: str
    decision: str


HEADINGS = [name.capitalize() for name in QueueRow._fields]


class ThresholdClaim(NamedTuple):
    examiner: str
    verdict: Verdict


class Queue(Sequence[Any]):
    def __init__(self, project: Project) -> None:
        self.opinions = Opinions(project)
        on_marks, thresholds = self.opinions.disputes(), Thresholds(project)
        on_thresholds = thresholds.disputes()
        self.disputes: list[Dispute | ThresholdOpinions] = [*on_marks, *on_thresholds]
        self.compared = bool(self.opinions.compared.any() or thresholds.compared)
        self.open = [not self.decision(dispute) for dispute in self.disputes]
        share, counts = dispute_counts(self.opinions, on_marks)
        lines = [f"Disputed marks affect {share}.", counts] if on_marks else []
        if on_thresholds:
            lines.append(f"Thresholds differ in {len(on_thresholds)} of {len(thresholds.compared)} series.")
        self.counts = "\n".join(lines)
        options = project.settings.options
        self.tolerance = (
            f"Tolerance {options.tolerance_ms:g} ms and {options.tolerance_db:g} dB. "
            + tolerance_warning(project)
        )

    def __len__(self) -> int:
        return len(self.disputes)

    def __getitem__(self, index: Any) -> Any:
        project, dispute = self.opinions.project, self.disputes[index]
        if isinstance(dispute, ThresholdOpinions):
            outcome = str(dispute.decided(project) or "open")
            return QueueRow(series_name(project, dispute.series), "threshold", outcome)
        decision = self.opinions.settled_by(dispute)
        outcome = self.outcome(dispute, decision) if decision else "open"
        return QueueRow(
            trace_name(project, dispute.position), f"{dispute.wave.name} {dispute.about}", outcome
        )

    def decision(self, dispute: Dispute | ThresholdOpinions) -> Decision | None:
        if isinstance(dispute, ThresholdOpinions):
            return dispute.decision(self.opinions.project)
        return self.opinions.settled_by(dispute)

    def recheck(self, index: int) -> None:
        """A decision on a peak can settle the trough that follows it."""
        for each in range(index, min(index + 2, len(self))):
            self.open[each] = not self.decision(self.disputes[each])

    def next_open(self, after: int) -> int | None:
        for start in (after + 1, 0):
            if True in self.open[start:]:
                return self.open.index(True, start)
        return None

    def lettered(self, dispute: Dispute) -> dict[str, Opinion]:
        said = {opinion.examiner: opinion for opinion in self.opinions.on(dispute)}
        return {letter: said[name] for letter, name in self._letters(said, dispute.position).items()}

    def threshold_claims(self, dispute: ThresholdOpinions) -> dict[str, ThresholdClaim]:
        """By the words that the arbiter sees, each examiner and their verdict."""
        return {
            f"{self._who(letter, name)}: {dispute.verdicts[name]}": ThresholdClaim(
                name, dispute.verdicts[name]
            )
            for letter, name in self._letters(dispute.verdicts, dispute.series[0]).items()
        }

    def verdicts(self, dispute: ThresholdOpinions) -> dict[str, Verdict]:
        """By the same words, the verdicts alone."""
        return {words: claim.verdict for words, claim in self.threshold_claims(dispute).items()}

    def describe(self, dispute: Dispute, letter: str, opinion: Opinion) -> str:
        project, who = self.opinions.project, self._who(letter, opinion.examiner)
        if opinion.record_ms is None:
            return f"{who}: {self._status(dispute, opinion.status)}"
        return f"{who}: {opinion.record_ms - project.delays_ms[dispute.position]:.3f} ms"

    def outcome(self, dispute: Dispute, decision: Decision) -> str:
        if decision.landmark is not Topic(dispute.landmark):
            return "not needed"
        taken = (
            letter
            for letter, opinion in self.lettered(dispute).items()
            if opinion.examiner == decision.taken_from
        )
        return next(
            taken, "own mark" if decision.status is Status.PRESENT else self._status(dispute, decision.status)
        )

    def _letters(self, examiners: Iterable[str], position: int) -> dict[str, str]:
        """In a blinded study the letters change from trace to trace, so that no habit gives anyone away."""
        project, names = self.opinions.project, list(examiners)
        if project.settings.options.blind_arbitration:
            trace = project.traces[position].id
            names.sort(key=lambda name: zlib.crc32(f"{name} {trace}".encode()) * _SCATTER % 2**32)
        return dict(zip(ascii_uppercase, names, strict=False))

    def _who(self, letter: str, examiner: str) -> str:
        return (
            letter if self.opinions.project.settings.options.blind_arbitration else f"{letter} ({examiner})"
        )

    @staticmethod
    def _status(dispute: Dispute, status: Status) -> str:
        return "no trough" if dispute.landmark is Landmark.TROUGH else status.name.lower()
