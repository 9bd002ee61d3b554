"""What the examiner sees on a trace: their own marks and fit, or else the program's proposal."""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.batch import refresh_proposal, refresh_traces
from abrviewer.gui.session.examiner import Examiner
from abrviewer.gui.session.listing import states_of
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result, State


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

    def _is_proposed(self, position: int) -> bool:
        """The microphonic in a difference of polarities would be taken for waves."""
        withheld = self.project.settings.options.withhold_proposals
        return not (withheld or self.project.traces[position].fields.is_difference)
