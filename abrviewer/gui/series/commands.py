"""Commands on the level series of the trace on show. They work in Review too."""

from functools import partial

from abrviewer.analysis.carry import carry_down
from abrviewer.analysis.threshold import level_of, set_threshold, with_threshold
from abrviewer.analysis.waveform import prepare
from abrviewer.gui.editor import Editor
from abrviewer.gui.workspace import Commands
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
    desk, series = editor.desk, _series(editor)
    editor.require_proposals()
    project = desk.project
    level_db = project.traces[desk.position].fields.level_db or 0.0
    at = [
        desk.position,
        *(p for p in series if p != desk.position and (project.traces[p].fields.level_db or 0.0) <= level_db),
    ]
    waveforms, before = (
        prepare([project.traces[p] for p in at], project.settings.protocol),
        [desk.review(p) for p in at],
    )
    after = carry_down(desk.wave, waveforms, before, project.settings)
    changed = {position: new for position, old, new in zip(at, before, after, strict=True) if new != old}
    editor.commit(f"Carry {desk.wave.title} to lower levels", changed)
    desk.hinted.emit(f"Carried {desk.wave.title}: {len(changed)} of {len(at) - 1} traces changed.")


def give_verdict(editor: Editor, kind: Threshold) -> None:
    """Giving the same verdict again withdraws it."""
    desk, series = editor.desk, _series(editor)
    reviews = {position: desk.review(position) for position in series}
    before = set_threshold(desk.project, desk.examiner, series)
    again = (
        before
        and before.kind is kind
        and before.threshold_db in (None, level_of(desk.project, desk.position))
    )
    editor.commit(
        "Set the threshold", with_threshold(reviews, desk.position, Threshold.NONE if again else kind)
    )
    verdict = set_threshold(desk.project, desk.examiner, series)
    desk.hinted.emit(f"Threshold: {verdict}." if verdict else "Your threshold is withdrawn.")


def _series(editor: Editor) -> list[int]:
    series = editor.desk.project.series(editor.desk.position)
    if len(series) < 2:
        raise EditRefused(NO_SERIES)
    editor.desk.require_examiner()
    return series
