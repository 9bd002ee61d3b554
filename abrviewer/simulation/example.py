"""The example study: simulated subjects, recordings and examiners, all from one seed."""

from dataclasses import replace

import numpy as np

from abrviewer.analysis.editing import marking
from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Mark, Threshold
from abrviewer.model.settings import Fact, Settings
from abrviewer.model.trace import Buffers, Fields, Trace, new_trace
from abrviewer.model.waves import WAVES, Floats, Landmark, Origin, Status, Wave
from abrviewer.simulation.eeg import eeg_noise
from abrviewer.simulation.template import Ear, response

SEED = 11
EXAMINERS = ("Simulated examiner 1", "Simulated examiner 2")
_SUBJECTS = 14
_BASELINE, _FOLLOW_UP = "baseline", "month 6"
_RETURNING = ("SIM01", "SIM04", "SIM09", "SIM12")
_RAISED_EAR, _RAISED_BY_DB = ("SIM01", "right"), 40
_START_MS, _STEP_MS = -2.0, 0.04
_TIME_MS = _START_MS + _STEP_MS * np.arange(351, dtype=float)
_SUB_AVERAGES = 32
_RESTLESS_GAIN = 6.0
_HARD_EARS = {
    (3, "left"): "muscle",
    (5, "right"): "inverted",
    (6, "left"): "noisy",
    (8, "right"): "artefact",
    (10, "left"): "prolonged",
    (11, "right"): "large IV",
    (2, "left"): "deaf",
    (7, "left"): "restless",
    (7, "right"): "restless",
}


def example_study(settings: Settings, seed: int = SEED) -> Project:
    rng = np.random.default_rng(seed)
    facts: list[Fact] = []
    made: list[tuple[Trace, dict[Wave, float]]] = []
    ears: dict[tuple[str, str], Ear] = {}
    for number in range(1, _SUBJECTS + 1):
        subject, impaired = f"SIM{number:02d}", number % 2 == 0
        age = rng.uniform(42, 68) if impaired else rng.uniform(20, 45)
        nerve = float(np.clip(1.45 - age / 75 + rng.normal(0, 0.1), 0.45, 1.3))
        said = {
            "group": "high-frequency loss" if impaired else "normal hearing",
            "age": f"{age:.0f}",
            "word_score": f"{min(45 + 40 * nerve + rng.normal(0, 5), 100):.0f}",
        }
        facts += [Fact(subject, "", name, value) for name, value in said.items()]
        for side in ("right", "left"):
            loss_db = rng.uniform(25, 50) if impaired else rng.uniform(0, 10)
            heard = {
                "hl_1000": 5 * rng.integers(0, 3),
                "hl_8000": 5 * round(loss_db / 5 + 1),
                "dpoae_threshold_4000_db": round(22 + 0.6 * loss_db + rng.normal(0, 3)),
            }
            facts += [Fact(subject, side, name, str(value)) for name, value in heard.items()]
            trouble = _HARD_EARS.get((number, side), "")
            ear = ears[subject, side] = _draw_ear(rng, nerve, loss_db, trouble)
            lowest_db = 0 if (side == "right" and number <= 6) or trouble in ("deaf", "restless") else 60
            conditions = [(80, 9.1, ""), (80, 40.1, ""), (80, 9.1, "masked"), (90, 9.1, "")]
            conditions += [(level, 9.1, "") for level in range(70, lowest_db - 1, -10)]
            for level, rate, masker in conditions:
                fields = Fields(
                    subject,
                    side,
                    "click",
                    None,
                    float(level),
                    "nHL",
                    rate,
                    masker,
                    sweep_count=2048.0,
                    visit=_BASELINE,
                )
                made.append(
                    _record(
                        rng, ear, fields, trouble, keep_sweeps=number <= 2 or trouble == "restless", seed=seed
                    )
                )
    project = Project(Settings(settings.protocol, settings.library, settings.options, tuple(facts)))
    project.add_traces(trace for trace, _ in made)
    for name in EXAMINERS:
        changes = [
            project.annotate(name, position, _examine(rng, trace, latencies, project.settings))
            for position, (trace, latencies) in enumerate(made)
            if trace.fields.level_db == 80 and trace.fields.rate_hz == 9.1 and not trace.fields.masker
            if _HARD_EARS.get((int(trace.fields.subject[3:]), trace.fields.ear)) != "inverted"
        ]
        project.apply(project.draft(name, "Simulated marking", changes))
    _set_thresholds(project)
    project.add_traces(_follow_up(ears, seed))
    return project


def _follow_up(ears: dict[tuple[str, str], Ear], seed: int) -> list[Trace]:
    """A few subjects come back, and one ear has lost hearing. Nobody has marked these yet."""
    rng = np.random.default_rng([seed, 2])  # a stream of its own, which leaves the first visit as it is
    traces = []
    for (subject, side), ear in ears.items():
        if subject not in _RETURNING:
            continue
        raised = (subject, side) == _RAISED_EAR
        today = replace(ear, threshold_db=ear.threshold_db + _RAISED_BY_DB) if raised else ear
        lowest_db = 0 if raised else 60
        for level_db in range(80, lowest_db - 1, -10):
            fields = Fields(
                subject,
                side,
                "click",
                None,
                float(level_db),
                "nHL",
                9.1,
                sweep_count=2048.0,
                visit=_FOLLOW_UP,
            )
            traces.append(_record(rng, today, fields, "", keep_sweeps=False, seed=seed)[0])
    return traces


