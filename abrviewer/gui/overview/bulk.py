"""Accepting, striking and excluding many traces, each in one undo step. Each returns a word for the user."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.editing import marking
from abrviewer.gui.overview.tiles import Tile
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model import corrections
from abrviewer.model.errors import EditRefused
from abrviewer.model.review import Annotation
from abrviewer.model.waves import Wave


def counted(count: int) -> str:
    return "1 trace" if count == 1 else f"{count:,} traces"


def accept(session: ReviewSession, tiles: Sequence[Tile], painted: Mapping[int, Tile]) -> str:
    waiting = [tile for tile in tiles if tile.is_to_do]
    ready = [tile for tile in waiting if not tile.lacks_marks]
    if waiting and not ready:
        raise EditRefused("This study withholds the proposals: first mark each wave, or call it absent.")
    if not ready:
        return ""
    seen, waves = _as_seen(session, ready, painted), session.project.settings.options.waves
    accepted = {position: marking.accept_in_bulk(review, waves) for position, review in seen.items()}
    _commit(session, f"Accept {counted(len(ready))} in bulk", accepted)
    unmarked = (
        f" Still to be marked: {counted(len(waiting) - len(ready))}." if len(ready) < len(waiting) else ""
    )
    return f"Accepted {counted(len(ready))}.{unmarked}"


def call_absent(
    session: ReviewSession, tiles: Sequence[Tile], painted: Mapping[int, Tile], waves: Collection[Wave]
) -> str:
    """A trace with every wave absent has nothing left to confirm, and so is finished."""
    marked = session.project.settings.options.waves
    included = [tile for tile in tiles if not tile.is_excluded]
    if not included:
        raise EditRefused("An excluded trace takes no marks. Include it again first.")
    is_every_wave, changed = set(waves) == set(marked), {}
    for position, review in _as_seen(session, included, painted).items():
        struck = marking.strike_in_bulk(review, waves)
        if is_every_wave:
            struck = marking.accept(struck, marked)
        if struck != review:
            changed[position] = struck
    what = "every wave" if is_every_wave else ", ".join(wave.title for wave in waves)
    _commit(session, f"Call {what} absent in {counted(len(changed))}", changed)
    return f"Called {what} absent in {counted(len(included))}."


def exclude_or_include(session: ReviewSession, tiles: Sequence[Tile]) -> str:
    excluding, traces = not all(tile.is_excluded for tile in tiles), session.project.traces
    fields_at = {tile.position: replace(traces[tile.position].fields, excluded=excluding) for tile in tiles}
    changes = corrections.set_fields(session.project, fields_at)
    session.history.do(f"{'Exclude' if excluding else 'Include'} {counted(len(changes))}", changes)
    if excluding:
        return f"Excluded {counted(len(changes))} from review, statistics and exports, for every examiner."
    return f"Included {counted(len(changes))} again."


def _as_seen(
    session: ReviewSession, tiles: Sequence[Tile], painted: Mapping[int, Tile]
) -> dict[int, Annotation]:
    """Their reviews, if each has been on screen exactly as it now stands."""
    session.sign_in.require()
    positions = [tile.position for tile in tiles]
    reviews = [annotation for annotation, _ in session.reviews.of_many(np.array(positions, np.intp))]
    for position, review in zip(positions, reviews, strict=True):
        if position not in painted:
            raise EditRefused("Nothing was changed, since some of these traces have not been on screen yet.")
        if painted[position].shown.annotation != review:
            raise EditRefused(
                "Nothing was changed, since the marks are no longer those that you saw. Look again."
            )
    return dict(zip(positions, reviews, strict=True))


def _commit(session: ReviewSession, action: str, reviews: Mapping[int, Annotation]) -> None:
    project, examiner = session.project, session.examiner.name
    session.history.do(action, [project.annotate(examiner, at, review) for at, review in reviews.items()])
