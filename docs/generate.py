"""Writes the pages that are made from the program itself: `python docs/generate.py`."""

from pathlib import Path

from abrviewer.agreement.columns import COLUMNS
from abrviewer.gui.shell.actions import key_list
from abrviewer.io.export.catalogue import TABLES, make_table
from abrviewer.io.export.table import Selection
from abrviewer.io.protocols import default_settings
from abrviewer.model.project import Project

DOCS = Path(__file__).parent
NOTICE = "<!-- Made by docs/generate.py. -->"
OTHER_KEYBOARDS = """
## Other layouts

Digits go by their place in the top row, also with Ctrl, so a French or Czech keyboard needs no Shift
for them. Letters and signs go by what they type. Where a digit's key types `+`, `-` or `=`, it zooms,
and **P** reaches the mark that it would have selected. The number pad's digits select waves too.

| Layout | Key | Zooms as | In its place |
| --- | --- | --- | --- |
| French (PC) | 6 | `-` | Wave VI: Shift+6, then P |
| Czech | 1 | `+` | Wave I: Shift+1, then P |
| Swiss | Shift+1 | `+` | The trough of I: 1, then P |
| Swiss, German | Shift+0 | `=` | The trough of SP: 0, then P |

## On a Mac

Ctrl is the Command key, and the delete key is Backspace. A laptop has PgUp, PgDown and Home on fn with
Up, Down and Left, and F1 and F2 need fn too. About and Quit are in the abrviewer menu; every other
command is where this manual says.
"""


def table(titles, rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (titles, ("---", "---"), *rows))


def meanings_table(columns):
    return table(("Column", "Meaning"), [(f"`{column.name}`", column.meaning) for column in columns])


def keys_page():
    return (
        f"# Keys\n\n{NOTICE}\n\nKeys work wherever the focus is, except while you type.\n\n"
        f"{table(('Key', 'Action'), key_list())}\n{OTHER_KEYBOARDS}"
    )


def columns_page():
    parts = [
        f"# Export columns\n\n{NOTICE}\n\nTimes are in ms and amplitudes in µV, and a missing value is "
        "empty. Later releases keep these columns and may add others. A column is described where it "
        "first appears."
    ]
    selection, described = Selection(Project(default_settings())), set()
    for name, kind in TABLES.items():
        columns = make_table(name, selection).definitions
        new = [column for column in columns if (column.name, column.meaning) not in described]
        known = [column for column in columns if (column.name, column.meaning) in described]
        described.update((column.name, column.meaning) for column in new)
        parts.append(f"## {name}: {kind.purpose}")
        if new:
            parts.append(meanings_table(new))
        if known:
            parts.append(f"As above: {', '.join(f'`{column.name}`' for column in known)}.")
    return "\n\n".join([*parts, "## The tables of agreement", meanings_table(COLUMNS.values())]) + "\n"


PAGES = {"keys.md": keys_page, "columns.md": columns_page}


if __name__ == "__main__":
    for page, write in PAGES.items():
        (DOCS / page).write_text(write(), encoding="utf-8")
