"""A short list of analyses; one plot with its table."""

from collections.abc import Callable, Collection

from PySide6.QtWidgets import QListWidget, QListWidgetItem

from abrviewer.analysis.measures.ratios import measure_titles
from abrviewer.analysis.measures.spectra import PEAK_SETS_HZ, RULES
from abrviewer.analysis.measures.values import source_names
from abrviewer.analysis.study.catalogue import ANALYSES
from abrviewer.analysis.study.factors import FIELDS, factor_names, factor_title, is_numeric
from abrviewer.analysis.study.request import Page, Request, conditions_in
from abrviewer.analysis.study.spectral import peaks_title
from abrviewer.analysis.study.visits import Visits, visit_choices
from abrviewer.gui.common.results_workspace import ResultsWorkspace
from abrviewer.gui.common.table_files import ask_path, save_tables
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import Choice, button, column, holding, label, row, splitter
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.dialogs.table_format import TableFormatDialog
from abrviewer.io.export.analysis import analysis_table
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.shown import ShownTable
from abrviewer.model.trace import conditions_of

_MOST_CONDITIONS = 500
_TITLES = {
    "source": "Source",
    "fitted": "Measured from",
    "like": "Condition",
    "visit": "Visit",
    "by": "Group by",
    "x": "Covariate (x)",
    "y": "Measure (y)",
    "peaks_hz": "Cluster by",
    "rule": "Rule",
}


class AnalysesWorkspace(ResultsWorkspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Plot of the analysis")
        self.analyses = QListWidget()
        self.analyses.setAccessibleName("Analyses")
        for name, analysis in ANALYSES.items():
            QListWidgetItem(name, self.analyses).setToolTip(analysis.purpose)
        self.analyses.setSpacing(2)
        self.analyses.setCurrentRow(0)
        self.analyses.setFixedHeight(len(ANALYSES) * (self.analyses.sizeHintForRow(0) + 4) + 6)
        self.choices = {name: Choice(title) for name, title in _TITLES.items()}
        self.choices["like"].setToolTip(
            "Only traces of this condition, but for the field that is being compared"
        )
        self._fields = {
            name: holding(column(label(_TITLES[name]), choice)) for name, choice in self.choices.items()
        }
        self.view, self.table = Choice("Which plot"), TableView("Table of the analysis")
        self.pages: list[Page] = []
        self._has_visits = False
        head = row(
            (self.view, 1),
            button("Export table…", "Write this table", lambda: context.attempt(self._export)),
            context.action_button("export_figure", "Export plot…"),
        )
        left = holding(column(self.analyses, *self._fields.values(), None, margin=6))
        right = holding(column(head, (self.chart, 7), (self.table, 3), self.remark, margin=6))
        self.setLayout(row(splitter("study", (left, 270), (right, 1090))))
        self.analyses.currentRowChanged.connect(self.ask)
        for choice in self.choices.values():
            choice.on_change(self.ask)
        self.choices["fitted"].on_change(self.redraw)
        self.view.on_change(self._show_page)
        self.commands |= {"previous": lambda: self._step(-1), "next": lambda: self._step(1)}

    def offer_choices(self) -> None:
        project, choices = self.session.project, self.choices
        first = not choices["source"].count()
        factors, counted, visits = self.session.jobs.run(
            "Surveying the study",
            lambda _: (factor_names(project), conditions_in(project), visit_choices(project)),
            cancellable=False,
        )
        numeric = [name for name in factors if is_numeric(project, name)]
        choices["source"].offer((name, name) for name in source_names(project))
        choices["fitted"].offer([("marks", False), ("fits", True)])
        conditions = [
            (f"{conditions_of(fields) or 'not described'} ({count})", fields) for fields, count in counted
        ]
        choices["like"].offer([*conditions[:_MOST_CONDITIONS], ("all conditions together", None)])
        choices["visit"].offer(visits)
        self._has_visits = sum(not isinstance(visit, Visits) for _, visit in visits) > 1
        choices["by"].offer([("nothing", ""), *((factor_title(name), name) for name in factors)])
        measures = [(title, name) for name, title in measure_titles(choices["fitted"].value).items()]
        covariates = [(factor_title(name), name) for name in numeric]
        of_subjects = [(factor_title(name), name) for name in numeric if name not in FIELDS]
        of_traces = [(factor_title(name), name) for name in numeric if name in FIELDS]
        choices["x"].offer([*of_subjects, *measures, *of_traces])
        choices["y"].offer([*measures, *covariates])
        choices["peaks_hz"].offer((peaks_title(peaks), peaks) for peaks in ((), *PEAK_SETS_HZ))
        choices["rule"].offer((title, name) for name, title in RULES.items())
        if first:
            self._choose_defaults(factors)

    def _choose_defaults(self, factors: Collection[str]) -> None:
        usual = (name for name in ("group", "Group", "rate_hz", "ear") if name in factors)
        self.choices["by"].choose(next(usual, ""))
        self.choices["y"].choose("I_amplitude_uv")
        done, total = self.session.examiner.progress()
        if done == total:
            self.choices["source"].choose(self.session.examiner.name)

    def question(self, project: Project) -> Callable[[], list[Page]]:
        analysis = ANALYSES[self.analyses.currentItem().text()]
        used = {"source", "fitted", *analysis.choices}
        if not self._has_visits or ("by" in used and self.choices["by"].value == "visit"):
            used.discard("visit")
        for name, field in self._fields.items():
            field.setVisible(name in used)
        request = Request(project, **{name: self.choices[name].value for name in used})

        def answer() -> list[Page]:
            pages = analysis.run(request)
            for page in pages:
                _ = page.shown  # worded here, since a row for each trace would hold up the window
            return pages

        return answer

    def present(self, answer: list[Page] | None) -> None:
        self.pages = answer or []
        if self.pages or self.settled:
            self.view.offer((page.figure.title, page.figure.title) for page in self.pages)
        self.view.setEnabled(len(self.pages) > 1)
        self._show_page()

    def _show_page(self) -> None:
        page = self.pages[self.view.currentIndex()] if self.pages else None
        self.chart.show_figures([page.figure] if page else [])
        self.table.show_table(page.shown if page else ShownTable((), (), ()))
        self.remark.setText(page.remark if page else "")

    def _step(self, by: int) -> None:
        self.analyses.setCurrentRow(min(max(self.analyses.currentRow() + by, 0), self.analyses.count() - 1))

    def _export(self) -> None:
        if not self.pages:
            raise EditRefused("There is no table on show.")
        page = self.pages[self.view.currentIndex()]
        basis = {
            "source": self.choices["source"].value,
            "measured_from": self.choices["fitted"].currentText(),
        }
        table = analysis_table(page, basis)
        table_format = TableFormatDialog(self, "Export the table").ask()
        path = ask_path(self.session, page.figure.title, [table.name], table_format)
        save_tables(self.session, path, lambda: [table], table_format)
