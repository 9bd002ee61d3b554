"""The clinic's normative ranges: loaded from a table, or derived from a group of the study."""

from collections.abc import Callable

import numpy as np
from msgspec.structs import astuple
from PySide6.QtWidgets import QWidget

from abrviewer.analysis.measures.norms import derive_norms
from abrviewer.analysis.measures.values import source_names
from abrviewer.analysis.study.factors import factor_names, split
from abrviewer.analysis.study.visits import visit_choices, visit_names
from abrviewer.gui.common import prompts
from abrviewer.gui.common.jobs import run_job
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import Choice, button, label, row
from abrviewer.gui.dialogs.form import Form
from abrviewer.io.side_tables.covariates import read_norms
from abrviewer.model.errors import AbrError
from abrviewer.model.project import Project
from abrviewer.model.settings import Norm

_ADVICE = (
    "abrviewer comes with no normal ranges and no diagnostic cut-offs. A table of your own needs the "
    "columns measure (such as V_latency_ms or i_v_ms), low and high, and may add level_db, stimulus, "
    "frequency_hz and rate_hz."
)


class NormsDialog(Form[tuple[Norm, ...]]):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "Normative ranges")
        self._project, self._norms = project, project.settings.norms
        self.table = TableView("Ranges")
        self.field = Choice(
            "The field that defines the group",
            [*((name, name) for name in factor_names(project)), ("all traces", "")],
        )
        self.group = Choice("The group")
        self.source = Choice("Whose marks", ((name, name) for name in source_names(project)))
        self.visit = Choice("Which visit", visit_choices(project))
        self.form.addRow(label(_ADVICE, wrap=True))
        self.form.addRow(self.table)
        derive = button(
            "Derive",
            "Mean ± 2 SD for each condition that five or more ears share",
            lambda: self._take(self._derived),
        )
        self.form.addRow(
            row(label("From"), (self.field, 1), (self.group, 1), label("marked by"), (self.source, 1), derive)
        )
        self.form.addRow("At visit", self.visit)
        self.form.setRowVisible(self.visit, len(visit_names(project)) > 1)
        load = button(
            "Load a table…", "Replace the ranges with those of a table", lambda: self._take(self._loaded)
        )
        self.form.addRow(row(load, button("Remove all", "Show no ranges", lambda: self._take(tuple)), None))
        self.field.on_change(self._offer_groups)
        self._offer_groups()
        self._take(lambda: self._norms)
        self.resize(900, 520)

    def values(self) -> tuple[Norm, ...]:
        return self._norms

    def _offer_groups(self) -> None:
        self._groups = split(self._project, self.field.value, np.flatnonzero(self._project.included))
        self.visit.setEnabled(self.field.value != "visit")
        self.group.offer((name, name) for name in list(self._groups)[:500])

    def _derived(self) -> tuple[Norm, ...]:
        source, group = self.source.value, self.group.value
        positions, visit = self._groups.get(group, np.arange(0)), self.visit.value
        if self.field.value == "visit" and len(positions):
            visit = self._project.traces[positions[0]].fields.visit
        return run_job(
            self,
            "Deriving",
            lambda _: derive_norms(self._project, source, positions, str(group), visit),
            False,
        )

    def _loaded(self) -> tuple[Norm, ...]:
        path = prompts.open_path(self, "Load normative ranges")
        return read_norms(path) if path else self._norms

    def _take(self, norms: Callable[[], tuple[Norm, ...]]) -> None:
        try:
            self._norms = norms()
        except AbrError as error:
            self.complain(str(error))
        else:
            self.complain("")
            self.table.fill(Norm.__struct_fields__, [astuple(norm) for norm in self._norms])
