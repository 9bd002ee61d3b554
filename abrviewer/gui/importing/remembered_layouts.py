"""The layouts that this computer recognises, newest first."""

from contextlib import suppress

from abrviewer.gui.common import preferences
from abrviewer.io.importing.saved_layouts import SavedLayout, decoded, encoded
from abrviewer.model.errors import AbrError

_KEY = "table_layouts"


def remembered_layouts() -> list[SavedLayout]:
    layouts = []
    for line in filter(None, preferences.text(_KEY).split("\n")):
        with suppress(AbrError):  # one from a later release must not stop every import
            layouts.append(decoded(line))
    return layouts


def remember_layout(layout: SavedLayout | None, in_place_of: SavedLayout) -> None:
    """With no layout, the old one is only forgotten."""
    others = [
        each
        for each in remembered_layouts()
        if each not in (layout, in_place_of) and not (each.headings and each.headings == in_place_of.headings)
    ]
    preferences.remember(_KEY, "\n".join(map(encoded, [layout, *others] if layout else others)))
