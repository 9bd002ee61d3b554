"""One visit of one subject, sorted by stimulus, ear and level. The figures and tables all read this."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from msgspec.structs import replace

from abrviewer.analysis.measures.ratios import Measures
from abrviewer.analysis.measures.threshold import stated_threshold
from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.analysis.subject.viewpoint import SeriesThreshold, Viewpoint
from abrviewer.analysis.subject.visits import SubjectVisit, positions_of, recorded_at, visit_title
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result
from abrviewer.model.source import RESERVED
from abrviewer.model.trace import Fields, conditions_of
from abrviewer.model.waves import Landmark, Status, Wave

_EAR_ORDER = {"right": 0, "left": 1, "both": 2}  # as on an audiogram; an unknown side comes last


@dataclass(frozen=True)
class ShownTrace:
    position: int
    waveform: Waveform
    annotation: Annotation
    result: Result

    @property
    def fields(self) -> Fields:
        return self.waveform.trace.fields

    def is_confirmed(self, wave: Wave) -> bool:
        """Whether a person stands behind what its mark says."""
        mark = self.annotation.marks[wave]
        return mark.confirmed(Landmark.PEAK) and mark.status not in (Status.UNMARKED, Status.OPEN)


@dataclass(frozen=True)
class Level:
    level_db: float | None
    traces: tuple[ShownTrace, ...]  # repeats, with the most sweeps first


@dataclass(frozen=True)
class EarSeries:
    """One ear's traces for one stimulus. There may be only one."""

    ear: str
    fields: Fields  # of its first trace
    levels: tuple[Level, ...]  # from high to low
    threshold: SeriesThreshold | None  # one level gives none, unless the examiner has set it

    @property
    def positions(self) -> list[int]:
        return [trace.position for level in self.levels for trace in level.traces]

    @property
    def title(self) -> str:
        return {"": "Ear not known", "both": "Both ears"}.get(self.ear, f"{self.ear.capitalize()} ear")


@dataclass(frozen=True)
class Stimulus:
    """Like conditions: all that must be equal before two ears, or two visits, are compared."""

    key: Fields  # holds those conditions alone
    title: str
    series: tuple[EarSeries, ...]

    def of_ear(self, ear: str) -> EarSeries | None:
        return next((series for series in self.series if series.ear == ear), None)


class Note(NamedTuple):
    position: int
    about: str  # the ear, stimulus and level
    text: str


@dataclass(frozen=True)
class SubjectPage:
    """It holds until the next edit."""

    project: Project
    visit: SubjectVisit
    title: str
    source: str
    stimuli: tuple[Stimulus, ...]
    remarks: tuple[str, ...]  # what a reader must know about the page as a whole

    @property
    def series(self) -> list[EarSeries]:
        return [series for stimulus in self.stimuli for series in stimulus.series]

    @cached_property
    def traces(self) -> list[ShownTrace]:
        return [trace for series in self.series for level in series.levels for trace in level.traces]

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(
            Note(trace.position, _about(trace.fields), trace.annotation.note)
            for trace in self.traces
            if trace.annotation.note
        )

    def unconfirmed_waves(self, level: Level) -> list[Wave]:
        """Those whose mark nobody has confirmed, in any repeat of the level."""
        return [
            wave
            for wave in self.project.settings.options.waves
            if any(
                trace.annotation.marks[wave].status and not trace.is_confirmed(wave) for trace in level.traces
            )
        ]

    @property
    def has_unconfirmed_marks(self) -> bool:
        return any(self.unconfirmed_waves(level) for series in self.series for level in series.levels)

    def like(self, stimulus: Stimulus) -> Stimulus | None:
        """The same conditions as a stimulus of another visit."""
        return next((own for own in self.stimuli if own.key == stimulus.key), None)

    def measure(self, name: str) -> dict[int, float]:
        """From the marks, by position. NaN is what cannot be computed."""
        if name not in self._measured:
            positions = (trace.position for trace in self.traces)
            self._measured[name] = dict(zip(positions, self._measures[name].tolist(), strict=True))
        return self._measured[name]

    @cached_property
    def _measured(self) -> dict[str, dict[int, float]]:
        return {}

    @cached_property
    def _measures(self) -> Measures:
        positions = [trace.position for trace in self.traces]
        reviews = [(trace.annotation, trace.result) for trace in self.traces]
        return Measures.of_reviews(self.project, positions, reviews, fitted=False)


