"""Who is marking."""

import numpy as np

from abrviewer.io.project.lock import account_name
from abrviewer.model.project import Project
from abrviewer.model.review import State


class Examiner:
    def __init__(self, project: Project) -> None:
        self._project = project
        self.name = ""  # empty until they have said who they are
        self.sees_others = False  # they have chosen to see the other examiners' work
        self._name_before_renaming = ""

    @property
    def author(self) -> str:
        """The name that goes into the study's log."""
        return self.name or account_name()

    def become(self, name: str) -> None:
        self.name, self.sees_others = name, False
        self._name_before_renaming = self._project.first_name(name)

    def follow_renaming(self) -> bool:
        """Take the name that the project now has for them, and say whether it is a new one."""
        if not self.name:
            return False
        before, self.name = self.name, self._project.spelled(self._name_before_renaming)
        return self.name != before

    def progress(self) -> tuple[int, int]:
        """How many traces they have finished, and how many there are."""
        own, included = self._project.sources.get(self.name), self._project.included
        done = 0 if own is None else np.count_nonzero((own.annotations["state"] == State.REVIEWED) & included)
        return int(done), int(np.count_nonzero(included))
