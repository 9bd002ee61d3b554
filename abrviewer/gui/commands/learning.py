"""Teaching the proposals from one's own marks or from a file, saving what they learned, and forgetting it."""

from abrviewer.agreement.learning import check_may_share, origin_words
from abrviewer.analysis.picking.teaching import Trial, teach, teaching_from, untouched
from abrviewer.gui.common import prompts
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.lessons import SUFFIX, read_teaching, write_teaching
from abrviewer.model.errors import EditRefused
from abrviewer.model.lesson import Teaching
from abrviewer.model.source import AUTO


def learn(session: ReviewSession) -> None:
    project = session.project
    if project.settings.options.withhold_proposals:
        raise EditRefused("This study withholds the proposals.")
    session.sign_in.require()
    _require_marks(session)
    if not len(untouched(project, session.examiner.name)):
        raise EditRefused("You have worked on every trace, so there is nothing left to propose.")
    trial = session.jobs.run(
        "Learning", lambda _: Trial.of(project, session.examiner.name), cancellable=False
    )
    changed = session.jobs.run("Trying out the proposals", trial.changed)
    question = (
        f"Propose the other {len(trial.positions):,} again from your {trial.teaching.trace_count:,}? "
        f"{len(changed):,} would change.\nTraces that you have worked on stay as they are, and no other "
        "examiner sees these proposals."
    )
    if prompts.ask(session.window, question, "Propose again"):
        adopt(session, trial.teaching)


def adopt(session: ReviewSession, teaching: Teaching) -> None:
    count = f"{teaching.trace_count:,}"
    session.history.do(
        f"Learn from {count} marked traces", [teach(session.project, session.examiner.name, teaching)]
    )
    session.events.hinted.emit(f"Your proposals now follow your {count} traces. Edit > Undo takes that back.")


def save(session: ReviewSession) -> None:
    """Only one's own marks, as they stand now."""
    _require_marks(session)
    teaching = session.jobs.run(
        "Learning", lambda _: teaching_from(session.project, session.examiner.name), cancellable=False
    )
    kinds = {SUFFIX: "What abrviewer learned"}
    if path := prompts.save_path(session.window, "Save what your marks teach", "lessons", kinds):
        write_teaching(path, teaching)
        session.events.hinted.emit(f"Wrote {path}, learned from {teaching.trace_count:,} traces.")


def load(session: ReviewSession) -> None:
    if path := prompts.open_path(session.window, "Learn from a saved file", f"Saved lessons (*{SUFFIX})"):
        teaching = read_teaching(path)
        check_may_share(session.project, teaching)
        session.history.do(f"Learn from {path.name}", [teach(session.project, AUTO, teaching)])
        session.events.hinted.emit(f"“auto” now follows {origin_words(session.project, teaching)}.")


def forget(session: ReviewSession) -> None:
    project = session.project
    pupils = {"Forget for my proposals": session.examiner.name, "Forget for “auto”": AUTO}
    taught = {
        answer: teaching for answer, pupil in pupils.items() if (teaching := project.teaching_of(pupil))
    }
    if not taught:
        raise EditRefused("Your proposals have learned nothing from anyone's marks.")
    lines = [
        f"{'“auto”' if pupils[answer] == AUTO else 'Your proposals'} learned from "
        f"{origin_words(project, teaching)}."
        for answer, teaching in taught.items()
    ]
    if answer := prompts.ask(
        session.window, "\n".join([*lines, "Forgetting moves no one's marks."]), *taught
    ):
        session.history.do("Forget what was learned", [teach(project, pupils[answer], None)])


def _require_marks(session: ReviewSession) -> None:
    if session.examiner.name not in session.project.examiners:
        raise EditRefused("First correct or accept a few traces. There is nothing to learn from yet.")
