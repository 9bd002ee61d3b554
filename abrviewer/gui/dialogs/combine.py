"""Previews of traces that are about to be combined."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QSize

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.signal import combining
from abrviewer.analysis.signal.combining import Combination, Weighting
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.gui.common import preferences
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.theme import chosen_theme
from abrviewer.gui.common.widgets import Choice, label
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.plots.chart import Chart
from abrviewer.gui.session.listing import Show, trace_name
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.errors import EditRefused
from abrviewer.model.progress import Progress
from abrviewer.model.trace import Buffers, Trace, conditions_of

_ROOMY = QSize(720, 620)
_WEIGHTINGS = (
    ("By the number of sweeps", Weighting.SWEEPS),
    ("By noise: the quieter recording counts for more", Weighting.NOISE),
)


class _Preview(Form[list[Combination]]):
    def __init__(self, session: ReviewSession, title: str, verb: str) -> None:
        super().__init__(session.window, title, verb)
        self._session, self._project = session, session.project
        self.made: list[Combination] = []
        self.chart = Chart(chosen_theme(preferences.text("theme", "system")), "Preview")
        self.chart.setMinimumSize(640, 160)
        self.notes = label(wrap=True)
        self.body.addWidget(self.chart, 1)
        self.body.addWidget(self.notes)

    def values(self) -> list[Combination]:
        if not self.made:
            raise EditRefused(self.fault.text())
        return self.made

    def _offer(self, made: list[Combination], refusals: Sequence[str]) -> None:
        self.made = made
        self.confirm.setEnabled(bool(made))
        self.chart.setVisible(bool(made))
        if made:  # Qt would leave no room for the lines that the notes wrap onto
            self.resize(self.size().expandedTo(_ROOMY))
        self.complain(" ".join(dict.fromkeys(refusals)))
        notes = list(dict.fromkeys(note for each in made for note in each.notes))
        if any(each.trace.fields.is_difference for each in made):
            notes.append("The difference shows the cochlear microphonic and the artefact. It is not counted.")
        if any(not each.trace.fields.is_difference for each in made):
            notes.append(
                f"A sum is counted in place of its parents, which are listed under “{Show.PARENTS.value}”."
            )
        if marked := combining.marked_parents(self._project, made):
            notes.append(
                f"Examiners have marked {marked} of the parents. Their marks and thresholds are kept, but no "
                "longer count: the sum needs a review of its own."
            )
        self.notes.setText("\n".join(notes))

    def _draw(self, shown: Sequence[Combination]) -> None:
        if not shown:
            return
        first = shown[0]
        layers = [
            self._line(replace(first.trace, samples_uv=part), "" if row else "what goes in", None)
            for row, part in enumerate(first.parts.samples_uv)
        ]
        for colour, each in enumerate(shown):
            title = "difference" if each.trace.fields.is_difference else "sum"
            layers.append(self._line(each.trace, title, colour))
        title = conditions_of(replace(first.trace.fields, polarity=""))
        self.chart.show_figures([Figure(title, "Latency (ms)", "Amplitude (µV)", layers)])

    def _line(self, trace: Trace, title: str, colour: int | None) -> Layer:
        plain = replace(trace, buffers=Buffers.NONE, buffers_uv=None)
        waveform = prepare([plain], self._project.settings.protocol)[0]
        height_uv = waveform.recorded_uv - waveform.baseline_uv
        return Layer(Kind.LINE, waveform.time_ms, height_uv, title, colour, hollow=colour is None)


class RepeatsDialog(_Preview):
    """`scopes` gives the groups of repeats for each choice of traces. Each group makes one sum."""

    def __init__(self, session: ReviewSession, scopes: dict[str, list[list[int]]]) -> None:
        super().__init__(session, "Add repeats", "Add")
        self.scope = Choice("Which repeats", scopes.items())
        self.scope.choose(next(filter(None, scopes.values()), []))
        self.weighting = Choice("Weighting", _WEIGHTINGS)
        self.groups = TableView("The sums to be made")
        self.groups.setFixedHeight(120)
        self._outcomes: list[Combination | str] = []
        self.form.addRow("Repeats in", self.scope)
        self.form.addRow("Weighting", self.weighting)
        self.form.addRow(self.groups)
        self.scope.on_change(self._combine)
        self.weighting.on_change(self._combine)
        self.groups.chosen.connect(self._show_group)
        self._combine()

    def _combine(self) -> None:
        groups, weighting = self.scope.value, self.weighting.value

        def work(progress: Progress) -> list[Combination | str]:
            outcomes: list[Combination | str] = []
            for done, group in enumerate(groups):
                progress(done, len(groups))
                try:
                    outcomes.append(combining.add_repeats(self._project, group, weighting))
                except EditRefused as refusal:
                    outcomes.append(str(refusal))
            return outcomes

        self._outcomes = self._session.jobs.run("Adding the repeats", work, cancellable=False)
        made = [each for each in self._outcomes if isinstance(each, Combination)]
        refusals = [each for each in self._outcomes if isinstance(each, str)]
        if not groups:
            refusals = ["No level here was recorded more than once with the same subject, ear and stimulus."]
        elif made and refusals:
            refusals.insert(0, f"{len(refusals)} of {len(groups)} levels will be left as they are.")
        self._offer(made, refusals)
        rows = [self._row(group, outcome) for group, outcome in zip(groups, self._outcomes, strict=True)]
        self.groups.fill(("Sweeps", "Weights", "Traces"), rows)
        self.groups.setVisible(bool(made))
        self._draw(made[:1])

    def _row(self, group: list[int], outcome: Combination | str) -> tuple[float | None, str, str]:
        if isinstance(outcome, str):
            return None, outcome, ", ".join(trace_name(self._project, position) for position in group)
        names = (trace_name(self._project, self._project.positions[each]) for each in outcome.trace.parents)
        shares = ", ".join(f"{percent:.0f} %" for percent in np.round(100 * outcome.weights))
        return outcome.trace.fields.sweep_count, shares, ", ".join(names)

    def _show_group(self, row: int) -> None:
        outcome = self._outcomes[row]
        if isinstance(outcome, Combination):
            self._draw([outcome])
        else:
            self.chart.show_figures([])


class PolaritiesDialog(_Preview):
    def __init__(self, session: ReviewSession) -> None:
        super().__init__(session, "Sum and difference of polarities", "Make")
        self._positions = list(session.cursor.selection)
        total, difference = combining.polarity_sum, combining.polarity_difference
        self.wanted = Choice(
            "What to make",
            (
                ("The sum and the difference", (total, difference)),
                ("Only the difference", (difference,)),
                ("Only the sum", (total,)),
            ),
        )
        self.form.addRow("Make", self.wanted)
        self.wanted.on_change(self._combine)
        self._combine()

    def _combine(self) -> None:
        made, refusals = [], []
        for make in self.wanted.value:
            try:
                made.append(make(self._project, self._positions))
            except EditRefused as refusal:
                refusals.append(str(refusal))
        if made and refusals:
            refusals.append(
                f"Only the {'difference' if made[0].trace.fields.is_difference else 'sum'} is made."
            )
        self._offer(made, refusals)
        self._draw(made)
