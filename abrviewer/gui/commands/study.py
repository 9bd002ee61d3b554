"""Changing what applies to the whole study."""

from collections.abc import Callable
from pathlib import Path

from abrviewer.gui import preferences, prompts
from abrviewer.gui.bars import Banner
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.norms import NormsDialog
from abrviewer.gui.dialogs.options import OptionsDialog
from abrviewer.gui.dialogs.protocol import ProtocolDialog
from abrviewer.io.covariates import read_dpoae, read_subjects
from abrviewer.io.project.offer import WHAT_CHANGES, new_model_on_offer
from abrviewer.io.protocols import redefinitions
from abrviewer.model.edits import SetSettings
from abrviewer.model.project import Project


def edit_protocol(desk: Desk) -> None:
    record = desk.project.traces[desk.position].span_ms
    change = ProtocolDialog(desk.window, desk.project.settings, max(record.high - record.low, 0.1)).ask()
    notes = redefinitions(desk.project, change)
    if notes and not prompts.ask(desk.window, " ".join(notes), "Replace"):
        return
    if change.protocol and (notes or change.protocol != desk.project.settings.protocol):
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


def import_subjects(desk: Desk) -> None:
    _import(desk, "Import a table of subjects", read_subjects)


def import_dpoae(desk: Desk) -> None:
    _import(desk, "Import DPOAE growth functions (subject, ear, f2, L2, DP)", read_dpoae)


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
