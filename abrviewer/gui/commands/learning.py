"""Teaching the proposals from one's own marks or from a file, saving what they learned, and forgetting it."""

from abrviewer.agreement.learning import check_may_share, origin_words
from abrviewer.analysis.teaching import Trial, teach, teaching_from, untouched
from abrviewer.gui import prompts
from abrviewer.gui.desk import Desk
from abrviewer.io.lessons import SUFFIX, read_teaching, write_teaching
from abrviewer.model.errors import EditRefused
from abrviewer.model.lesson import Teaching
from abrviewer.model.source import AUTO


def learn(desk: Desk) -> None:
    project = desk.project
    if project.settings.options.withhold_proposals:
        raise EditRefused("This study withholds the proposals.")
    desk.require_examiner()
    _require_marks(desk)
    if not len(untouched(project, desk.examiner)):
        raise EditRefused("You have worked on every trace, so there is nothing left to propose.")
    trial = desk.run("Learning", lambda _: Trial.of(project, desk.examiner), cancellable=False)
    changed = desk.run("Trying out the proposals", trial.changed)
    question = (
        f"Propose the other {len(trial.positions):,} again from your {trial.teaching.trace_count:,}? "
        f"{len(changed):,} would change.\nTraces that you have worked on stay as they are, and no other "
        "examiner sees these proposals."
    )
    if prompts.ask(desk.window, question, "Propose again"):
        adopt(desk, trial.teaching)


def adopt(desk: Desk, teaching: Teaching) -> None:
    count = f"{teaching.trace_count:,}"
    desk.do(f"Learn from {count} marked traces", [teach(desk.project, desk.examiner, teaching)])
    desk.hinted.emit(f"Your proposals now follow your {count} traces. Edit > Undo takes that back.")


def save(desk: Desk) -> None:
    """Only one's own marks, as they stand now."""
    _require_marks(desk)
    teaching = desk.run("Learning", lambda _: teaching_from(desk.project, desk.examiner), cancellable=False)
    kinds = {SUFFIX: "What abrviewer learned"}
    if path := prompts.save_path(desk.window, "Save what your marks teach", "lessons", kinds):
        write_teaching(path, teaching)
        desk.hinted.emit(f"Wrote {path}, learned from {teaching.trace_count:,} traces.")


def load(desk: Desk) -> None:
    if path := prompts.open_path(desk.window, "Learn from a saved file", f"Saved lessons (*{SUFFIX})"):
        teaching = read_teaching(path)
        check_may_share(desk.project, teaching)
        desk.do(f"Learn from {path.name}", [teach(desk.project, AUTO, teaching)])
        desk.hinted.emit(f"“auto” now follows {origin_words(desk.project, teaching)}.")


def forget(desk: Desk) -> None:
    project = desk.project
    pupils = {"Forget for my proposals": desk.examiner, "Forget for “auto”": AUTO}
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
    if answer := prompts.ask(desk.window, "\n".join([*lines, "Forgetting moves no one's marks."]), *taught):
        desk.do("Forget what was learned", [teach(project, pupils[answer], None)])


def _require_marks(desk: Desk) -> None:
    if desk.examiner not in desk.project.examiners:
        raise EditRefused("First correct or accept a few traces. There is nothing to learn from yet.")
