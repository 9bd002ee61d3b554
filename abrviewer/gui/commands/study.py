"""Changing what applies to the whole study, or the description of its traces."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from abrviewer.gui import preferences, prompts
from abrviewer.gui.bars import Banner
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.fields import FieldsDialog
from abrviewer.gui.dialogs.norms import NormsDialog
from abrviewer.gui.dialogs.options import OptionsDialog
from abrviewer.gui.dialogs.protocol import ProtocolDialog
from abrviewer.io.covariates import read_dpoae, read_subjects
from abrviewer.io.project.offer import WHAT_CHANGES, new_model_on_offer
from abrviewer.model.edits import SetFields, SetSettings
from abrviewer.model.project import Project


def edit_protocol(desk: Desk) -> None:
    record = desk.project.traces[desk.position].span_ms
    change = ProtocolDialog(desk.window, desk.project.settings, max(record.high - record.low, 0.1)).ask()
    if change.protocol and change.protocol != desk.project.settings.protocol:
        desk.do(f"Use the protocol {change.protocol.summary()}", [change])


def offer_new_model(desk: Desk, banner: Banner, attempt: Callable[[Callable[[], object]], None]) -> None:
    """That it was offered is noted on this computer, since looking at a project must not rewrite its file."""
    key = f"offered/{desk.project.study_id}"
    if desk.store.refusal or preferences.text(key) or not new_model_on_offer(desk.project):
        return
    preferences.remember(key, "yes")

    def adopt() -> None:
        change = new_model_on_offer(desk.project)  # the study's filter or delay may have changed meanwhile
        if change and change.protocol:
            desk.do(f"Use the protocol {change.protocol.summary()}", [change])

    text = f"{WHAT_CHANGES} You can also choose it later, under Study > Protocol."
    banner.offer(text, "Use the new model", lambda: attempt(adopt))


def edit_options(desk: Desk) -> None:
    options = OptionsDialog(desk.window, desk.project.settings.options).ask()
    if options != desk.project.settings.options:
        desk.do("Change the options for examiners", [SetSettings(options=options)])


def edit_norms(desk: Desk) -> None:
    desk.finish_fits()
    norms = NormsDialog(desk.window, desk.project).ask()
    if norms != desk.project.settings.norms:
        desk.do("Change the normative ranges", [SetSettings(norms=norms)])


def edit_fields(desk: Desk) -> None:
    fields = [desk.project.traces[position].fields for position in desk.selection]
    _set_fields(
        desk,
        "Edit the fields",
        FieldsDialog(desk.window, fields, desk.project.settings.options.hide_identity).ask(),
    )


def invert(desk: Desk) -> None:
    _set_fields(desk, "Turn over", {"inverted": not desk.project.traces[desk.selection[0]].fields.inverted})


def import_subjects(desk: Desk) -> None:
    _import(desk, "Import a table of subjects", read_subjects)


def import_dpoae(desk: Desk) -> None:
    _import(desk, "Import DPOAE growth functions (subject, ear, f2, L2, DP)", read_dpoae)


def _set_fields(desk: Desk, action: str, changes: dict[str, Any]) -> None:
    traces = (desk.project.traces[position] for position in desk.selection)
    edits = [SetFields(t.id, fields) for t in traces if (fields := replace(t.fields, **changes)) != t.fields]
    desk.do(action, edits)
    edited = {edit.trace for edit in edits}
    if any(edited.intersection(t.parents) for t in desk.project.traces if not t.fields.removed):
        desk.warned.emit(
            "What was combined from these traces has not changed. To bring it up to date, take it apart "
            "and combine them again."
        )


def _import(
    desk: Desk, title: str, read: Callable[[Project, Path, str | None], tuple[SetSettings, str]]
) -> None:
    if path := prompts.open_path(desk.window, title):
        change, report = prompts.answering(
            desk.window,
            lambda encoding=None: desk.run("Reading", lambda _: read(desk.project, path, encoding), False),
        )
        desk.do(f"Import {path.name}", [change])
        prompts.tell(desk.window, report)
