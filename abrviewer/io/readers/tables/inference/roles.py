"""What a row or column of labels means, judged by its title and its cells."""

import re
from collections.abc import Mapping, Sequence

from abrviewer.io.cells.delimited import DelimitedTable, padded
from abrviewer.io.readers.naming import SIDE_BEFORE_CHANNEL, ear_named, facts_in
from abrviewer.io.readers.tables.inference.first_rows import JUDGED_CELLS
from abrviewer.io.readers.titles import column_role, heading
from abrviewer.io.readers.units import amplitude_unit_in, time_unit_in

# Titles that mean this in a table of samples, though not in a table of subjects or marks.
_TITLES = {
    "subject": "(?:subj|rat) ?(?:id|no|number|code)|subj|(?:subject|animal|mouse) (?:no|number)",
    "ear": "(?:stim(?:ulus)?|test(?:ed)?|stimulated) ?(?:side|ear)",
    "stimulus": "stim(?:ulus)? ?mode",
    "frequency_hz": "(?:stim(?:ulus)?|tone) ?freq(?:uency)?(?: ?k?hz)?",
    "level_db": "(?:(?:set|stim|stimulus|sound) ?(?:level|intensity)|spl|lvl)"
    "(?: ?db)?(?: ?(?:n?hl|(?:pe)?spl))?",
    "rate_hz": "stim ?rate(?: ?(?:hz|s))?",
    "sweep_count": "epoch n|accepted|(?:n|no|number)(?: of)? ?(?:sweeps|averages|avg|trials|epochs)",
    "unit": "(?:amplitude )?units?",
    "sampling_hz": "(?:fs|srate|sampl(?:e|ing) ?(?:rate|freq(?:uency)?))(?: ?k?hz)?",
    "step_ms": "(?:dt|samp(?:l|le|ling)? ?(?:interval|period|per))(?: ?[mu]?s(?:ec)?)?",
    "sample_count": "(?:(?:n|no|number)(?: of)? ?)?(?:samples|points)",
}
_JUDGED_ROWS = 40


def label_roles(labels: Mapping[int, tuple[str, Sequence[str]]]) -> dict[int, str | None]:
    """The role of each row or column, given its title and some cells. None where it is unknown."""
    roles = {at: column_role(title) for at, (title, _) in labels.items()}
    for at, (title, _) in labels.items():
        if roles[at] is None and (role := role_by_title(title)) not in roles.values():
            roles[at] = role
    for at, (title, cells) in labels.items():
        if roles[at] is None and (role := _role_by_cells(title, cells)) not in roles.values():
            roles[at] = role
    return {at: "ignored" if role == "private" else role for at, role in roles.items()}


def role_by_title(title: str) -> str | None:
    words = heading(title)
    spelt_so = (role for role, spelt in _TITLES.items() if re.fullmatch(spelt, words))
    return column_role(title) or next(spelt_so, None)


def are_units(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:JUDGED_CELLS] if cell.strip("-")]
    return bool(filled) and all(
        re.fullmatch(r"[(\[]?[^\W\d_]{1,12}[)\]]?", cell) and (time_unit_in(cell) or amplitude_unit_in(cell))
        for cell in filled
    )


def _role_by_cells(title: str, cells: Sequence[str]) -> str | None:
    filled = {cell for cell in cells[:JUDGED_CELLS] if cell}
    if not filled:
        return None
    if all(SIDE_BEFORE_CHANNEL.match(cell) for cell in filled):
        return "channel"
    # Under another title, left and right could as well be the hand or the side of a lesion.
    if heading(title) not in ("", "output"):
        return None
    if all(ear_named(cell) in ("left", "right") for cell in filled):
        return "ear"
    facts = [set(facts_in(cell)) - {"level_reference", "stimulus"} for cell in filled]
    return next(
        (role for role in ("level_db", "frequency_hz") if all(each == {role} for each in facts)), None
    )


def roles_of_columns(
    table: DelimitedTable, first_row: int, titles: dict[int, str], last_name: int
) -> dict[int, str | None]:
    """Where nothing else names the traces, the first unknown column does, up to the column `last_name`."""
    width = max(titles, default=0) + 1
    body = [padded(table.cells(row), width) for row in table.head[first_row : first_row + _JUDGED_ROWS]]
    roles = label_roles({k: (title, [cells[k] for cells in body]) for k, title in titles.items()})
    if list(roles.values()).count("trace") > 1:  # an id beside a name adds nothing
        roles |= {k: None for k, title in titles.items() if heading(title) == "trace id"}
    if not {"trace", "subject", "step_ms"} & set(roles.values()):
        for column in [k for k, role in roles.items() if role in (None, "file") and k <= last_name][:1]:
            roles[column] = "trace"
    return roles