def _set_thresholds(project: Project) -> None:
    """Each examiner judges three right ears, and the second is more cautious about one of them."""
    for name, levels_db in zip(EXAMINERS, ((20, 30, 20), (20, 40, 20)), strict=True):
        wanted = {f"SIM{number:02d}": level_db for number, level_db in enumerate(levels_db, 1)}
        changes = [
            project.annotate(name, position, Annotation(threshold=Threshold.HERE))
            for position, trace in enumerate(project.traces)
            if trace.fields.ear == "right" and wanted.get(trace.fields.subject) == trace.fields.level_db
        ]
        project.apply(project.draft(name, "Simulated thresholds", changes))


def _draw_ear(rng: np.random.Generator, nerve: float, loss_db: float, trouble: str) -> Ear:
    gains = np.exp(rng.normal(0, 0.2, len(WAVES))) * np.array([1, nerve, nerve, nerve**0.5, 1, 1, 1])
    shifts = np.cumsum(rng.normal(0, 0.06, len(WAVES))) + loss_db / 250
    shifts[Wave.IV] += rng.uniform(-0.1, 0.22)  # late enough, it fuses with V
    if trouble == "prolonged":
        shifts[Wave.III :] += np.array([0.7, 1.0, 1.1, 1.1])
        gains[Wave.V] *= 0.6
    if trouble == "large IV":
        gains[[Wave.III, Wave.IV, Wave.V]] *= np.array([1.5, 2.6, 0.45])
    if trouble == "deaf":
        gains[:] = 0
    return Ear(tuple(gains), tuple(shifts), 8 + 0.45 * loss_db, 1 + loss_db / 80 + rng.normal(0, 0.08))


def _record(
    rng: np.random.Generator, ear: Ear, fields: Fields, trouble: str, keep_sweeps: bool, seed: int
) -> tuple[Trace, dict[Wave, float]]:
    level, rate = fields.level_db or 0.0, fields.rate_hz or 0.0
    today = replace(ear, shifts_ms=tuple(np.array(ear.shifts_ms) + rng.normal(0, 0.015, len(WAVES))))
    clean, latencies = response(today, _TIME_MS, level, rate, bool(fields.masker))
    clean = (clean + _interference(trouble, level)) * (-1 if trouble == "inverted" else 1)
    count = _SUB_AVERAGES if keep_sweeps else 2
    noise_uv = 0.085 if trouble == "noisy" else rng.uniform(0.014, 0.028)
    noise = eeg_noise(rng, (count, len(_TIME_MS)), _STEP_MS, noise_uv * count**0.5, slope=1.6)
    if trouble == "restless":  # lies still for the loud levels, which come first, and then less and less
        noise[: int(np.interp(level, (10, 70), (count, 0)))] *= _RESTLESS_GAIN
    rows = clean + noise
    name = f"{fields.subject} {fields.ear[0].upper()} {level:g} dB {rate:g}/s {fields.masker}".strip()
    if fields.visit != _BASELINE:
        name += f" {fields.visit}"
    trace = new_trace(
        name,
        _START_MS,
        _STEP_MS,
        rows.mean(axis=0),
        fields,
        buffers=Buffers.SWEEPS if keep_sweeps else Buffers.REPLICATES,
        buffers_uv=rows,
        simulation=f"example study, seed {seed}",
    )
    return trace, latencies


def _interference(trouble: str, level_db: float) -> Floats:
    loudness = 10 ** ((level_db - 80) / 50)
    if trouble in ("artefact", "deaf"):
        return np.asarray(
            0.55 * loudness * np.sin(2 * np.pi * 1.8 * _TIME_MS) * np.exp(-(((_TIME_MS - 0.2) / 0.35) ** 2))
        )
    if trouble == "muscle":
        return np.asarray(-1.2 * loudness * (_TIME_MS - 9.4) * np.exp(-(((_TIME_MS - 9.4) / 1.1) ** 2)))
    return np.zeros(len(_TIME_MS))


def _examine(
    rng: np.random.Generator, trace: Trace, latencies: dict[Wave, float], settings: Settings
) -> Annotation:
    """Knows where the waves are, and now and then slips by a few samples or overlooks an SP."""
    landmarks = Landmarks(prepare([trace], settings.protocol)[0])

    def slipped(time_ms: float, chance: float) -> float:
        slip = rng.choice([-3, -2, -1, 1, 2, 3]) * (rng.random() < chance)
        return landmarks.waveform.nearest_ms(time_ms + slip * _STEP_MS)

    marks = []
    for wave in WAVES:
        if wave not in latencies or (wave is Wave.SP and rng.random() < 0.04):
            marks.append(Mark(Status.ABSENT, origin=Origin.PLACED, trough_origin=Origin.PLACED))
            continue
        peak = landmarks.snap(latencies[wave], Landmark.PEAK)
        trough = landmarks.trough_after(
            wave, peak, latencies.get(Wave(min(wave + 1, 6)), 99) + 99 * (wave is Wave.VI)
        )
        trough = (
            None
            if trough is None or wave in (Wave.SP, Wave.IV)
            else slipped(trough, 0.12 if wave is Wave.V else 0.01)
        )
        peak = slipped(peak, 0.05 if wave in (Wave.SP, Wave.I, Wave.V) else 0)
        marks.append(Mark(Status.PRESENT, peak, trough, Origin.PLACED, Origin.PLACED))
    return marking.accept(Annotation(tuple(marks)), WAVES)
