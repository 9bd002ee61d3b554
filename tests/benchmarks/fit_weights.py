"""Fits the picker's weights and cross-validates them by ear. With `--write`, puts them into the source.

Each weight maximises the likelihood of the labelled peaks, summed over whatever was not labelled.
"""

import re
import sys
import zlib
from dataclasses import asdict, fields, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from abrviewer.analysis.picking import weights as source
from abrviewer.analysis.picking.human import human_candidates, pick_human
from abrviewer.analysis.picking.propose import task_for
from abrviewer.analysis.picking.rodent import pick_rodent, rodent_candidates
from abrviewer.analysis.picking.rodent_scores import first_wave_terms
from abrviewer.analysis.picking.scoring import IMPOSSIBLE, calibration_terms
from abrviewer.analysis.picking.triples import MAIN_WAVES, Triples
from abrviewer.analysis.picking.weights import FITTED, Calibration, HumanWeights, LessonWeights, RodentWeights
from abrviewer.model.protocol import Species
from abrviewer.model.waves import Wave
from tests import picking_cases as cases

FOLDS = 4
# Sixty labelled ears cannot settle every weight, so each is drawn towards what physiology suggests.
SUGGESTED = replace(
    FITTED,
    human=HumanWeights(
        first_fall=1.5,
        first_drop=0.6,
        first_rise=0.5,
        first_forerunner=-5,
        first_shadow=-5,
        first_timing=1,
        first_missing=-5,
        third_fall=0.6,
        third_climb=0.7,
        third_shoulder=-0.3,
        third_missing=-3.2,
        fifth_drop=1,
        fifth_descent=1,
        fifth_climb=1.2,
        fifth_step=1.5,
        fifth_shoulder=-0.5,
        fifth_timing=1,
        fifth_missing=-11,
        interval=1,
        third_halfway=0.7,
        third_beside_one=0.7,
        usual_shape=2,
    ),
    rodent=RodentWeights(
        size=2, fall=0.5, standing=1, shoulder=-1, forerunner=-2, quiet_before=0.5, followers=0.5, timing=1
    ),
    from_study=LessonWeights(0.5, 0.5, 2, 1, -0.3),
    from_marks=LessonWeights(0.5, 0.5, 2, 1, -0.3),
)
PULL = 8.0  # in labelled traces, for a change by the weight's own size, or by 1 if that is more


def training_cases():
    changes = [
        (1, 0, 0),
        (0.8, 0, 0),
        (0.9, 0, 0),
        (1.15, 0, 0),
        (1.3, 0, 0),
        (1, 0.9, 0),
        (1, -0.3, 0),
        (1, 0, 0.03),
    ]
    mice = [cases.mice(), *(cases.mice(seed) for seed in (1, 2, 3))]
    return [*(cases.uheal(*change) for change in changes), cases.yonsei(), cases.simulated(), *mice]


def fold_of(case):
    return np.array([zlib.crc32(name.encode()) % FOLDS for name in case.ears])


def task_of(case, lessons, weights):
    return task_for(case.prepared, case.series, case.answers(lessons), case.protocol, lessons, weights)


def labels_of(case, count):
    """The picker adds a row for the average of each repeated level, which has no label."""
    return np.pad(case.wanted_ms, ((0, count - len(case.wanted_ms)), (0, 0)), constant_values=np.nan)


class Example:
    """One case's terms, and which of its options agree with the labels."""

    def __init__(self, case, lessons, weights):
        task, self.human = task_of(case, lessons, weights), case.protocol.species is Species.HUMAN
        if self.human:
            triples = Triples(human_candidates(task), task.pool.fields, task.population, task.taught, weights)
            self.terms, self.scores = triples.terms, triples.scores
            options_ms = [
                (wave, np.expand_dims(triples.times_ms[wave], [1 + k for k in range(3) if k != axis]))
                for axis, wave in enumerate(MAIN_WAVES)
            ]
        else:
            found = rodent_candidates(task)
            self.terms = first_wave_terms(task, found)
            self.scores, options_ms = (
                self.terms.total(weights.rodent, weights, task.taught),
                [(Wave.I, found.time_ms)],
            )
        labels_ms = labels_of(case, len(self.scores))
        self.right = self.scores > IMPOSSIBLE / 2
        for wave, time_ms in options_ms:
            wanted_ms = labels_ms[:, wave]
            self.right &= (
                np.isnan(wanted_ms) | (np.abs(time_ms.T - wanted_ms) <= case.tolerance_ms + 0.05)
            ).T
        self.has_lesson = np.array([each is not None for each in task.taught.lessons])
        self.rows = np.isfinite(labels_ms).any(axis=1) & self.right.reshape(len(self.right), -1).any(axis=1)

    def table(self, part, names):
        """Of the labelled rows: one part's terms × rows × options, the scores, and which are right."""
        rows = self.rows & self.has_lesson if part.startswith("from") else self.rows
        pairs = self.terms.of_lessons if part.startswith("from") else list(self.terms.own.items())
        shape = self.scores[rows].shape
        terms = [sum((t[rows] for n, t in pairs if n == name), np.zeros(shape, np.float32)) for name in names]
        flat = (rows.sum(), np.prod(shape[1:]))
        return (
            np.reshape(terms, (len(names), *flat)).astype(np.float32),
            self.scores[rows].reshape(flat),
            self.right[rows].reshape(flat),
        )


