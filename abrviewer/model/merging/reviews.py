"""Merging one examiner's reviews, wave by wave, where they worked on a trace in two copies."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from abrviewer.model.merging.report import Conflict, version_words
from abrviewer.model.project import Project
from abrviewer.model.review import THRESHOLD_WORDS, State
from abrviewer.model.revisions import digest
from abrviewer.model.rows import ANNOTATION, Rows, blank, columns_of, unpack_annotations
from abrviewer.model.source import Source
from abrviewer.model.stamps import new_id
from abrviewer.model.waves import WAVES, Complex, Origin, Status, Wave


class _Part(NamedTuple):
    """Columns of a review that only make sense together."""

    title: str
    columns: tuple[str, ...]
    of: Wave | Complex | None = None

    def value(self, row: Rows) -> str:
        return repr([row[name][self._at].tolist() for name in self.columns])

    def transfer(self, source: Rows, target: Rows) -> None:
        for name in self.columns:
            target[name][self._at] = source[name][self._at]

    @property
    def _at(self) -> tuple[slice | int, ...]:
        return (slice(None),) if self.of is None else (slice(None), self.of)


_MARK = ("origin", "trough_origin", "status", "peak_ms", "trough_ms", "doubts", "in_bulk")
_CONSTRAINTS = tuple(name for name in columns_of(ANNOTATION) if name.startswith(("set_bound", "set_knot")))
_FRAME = ("set_window_start_ms", "set_window_end_ms", "set_floor_uv")
_PARTS = (  # a part's number is its bit in the column `settles`
    *(_Part(wave.title, _MARK, wave) for wave in WAVES),
    *(_Part(f"bounds and knots of {wave.title}", _CONSTRAINTS, wave) for wave in WAVES),
    *(_Part(f"window and floor of {group.title}", _FRAME, group) for group in Complex),
    _Part("baseline", ("set_baseline_uv",)),
    _Part("fit mode", ("mode",)),
    _Part("threshold", ("threshold",)),
    _Part("note", ("note",)),
    _Part("progress", ("state",)),
)
_BLANK = blank(ANNOTATION, 1)


def _is_cleared(row: Rows) -> bool:
    return bool(row["state"][0] == State.NONE)


class _History:
    """The versions of one review, each a table of one row."""

    def __init__(self, rows: Rows) -> None:
        self.rows = {int(rows["revision"][at]): rows[at : at + 1] for at in range(len(rows))}
        self._seen: dict[int, set[int]] = {}
        for revision in self.rows:  # oldest first, and an edit is always later than those it saw
            parents = self._parents(revision)
            self._seen[revision] = set(parents).union(*(self._seen.get(parent, ()) for parent in parents))
        self._by_hand = [revision for revision, row in self.rows.items() if not row["joins"][0]]

    def latest(self) -> list[Rows]:
        """The last version of each copy."""
        return self._unreplaced(self._by_hand)

    def rivals(self, part: _Part) -> list[Rows]:
        """The versions whose edit of a part nothing replaced, in an order that no clock affects."""
        edited = self._unreplaced([revision for revision in self._by_hand if self._edits(revision, part)])
        if not edited:  # the copies may still have been shown different proposals
            return [max((row for row in self.latest() if not _is_cleared(row)), key=part.value)]
        distinct = {part.value(row): row for row in edited}
        return [distinct[value] for value in sorted(distinct, reverse=True)]

    def _parents(self, revision: int) -> list[int]:
        row = self.rows[revision]
        return [parent for parent in (int(row["follows"][0]), int(row["joins"][0])) if parent in self.rows]

    def _unreplaced(self, revisions: list[int]) -> list[Rows]:
        replaced = set().union(*(self._seen[revision] for revision in revisions))
        return [self.rows[revision] for revision in revisions if revision not in replaced]

    def _before(self, revision: int) -> list[Rows]:
        """What it changed, passing over versions that took the whole review back."""
        changed = []
        for parent in self._parents(revision):
            changed += self._before(parent) if _is_cleared(self.rows[parent]) else [self.rows[parent]]
        return changed

    def _edits(self, revision: int, part: _Part) -> bool:
        row, before = self.rows[revision], self._before(revision)
        if _is_cleared(row):
            return False
        if row["settles"][0] & (1 << _PARTS.index(part)):
            return True
        if not before and part.columns == _MARK:
            return any(row[name][0, part.of] != Origin.PROPOSED for name in ("origin", "trough_origin"))
        return any(part.value(row) != part.value(earlier) for earlier in before or [_BLANK])


def absorb_reviews(source: Source, versions: Rows, standing: Rows) -> list[int]:
    """Take in another copy's versions, of which `standing` stood there. Returns the traces with new ones."""
    ours, theirs = set(_keys(source.versions())), set(_keys(versions))
    diverged = {}
    for position, revision in _keys(standing):
        own = int(source.annotations["revision"][position])
        if own and (position, revision) not in ours and (position, own) not in theirs:
            diverged[position] = sorted((own, revision))
    fresh = versions[np.array([key not in ours for key in _keys(versions)], bool)]
    if len(fresh):
        source.absorb(fresh)
    for position, history in _histories(source, list(diverged)).items():
        source.record(_joined(history, *diverged[position]))
    return sorted(set(fresh["trace"].tolist()))


