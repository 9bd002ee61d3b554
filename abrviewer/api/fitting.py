"""Proposing marks and fitting a whole project, under a protocol and with what `auto` has learned."""

import os
from pathlib import Path

from abrviewer.agreement.consensus import refresh_all, update_consensus
from abrviewer.agreement.learning import check_may_share, origin_words, teacher_named
from abrviewer.analysis.picking.teaching import teach, teaching_from
from abrviewer.api.projects import Place, apply_changes, changing
from abrviewer.io import lessons
from abrviewer.io.populations import find_population, with_population
from abrviewer.io.project.lock import account_name
from abrviewer.io.project.offer import OFFERED, WHAT_CHANGES, new_model_on_offer
from abrviewer.io.protocols import adopted, find_protocol, redefinitions
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.source import AUTO


def fit(
    project: Place,
    protocol: str | None = None,
    *,
    population: Place | None = None,
    learn_from: Place | None = None,
    save_learned: Place | None = None,
    forget: bool = False,
    progress: Progress = silent,
) -> str:
    """Propose marks and fit every review afresh. `protocol` is a name or a TOML file. No one's marks move.

    `population` is a name or a TOML file too, and says what latencies to expect.
    `auto` learns from `learn_from`, which is an examiner, the consensus, or a file that `save_learned`
    wrote. It keeps what it learned until it learns again, or is told to `forget`.
    """
    if forget and (learn_from is not None or save_learned is not None):
        raise AbrError("What is to be forgotten cannot also be learned or saved.")
    if save_learned is not None and Path(save_learned).suffix.lower() != lessons.SUFFIX:
        raise FileError(save_learned, f"the name of a file of what was learned must end in {lessons.SUFFIX}")
    lines: list[str] = []
    with changing(project, lines) as study:
        if protocol is not None:
            lines += _use_protocol(study, protocol)
        else:
            lines += _offer_new_model(study)
        if population is not None:
            _use_population(study, str(population))
        if learn_from is not None:
            _learn(study, str(learn_from))
        elif forget and study.teaching_of(AUTO):
            apply_changes(study, "Forget what was learned", [teach(study, AUTO, None)])
        teaching = study.teaching_of(AUTO) if study.taught_lessons(AUTO) else None
        if teaching:
            lines.append(f"“auto” has learned from {origin_words(study, teaching)}.")
        if save_learned is not None:
            if not teaching:
                raise AbrError("“auto” has learned from no one's marks, so there is nothing to save.")
            lessons.write_teaching(Path(save_learned), teaching)
        study.outdate(slice(None))
        study.study_lessons_are_stale = True
        refresh_all(study, progress)
        lines.append(f"Fitted {study.included.sum()} traces ({study.settings.protocol.summary()}).")
    return "\n".join(lines)


def _use_protocol(study: Project, name_or_file: str) -> list[str]:
    """Returns what the user should be told."""
    change = adopted(find_protocol(name_or_file, study.settings), study.settings, redefine=True)
    notices = list(redefinitions(study, change))
    apply_changes(study, f"Use the protocol {Path(name_or_file).name}", [change])
    return notices


def _offer_new_model(study: Project) -> list[str]:
    """Returns the offer, if one is due. The log keeps it from being made twice."""
    offer = new_model_on_offer(study)
    if offer is None or offer.protocol is None:
        return []
    study.remark(account_name(), OFFERED)
    return [f"{WHAT_CHANGES} To use it, pass --protocol {offer.protocol.name}."]


def _use_population(study: Project, name_or_file: str) -> None:
    population = find_population(name_or_file)
    change = SetSettings(protocol=with_population(study.settings.protocol, population))
    apply_changes(study, f"Use the population {population.name}", [change])


def _learn(study: Project, name: str) -> None:
    """An examiner goes before a file of the same name."""
    is_file = Path(name).suffix.lower() == lessons.SUFFIX or os.path.isfile(name)
    if is_file and study.present_name(name) not in study.examiners:
        teaching = lessons.read_teaching(Path(name))
    else:
        teacher = teacher_named(study, name)
        update_consensus(study)
        teaching = teaching_from(study, teacher)
    check_may_share(study, teaching)
    action = f"Let “auto” learn from {origin_words(study, teaching)}"
    apply_changes(study, action, [teach(study, AUTO, teaching)])
