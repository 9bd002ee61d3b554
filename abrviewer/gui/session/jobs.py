"""Long work on the open project, behind a progress dialog."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from abrviewer.agreement.consensus import refresh_all, update_consensus
from abrviewer.gui.common.jobs import run_job
from abrviewer.gui.session.events import Events
from abrviewer.gui.session.fitter import Fitter
from abrviewer.gui.session.recorder import Recorder
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project

T = TypeVar("T")


@dataclass(eq=False)
class Jobs:
    project: Project
    window: QWidget
    events: Events
    recorder: Recorder
    fitter: Fitter

    def run(self, title: str, work: Callable[[Progress], T], cancellable: bool = True) -> T:
        """Hand the project to another thread. Nothing else touches it meanwhile."""

        def work_and_derive(progress: Progress) -> T:
            answer = work(progress)
            self.project.derive()
            return answer

        self.events.leaving.emit()
        self.fitter.paused = True
        try:
            return run_job(self.window, title, work_and_derive, cancellable)
        finally:
            self.fitter.paused = False

    def finish_fits(self) -> None:
        self.run("Fitting", lambda progress: refresh_all(self.project, progress))
        self.fitter.start()
        self.events.edited.emit()

    def derive_consensus(self) -> None:
        if self.recorder.consensus_stale:
            self.recorder.consensus_stale = False
            self.run("Comparing the examiners", lambda _: update_consensus(self.project), cancellable=False)