def review_conflicts(project: Project, examiner: str, before: Rows | None = None) -> list[Conflict]:
    """All that are open, also from earlier merges. `before` is what stood here before this one."""
    source, conflicts = project.sources[examiner], []
    joined = [rows["trace"][rows["joins"] != 0] for rows in (source.earlier, source.annotations)]
    for position, history in _histories(source, np.concatenate(joined).tolist()).items():
        standing, trace = source.annotations[[position]], project.traces[position].name
        if _is_cleared(standing):
            continue
        for part in _PARTS:
            rivals = history.rivals(part)
            # "Reviewed" in one copy and "started" in the other is progress, and no disagreement.
            if len(rivals) > 1 and part.columns != ("state",):
                ours = None if before is None else part.value(before[[position]])
                words = tuple(
                    version_words(_words(project, part, row), part.value(row) == ours) for row in rivals
                )
                choose = partial(_choose_part, source, part, rivals)
                conflicts.append(Conflict(f"{examiner}'s {part.title} on {trace}", words, choose))
        if any(map(_is_cleared, history.latest())):
            choose = partial(_choose_review, source, position)
            conflicts.append(Conflict(f"{examiner}'s review of {trace}", ("kept", "taken back"), choose))
    return conflicts


def next_version(source: Source, position: int, action: str, revision: int) -> Rows:
    """A copy of what stands, to be changed and recorded."""
    row = source.annotations[[position]]
    row["follows"] = row["revision"]
    row["revision"], row["joins"], row["settles"], row["action"] = revision, 0, 0, action
    row["time_us"] += 1
    return row


def _keys(rows: Rows) -> list[tuple[int, int]]:
    return list(zip(rows["trace"].tolist(), rows["revision"].tolist(), strict=True))


def _histories(source: Source, positions: list[int]) -> dict[int, _History]:
    if not positions:
        return {}
    versions, rows_of = source.versions(), defaultdict(list)
    for row in np.flatnonzero(np.isin(versions["trace"], positions)).tolist():
        rows_of[int(versions["trace"][row])].append(row)
    return {position: _History(versions[rows_of[position]]) for position in sorted(rows_of)}


def _joined(history: _History, one: int, other: int) -> Rows:
    row = _BLANK.copy()
    if not all(map(_is_cleared, history.latest())):
        for part in _PARTS:
            part.transfer(history.rivals(part)[0], row)
    row["trace"], row["action"] = history.rows[one]["trace"], "Merge"
    row["revision"], row["follows"], row["joins"] = digest(one, other), one, other
    row["time_us"] = max(int(version["time_us"][0]) for version in history.rows.values()) + 1
    return row


def _choose_part(source: Source, part: _Part, rivals: list[Rows], choice: int, author: str) -> None:
    row = next_version(source, int(rivals[0]["trace"][0]), f"Conflict settled by {author}", new_id())
    part.transfer(rivals[choice], row)
    row["settles"] = 1 << _PARTS.index(part)
    source.record(row)


def _choose_review(source: Source, position: int, take_back: int, author: str) -> None:
    row = next_version(source, position, f"Conflict settled by {author}", new_id())
    if take_back:
        for part in _PARTS:
            part.transfer(_BLANK, row)
    source.record(row)


def _words(project: Project, part: _Part, row: Rows) -> str:
    shown = project.shown(row, row["trace"])
    (review,) = unpack_annotations(shown)
    if part.columns == _MARK and part.of is not None:
        mark = review.marks[part.of]
        if mark.status is not Status.PRESENT or mark.peak_ms is None:
            return mark.status.name.lower()
        trough = "" if mark.trough_ms is None else f", trough {mark.trough_ms:.2f} ms"
        return f"{mark.peak_ms:.2f} ms{trough} ({mark.origin.name.lower()})"
    texts = {
        "threshold": THRESHOLD_WORDS[review.threshold] or "none",
        "mode": review.mode or "the study's",
        "note": f"“{review.note}”",
    }
    if part.columns[0] in texts:
        return texts[part.columns[0]]
    numbers = {name: shown[name][0] if part.of is None else shown[name][0, part.of] for name in part.columns}
    given = [
        f"{name.removeprefix('set_')} {value:g}" for name, value in numbers.items() if not np.isnan(value)
    ]
    return ", ".join(given) or "automatic"
