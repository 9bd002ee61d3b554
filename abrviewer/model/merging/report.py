"""What a merge brought in, and what it could not settle."""

from collections.abc import Callable
from dataclasses import dataclass, field

from abrviewer.model.project import Project

_LISTED_CHANGES = 20


@dataclass(frozen=True)
class Conflict:
    """Edits of one thing that were made without sight of each other."""

    about: str
    versions: tuple[str, ...]  # the first stands until someone chooses
    choose: Callable[[int, str], None]  # takes the number of a version, and who chose it

    def __str__(self) -> str:
        return f"{self.about}: {self.versions[0]} stands, and not {' or '.join(self.versions[1:])}."


def version_words(value: str, was_ours: bool) -> str:
    return f"{value} [this project's]" if was_ours else value


@dataclass
class MergeReport:
    traces: int = 0
    reviews: dict[str, int] = field(default_factory=dict)  # traces with new versions, by examiner
    decisions: int = 0
    fields: int = 0
    changes: list[str] = field(default_factory=list)  # of settings, fields and names, old value and new
    differences: list[str] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)

    def summary(self, verb: str = "Brought in") -> str:
        counts = {
            "new traces": self.traces,
            **{f"traces marked by {name}": count for name, count in self.reviews.items()},
            "decisions": self.decisions,
            "traces with edited fields": self.fields,
        }
        brought = "; ".join(f"{what}: {count}" for what, count in counts.items() if count)
        return f"{verb} {brought}." if brought else "There were no new traces, marks or decisions."

    def settle(self, project: Project, choices: list[int], author: str) -> None:
        """Take a version of each conflict. The choices are edits, so no later merge asks again."""
        for conflict, choice in zip(self.conflicts, choices, strict=True):
            conflict.choose(choice, author)
        if self.conflicts:
            project.remark(author, f"Settle conflicts of a merge: {len(self.conflicts)}")

    def __str__(self) -> str:
        lines = [self.summary(), *self.changes[:_LISTED_CHANGES]]
        if len(self.changes) > _LISTED_CHANGES:
            lines.append(f"Further changes: {len(self.changes) - _LISTED_CHANGES}.")
        lines += self.differences
        if self.conflicts:
            lines.append(
                f"Conflicts: {len(self.conflicts)}. Every version is kept. To choose, merge the same copy "
                "in the window (Study > Merge copies)."
            )
        return "\n".join(lines + [str(conflict) for conflict in self.conflicts])