def fit_part(weights, part, examples):
    names = [field.name for field in fields(getattr(weights, part))]
    now, suggested = (
        np.array([getattr(getattr(each, part), name) for name in names], float)
        for each in (weights, SUGGESTED)
    )
    tables, scale = [example.table(part, names) for example in examples], np.maximum(np.abs(suggested), 1)

    def loss(values):
        total, gradient = (
            PULL * (((values - suggested) / scale) ** 2).sum() / 2,
            PULL * (values - suggested) / scale**2,
        )
        for terms, scores, right in tables:
            scores = scores + np.tensordot((values - now).astype(np.float32), terms, 1)
            of_right = np.where(right, scores, -np.inf)
            every, good = logsumexp(scores, axis=1, keepdims=True), logsumexp(of_right, axis=1, keepdims=True)
            total += (every - good).sum()
            gradient += np.tensordot(
                terms, (np.exp(scores - every) - np.exp(of_right - good)).astype(np.float32), 2
            )
        return total, gradient

    # No weight may change its sign, or shrink to nothing: each stands for something that is known.
    bounds = [(value / 4, None) if value > 0 else (None, value / 4) for value in suggested]
    if "textbook" in names:  # a lesson from a few ears never replaces all that is known
        bounds[names.index("textbook")] = (-0.5, 0)
    values = minimize(loss, suggested, jac=True, bounds=bounds, method="L-BFGS-B", options={"maxiter": 30}).x
    return replace(weights, **{part: type(getattr(weights, part))(*values.round(2).tolist())})


def calibration_of(weights, training):
    rows, hits = [], []
    for case in training:
        lessons = case.study_lessons(weights)
        picks, _ = (pick_human if case.protocol.species is Species.HUMAN else pick_rodent)(
            task_of(case, lessons, weights)
        )
        marks = case.marks(lessons, weights)
        share, size = picks.share[: len(marks)], picks.size[: len(marks)]
        judged = np.isfinite(case.wanted_ms + marks["peak_ms"] + share)
        rows.append(np.array(list(calibration_terms(share[judged], size[judged]).values())).T)
        hits.append(case.hits(marks)[judged])
    table, sign = np.vstack(rows), 2 * np.concatenate(hits) - 1
    values = minimize(
        lambda values: np.logaddexp(0, -sign * (table @ values)).sum() + values @ values / 2, np.zeros(3)
    ).x
    return Calibration(*values.round(2).tolist())


def fit(training):
    weights = SUGGESTED
    plain = [Example(case, (), weights) for case in training]
    weights = fit_part(weights, "human", [each for each in plain if each.human])
    weights = fit_part(weights, "rodent", [each for each in plain if not each.human])
    weights = fit_part(
        weights, "from_study", [Example(case, case.study_lessons(weights), weights) for case in training]
    )
    taught = []
    for seed, case in enumerate(training):
        teachers = case.teachers(seed)
        taught.append(Example(cases.only(case, ~teachers), case.marked_lessons(teachers), weights))
    weights = fit_part(weights, "from_marks", taught)
    human, rodent = (
        calibration_of(weights, [case for case in training if case.protocol.species is species])
        for species in Species
    )
    return replace(weights, human_calibration=human, rodent_calibration=rodent)


def held_out_weights(training):
    """For each fold, the weights that were fitted without its ears."""
    return [fit([cases.only(case, fold_of(case) != fold) for case in training]) for fold in range(FOLDS)]


def write(weights):
    path = Path(source.__file__)
    text = path.read_text(encoding="utf-8")
    for part in ("human", "rodent"):
        values = getattr(weights, part)
        before, after = text.split(f"class {type(values).__name__}:")
        for name, value in asdict(values).items():
            after = re.sub(rf"(\n    {name}: float = )\S+", rf"\g<1>{value}", after, count=1)
        text = f"{before}class {type(values).__name__}:{after}"
    for part in ("from_study", "from_marks", "human_calibration", "rodent_calibration"):
        text = re.sub(
            rf"({part}: \w+ = )\w+\(.*?\)",
            rf"\g<1>{getattr(weights, part)!r}",
            text,
            flags=re.DOTALL,
            count=1,
        )
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    fitted = fit(training_cases())
    print(fitted)
    if "--write" in sys.argv:
        write(fitted)
