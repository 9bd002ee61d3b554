"""Writing tables and plots."""

from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from abrviewer.analysis.threshold import level_series
from abrviewer.analysis.waveform import prepare
from abrviewer.gui import prompts
from abrviewer.gui.blinding import note_look
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.export import ExportDialog
from abrviewer.gui.dialogs.figures import FiguresDialog
from abrviewer.gui.editor import Shown
from abrviewer.gui.jobs import JobDialog
from abrviewer.gui.listing import trace_name
from abrviewer.gui.plots.canvas import FIGURE_KINDS, Canvas
from abrviewer.gui.results import ResultsWorkspace
from abrviewer.gui.review.plot import ReviewPlot
from abrviewer.gui.series.view import SeriesView, series_name
from abrviewer.gui.workspace import Workspace
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.files import TABLE_KINDS, targets, write_tables
from abrviewer.io.export.table import Selection
from abrviewer.model.progress import Progress
from abrviewer.model.source import AUTO


def export_tables(desk: Desk) -> None:
    desk.derive_consensus()
    selection, names, wide, suffix = ExportDialog(desk).ask()
    stem = desk.store.path.stem + f" {names[0]}" * (len(names) == 1)
    path = prompts.save_path(desk.window, "Export tables", stem, {suffix: TABLE_KINDS[suffix]})
    if path is None or not prompts.may_replace(
        desk.window, [each for each in targets(path, names) if each != path]
    ):
        return
    desk.finish_fits()
    if _shows_what_is_hidden(desk, selection, names):
        note_look(desk, f"Export {', '.join(names)}")

    def write(progress: Progress) -> str:
        tables = [make_table(name, selection, wide) for name in names]
        return ", ".join(
            each.name for each in write_tables(path, tables, desk.project.settings.protocol, progress)
        )

    desk.hinted.emit(f"Wrote {desk.run('Exporting', write)} in {path.parent}")


def _shows_what_is_hidden(desk: Desk, selection: Selection, tables: list[str]) -> bool:
    options = desk.project.settings.options
    shared = desk.project.teaching_of(AUTO)
    harmless = {desk.examiner}
    if shared is None or desk.project.may_reach(shared, desk.examiner):
        harmless.add(AUTO)
    others = set(selection.sources) - harmless or selection.prefer_consensus or "decisions" in tables
    return bool(others or options.hide_identity or options.withhold_proposals)


def export_figure(workspace: Workspace) -> None:
    plot, name = workspace.figure()
    if path := prompts.save_path(workspace, "Export this plot", name, FIGURE_KINDS):
        if isinstance(
            workspace, ResultsWorkspace
        ):  # the plots of Review and Series hide what the screen does
            note_look(workspace.desk, "Export a plot of results")
        plot.save(path)
        workspace.desk.hinted.emit(f"Wrote {path}")
    else:
        plot.deleteLater()


def export_figures(desk: Desk) -> None:
    project, series = desk.project, level_series(desk.project)
    of_series, suffix = FiguresDialog(desk.window, len(desk.order), len(series)).ask()
    folder = prompts.open_folder(desk.window, "A folder for the plots")
    if folder is None:
        return
    if of_series:
        plots = [(series_name(project, members), partial(_series_plot, desk, members)) for members in series]
    else:
        plots = [
            (trace_name(project, position), partial(_trace_plot, desk, position))
            for position in desk.order.tolist()
        ]
    digits = len(str(len(plots)))
    paths = [
        folder / f"{k:0{digits}d} {prompts.file_name(name)}{suffix}" for k, (name, _) in enumerate(plots, 1)
    ]
    if not prompts.may_replace(desk.window, paths):
        return
    dialog = JobDialog(desk.window, "Drawing")  # widgets can only be drawn on the window's thread
    dialog.show()
    try:
        for count, ((_, draw), path) in enumerate(zip(plots, paths, strict=True)):
            dialog.progress(count, len(paths))
            dialog.show_progress()
            QApplication.processEvents()
            draw().save(path)
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    finally:
        dialog.accept()
        dialog.deleteLater()
    desk.hinted.emit(f"Wrote {len(paths)} plots in {folder}")


def _trace_plot(desk: Desk, position: int) -> Canvas:
    project = desk.project
    waveform = prepare([project.traces[position]], project.settings.protocol)[0]
    shown = Shown(waveform, desk.review(position), desk.result(position))
    return ReviewPlot.for_print(shown, project.settings.options.waves, trace_name(project, position))


def _series_plot(desk: Desk, members: list[int]) -> Canvas:
    return SeriesView.of(desk, members).for_print()[0]
