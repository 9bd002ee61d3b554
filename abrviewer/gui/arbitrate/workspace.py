"""Going through the disputes between examiners, and recording a decision on each."""

from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QPushButton

from abrviewer.agreement.disputes import Dispute, Opinion
from abrviewer.agreement.thresholds import ThresholdOpinions
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.gui.arbitrate.marks import NO_DISPUTE, MarkPane
from abrviewer.gui.arbitrate.queue import HEADINGS, Queue
from abrviewer.gui.arbitrate.thresholds import ThresholdPane, ThresholdPlot
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.common.widgets import button, column, holding, label, line, row, splitter, yielding
from abrviewer.gui.common.workspace import Context, Workspace
from abrviewer.gui.plots.canvas import Canvas
from abrviewer.gui.plots.saving import Drawing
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
_IS_A_PARTY = "You are one of the examiners. To decide under another name, change it at the top right."
_MOST_BUTTONS = 6
_MOST_KEYS = 3  # A, B and C


class ArbitrateWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.queue: Queue | None = None
        self.index = 0  # of the dispute on show
        self._counts = ""
        self.table = TableView("Disputes")
        self.summary = label(wrap=True)
        self.title = yielding(label(bold=True))
        self.subtitle = yielding(label())
        self.marks = MarkPane(context, self._decide_mark)
        self.thresholds = ThresholdPane(context, self._decide_threshold)
        self._take_buttons = [self._take_button(index) for index in range(_MOST_BUTTONS)]
        self.reason = line(
            "Reason",
            tip="Kept with the next decision (W)",
            hint="Reason for the next decision, if you wish (W)",
        )
        self.reason.setMaxLength(MAX_NOTE_LENGTH)
        self._lay_out()

        self.table.chosen.connect(self._go_to)
        self.reason.returnPressed.connect(self.rest_focus)
        self.session.events.returned.connect(self._retrace)
        self.session.events.edited.disconnect(self.redraw_if_visible)  # a decision does not change the queue
        self.commands = {
            **{name: partial(self._perform, name) for name in self.marks.commands | self.thresholds.commands},
            **{f"take_{index}": partial(self._take, index) for index in range(_MOST_KEYS)},
            "previous": partial(self.table.step, -1),
            "next": partial(self.table.step, 1),
            "note": self.reason.setFocus,
        }

    def redraw(self) -> None:
        session, before = self.session, self._dispute
        queue = session.jobs.run("Finding the disputes", lambda _: Queue(session.project), cancellable=False)
        self.queue = queue
        party = _IS_A_PARTY if session.examiner.name in queue.opinions.examiners else ""
        self._counts = "\n".join(filter(None, (queue.counts, queue.tolerance, party)))
        self.table.fill(HEADINGS, queue)
        self._controls.setEnabled(bool(queue))
        if not queue:
            self._show_nothing(queue)
        elif before in queue.disputes:
            self._go_to(queue.disputes.index(before))
        else:
            self._go_to(queue.next_open(after=-1) or 0)

    def drawing(self) -> Drawing:
        if self._dispute is None:
            raise EditRefused(NO_DISPUTE)
        return Drawing(self.title.text(), self._draw_for_print)

    def _draw_for_print(self) -> Canvas:
        dispute, title = self._dispute, self.title.text()
        if self.queue and isinstance(dispute, ThresholdOpinions):
            waterfall = ThresholdPlot(LIGHT)
            waterfall.show_dispute(SeriesView.of(self.session, dispute.series), self.queue.verdicts(dispute))
            waterfall.entitle(waterfall.plot, title)
            return waterfall
        plot = self.marks.for_print()
        plot.entitle(plot.plot, title)
        return plot

    @property
    def _dispute(self) -> Dispute | ThresholdOpinions | None:
        return self.queue.disputes[self.index] if self.queue else None

    def _lay_out(self) -> None:
        buttons = row(*self._take_buttons, self.marks.buttons, self.thresholds.buttons, None)
        plots = (self.marks.plot, 1), (self.thresholds.plot, 1)
        self._controls = holding(column(self.title, self.subtitle, *plots, buttons, self.reason, margin=6))
        self._show_pane(self.marks)
        left = holding(column(self.summary, (self.table, 1), margin=6))
        self.setLayout(row(splitter("arbitrate", (left, 400), (self._controls, 960))))

    def _take_button(self, index: int) -> QPushButton:
        tip = "Take this examiner's mark; its letter is the key"
        return button("", tip, lambda: self.context.attempt(partial(self._take, index)))

    # ---- Showing a dispute

    def _go_to(self, index: int) -> None:
        assert self.queue
        self.index, queue, dispute = index, self.queue, self.queue.disputes[index]
        self.table.choose(index)
        self.table.viewport().update()
        self.summary.setText(f"{sum(queue.open)} of {len(queue)} disputes are open. {self._counts}")
        if isinstance(dispute, ThresholdOpinions):
            self._show_threshold(queue, dispute)
        else:
            self._show_mark(queue, dispute)
        if decision := queue.decision(dispute):
            when, outcome = datetime.fromtimestamp(decision.time_us / 1e6), queue[index].decision
            self.subtitle.setText(
                f"Decided by {decision.arbiter}, {when:%Y-%m-%d %H:%M}: {outcome}. {decision.reason}"
            )

    def _show_threshold(self, queue: Queue, dispute: ThresholdOpinions) -> None:
        project, verdicts = self.session.project, queue.verdicts(dispute)
        self._show_pane(self.thresholds)
        self.title.setText(f"{series_name(project, dispute.series)}: the threshold")
        self.subtitle.setText(
            "To move your own threshold, click a level or press Left and Right. Enter takes it."
        )
        view = SeriesView.of(self.session, dispute.series)
        self.thresholds.show_dispute(view, verdicts, dispute.decided(project))
        self._name_take_buttons(list(verdicts))

    def _show_mark(self, queue: Queue, dispute: Dispute) -> None:
        project = self.session.project
        self._show_pane(self.marks)
        name = trace_name(project, dispute.position)
        self.title.setText(f"{name}: the {dispute.about} of {dispute.wave.title}")
        self.subtitle.setText(conditions_of(project.traces[dispute.position].fields))
        self.marks.show_dispute(queue, dispute)
        self._name_take_buttons([claim.words for claim in self.marks.claims])

    def _show_nothing(self, queue: Queue) -> None:
        self.marks.empty()
        self._show_pane(self.marks)
        self.title.clear()
        self.subtitle.clear()
        self._name_take_buttons([])
        self.summary.setText(
            f"The examiners agree on every mark. {queue.tolerance}" if queue.compared else _TOO_FEW
        )

    def _show_pane(self, shown: MarkPane | ThresholdPane) -> None:
        for pane in (self.marks, self.thresholds):
            pane.plot.setVisible(pane is shown)
            pane.buttons.setVisible(pane is shown)

    def _name_take_buttons(self, claims: list[str]) -> None:
        for index, take in enumerate(self._take_buttons):
            needed = index < len(claims)
            take.setVisible(needed)
            take.setText(f"Take {claims[index]}".replace("&", "&&") if needed else "")
            take.setAccessibleName(take.text())

    # ---- Deciding it

    def _perform(self, name: str) -> None:
        """A key means one thing for a mark and another for a threshold, and some mean nothing for one."""
        pane = self.thresholds if isinstance(self._dispute, ThresholdOpinions) else self.marks
        if name not in pane.commands:
            raise EditRefused("That does not apply to this dispute.")
        pane.commands[name]()

    def _take(self, index: int) -> None:
        """Side with the examiner of that letter. A letter that nobody has does nothing."""
        queue, dispute = self.queue, self._dispute
        if not queue or dispute is None:
            raise EditRefused(NO_DISPUTE)
        if isinstance(dispute, ThresholdOpinions):
            claims = list(queue.threshold_claims(dispute).values())
            if index < len(claims):
                self._decide_threshold(claims[index].verdict, taken_from=claims[index].examiner)
        else:
            opinions = list(queue.lettered(dispute).values())
            if index < len(opinions):
                self._decide_mark(opinions[index])

    def _decide_mark(self, opinion: Opinion) -> None:
        self.session.sign_in.require()
        queue, dispute = self.queue, self._dispute
        if not queue or not isinstance(dispute, Dispute):
            raise EditRefused(NO_DISPUTE)
        if dispute.landmark is Landmark.TROUGH and opinion.status is Status.UNSCORABLE:
            opinion = opinion._replace(status=Status.ABSENT)
        decision = queue.opinions.decide(dispute, opinion, self.reason.text())
        self._record(queue, f"Decide the {dispute.about} of {dispute.wave.title}", [decision])

    def _decide_threshold(self, verdict: Verdict, taken_from: str = "") -> None:
        self.session.sign_in.require()
        queue, dispute = self.queue, self._dispute
        if queue and isinstance(dispute, ThresholdOpinions):
            decisions = dispute.decide(self.session.project, verdict, taken_from, self.reason.text())
            self._record(queue, "Decide the threshold", decisions)

    def _record(self, queue: Queue, action: str, decisions: list[Decision]) -> None:
        self.session.history.do(action, decisions, place=queue.disputes[self.index])
        self.reason.clear()
        queue.recheck(self.index)
        following = queue.next_open(after=self.index)
        self._go_to(self.index if following is None else following)
        if following is None:
            self.session.events.hinted.emit(
                "Every dispute is decided. File > Export tables writes the consensus."
            )

    def _retrace(self) -> None:
        """Go to the dispute whose decision was undone or redone."""
        dispute = self.session.history.retraced
        if not (self.isVisible() and self.queue and isinstance(dispute, Dispute | ThresholdOpinions)):
            return
        if dispute in self.queue.disputes:
            index = self.queue.disputes.index(dispute)
            self.queue.recheck(index)
            self._go_to(index)
