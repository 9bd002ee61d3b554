"""Commands on the level series of the trace on show. They work in Review too."""

from functools import partial

from abrviewer.analysis.editing.carry import carry_down
from abrviewer.analysis.measures.threshold import level_of, set_threshold, with_threshold
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.gui.common.workspace import Commands
from abrviewer.gui.session.editor import Editor
from abrviewer.model.errors import EditRefused
from abrviewer.model.review import Threshold

NO_SERIES = (
    "This trace is in no level series: one subject's ear and stimulus at several levels. Edit > Edit the "
    "fields sets those."
)


def series_commands(editor: Editor) -> Commands:
    return {
        "carry": partial(carry, editor),
        "threshold": partial(give_verdict, editor, Threshold.HERE),
        "no_response": partial(give_verdict, editor, Threshold.NO_RESPONSE),
        "all_respond": partial(give_verdict, editor, Threshold.ALL_RESPOND),
    }


def carry(editor: Editor) -> None:
    session, series = editor.session, _series(editor)
    editor.require_proposals()
    project = session.project
    lead = session.cursor.position
    below = [each for each in series if each != lead and level_of(project, each) <= level_of(project, lead)]
    at = [lead, *below]
    waveforms = prepare([project.traces[position] for position in at], project.settings.protocol)
    before = [session.reviews.annotation(position) for position in at]
    after = carry_down(session.cursor.wave, waveforms, before, project.settings)
    changed = {position: new for position, old, new in zip(at, before, after, strict=True) if new != old}
    editor.commit(f"Carry {session.cursor.wave.title} to lower levels", changed)
    session.events.hinted.emit(
        f"Carried {session.cursor.wave.title}: {len(changed)} of {len(below)} traces changed."
    )


def give_verdict(editor: Editor, kind: Threshold) -> None:
    """Giving the same verdict again withdraws it."""
    session, series = editor.session, _series(editor)
    reviews = {position: session.reviews.annotation(position) for position in series}
    before = set_threshold(session.project, session.examiner.name, series)
    again = (
        before
        and before.kind is kind
        and before.threshold_db in (None, level_of(session.project, session.cursor.position))
    )
    editor.commit(
        "Set the threshold",
        with_threshold(reviews, session.cursor.position, Threshold.NONE if again else kind),
    )
    verdict = set_threshold(session.project, session.examiner.name, series)
    session.events.hinted.emit(f"Threshold: {verdict}." if verdict else "Your threshold is withdrawn.")


def _series(editor: Editor) -> list[int]:
    series = editor.session.project.series(editor.session.cursor.position)
    if len(series) <= 1:
        raise EditRefused(NO_SERIES)
    editor.session.sign_in.require()
    return series
