"""Statistics of agreement between sources, with the plots of the row that is chosen."""

from collections.abc import Callable

from abrviewer.agreement.blinding import blinding_sentences
from abrviewer.agreement.columns import COLUMNS, Row
from abrviewer.agreement.comparison import Agreement, Sides, all_sides
from abrviewer.agreement.plots import agreement_figures
from abrviewer.agreement.summary import look_rows
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.analysis.study.factors import factor_names
from abrviewer.gui.agreement.writing import export_report, export_tables
from abrviewer.gui.common.results_workspace import ResultsWorkspace
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import Choice, button, column, label, row
from abrviewer.gui.common.workspace import Context
from abrviewer.io.export.report import KEY
from abrviewer.io.project.looks import take_in_looks
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.waves import Wave

_MEASURED = "Latencies and amplitudes"
_THRESHOLDS = "Thresholds"
_BLINDING = "Blinding"
_TABLES: dict[str, Callable[[Agreement, Sides], list[Row]]] = {
    _MEASURED: Agreement.measured,
    "Present or absent": Agreement.presence,
    _THRESHOLDS: lambda agreement, sides: ThresholdAgreement(agreement).rows(sides),
    "Quality of the fits": lambda agreement, _: agreement.fits(),
    "Accepted proposals": lambda agreement, _: agreement.acceptance(),
    _BLINDING: lambda agreement, _: look_rows(agreement.project),
}
_LEADING = (
    "source",
    "examiner",
    "group",
    "wave",
    "complex",
    "measure",
    "series",
    "exact_share",
    "within_5_db_share",
    "within_10_db_share",
    "n",
    "both_accepted",
    "icc",
    "icc_low",
    "icc_high",
    "rating",
    "bias",
    "loa_low",
    "loa_high",
)
_THRESHOLD_KEY = (
    "The shares count every series with a verdict from each side. The plots, the ICC and the bias, in dB, "
    "count the n in which each found a threshold."
)
_NOTHING = (
    "Nothing to compare here yet. Review some traces, merge another examiner's copy, or import marks "
    "(Study menu). Presence needs two sources, and thresholds need level series that both have finished."
)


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
        self._agreement: Agreement | None = None
        self._plotted_wave, self._plotted_measure = "V", "peak_ms"
        choices = row(
            label("Compare"),
            (self.sides, 5),
            label("Show"),
            (self.statistics, 3),
            label("Split by"),
            (self.by, 2),
            button(
                "Report…",
                "Write every table, the plots and a methods paragraph as one HTML file",
                lambda: context.attempt(lambda: export_report(self.session, self.by.value)),
            ),
            button(
                "Export tables…",
                "Write every table as CSV or xlsx",
                lambda: context.attempt(lambda: export_tables(self.session, self.by.value)),
            ),
        )
        self.setLayout(column(choices, (self.chart, 6), (self.table, 4), self.remark, margin=6))
        for choice in (self.sides, self.statistics, self.by):
            choice.on_change(self.ask)
        self.table.chosen.connect(self._plot)
        self.commands |= {"previous": lambda: self.table.step(-1), "next": lambda: self.table.step(1)}

    def offer_choices(self) -> None:
        # The command line may have read the project since the window opened it.
        take_in_looks(self.session.store.path, self.session.project)
        self.sides.offer((sides.title, sides) for sides in all_sides(self.session.project))
        factors = self.session.jobs.run(
            "Surveying the study", lambda _: factor_names(self.session.project), cancellable=False
        )
        self.by.offer([("nothing", ""), *((name, name) for name in factors)])

    def question(self, project: Project) -> Callable[[], tuple[Agreement, list[Row]]]:
        sides, by, compute = self.sides.value, self.by.value, _TABLES[self.statistics.value]

        of_blinding = self.statistics.value == _BLINDING

        def answer() -> tuple[Agreement, list[Row]]:
            agreement = Agreement(project, by)
            if not (rows := compute(agreement, sides)):
                raise NotComputable(blinding_sentences(project) if of_blinding else _NOTHING)
            return agreement, rows

        return answer

    def present(self, answer: tuple[Agreement, list[Row]] | None) -> None:
        self._agreement, self.rows = answer or (None, [])
        known = [name for name in (self.rows[0] if self.rows else ()) if name not in ("a", "b")]
        names = sorted(known, key=lambda name: _LEADING.index(name) if name in _LEADING else len(_LEADING))
        columns = [COLUMNS[name] for name in names]
        self.table.fill(
            [each.name for each in columns],
            [[statistics[each.name] for each in columns] for statistics in self.rows],
            [each.meaning for each in columns],
        )
        self.chart.show_figures(())
        self.chart.setVisible(self.statistics.value in (_MEASURED, _THRESHOLDS))
        self.remark.setText("")
        if "measure" in names:
            chosen = self._row_plotted_last()
            self.table.choose(chosen)
            self._plot(chosen)
        elif "series" in names:
            self.table.choose(0)
            self._plot(0)
        elif self._agreement and "outcome" in names:
            self.remark.setText(blinding_sentences(self._agreement.project))
        elif "kappa" in names:
            self.remark.setText(
                COLUMNS["kappa"].meaning + " Proposals that both sides accepted are left out."
            )

    def _row_plotted_last(self) -> int:
        """Or else one of the same wave, or else the first."""
        of_wave = [index for index, each in enumerate(self.rows) if each["wave"] == self._plotted_wave]
        of_measure = [index for index in of_wave if self.rows[index]["measure"] == self._plotted_measure]
        return next(iter(of_measure or of_wave), 0)

    def _plot(self, index: int) -> None:
        chosen = self.rows[index]
        if self._agreement and "measure" in chosen:
            self._plotted_wave, self._plotted_measure = chosen["wave"], chosen["measure"]
            cell = chosen["measure"], Wave[chosen["wave"]], chosen.get("group", "all")
            self.chart.show_figures(agreement_figures(self._agreement, self.sides.value, *cell))
            self.remark.setText(_remark(chosen, f"A click on a point opens its trace. {KEY}"))
        elif self._agreement and "series" in chosen:
            thresholds = ThresholdAgreement(self._agreement)
            self.chart.show_figures(thresholds.figures(self.sides.value, chosen.get("group", "all")))
            self.remark.setText(_remark(chosen, _THRESHOLD_KEY))
