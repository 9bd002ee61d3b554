"""What the Series workspace shows of one series, gathered from the desk."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.norms import norm_for
from abrviewer.analysis.threshold import Verdict, proposed_threshold, set_threshold
from abrviewer.analysis.waveform import prepare
from abrviewer.gui.desk import Desk
from abrviewer.gui.series.waterfall import Rung, Waterfall
from abrviewer.gui.theme import LIGHT, WAVE_COLOURS
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Threshold
from abrviewer.model.trace import conditions_of
from abrviewer.model.waves import Status, Wave


@dataclass(frozen=True)
class SeriesView:
    desk: Desk
    members: list[int]
    reviews: list[Annotation]

    @classmethod
    def of(cls, desk: Desk, members: list[int]) -> "SeriesView":
        return cls(desk, members, [desk.review(position) for position in members])

    def rungs(self) -> list[Rung]:
        project, rungs = self.desk.project, []
        waveforms = prepare(
            [project.traces[position] for position in self.members], project.settings.protocol
        )
        described = zip(self.members, waveforms, self.reviews, strict=True)
        for level_db, group in groupby(described, lambda each: each[1].trace.fields.level_db):
            repeats = sorted(
                group,
                key=lambda each: (each[0] != self.desk.position, -(each[1].trace.fields.sweep_count or 0)),
            )
            rungs.append(
                Rung(
                    level_db or 0.0,
                    [each[0] for each in repeats],
                    [each[1] for each in repeats],
                    repeats[0][2],
                )
            )
        return rungs

    def verdict(self) -> tuple[Verdict, str]:
        project = self.desk.project
        if own := set_threshold(project, self.desk.examiner, self.members):
            return own, f"Threshold: {own} (set by you)"
        if project.settings.options.withhold_proposals:
            return Verdict(Threshold.NONE), "Threshold: not set"
        proposed = proposed_threshold(project, self.members, self.reviews)
        return proposed, f"Threshold: {proposed} (proposed)"

    def latencies(self) -> Figure:
        project, layers = self.desk.project, []
        fields = [project.traces[position].fields for position in self.members]
        levels = np.array([each.level_db for each in fields], float)
        for wave in sorted({Wave.I, Wave.III, Wave.V, self.desk.wave} & set(project.settings.options.waves)):
            norms = [norm_for(project.settings.norms, f"{wave.name}_latency_ms", each) for each in fields]
            low, high = np.array([(norm.low, norm.high) if norm else (None, None) for norm in norms], float).T
            if (known := np.isfinite(low + high)).any():
                middle, half = (low + high)[known] / 2, (high - low)[known] / 2
                layers.append(
                    Layer(Kind.LINE, levels[known], middle, "", WAVE_COLOURS[wave], spread=half, hollow=True)
                )
            marks = [review.marks[wave] for review in self.reviews]
            times = np.array(
                [mark.peak_ms if mark.status is Status.PRESENT else None for mark in marks], float
            )
            layers.append(
                Layer(Kind.LINKED, levels, times, wave.name, WAVE_COLOURS[wave], np.array(self.members))
            )
        return Figure("Latency against level", "Level (dB)", "Latency (ms)", layers)

    def for_print(self, normalised: bool = False, zoom: float = 1.0) -> tuple[Waterfall, str]:
        project, plot = self.desk.project, Waterfall(LIGHT)
        plot.show_rungs(self.rungs(), -1, normalised, zoom, reframe=True)
        for index in range(len(plot.rungs)):
            plot.show_marks(index, project.settings.options.waves, None, self.desk.wave)
        plot.show_threshold(self.verdict()[0])
        name = series_name(project, self.members)
        plot.entitle(plot.plot, name + " (simulated)" * bool(project.traces[self.members[0]].simulation))
        return plot, name


def level_series(project: Project) -> list[list[int]]:
    """Those with more than one level."""
    traces = project.traces
    return [
        each
        for each in project.all_series.values()
        if traces[each[0]].fields.level_db != traces[each[-1]].fields.level_db
    ]


def series_name(project: Project, members: list[int]) -> str:
    trace = project.traces[members[0]]
    subject = f"Series {trace.id[:6]}" if project.settings.options.hide_identity else trace.fields.subject
    return " · ".join(filter(None, (subject, conditions_of(trace.fields, level=False))))
