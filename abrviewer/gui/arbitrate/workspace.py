"""Deciding the disputes between examiners, one key at a time."""

from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QPushButton

from abrviewer.agreement.disputes import Dispute, Opinion
from abrviewer.agreement.thresholds import ThresholdOpinions
from abrviewer.analysis.batch import refresh_traces
from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.gui.arbitrate.plot import Claim, DisputePlot
from abrviewer.gui.arbitrate.queue import TITLES, Queue
from abrviewer.gui.arbitrate.thresholds import ThresholdPane, ThresholdPlot
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.common.widgets import button, column, holding, label, line, row, splitter, yielding
from abrviewer.gui.common.workspace import Commands, Context, Workspace
from abrviewer.gui.plots.canvas import Canvas
from abrviewer.gui.plots.marks import usual_view_ms
from abrviewer.gui.series.view import SeriesView, series_name
from abrviewer.gui.session.listing import trace_name
from abrviewer.model.decisions import Decision
from abrviewer.model.errors import EditRefused
from abrviewer.model.review import MAX_NOTE_LENGTH
from abrviewer.model.trace import conditions_of
from abrviewer.model.waves import Landmark, Status

_TOO_FEW = (
    "Arbitration needs two examiners' marks on the same traces. Use Study > Make a copy for an examiner "
    "and later Merge copies, or Study > Change examiner on this computer."
)
_MOST_BUTTONS = 6


class ArbitrateWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.session.events.edited.disconnect(self.redraw_if_visible)  # a decision does not change the queue
        self.grid, self.plot = TableView("Disputes"), DisputePlot(self.theme)
        self.summary, self.title, self.verdict = (
            label(wrap=True),
            yielding(label(bold=True)),
            yielding(label()),
        )
        self.reason = line(
            "Reason",
            tip="Kept with the next decision (W)",
            hint="Reason for the next decision, if you wish (W)",
        )
        self.reason.setMaxLength(MAX_NOTE_LENGTH)
        self.queue: Queue | None = None
        self.index, self.own_ms, self._counts = 0, 0.0, ""
        self._takers = [self._taker(k) for k in range(_MOST_BUTTONS)]
        action = context.action_button
        self.thresholds = ThresholdPane(context, self._decide_threshold)
        self._mark_buttons = holding(
            row(
                action("accept", "Take my own mark"),
                action("absent", "Absent"),
                action("unscorable", "Unscorable"),
            )
        )
        buttons = row(*self._takers, self._mark_buttons, self.thresholds.buttons, None)
        plots = (self.plot, 1), (self.thresholds.plot, 1)
        self._controls = holding(column(self.title, self.verdict, *plots, buttons, self.reason, margin=6))
        self._show_pane(of_threshold=False)
        left = holding(column(self.summary, (self.grid, 1), margin=6))
        self.setLayout(row(splitter("arbitrate", (left, 400), (self._controls, 960))))
        self.grid.chosen.connect(self._go_to)
        self.reason.returnPressed.connect(self.rest_focus)
        self.session.events.returned.connect(self._retrace)
        for marker in self.plot.own.values():
            marker.moved = lambda x, _y, free: self._move_own(x, snap=not free)
        self._mark_commands: Commands = {
            "accept": self._take_own,
            "absent": lambda: self._decide(Opinion("", Status.ABSENT, None)),
            "unscorable": lambda: self._decide(Opinion("", Status.UNSCORABLE, None)),
            **{name: partial(self._nudge, by, False) for name, by in (("earlier", -1), ("later", 1))},
            **{
                name: partial(self._nudge, by, True)
                for name, by in (("sample_earlier", -1), ("sample_later", 1))
            },
            "reset_zoom": lambda: self.plot.frame(
                waveform := self._current()[2].waveform, usual_view_ms(waveform)
            ),
        }
        self.commands = {
            **{name: partial(self._perform, name) for name in self._mark_commands | self.thresholds.commands},
            **{f"take_{k}": partial(self._take, k) for k in range(3)},
            "previous": lambda: self.grid.step(-1),
            "next": lambda: self.grid.step(1),
            "note": self.reason.setFocus,
        }

    def redraw(self) -> None:
        before = self.queue.disputes[self.index] if self.queue else None
        self.queue = queue = self.session.jobs.run(
            "Finding the disputes", lambda _: Queue(self.session.project), False
        )
        party = "You are one of the examiners. To decide under another name, change it at the top right." * (
            self.session.examiner.name in queue.opinions.examiners
        )
        self._counts = "\n".join(filter(None, (queue.counts, queue.tolerance, party)))
        self.grid.fill(TITLES, queue)
        self._controls.setEnabled(bool(queue))
        if queue:
            self._go_to(
                queue.disputes.index(before) if before in queue.disputes else queue.next_open(-1) or 0
            )
            return
        self.plot.empty()
        self._show_pane(of_threshold=False)
        for widget in (self.title, self.verdict):
            widget.clear()
        for taker in self._takers:
            taker.hide()
        self.summary.setText(
            f"The examiners agree on every mark. {queue.tolerance}" if queue.compared else _TOO_FEW
        )

    def figure(self) -> tuple[Canvas, str]:
        if self.queue and (disputed := self._disputed_threshold()):
            waterfall = ThresholdPlot(LIGHT)
            waterfall.show_dispute(
                SeriesView.of(self.session, disputed.series), self._verdicts(self.queue, disputed)
            )
            waterfall.entitle(waterfall.plot, self.title.text())
            return waterfall, self.title.text()
        plot, (queue, dispute, landmarks) = DisputePlot(LIGHT), self._current()
        plot.show_dispute(landmarks.waveform, dispute.wave, dispute.landmark, self._claims(queue, dispute))
        plot.entitle(plot.plot, self.title.text())
        return plot, self.title.text()

    def _taker(self, index: int) -> QPushButton:
        return button(
            "",
            "Take this examiner's mark; its letter is the key",
            lambda: self.context.attempt(partial(self._take, index)),
        )

    def _perform(self, name: str) -> None:
        """A key means one thing for a mark and another for a threshold, and some mean nothing for one."""
        commands = self.thresholds.commands if self._disputed_threshold() else self._mark_commands
        if name not in commands:
            raise EditRefused("That does not apply to this dispute.")
        commands[name]()

    def _current(self) -> tuple[Queue, Dispute, Landmarks]:
        if not self.queue or not isinstance(dispute := self.queue.disputes[self.index], Dispute):
            raise EditRefused("There is no dispute to decide.")
        return self.queue, dispute, self._landmarks

    def _disputed_threshold(self) -> ThresholdOpinions | None:
        dispute = self.queue.disputes[self.index] if self.queue else None
        return dispute if isinstance(dispute, ThresholdOpinions) else None

    @staticmethod
    def _verdicts(queue: Queue, dispute: ThresholdOpinions) -> dict[str, Verdict]:
        return {words: verdict for words, (_, verdict) in queue.threshold_claims(dispute).items()}

    def _claims(self, queue: Queue, dispute: Dispute) -> list[Claim]:
        project, claims = self.session.project, []
        for letter, opinion in queue.lettered(dispute).items():
            refresh_traces(project, opinion.examiner, [dispute.position])
            time_ms = (
                None if opinion.record_ms is None else opinion.record_ms - project.delays_ms[dispute.position]
            )
            claims.append(
                Claim(
                    letter,
                    queue.describe(dispute, letter, opinion),
                    time_ms,
                    project.result(opinion.examiner, dispute.position),
                )
            )
        return claims

    def _go_to(self, index: int) -> None:
        assert self.queue
        self.index, queue, dispute = index, self.queue, self.queue.disputes[index]
        self.grid.choose(index)
        self.grid.viewport().update()
        self.summary.setText(f"{sum(queue.open)} of {len(queue)} disputes are open. {self._counts}")
        self._show_pane(of_threshold=isinstance(dispute, ThresholdOpinions))
        if isinstance(dispute, ThresholdOpinions):
            self._show_threshold(queue, dispute)
        else:
            self._show_mark(queue, dispute)
        if decision := queue.decision(dispute):
            when, outcome = datetime.fromtimestamp(decision.time_us / 1e6), queue[index][-1]
            self.verdict.setText(
                f"Decided by {decision.arbiter}, {when:%Y-%m-%d %H:%M}: {outcome}. {decision.reason}"
            )

    def _show_pane(self, of_threshold: bool) -> None:
        for widget in (self.plot, self._mark_buttons):
            widget.setVisible(not of_threshold)
        for widget in (self.thresholds.plot, self.thresholds.buttons):
            widget.setVisible(of_threshold)

    def _name_takers(self, claims: list[str]) -> None:
        for k, taker in enumerate(self._takers):
            taker.setVisible(k < len(claims))
            taker.setText(f"Take {claims[k]}".replace("&", "&&") if k < len(claims) else "")
            taker.setAccessibleName(taker.text())

    def _show_threshold(self, queue: Queue, dispute: ThresholdOpinions) -> None:
        project, verdicts = self.session.project, self._verdicts(queue, dispute)
        self.title.setText(f"{series_name(project, dispute.series)}: the threshold")
        self.verdict.setText(
            "To move your own threshold, click a level or press Left and Right. Enter takes it."
        )
        self.thresholds.show_dispute(
            SeriesView.of(self.session, dispute.series), verdicts, dispute.decided(project)
        )
        self._name_takers(list(verdicts))

    def _show_mark(self, queue: Queue, dispute: Dispute) -> None:
        project = self.session.project
        trace, claims = project.traces[dispute.position], self._claims(queue, dispute)
        self._landmarks = Landmarks(prepare([trace], project.settings.protocol)[0])
        self.title.setText(
            f"{trace_name(project, dispute.position)}: the {dispute.about} of {dispute.wave.title}"
        )
        self.verdict.setText(conditions_of(trace.fields))
        self.plot.show_dispute(self._landmarks.waveform, dispute.wave, dispute.landmark, claims)
        self._name_takers([claim.words for claim in claims])
        times = [claim.time_ms for claim in claims if claim.time_ms is not None] or [
            sum(self.plot.plot.viewRange()[0]) / 2
        ]
        self._move_own(sum(times) / len(times), snap=True)
        if (decision := queue.decision(dispute)) and decision.record_ms is not None:
            self._move_own(decision.record_ms - project.delays_ms[dispute.position], snap=False)

    def _move_own(self, time_ms: float, snap: bool) -> None:
        _, dispute, landmarks = self._current()
        waveform = landmarks.waveform
        self.own_ms = landmarks.snap(time_ms, dispute.landmark) if snap else waveform.nearest_ms(time_ms)
        self.plot.own[dispute.landmark].place(
            self.own_ms, waveform.samples_uv[waveform.index(self.own_ms)], False
        )

    def _nudge(self, direction: int, one_sample: bool) -> None:
        _, dispute, landmarks = self._current()
        beside_ms = self.own_ms + direction * landmarks.waveform.step_ms
        self._move_own(
            beside_ms if one_sample else landmarks.following(self.own_ms, dispute.landmark, direction), False
        )

    def _take(self, index: int) -> None:
        if self.queue and (disputed := self._disputed_threshold()):
            for examiner, verdict in list(self.queue.threshold_claims(disputed).values())[index : index + 1]:
                self._decide_threshold(verdict, examiner)
            return
        queue, dispute, _ = self._current()
        for opinion in list(queue.lettered(dispute).values())[index : index + 1]:
            self._decide(opinion)

    def _take_own(self) -> None:
        delay_ms = float(self.session.project.delays_ms[self._current()[1].position])
        self._decide(Opinion("", Status.PRESENT, round(self.own_ms + delay_ms, 9)))

    def _decide(self, opinion: Opinion) -> None:
        self.session.sign_in.require()
        queue, dispute, _ = self._current()
        if dispute.landmark is Landmark.TROUGH and opinion.status is Status.UNSCORABLE:
            opinion = opinion._replace(status=Status.ABSENT)
        decision = queue.opinions.decide(dispute, opinion, self.reason.text())
        self._record(queue, f"Decide the {dispute.about} of {dispute.wave.title}", [decision])

    def _decide_threshold(self, verdict: Verdict, taken_from: str = "") -> None:
        self.session.sign_in.require()
        if self.queue and (dispute := self._disputed_threshold()):
            decisions = dispute.decide(self.session.project, verdict, taken_from, self.reason.text())
            self._record(self.queue, "Decide the threshold", decisions)

    def _record(self, queue: Queue, action: str, decisions: list[Decision]) -> None:
        self.session.history.do(action, decisions, queue.disputes[self.index])
        self.reason.clear()
        queue.recheck(self.index)
        following = queue.next_open(self.index)
        self._go_to(self.index if following is None else following)
        if following is None:
            self.session.events.hinted.emit(
                "Every dispute is decided. File > Export tables writes the consensus."
            )

    def _retrace(self) -> None:
        dispute = self.session.history.retraced
        if (
            self.isVisible()
            and self.queue
            and isinstance(dispute, Dispute | ThresholdOpinions)
            and dispute in self.queue.disputes
        ):
            self.queue.recheck(index := self.queue.disputes.index(dispute))
            self._go_to(index)
