"""Making one trace out of several, and taking it apart again."""

from abrviewer.analysis import combining
from abrviewer.analysis.combining import Combination
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.combine import PolaritiesDialog, RepeatsDialog


def add_repeats(desk: Desk) -> None:
    desk.store.check_writable()
    dialog = RepeatsDialog(desk, {"The selected traces": [list(desk.selection)]})
    _add(desk, "Add repeats", dialog.ask())


def add_all_repeats(desk: Desk) -> None:
    desk.store.check_writable()
    project = desk.project
    scopes = {
        "Every level of this series": combining.repeats_among(project, project.series(desk.position)),
        "The whole study": combining.repeats_among(project, range(len(project.traces))),
    }
    _add(desk, "Add repeats", RepeatsDialog(desk, scopes).ask())


def combine_polarities(desk: Desk) -> None:
    desk.store.check_writable()
    _add(desk, "Combine polarities", PolaritiesDialog(desk).ask())


def take_apart(desk: Desk) -> None:
    changes = combining.take_apart(desk.project, desk.selection)
    marked = desk.project.marked()[[desk.project.positions[change.trace] for change in changes]].any()
    desk.do("Take apart", changes)
    if marked:
        desk.warned.emit("The marks on what was taken apart no longer count. Edit > Undo brings them back.")


def _add(desk: Desk, action: str, made: list[Combination]) -> None:
    desk.do(action, [each.change for each in made])
    new = [desk.project.positions[each.trace.id] for each in made]
    standing = desk.project.displaced.get(desk.position)
    desk.go_to(standing if len(made) > 2 and standing is not None else new[0])
    desk.hinted.emit("Made 1 trace." if len(made) == 1 else f"Made {len(made)} traces.")
