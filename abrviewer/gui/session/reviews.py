"""What the examiner sees on a trace: their own marks and fit, or else the program's proposal."""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.batch import proposal_batches, refresh_proposal, refresh_traces
from abrviewer.analysis.picking.study_lessons import renew_study_lessons
from abrviewer.gui.session.examiner import Examiner
from abrviewer.gui.session.listing import states_of
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result, State
from abrviewer.model.rows import unpack_annotations, unpack_results
from abrviewer.model.source import Source
from abrviewer.model.waves import Ints


@dataclass(eq=False)
class Reviews:
    project: Project
    examiner: Examiner

    def annotation(self, position: int) -> Annotation:
        """Their own, or the proposal that their first edit will start from."""
        return self.project.annotation(self.examiner.name, position) or self.proposal(position)

    def proposal(self, position: int) -> Annotation:
        if not self._is_proposed(position):
            return Annotation()
        refresh_proposal(self.project, self.examiner.name, position)
        return replace(self.project.proposal(self.examiner.name, position), state=State.STARTED)

    def result(self, position: int) -> Result:
        project, examiner = self.project, self.examiner.name
        has_own_marks = states_of(project, examiner, np.array([position])).any()
        if has_own_marks:
            refresh_traces(project, examiner, [position])
            return project.result(examiner, position) or Result()
        if not self._is_proposed(position):
            return Result()
        refresh_proposal(project, examiner, position)
        return project.proposal_result(examiner, position)

    def of_many(self, positions: Ints) -> list[tuple[Annotation, Result]]:
        """What `annotation` and `result` give for each, computed together, which is many times quicker."""
        project, examiner = self.project, self.examiner.name
        is_own = states_of(project, examiner, positions) > 0
        is_proposed = np.array([self._is_proposed(position) for position in positions.tolist()], bool)
        own, proposed = positions[is_own], positions[~is_own & is_proposed]
        found: dict[int, tuple[Annotation, Result]] = {}
        if len(own):
            refresh_traces(project, examiner, own.tolist())
            found |= self._read(project.sources[examiner], own)
        if len(proposed):
            renew_study_lessons(project)
            outdated = proposed[project.proposals_for(examiner).results["current"][proposed] == 0]
            for batch in proposal_batches(project, examiner, outdated.tolist()):
                batch.deliver(project, batch.compute())
            for position, (proposal, result) in self._read(project.proposals_for(examiner), proposed).items():
                found[position] = replace(proposal, state=State.STARTED), result
        return [found.get(position, (Annotation(), Result())) for position in positions.tolist()]

    def _read(self, source: Source, positions: Ints) -> dict[int, tuple[Annotation, Result]]:
        annotations = unpack_annotations(self.project.shown(source.annotations[positions], positions))
        results = unpack_results(self.project.shown(source.results[positions], positions))
        return dict(zip(positions.tolist(), zip(annotations, results, strict=True), strict=True))

    def _is_proposed(self, position: int) -> bool:
        """The microphonic in a difference of polarities would be taken for waves."""
        withheld = self.project.settings.options.withhold_proposals
        return not (withheld or self.project.traces[position].fields.is_difference)
