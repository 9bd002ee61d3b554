"""Writing tables and plots."""

from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from abrviewer.analysis.measures.threshold import level_series
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.gui.common import prompts
from abrviewer.gui.common.jobs import JobDialog
from abrviewer.gui.common.results_workspace import ResultsWorkspace
from abrviewer.gui.common.table_files import ask_path, save_tables
from abrviewer.gui.common.workspace import Workspace
from abrviewer.gui.dialogs.export import ExportDialog
from abrviewer.gui.dialogs.figures import FigureDialog, FiguresDialog
from abrviewer.gui.plots.canvas import Canvas
from abrviewer.gui.plots.saving import FIGURE_KINDS, Drawing, save_drawing
from abrviewer.gui.review.plot import ReviewPlot
from abrviewer.gui.series.view import SeriesView, series_name
from abrviewer.gui.session.blinding import note_look
from abrviewer.gui.session.editor import Shown
from abrviewer.gui.session.listing import trace_name
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.table import Selection
from abrviewer.model.source import AUTO


def export_tables(session: ReviewSession) -> None:
    session.jobs.derive_consensus()
    selection, names, wide, table_format = ExportDialog(session).ask()
    study = session.store.path.stem
    stem = f"{study} {names[0]}" if len(names) == 1 else study
    path = ask_path(session, stem, names, table_format)
    session.jobs.finish_fits()
    if _shows_what_is_hidden(session, selection, names):
        note_look(session, f"Export {', '.join(names)}")
    save_tables(session, path, lambda: [make_table(name, selection, wide) for name in names], table_format)


def _shows_what_is_hidden(session: ReviewSession, selection: Selection, tables: list[str]) -> bool:
    options = session.project.settings.options
    shared = session.project.teaching_of(AUTO)
    harmless = {session.examiner.name}
    if shared is None or session.project.may_reach(shared, session.examiner.name):
        harmless.add(AUTO)
    others = set(selection.sources) - harmless or selection.prefer_consensus or "decisions" in tables
    return bool(others or options.hide_identity or options.withhold_proposals)


def export_figure(workspace: Workspace) -> None:
    drawing = workspace.drawing()
    picture = FigureDialog(workspace).ask()
    kind = {picture.suffix: FIGURE_KINDS[picture.suffix]}
    if path := prompts.save_path(workspace, "Export this plot", drawing.name, kind):
        # The plots of Review and Subject hide what the screen does.
        if isinstance(workspace, ResultsWorkspace):
            note_look(workspace.session, "Export a plot of results")
        save_drawing(drawing, path, picture)
        workspace.session.events.hinted.emit(f"Wrote {path}")


def export_figures(session: ReviewSession) -> None:
    project, series = session.project, level_series(session.project)
    of_series, picture = FiguresDialog(session.window, len(session.cursor.order), len(series)).ask()
    folder = prompts.open_folder(session.window, "A folder for the plots")
    if folder is None:
        return
    if of_series:
        plots = [
            Drawing(series_name(project, members), partial(_series_plot, session, members))
            for members in series
        ]
    else:
        plots = [
            Drawing(trace_name(project, position), partial(_trace_plot, session, position))
            for position in session.cursor.order.tolist()
        ]
    digits = len(str(len(plots)))
    paths = [
        folder / f"{k:0{digits}d} {prompts.file_name(name)}{picture.suffix}"
        for k, (name, _) in enumerate(plots, 1)
    ]
    if not prompts.may_replace(session.window, paths):
        return
    dialog = JobDialog(session.window, "Drawing")  # widgets can only be drawn on the window's thread
    dialog.show()
    try:
        for count, (drawing, path) in enumerate(zip(plots, paths, strict=True)):
            dialog.progress(count, len(paths))
            dialog.show_progress()
            QApplication.processEvents()
            save_drawing(drawing, path, picture)
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    finally:
        dialog.accept()
        dialog.deleteLater()
    session.events.hinted.emit(f"Wrote {len(paths)} plots in {folder}")


def _trace_plot(session: ReviewSession, position: int) -> Canvas:
    project = session.project
    waveform = prepare([project.traces[position]], project.settings.protocol)[0]
    shown = Shown(waveform, session.reviews.annotation(position), session.reviews.result(position))
    return ReviewPlot.for_print(shown, project.settings.options.waves, trace_name(project, position))


def _series_plot(session: ReviewSession, members: list[int]) -> Canvas:
    return SeriesView.of(session, members).for_print()
