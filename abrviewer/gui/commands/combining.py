"""Making one trace out of several, and taking it apart again."""

from abrviewer.analysis.signal import combining
from abrviewer.analysis.signal.combining import Combination
from abrviewer.gui.dialogs.combine import PolaritiesDialog, RepeatsDialog
from abrviewer.gui.session.review_session import ReviewSession

_SUM_AND_DIFFERENCE = 2  # the most traces that one set of repeats gives


def add_repeats(session: ReviewSession) -> None:
    session.store.check_writable()
    dialog = RepeatsDialog(session, {"The selected traces": [list(session.cursor.selection)]})
    _add(session, "Add repeats", dialog.ask())


def add_all_repeats(session: ReviewSession) -> None:
    session.store.check_writable()
    project = session.project
    scopes = {
        "Every level of this series": combining.repeats_among(
            project, project.series(session.cursor.position)
        ),
        "The whole study": combining.repeats_among(project, range(len(project.traces))),
    }
    _add(session, "Add repeats", RepeatsDialog(session, scopes).ask())


def combine_polarities(session: ReviewSession) -> None:
    session.store.check_writable()
    _add(session, "Combine polarities", PolaritiesDialog(session).ask())


def take_apart(session: ReviewSession) -> None:
    changes = combining.take_apart(session.project, session.cursor.selection)
    marked = session.project.marked()[[session.project.positions[change.trace] for change in changes]].any()
    session.history.do("Take apart", changes)
    if marked:
        session.events.warned.emit(
            "The marks on what was taken apart no longer count. Edit > Undo brings them back."
        )


def _add(session: ReviewSession, action: str, made: list[Combination]) -> None:
    session.history.do(action, [each.change for each in made])
    new = [session.project.positions[each.trace.id] for each in made]
    standing = session.project.displaced.get(session.cursor.position)
    of_many_repeats = len(made) > _SUM_AND_DIFFERENCE
    session.cursor.go_to(standing if of_many_repeats and standing is not None else new[0])
    session.events.hinted.emit("Made 1 trace." if len(made) == 1 else f"Made {len(made)} traces.")
