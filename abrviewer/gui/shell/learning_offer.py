"""Noticing when an examiner's corrections would improve their other proposals."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from abrviewer.analysis.picking.teaching import Trial, corrected_count, untouched
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.errors import EditRefused
from abrviewer.model.lesson import Teaching
from abrviewer.model.waves import Ints

_LEAST_CORRECTIONS = 3  # traces corrected since the proposals last learned
_MOST_TRIED = 1000  # traces, so that a large study does not keep the processor from the examiner
_PAUSE_MS = 400


class _Running(NamedTuple):
    trial: Trial
    changed: Future[Ints]


class _Finished(NamedTuple):
    trial: Trial
    changed: Ints  # the positions whose proposals would change


class LearningOffer(QObject):
    """The trial runs on another thread, in a pause between edits, and changes nothing."""

    changed = Signal()

    def __init__(self, session: ReviewSession) -> None:
        super().__init__(session)
        self._session = session
        self._tried: object = None
        self._running: _Running | None = None
        self._finished: _Finished | None = None
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._advance)
        for signal in (session.events.edited, session.events.rearranged):
            signal.connect(self._reconsider)
        self._timer.start()

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    @property
    def teaching(self) -> Teaching | None:
        return self._finished.trial.teaching if self._finished else None

    def words(self) -> str:
        """Empty while there is nothing to offer."""
        if not self._finished:
            return ""
        trial, changed = self._finished
        waiting = untouched(self._session.project, self._session.examiner.name)
        count, tried = (len(np.intersect1d(each, waiting)) for each in (changed, trial.positions))
        if not count:
            return ""
        share = f"{count:,}" if tried == len(waiting) else f"{count:,} of the first {tried:,}"
        return (
            f"Propose the other {len(waiting):,} again from your {trial.teaching.trace_count:,} "
            f"({share} would change)"
        )

    def stop(self) -> None:
        self._timer.stop()

    def _situation(self) -> object:
        """All that a trial's answer depends on, but for traces that were merely accepted since."""
        project, examiner = self._session.project, self._session.examiner.name
        return examiner, project.epoch, project.settings.options, corrected_count(project, examiner)

    def _is_due(self) -> bool:
        session, project = self._session, self._session.project
        if session.store.refusal or project.settings.options.withhold_proposals:
            return False
        teaching = project.teaching_of(session.examiner.name)
        known = teaching.corrected if teaching else 0
        return corrected_count(project, session.examiner.name) - known >= _LEAST_CORRECTIONS

    def _reconsider(self) -> None:
        if self._situation() != self._tried:
            self._finished = None
        self._timer.start()
        self.changed.emit()

    def _advance(self) -> None:
        session = self._session
        if session.fitter.paused or (self._running and not self._running.changed.done()):
            self._timer.start()
            return
        running, self._running = self._running, None
        if self._situation() != self._tried:
            self._tried = self._situation()
            if self._is_due():
                self._start()
        elif running:
            self._finished = _Finished(running.trial, running.changed.result())
            self.changed.emit()

    def _start(self) -> None:
        try:
            trial = Trial.of(self._session.project, self._session.examiner.name, _MOST_TRIED)
        except EditRefused:  # the corrections are spread over too many stimuli, or are of other waves
            return
        pool = ThreadPoolExecutor(1)
        self._running = _Running(trial, pool.submit(trial.changed))
        pool.shutdown(wait=False)
        self._timer.start()
