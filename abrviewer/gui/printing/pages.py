"""Sharing a section's strips out among pages."""

from collections.abc import Iterator, Sequence

from abrviewer.gui.printing.strips import Strip


def paginate(strips: Sequence[Strip], page_height: float) -> list[list[Strip]]:
    pages: list[list[Strip]] = [[]]
    for run in _runs(strips):
        fits_one_page = _height(run[0].header) + _height(run) <= page_height
        for piece in [run] if fits_one_page else [[strip] for strip in run]:
            if pages[-1] and _height(pages[-1]) + _height(piece) > page_height:
                pages.append(list(piece[0].header))
            pages[-1] += piece
    return pages


def _runs(strips: Sequence[Strip]) -> Iterator[list[Strip]]:
    """The strips that would stay on one page."""
    run: list[Strip] = []
    for strip in strips:
        run.append(strip)
        if not strip.keeps_next:
            yield run
            run = []
    if run:
        yield run


def _height(strips: Sequence[Strip]) -> float:
    return sum(strip.height for strip in strips)
