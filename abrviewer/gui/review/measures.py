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

_MOST_LISTED = 10  # of the measures outside their ranges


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
        marks, fits = self._from_marks_and_fits(shown)
        rows, remarks = [], []
        for measure in DERIVED_MEASURES:
            from_marks = _own_value(marks, measure.name)
            from_fits = "" if measure.marks_only else number_text(_own_value(fits, measure.name))
            rows.append((measure.title, number_text(from_marks), from_fits))
            if from_marks is None:
                remarks.append(f"{measure.title} needs {measure.needs}.")
        self.table.fill(("", "Marks", "Fits"), rows)
        remarks += _floor_remarks(shown)
        if outside := self._outside_norms(marks):
            remarks += ["Outside your ranges:", *outside[:_MOST_LISTED]]
        self.remarks.setText("\n".join(remarks))

    def _from_marks_and_fits(self, shown: Shown) -> tuple[Measures, Measures]:
        """Of the trace on show, and after it of the other ear's, for the difference between the ears."""
        project, reviews, position = (
            self._session.project,
            self._session.reviews,
            self._session.cursor.position,
        )
        ear = shown.waveform.trace.fields.ear
        partners = [
            other
            for other in other_conditions(project, position, both_ears=True)
            if project.traces[other].fields.ear != ear
        ]
        of_partners = [(reviews.annotation(partner), reviews.result(partner)) for partner in partners]
        positions, reviewed = [position, *partners], [(shown.annotation, shown.result), *of_partners]
        return (
            Measures.of_reviews(project, positions, reviewed, fitted=False),
            Measures.of_reviews(project, positions, reviewed, fitted=True),
        )

    def _outside_norms(self, marks: Measures) -> list[str]:
        lines = []
        for name, title in measure_titles(fitted=False).items():
            norm = self._norm(name)
            if not norm or (value := _own_value(marks, name)) is None:
                continue
            too_low = norm.low is not None and value < norm.low
            too_high = norm.high is not None and value > norm.high
            if too_low or too_high:
                allowed = f"{number_text(norm.low)} to {number_text(norm.high)}"
                lines.append(f"{title}: {value:.2f}, against {allowed}")
        return lines

    def _norm(self, measure: str) -> Norm | None:
        project = self._session.project
        return norm_for(project.settings.norms, measure, project.traces[self._session.cursor.position].fields)


def _own_value(measures: Measures, name: str) -> float | None:
    """For the trace on show, which comes first."""
    value, *_ = measures[name]
    return None if math.isnan(value) else float(value)


def _floor_remarks(shown: Shown) -> list[str]:
    floor_uv, baseline_uv = shown.result.fits[Complex.I].floor_uv, shown.result.baseline_uv
    if floor_uv is not None and baseline_uv is not None and floor_uv < baseline_uv:
        remark = (
            f"The Gaussians of SP and I stand {baseline_uv - floor_uv:.2f} µV below the baseline, which "
            "inflates the fitted SP. For SP/AP from fits, use the Automatic mode."
        )
        return [remark]
    return []
