"""Changing what applies to the whole study."""

from collections.abc import Callable
from pathlib import Path

from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.common.banner import Banner
from abrviewer.gui.dialogs.hearing_corrections import HearingCorrectionsDialog
from abrviewer.gui.dialogs.norms import NormsDialog
from abrviewer.gui.dialogs.options import OptionsDialog
from abrviewer.gui.dialogs.protocol import ProtocolDialog
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.project.offer import WHAT_CHANGES, new_model_on_offer
from abrviewer.io.protocols import redefinitions
from abrviewer.io.side_tables.covariates import read_dpoae, read_subjects
from abrviewer.model.edits import SetSettings
from abrviewer.model.project import Project


def edit_protocol(session: ReviewSession) -> None:
    record = session.project.traces[session.cursor.position].span_ms
    change = ProtocolDialog(
        session.window, session.project.settings, max(record.high - record.low, 0.1), session.project.traces
    ).ask()
    notes = redefinitions(session.project, change)
    if notes and not prompts.ask(session.window, " ".join(notes), "Replace"):
        return
    if change.protocol and (notes or change.protocol != session.project.settings.protocol):
        session.history.do(f"Use the protocol {change.protocol.caption()}", [change])


def offer_new_model(
    session: ReviewSession, banner: Banner, attempt: Callable[[Callable[[], object]], None]
) -> None:
    """That it was offered is noted on this computer, since looking at a project must not rewrite its file."""
    key = f"offered/{session.project.study_id}"
    if session.store.refusal or preferences.text(key) or not new_model_on_offer(session.project):
        return
    preferences.remember(key, "yes")

    def adopt() -> None:
        change = new_model_on_offer(session.project)  # the study's filter or delay may have changed meanwhile
        if change and change.protocol:
            session.history.do(f"Use the protocol {change.protocol.caption()}", [change])

    text = f"{WHAT_CHANGES} You can also choose it later, under Study > Protocol."
    banner.offer(text, "Use the new model", lambda: attempt(adopt))


def edit_options(session: ReviewSession) -> None:
    options = OptionsDialog(session.window, session.project.settings.options).ask()
    if options != session.project.settings.options:
        session.history.do("Change the options for examiners", [SetSettings(options=options)])


def edit_norms(session: ReviewSession) -> None:
    session.jobs.finish_fits()
    norms = NormsDialog(session.window, session.project).ask()
    if norms != session.project.settings.norms:
        session.history.do("Change the normative ranges", [SetSettings(norms=norms)])


def edit_hearing_corrections(session: ReviewSession) -> None:
    corrections = HearingCorrectionsDialog(session.window, session.project).ask()
    if set(corrections) != set(session.project.settings.hearing_corrections):
        change = SetSettings(hearing_corrections=corrections)
        session.history.do("Change the corrections to estimated HL", [change])


def import_subjects(session: ReviewSession) -> None:
    _import(session, "Import a table of subjects", read_subjects)


def import_dpoae(session: ReviewSession) -> None:
    _import(session, "Import DPOAE growth functions (subject, ear, f2, L2, DP)", read_dpoae)


def _import(
    session: ReviewSession, title: str, read: Callable[[Project, Path, str | None], tuple[SetSettings, str]]
) -> None:
    if path := prompts.open_path(session.window, title):
        change, report = prompts.answering(
            session.window,
            lambda encoding=None: session.jobs.run(
                "Reading", lambda _: read(session.project, path, encoding), False
            ),
        )
        session.history.do(f"Import {path.name}", [change])
        prompts.tell(session.window, report)
