"""Every value that an editable part of a study has had, and which earlier values each edit had seen.

Clocks play no part in this. Reviews are too many to be kept here, and keep their own versions.
"""

import hashlib
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from msgspec import Struct

NOTHING = "null"  # the value of a part that does not exist
_ID_BYTES = 7  # so that an id fits a signed 64-bit column


class Kind(StrEnum):
    FIELD = "field"
    PROTOCOL = "protocol"
    OPTION = "option"
    FIT_MODE = "fit mode"
    FACT = "fact"
    NORM = "norm"
    DECISION = "decision"
    EXAMINER = "examiner"
    TEACHING = "teaching"
    HEARING_CORRECTION = "hearing correction"


class Key(NamedTuple):
    kind: Kind
    item: str  # such as a trace's id
    part: str = ""  # such as the name of a field


class Revision(Struct, frozen=True, gc=False):
    id: int
    value: str  # JSON
    replaces: tuple[int, ...] = ()  # empty for a value that was there before any recorded edit
    author: str = ""


def digest(*parts: object) -> int:
    """An id that every copy arrives at by itself."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:_ID_BYTES]) + 1


def unreplaced(history: Sequence[Revision]) -> list[Revision]:
    """There are several where edits were made without sight of each other."""
    replaced = {earlier for revision in history for earlier in revision.replaces}
    return [revision for revision in history if revision.id not in replaced]


def following(history: Sequence[Revision], value: str) -> Revision:
    """For a value whose edit was not recorded."""
    seen = tuple(sorted(revision.id for revision in unreplaced(history)))
    return Revision(digest(value, seen), value, seen)


def united(*histories: Iterable[Revision]) -> tuple[Revision, ...]:
    return tuple({revision.id: revision for history in histories for revision in history}.values())


class Revisions(dict[Key, tuple[Revision, ...]]):
    """A part that was never edited has no entry."""

    def leading_to(self, key: Key, value: str) -> tuple[Revision, ...]:
        """The history of a part that now has `value`."""
        history = self.get(key, ())
        if any(revision.value == value for revision in unreplaced(history)):
            return history
        return (*history, following(history, value))

    def record(self, key: Key, before: str, after: str, edit: int, author: str) -> None:
        history = self.leading_to(key, before)
        seen = tuple(revision.id for revision in unreplaced(history))
        self[key] = (*history, Revision(digest(edit, seen), after, seen, author))