def subject_page(project: Project, visit: SubjectVisit, viewpoint: Viewpoint) -> SubjectPage:
    """Proposals and fits that are missing are computed now."""
    positions = positions_of(project, visit)
    reviews = viewpoint.reviews(project, positions)
    waveforms = prepare([project.traces[position] for position in positions], project.settings.protocol)
    grouped: dict[Fields, dict[str, list[ShownTrace]]] = defaultdict(lambda: defaultdict(list))
    for position, waveform in zip(positions, waveforms, strict=True):
        trace = ShownTrace(position, waveform, *reviews[position])
        grouped[_conditions(trace.fields)][trace.fields.ear].append(trace)
    stimuli = []
    for key in sorted(grouped, key=_stimulus_order):
        ears = sorted(grouped[key], key=lambda ear: (_EAR_ORDER.get(ear, len(_EAR_ORDER)), ear))
        series = tuple(_ear_series(project, viewpoint, grouped[key][ear]) for ear in ears)
        stimuli.append(Stimulus(key, _stimulus_title(key, list(grouped)), series))
    remarks = _remarks(project, visit, viewpoint)
    return SubjectPage(project, visit, visit_title(project, visit), viewpoint.source, tuple(stimuli), remarks)


def level_unit(fields: Fields) -> str:
    return f"dB {fields.level_reference}".strip()


def sound_name(stimulus: str, frequency_hz: float | None) -> str:
    frequency = conditions_of(Fields(frequency_hz=frequency_hz))
    return f"{frequency} {stimulus}".strip() or "stimulus not known"


def _ear_series(project: Project, viewpoint: Viewpoint, traces: list[ShownTrace]) -> EarSeries:
    def order(trace: ShownTrace) -> tuple[bool, float, float]:
        fields = trace.fields
        return fields.level_db is None, -(fields.level_db or 0), -(fields.sweep_count or 0)

    levels = tuple(
        Level(level_db, tuple(repeats))
        for level_db, repeats in groupby(sorted(traces, key=order), lambda trace: trace.fields.level_db)
    )
    fields, threshold = levels[0].traces[0].fields, None
    if members := project.all_series.get(fields.series):
        has_steps = sum(level.level_db is not None for level in levels) > 1
        if has_steps or stated_threshold(project, viewpoint.source, members):
            threshold = viewpoint.threshold(project, members)
    return EarSeries(fields.ear, fields, levels, threshold)


def _conditions(fields: Fields) -> Fields:
    return Fields(
        stimulus=fields.stimulus,
        frequency_hz=fields.frequency_hz,
        level_reference=fields.level_reference,
        rate_hz=fields.rate_hz,
        masker=fields.masker,
        channel=fields.channel,
        polarity=fields.polarity,
    )


def _stimulus_order(key: Fields) -> tuple[float | str, ...]:
    """Clicks first and then up the frequencies, with the plainest conditions first."""
    sound = (key.frequency_hz or 0, key.stimulus != "click", key.stimulus)
    return (*sound, key.masker, key.rate_hz or 0, key.level_reference, key.channel, key.polarity)


def _stimulus_title(key: Fields, all_keys: list[Fields]) -> str:
    """It names the scale of the levels only where the visit has more than one."""
    setup = conditions_of(replace(key, stimulus="", frequency_hz=None))
    has_other_scales = any(other.level_reference != key.level_reference for other in all_keys)
    scale = level_unit(key) if has_other_scales else ""
    return " · ".join(filter(None, (sound_name(key.stimulus, key.frequency_hz), setup, scale)))


def _about(fields: Fields) -> str:
    return conditions_of(fields) or "the trace"


def _remarks(project: Project, visit: SubjectVisit, viewpoint: Viewpoint) -> tuple[str, ...]:
    recorded = (project.traces[position] for position in recorded_at(project, visit))
    traces = [trace for trace in recorded if not trace.fields.removed]
    remarks = []
    if simulated := sum(bool(trace.simulation) for trace in traces):
        remarks.append("Simulated data." if simulated == len(traces) else "Some traces are simulated.")
    if excluded := sum(trace.fields.excluded for trace in traces):
        count = "1 excluded trace is" if excluded == 1 else f"{excluded} excluded traces are"
        remarks.append(f"{count} left out.")
    if viewpoint.source not in RESERVED and project.settings.options.withhold_proposals:
        remarks.append("The study withholds the proposals, so only the examiner's own marks are shown.")
    if visit.lone_trace:
        remarks.append("This trace has no subject. Edit > Edit the fields gives it one.")
    return tuple(remarks)
