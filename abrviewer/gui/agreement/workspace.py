"""Statistics of agreement between sources, with the plots of the row that is chosen."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from abrviewer.agreement.blinding import blinding_sentences
from abrviewer.agreement.columns import Row
from abrviewer.agreement.comparison import Agreement, Sides, all_sides
from abrviewer.agreement.overview import Overview, overview_of
from abrviewer.agreement.plots import agreement_figures
from abrviewer.agreement.readable import whole_table
from abrviewer.agreement.summary import look_rows
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.analysis.study.factors import factor_names, factor_title
from abrviewer.gui.agreement.grid import KEY, OverviewGrid
from abrviewer.gui.agreement.writing import export_report, export_tables
from abrviewer.gui.common.results_workspace import ResultsWorkspace
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import Choice, button, column, label, row
from abrviewer.gui.common.workspace import Context
from abrviewer.io.project.looks import take_in_looks
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.waves import Wave

_OVERVIEW = "Overview"
_PRESENCE = "Present or absent"
_MEASURED = "Latencies and amplitudes"
_THRESHOLDS = "Thresholds"
_BLINDING = "Blinding"
_TABLES: dict[str, Callable[[Agreement, Sides], list[Row]]] = {
    _OVERVIEW: Agreement.measured,
    _MEASURED: Agreement.measured,
    _PRESENCE: Agreement.presence,
    _THRESHOLDS: lambda agreement, sides: ThresholdAgreement(agreement).rows(sides),
    "Quality of the fits": lambda agreement, _: agreement.fits(),
    "Accepted proposals": lambda agreement, _: agreement.acceptance(),
    _BLINDING: lambda agreement, _: look_rows(agreement.project),
}
_NAMING_A_ROW = ("wave", "measure", "group")  # the most telling first
_FIRST_PLOTTED: Row = {"wave": "V", "measure": "peak_ms"}
_KAPPA_KEY = "Kappa is agreement beyond chance. Proposals that both sides accepted are left out."
_MEASURED_KEY = (
    "A click on a point opens its trace. n counts the traces with a value of its own from every side, and "
    "the bias is the first side less the second."
)
_THRESHOLD_KEY = (
    "The shares count every series with a verdict from each side. The plots, the ICC and the bias, in dB, "
    "count the n in which each found a threshold."
)
_NOTHING = (
    "Nothing to compare here yet. Review some traces, merge another examiner's copy, or import marks "
    "(Study menu). Presence needs two sources, and thresholds need level series that both have finished."
)


class _Answer(NamedTuple):
    agreement: Agreement
    rows: list[Row]
    overview: Overview | None


def _remark(chosen: Row, key: str) -> str:
    accepted = chosen["both_accepted"]
    if accepted and chosen["n"]:
        count = f"Left out as proposals accepted unchanged: {accepted}. The numbers are for the rest."
        return f"{count} {chosen['note'] or key}"
    return str(chosen["note"] or key)


class AgreementWorkspace(ResultsWorkspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Scatter and Bland–Altman plots")
        self.sides, self.by = Choice("What to compare"), Choice("Split by")
        self.statistics = Choice("Which statistics", ((name, name) for name in _TABLES))
        self.table = TableView("Statistics")
        self.rows: list[Row] = []
        self.grid, self.sentence = OverviewGrid(self.theme), label(wrap=True, grow=2)
        self.sentence.setMargin(6)
        self.back = button("Back to the overview", "All waves and measures (Enter)", self._enter)
        self._answer: _Answer | None = None
        self._plotted: Row | None = None
        choices = row(
            label("Compare"),
            (self.sides, 5),
            label("Show"),
            (self.statistics, 3),
            label("Split by"),
            (self.by, 2),
            button(
                "Report…",
                "Save or print every table, the plots and a methods paragraph",
                lambda: context.attempt(lambda: export_report(self.session, self.by.value)),
            ),
            button(
                "Export tables…",
                "Write every table as CSV or xlsx",
                lambda: context.attempt(lambda: export_tables(self.session, self.by.value)),
            ),
        )
        views = self.sentence, (self.grid, 1), (self.chart, 6), (self.table, 4)
        self.setLayout(column(choices, *views, row((self.remark, 1), self.back), margin=6))
        for choice in (self.sides, self.statistics, self.by):
            choice.on_change(self.ask)
        self.table.chosen.connect(self._plot)
        self.grid.opened.connect(self._open_cell)
        self.commands |= {
            "previous": partial(self._step, down=-1),
            "next": partial(self._step, down=1),
            "earlier": partial(self._step, down=0, right=-1),
            "later": partial(self._step, down=0, right=1),
            "accept": self._enter,
        }

    def offer_choices(self) -> None:
        # The command line may have read the project since the window opened it.
        take_in_looks(self.session.store.path, self.session.project)
        self.sides.offer((sides.title, sides) for sides in all_sides(self.session.project))
        factors = self.session.jobs.run(
            "Surveying the study", lambda _: factor_names(self.session.project), cancellable=False
        )
        self.by.offer([("nothing", ""), *((factor_title(name), name) for name in factors)])

    def question(self, project: Project) -> Callable[[], _Answer]:
        sides, by, shown = self.sides.value, self.by.value, self.statistics.value

        def answer() -> _Answer:
            agreement = Agreement(project, by)
            if not (rows := _TABLES[shown](agreement, sides)):
                raise NotComputable(blinding_sentences(project) if shown == _BLINDING else _NOTHING)
            overview = overview_of(agreement, sides, rows) if shown in (_OVERVIEW, _MEASURED) else None
            return _Answer(agreement, rows, overview)

        return answer

    def present(self, answer: _Answer | None) -> None:
        self._answer, self.rows = answer, answer.rows if answer else []
        shown, overview = self.statistics.value, answer.overview if answer else None
        self.sentence.setText(overview.sentence if overview else "")
        for widget in (self.sentence, self.grid):
            widget.setVisible(shown == _OVERVIEW)
        self.table.setVisible(shown != _OVERVIEW)
        self.back.setVisible(shown == _MEASURED)
        self.chart.setVisible(shown in (_MEASURED, _THRESHOLDS))
        self.chart.show_figures(())
        self.table.show_table(whole_table(self.rows))
        self.grid.show_overview(None)
        self.remark.setText("")
        if answer:
            self._present_rows(answer, shown)

    def rest_focus(self) -> None:
        (self.grid if self.statistics.value == _OVERVIEW else self.table).setFocus()

    def _present_rows(self, answer: _Answer, shown: str) -> None:
        if shown == _OVERVIEW:
            self.grid.show_overview(answer.overview, self.rows[self._row_to_plot(answer)])
            self.remark.setText(KEY)
        elif shown in (_MEASURED, _THRESHOLDS):
            chosen = self._row_to_plot(answer) if shown == _MEASURED else 0
            self.table.choose(chosen)
            self._plot(chosen)
        elif shown == _BLINDING:
            self.remark.setText(blinding_sentences(answer.agreement.project))
        elif shown == _PRESENCE:
            self.remark.setText(_KAPPA_KEY)

    def _row_to_plot(self, answer: _Answer) -> int:
        """The one most like the last that was plotted; at first, the one that the overview names."""
        wanted = self._plotted or (answer.overview and answer.overview.weakest) or _FIRST_PLOTTED
        likeness = [[each.get(name) == wanted.get(name) for name in _NAMING_A_ROW] for each in self.rows]
        return likeness.index(max(likeness))

    def _plot(self, index: int) -> None:
        if self._answer is None:
            return
        chosen, agreement = self.rows[index], self._answer.agreement
        if "measure" in chosen:
            self._plotted = chosen
            cell = chosen["measure"], Wave[chosen["wave"]], chosen.get("group", "all")
            self.chart.show_figures(agreement_figures(agreement, self.sides.value, *cell))
            self.remark.setText(_remark(chosen, _MEASURED_KEY))
        elif "series" in chosen:
            thresholds = ThresholdAgreement(agreement)
            self.chart.show_figures(thresholds.figures(self.sides.value, chosen.get("group", "all")))
            self.remark.setText(_remark(chosen, _THRESHOLD_KEY))

    def _open_cell(self, statistics: Row) -> None:
        self._plotted = statistics
        self._switch_to(_MEASURED)

    def _switch_to(self, shown: str) -> None:
        """The overview and its plots show one answer, so nothing is computed again."""
        self.statistics.choose(shown)
        self.present(self._answer)
        self.rest_focus()

    def _enter(self) -> None:
        if self.statistics.value == _OVERVIEW:
            self.grid.open_current()
        elif self.statistics.value == _MEASURED:
            self._switch_to(_OVERVIEW)

    def _step(self, down: int, right: int = 0) -> None:
        if self.statistics.value == _OVERVIEW:
            self.grid.step(down, right)
        elif down:
            self.table.step(down)
        else:
            self.table.scroll_sideways(right)
