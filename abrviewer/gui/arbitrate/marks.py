"""Settling a disputed mark on its waveform."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from abrviewer.agreement.disputes import Dispute, Opinion
from abrviewer.analysis.batch import refresh_traces
from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.gui.arbitrate.plot import Claim, DisputePlot
from abrviewer.gui.arbitrate.queue import Queue
from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.common.widgets import holding, row
from abrviewer.gui.common.workspace import Commands, Context
from abrviewer.gui.plots.marks import usual_view_ms
from abrviewer.model.errors import EditRefused
from abrviewer.model.waves import Status

NO_DISPUTE = "There is no dispute to decide."
_TIME_DECIMALS = 9  # enough for any sample, and too few for the error of adding a delay


class _OnShow(NamedTuple):
    dispute: Dispute
    landmarks: Landmarks
    claims: Sequence[Claim]


class MarkPane:
    """The plot, the buttons and the keys with which an arbiter places a mark of their own."""

    def __init__(self, context: Context, decide: Callable[[Opinion], None]) -> None:
        self._project, self._decide = context.session.project, decide
        self._on_show: _OnShow | None = None
        self.own_ms = 0.0
        self.plot = DisputePlot(context.theme)
        for marker in self.plot.own.values():
            marker.moved = lambda x, _y, free: self._move_own(x, snap=not free)
        self.buttons = holding(
            row(
                context.action_button("accept", "Take my own mark"),
                context.action_button("absent", "Absent"),
                context.action_button("unscorable", "Unscorable"),
            )
        )
        self.commands: Commands = {
            "accept": self._take_own,
            "absent": partial(decide, Opinion("", Status.ABSENT, None)),
            "unscorable": partial(decide, Opinion("", Status.UNSCORABLE, None)),
            "earlier": partial(self._nudge, -1, one_sample=False),
            "later": partial(self._nudge, 1, one_sample=False),
            "sample_earlier": partial(self._nudge, -1, one_sample=True),
            "sample_later": partial(self._nudge, 1, one_sample=True),
            "reset_zoom": self._reset_zoom,
        }

    @property
    def claims(self) -> Sequence[Claim]:
        return self._current().claims

    def show_dispute(self, queue: Queue, dispute: Dispute) -> None:
        """The arbiter's own mark starts where it was decided, or else amid the examiners' marks."""
        project, claims = self._project, self._claims_in(queue, dispute)
        (waveform,) = prepare([project.traces[dispute.position]], project.settings.protocol)
        self._on_show = _OnShow(dispute, Landmarks(waveform), claims)
        self.plot.show_dispute(waveform, dispute.wave, dispute.landmark, claims)
        decision = queue.decision(dispute)
        times_ms = [claim.time_ms for claim in claims if claim.time_ms is not None]
        if decision and decision.record_ms is not None:
            self._move_own(decision.record_ms - project.delays_ms[dispute.position], snap=False)
        elif times_ms:
            self._move_own(sum(times_ms) / len(times_ms), snap=True)
        else:
            (left_ms, right_ms), _ = self.plot.plot.viewRange()
            self._move_own((left_ms + right_ms) / 2, snap=True)

    def empty(self) -> None:
        self._on_show = None
        self.plot.empty()

    def for_print(self) -> DisputePlot:
        plot, (dispute, landmarks, claims) = DisputePlot(LIGHT), self._current()
        plot.show_dispute(landmarks.waveform, dispute.wave, dispute.landmark, claims)
        return plot

    def _current(self) -> _OnShow:
        if self._on_show is None:
            raise EditRefused(NO_DISPUTE)
        return self._on_show

    def _claims_in(self, queue: Queue, dispute: Dispute) -> list[Claim]:
        project, position, claims = self._project, dispute.position, []
        for letter, opinion in queue.lettered(dispute).items():
            refresh_traces(project, opinion.examiner, [position])
            time_ms = None if opinion.record_ms is None else opinion.record_ms - project.delays_ms[position]
            words = queue.describe(dispute, letter, opinion)
            claims.append(Claim(letter, words, time_ms, project.result(opinion.examiner, position)))
        return claims

    def _move_own(self, time_ms: float, snap: bool) -> None:
        dispute, landmarks, _ = self._current()
        waveform = landmarks.waveform
        self.own_ms = landmarks.snap(time_ms, dispute.landmark) if snap else waveform.nearest_ms(time_ms)
        height_uv = waveform.samples_uv[waveform.index(self.own_ms)]
        self.plot.own[dispute.landmark].place(self.own_ms, height_uv, confirmed=False)

    def _nudge(self, direction: int, one_sample: bool) -> None:
        dispute, landmarks, _ = self._current()
        if one_sample:
            time_ms = self.own_ms + direction * landmarks.waveform.step_ms
        else:
            time_ms = landmarks.following(self.own_ms, dispute.landmark, direction)
        self._move_own(time_ms, snap=False)

    def _take_own(self) -> None:
        delay_ms = float(self._project.delays_ms[self._current().dispute.position])
        self._decide(Opinion("", Status.PRESENT, round(self.own_ms + delay_ms, _TIME_DECIMALS)))

    def _reset_zoom(self) -> None:
        waveform = self._current().landmarks.waveform
        self.plot.frame(waveform, usual_view_ms(waveform))
