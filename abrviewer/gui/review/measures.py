"""The ratios and intervals of the trace on show, beside the clinic's own ranges."""

import math

from PySide6.QtWidgets import QWidget

from abrviewer.analysis.editing.shared_sp import other_conditions
from abrviewer.analysis.measures.norms import norm_for
from abrviewer.analysis.measures.ratios import DERIVED_MEASURES, Measures, measure_titles
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import column, label, row
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.review.wording import number_text
from abrviewer.gui.session.editor import Shown
from abrviewer.model.settings import Norm
from abrviewer.model.waves import WAVES, Complex, Span, Wave


class MeasuresPane(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = context.session
        self.table, self.remarks = TableView("Measures"), label(wrap=True)
        self.table.setFixedHeight(
            (len(DERIVED_MEASURES) + 1) * self.table.verticalHeader().defaultSectionSize() + 26
        )
        buttons = row(
            context.action_button("protocol", "Baseline rule…"),
            context.action_button("norms", "Normative ranges…"),
        )
        self.setLayout(column(self.table, self.remarks, None, buttons, margin=6))

    def bands(self) -> dict[Wave, Span]:
        norms = ((wave, self._norm(f"{wave.name}_latency_ms")) for wave in WAVES)
        return {
            wave: Span(norm.low or 0.0, norm.high) for wave, norm in norms if norm and norm.high is not None
        }

    def show_review(self, shown: Shown) -> None:
        session, project = self._session, self._session.project
        ear = shown.waveform.trace.fields.ear
        partners = [
            p
            for p in other_conditions(project, session.cursor.position, True)
            if project.traces[p].fields.ear != ear
        ]
        reviews = [
            (shown.annotation, shown.result),
            *((session.reviews.annotation(p), session.reviews.result(p)) for p in partners),
        ]
        marks, fits = (
            Measures.of_reviews(project, [session.cursor.position, *partners], reviews, fitted)
            for fitted in (False, True)
        )

        def cell(value: float) -> str:
            return number_text(value if value == value else None)

        self.table.fill(
            ("", "Marks", "Fits"),
            [
                (
                    measure.title,
                    cell(marks[measure.name][0]),
                    "" if measure.marks_only else cell(fits[measure.name][0]),
                )
                for measure in DERIVED_MEASURES
            ],
        )
        lines = [
            f"{measure.title} needs {measure.needs}."
            for measure in DERIVED_MEASURES
            if math.isnan(marks[measure.name][0])
        ]
        floor_uv, baseline_uv = shown.result.fits[Complex.I].floor_uv, shown.result.baseline_uv
        if floor_uv is not None and baseline_uv is not None and floor_uv < baseline_uv:
            lines.append(
                f"The Gaussians of SP and I stand {baseline_uv - floor_uv:.2f} µV below the baseline, which "
                "inflates the fitted SP. For SP/AP from fits, use the Automatic mode."
            )
        outside = []
        for name, title in measure_titles(fitted=False).items():
            if norm := self._norm(name):
                value = marks[name][0]
                if (norm.low is not None and value < norm.low) or (
                    norm.high is not None and value > norm.high
                ):
                    outside.append(
                        f"{title}: {value:.2f}, against {number_text(norm.low)} to {number_text(norm.high)}"
                    )
        self.remarks.setText("\n".join([*lines, *["Outside your ranges:"] * bool(outside), *outside[:10]]))

    def _norm(self, measure: str) -> Norm | None:
        project = self._session.project
        return norm_for(project.settings.norms, measure, project.traces[self._session.cursor.position].fields)
