"""Correcting what the study says of its traces, subjects and examiners."""

from functools import partial
from typing import Any

from msgspec.structs import replace

from abrviewer.gui.common import prompts
from abrviewer.gui.dialogs.corrections import RenameDialog, RestoreDialog
from abrviewer.gui.dialogs.fields import FieldsDialog
from abrviewer.gui.dialogs.fields_table import FieldsTableDialog
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.side_tables.fields import FieldRules
from abrviewer.io.side_tables.fields_import import read_fields
from abrviewer.model import corrections
from abrviewer.model.edits import RenameExaminer
from abrviewer.model.errors import EditRefused
from abrviewer.model.trace import Fields


def edit_fields(session: ReviewSession) -> None:
    project = session.project
    fields = [project.traces[position].fields for position in session.cursor.selection]
    rules = FieldRules(trace.fields for trace in project.traces)
    dialog = FieldsDialog(session.window, fields, project.settings.options.hide_identity, rules)
    _set_on_selection(session, "Edit the fields", dialog.ask())


def edit_table_of_fields(session: ReviewSession) -> None:
    session.store.check_writable()
    _set_fields(
        session,
        "Edit the fields",
        FieldsTableDialog(session.window, session.project, session.cursor.selection).ask(),
    )


def invert(session: ReviewSession) -> None:
    inverted = session.project.traces[session.cursor.selection[0]].fields.inverted
    _set_on_selection(session, "Turn over", {"inverted": not inverted})


def import_fields(session: ReviewSession) -> None:
    session.store.check_writable()
    if path := prompts.open_path(session.window, "Import fields: a table of trace, and any of its fields"):
        changes, report = prompts.answering(
            session.window,
            lambda encoding=None: session.jobs.run(
                "Reading", lambda _: read_fields(session.project, path, encoding), False
            ),
        )
        session.history.do(f"Import fields from {path.name}", changes)
        prompts.tell(session.window, report)


def remove_traces(session: ReviewSession) -> None:
    session.store.check_writable()
    project, chosen = session.project, set(session.cursor.selection)
    changes = corrections.remove_traces(project, session.cursor.selection)
    if not changes:
        raise EditRefused("There is no trace to remove.")
    marked = int(project.marked()[session.cursor.selection].sum())
    question = (
        f"Remove {_traces(len(changes))}? The examiners' marks on {_traces(marked)} will no longer count."
    )
    if marked and not prompts.ask(session.window, question, "Remove"):
        return
    row, order = max(session.cursor.row, 0), session.cursor.order.tolist()
    nearest = next((p for p in (*order[row:], *reversed(order[:row])) if p not in chosen), None)
    session.history.do(f"Remove {_traces(len(changes))}", changes)
    if nearest is not None:
        session.cursor.go_to(nearest)
    session.events.hinted.emit(
        f"Removed {_traces(len(changes))}. Edit > Bring back removed traces lists them."
    )


def restore_traces(session: ReviewSession) -> None:
    session.store.check_writable()
    removed = [position for position, trace in enumerate(session.project.traces) if trace.fields.removed]
    if not removed:
        raise EditRefused("No trace has been removed.")
    chosen = RestoreDialog(session.window, session.project, removed).ask()
    changes = corrections.restore_traces(session.project, chosen)
    session.history.do(f"Bring back {_traces(len(changes))}", changes)
    session.cursor.go_to(chosen[0])
    session.events.hinted.emit(f"Brought back {_traces(len(changes))}.")


def rename_subject(session: ReviewSession) -> None:
    session.store.check_writable()
    project = session.project
    if project.settings.options.hide_identity:
        raise EditRefused("This study hides who the subjects are (Study > Options for examiners).")
    subjects = sorted(project.by_subject)
    if not subjects:
        raise EditRefused("No trace has a subject yet. Edit > Edit the table of fields gives them one.")
    renaming = partial(corrections.rename_subject, project)
    advice = "All of the subject's traces follow, and so do their rows in the table of subjects."
    on_show = project.traces[session.cursor.position].fields.subject
    old, new = RenameDialog(session.window, "subject", subjects, on_show, advice, renaming).ask()
    question = f"{new} has traces already. Make {old} and {new} one subject?"
    if new != old and new in subjects and not prompts.ask(session.window, question, "Make them one"):
        return
    # The codes stay out of the log, since one is often changed because it gave away who the person is.
    session.history.do("Rename a subject", renaming(old, new))
    session.events.hinted.emit(f"{old} is now {new}. The names of the traces stay as they were imported.")


def rename_examiner(session: ReviewSession) -> None:
    session.store.check_writable()
    project = session.project
    if not project.examiners:
        raise EditRefused("No examiner has marks yet. Study > Change examiner sets who is marking.")

    def verify(old: str, new: str) -> None:
        project.draft(session.examiner.author, "Rename", [RenameExaminer(old, new)])

    advice = "The marks stay theirs, and copies that still have the old name merge under the new one."
    old, new = RenameDialog(
        session.window, "examiner", project.examiners, session.examiner.name, advice, verify
    ).ask()
    if new != old:
        session.history.do(f"Rename the examiner {old} to {new}", [RenameExaminer(old, new)])
        session.events.hinted.emit(f"{old} is now {new}.")


def _traces(count: int) -> str:
    return "1 trace" if count == 1 else f"{count:,} traces"


def _set_on_selection(session: ReviewSession, action: str, values: dict[str, Any]) -> None:
    traces = session.project.traces
    _set_fields(session, action, {p: replace(traces[p].fields, **values) for p in session.cursor.selection})


def _set_fields(session: ReviewSession, action: str, fields_at: dict[int, Fields]) -> None:
    changes = corrections.set_fields(session.project, fields_at)
    notes = corrections.left_behind(session.project, changes)
    session.history.do(action, changes)
    if notes:
        session.events.warned.emit(" ".join(notes))
