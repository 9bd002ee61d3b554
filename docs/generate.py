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


def table(titles, rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (titles, ("---", "---"), *rows))


def meanings_table(columns):
    return table(("Column", "Meaning"), [(f"`{column.name}`", column.meaning) for column in columns])


def keys_page():
    return (
        f"# Keys\n\n{NOTICE}\n\nKeys work wherever the focus is, except while you type. On a Mac, Ctrl "
        f"is the Command key. Digits go by their place on the keyboard, on any layout.\n\n"
        f"{table(('Key', 'Action'), key_list())}\n"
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
