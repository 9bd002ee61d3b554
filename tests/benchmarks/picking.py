"""How often the proposals are right, on ears that the weights were not fitted on.

`--quick` uses the weights in the source instead, which have seen every ear.
"""

import sys
from itertools import pairwise

import numpy as np

from abrviewer.analysis.picking.weights import FITTED
from abrviewer.model.response import Response
from abrviewer.model.waves import Wave
from tests import picking_cases as cases
from tests.benchmarks.fit_weights import FOLDS, fold_of, held_out_weights, training_cases
from tests.detection_figures import recordings

BINS = (0, 0.5, 0.7, 0.85, 0.95, 1.001)


def held_out(case, folds, lessons_for):
    """Each ear's marks under the weights that never saw it."""
    marks = None
    for fold, weights in enumerate(folds):
        if fold == 0 or weights is not folds[0]:
            made = case.marks(lessons_for(weights), weights)
            marks = made if marks is None else marks
            marks[fold_of(case) == fold] = made[fold_of(case) == fold]
    return marks


def shares(hits):
    return ", ".join(f"{w.name} {np.nanmean(hits[:, w]):.1%}" for w in Wave if np.isfinite(hits[:, w]).any())


def corrections_per_100(hits):
    """The marks that a simulated examiner, who wants the labels, would have to move."""
    return 100 * (hits == 0).sum() / np.isfinite(hits).any(axis=1).sum()


def report(case, folds):
    """Returns the probabilities, hits and flags of the default proposals."""
    alone, marks = held_out(case, folds, lambda _: ()), held_out(case, folds, case.study_lessons)
    taught = []
    for seed in range(5):
        teachers = case.teachers(seed)
        lessons = case.marked_lessons(teachers)
        taught.append(case.hits(held_out(case, folds, lambda _, lessons=lessons: lessons))[~teachers])
    hits = case.hits(marks)
    corrections = [corrections_per_100(each) for each in (case.hits(alone), hits, np.vstack(taught))]
    judged = np.isfinite(hits)
    flagged, missed = marks["doubts"][judged] > 0, hits[judged] == 0
    print(case.name)
    print(f"  alone: {shares(case.hits(alone))}; with the study: {shares(hits)}", end="; ")
    print(f"taught: {shares(np.vstack(taught))}")
    print("  corrections per 100 traces: {:.0f}, {:.0f}, {:.0f}".format(*corrections), end="; ")
    print(f"flagged: {flagged.mean():.0%}, with {(flagged & missed).sum()} of {missed.sum()} misses")
    return marks["probability"][judged], hits[judged], flagged


def between_runs():
    """The share of earndb's levels whose two runs, each proposed alone, agree on wave V; and their number."""
    runs = [sorted(recordings("earndb", f"run_{k}.csv"), key=lambda trace: trace.name) for k in (1, 2)]
    made = [cases.Case("", traces, None) for traces in runs]
    first, second = (case.marks(case.study_lessons())["peak_ms"][:, Wave.V] for case in made)
    clear = np.all([case.answers(case.study_lessons()) == Response.CLEAR for case in made], axis=0)
    return np.mean(np.abs(first - second)[clear] <= 0.3), clear.sum()


def main():
    training = training_cases()
    folds = [FITTED] * FOLDS if "--quick" in sys.argv else held_out_weights(training)
    judged = [*training[:-3], *(cases.mice(seed) for seed in (11, 12, 13))]
    chances, hits, flagged = map(np.concatenate, zip(*(report(case, folds) for case in judged), strict=True))
    print(f"Flagged in all: {flagged.mean():.0%}, and {flagged[hits == 0].mean():.0%} of the misses")
    for low, high in pairwise(BINS):
        if (inside := (chances >= low) & (chances < high)).any():
            said, right = chances[inside].mean(), hits[inside].mean()
            print(f"Probability from {low:g}: {inside.sum()} proposals, said {said:.2f}, right {right:.2f}")
    print("earndb, wave V of both runs within 0.3 ms: {:.0%} of {}".format(*between_runs()))


if __name__ == "__main__":
    main()
