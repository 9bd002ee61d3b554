"""Correcting what the study says of its traces, subjects and examiners."""

from functools import partial
from typing import Any

from msgspec.structs import replace

from abrviewer.gui import prompts
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.corrections import RenameDialog, RestoreDialog
from abrviewer.gui.dialogs.fields import FieldsDialog
from abrviewer.gui.dialogs.fields_table import FieldsTableDialog
from abrviewer.io.fields import FieldRules
from abrviewer.io.fields_import import read_fields
from abrviewer.model import corrections
from abrviewer.model.edits import RenameExaminer
from abrviewer.model.errors import EditRefused
from abrviewer.model.trace import Fields


def edit_fields(desk: Desk) -> None:
    project = desk.project
    fields = [project.traces[position].fields for position in desk.selection]
    rules = FieldRules(trace.fields for trace in project.traces)
    dialog = FieldsDialog(desk.window, fields, project.settings.options.hide_identity, rules)
    _set_on_selection(desk, "Edit the fields", dialog.ask())


def edit_table_of_fields(desk: Desk) -> None:
    desk.store.check_writable()
    _set_fields(desk, "Edit the fields", FieldsTableDialog(desk.window, desk.project, desk.selection).ask())


def invert(desk: Desk) -> None:
    inverted = desk.project.traces[desk.selection[0]].fields.inverted
    _set_on_selection(desk, "Turn over", {"inverted": not inverted})


def import_fields(desk: Desk) -> None:
    desk.store.check_writable()
    if path := prompts.open_path(desk.window, "Import fields: a table of trace, and any of its fields"):
        changes, report = prompts.answering(
            desk.window,
            lambda encoding=None: desk.run(
                "Reading", lambda _: read_fields(desk.project, path, encoding), False
            ),
        )
        desk.do(f"Import fields from {path.name}", changes)
        prompts.tell(desk.window, report)


def remove_traces(desk: Desk) -> None:
    desk.store.check_writable()
    project, chosen = desk.project, set(desk.selection)
    changes = corrections.remove_traces(project, desk.selection)
    if not changes:
        raise EditRefused("There is no trace to remove.")
    marked = int(project.marked()[desk.selection].sum())
    question = (
        f"Remove {_traces(len(changes))}? The examiners' marks on {_traces(marked)} will no longer count."
    )
    if marked and not prompts.ask(desk.window, question, "Remove"):
        return
    row, order = max(desk.row, 0), desk.order.tolist()
    nearest = next((p for p in (*order[row:], *reversed(order[:row])) if p not in chosen), None)
    desk.do(f"Remove {_traces(len(changes))}", changes)
    if nearest is not None:
        desk.go_to(nearest)
    desk.hinted.emit(f"Removed {_traces(len(changes))}. Edit > Bring back removed traces lists them.")


def restore_traces(desk: Desk) -> None:
    desk.store.check_writable()
    removed = [position for position, trace in enumerate(desk.project.traces) if trace.fields.removed]
    if not removed:
        raise EditRefused("No trace has been removed.")
    chosen = RestoreDialog(desk.window, desk.project, removed).ask()
    changes = corrections.restore_traces(desk.project, chosen)
    desk.do(f"Bring back {_traces(len(changes))}", changes)
    desk.go_to(chosen[0])
    desk.hinted.emit(f"Brought back {_traces(len(changes))}.")


def rename_subject(desk: Desk) -> None:
    desk.store.check_writable()
    project = desk.project
    if project.settings.options.hide_identity:
        raise EditRefused("This study hides who the subjects are (Study > Options for examiners).")
    subjects = sorted(project.by_subject)
    if not subjects:
        raise EditRefused("No trace has a subject yet. Edit > Edit the table of fields gives them one.")
    renaming = partial(corrections.rename_subject, project)
    advice = "All of the subject's traces follow, and so do their rows in the table of subjects."
    on_show = project.traces[desk.position].fields.subject
    old, new = RenameDialog(desk.window, "subject", subjects, on_show, advice, renaming).ask()
    question = f"{new} has traces already. Make {old} and {new} one subject?"
    if new != old and new in subjects and not prompts.ask(desk.window, question, "Make them one"):
        return
    # The codes stay out of the log, since one is often changed because it gave away who the person is.
    desk.do("Rename a subject", renaming(old, new))
    desk.hinted.emit(f"{old} is now {new}. The names of the traces stay as they were imported.")


def rename_examiner(desk: Desk) -> None:
    desk.store.check_writable()
    project = desk.project
    if not project.examiners:
        raise EditRefused("No examiner has marks yet. Study > Change examiner sets who is marking.")

    def verify(old: str, new: str) -> None:
        project.draft(desk.author, "Rename", [RenameExaminer(old, new)])

    advice = "The marks stay theirs, and copies that still have the old name merge under the new one."
    old, new = RenameDialog(desk.window, "examiner", project.examiners, desk.examiner, advice, verify).ask()
    if new != old:
        desk.do(f"Rename the examiner {old} to {new}", [RenameExaminer(old, new)])
        desk.hinted.emit(f"{old} is now {new}.")


def _traces(count: int) -> str:
    return "1 trace" if count == 1 else f"{count:,} traces"


def _set_on_selection(desk: Desk, action: str, values: dict[str, Any]) -> None:
    traces = desk.project.traces
    _set_fields(desk, action, {p: replace(traces[p].fields, **values) for p in desk.selection})


def _set_fields(desk: Desk, action: str, fields_at: dict[int, Fields]) -> None:
    changes = corrections.set_fields(desk.project, fields_at)
    notes = corrections.left_behind(desk.project, changes)
    desk.do(action, changes)
    if notes:
        desk.warned.emit(" ".join(notes))
