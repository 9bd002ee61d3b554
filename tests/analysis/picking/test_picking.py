"""Proposals for ears that are unlike the textbook's, and what they learn from a study."""

import numpy as np
import pytest

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.picking.learning import learn
from abrviewer.io.project.store import Store
from abrviewer.model.flags import Flag
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Wave
from abrviewer.simulation.template import Ear, response
from tests import picking_cases as cases
from tests.detection_figures import noise
from tests.reference import MAIN, fitted, proposed
from tests.samples import TIME_MS, ear, gaussians, mark, project_of


def marks_of(project):
    everything = np.arange(len(project.traces))
    return project.shown(project.sources["auto"].annotations, everything)


@pytest.mark.parametrize(("scale", "delay_ms", "least"), [(1, 0.9, 0.97), (0.8, 0, 0.95), (1.3, 0, 0.9)])
def test_fast_slow_and_delayed_ears_are_found_with_no_teaching(scale, delay_ms, least):
    case = cases.uheal(scale, delay_ms)
    marks = marks_of(fitted(case.traces))
    hits = case.hits(marks)[:, MAIN]
    assert hits.mean(axis=0).min() >= least
    assert (marks["doubts"][:, MAIN] > 0).mean() <= 0.2
    assert (
        np.nanmean(marks["probability"][:, MAIN][hits == 0])
        < np.mean(marks["probability"][:, MAIN][hits == 1]) - 0.1
    )


def test_a_mouses_wave_1_is_found_when_it_is_late_and_weak():
    for seed, least in ((None, 0.98), (12, 0.9)):
        case = cases.mice(seed)
        assert np.nanmean(case.hits(marks_of(fitted(case.traces, "rodent")))) >= least


def test_an_abnormal_ear_among_normal_ones_is_found_and_flagged():
    shape = Ear(shifts_ms=(0, 0, 0.3, 0.8, 1.3, 1.5, 1.5))
    project = project_of([*(ear(number) for number in range(20)), ear(20, shape=shape)])
    assert project.study_lessons[0].count == 21
    assert proposed(project, Wave.V)[20] == pytest.approx(response(shape, TIME_MS, 80)[1][Wave.V], abs=0.15)
    unlike = project.column("auto", "flags")[:, Wave.V] & int(Flag.UNLIKE) > 0
    assert np.flatnonzero(unlike).tolist() == [20]


def test_a_small_study_and_one_of_noise_learn_nothing():
    assert project_of([ear(number) for number in range(7)]).study_lessons == ()
    assert fitted(noise(1, -2, 8, 300)).study_lessons == ()


def test_a_study_that_is_upside_down_does_not_learn_to_like_it():
    turned = [new_trace(t.name, t.start_ms, t.step_ms, -t.samples_uv, t.fields) for t in cases.uheal().traces]
    assert (fitted(turned).column("auto", "flags")[:, Wave.I] & int(Flag.INVERTED) > 0).mean() > 0.6


def test_proposals_do_not_depend_on_how_the_study_grew_and_accepted_marks_stay(tmp_path):
    traces = cases.uheal(0.8).traces
    at_once, grown = fitted(traces), fitted(traces[:5])
    for position in range(5):
        mark(grown, "A", position)
    accepted = grown.annotations("A", range(5))
    grown.add_traces(traces[:4:-1])
    refresh(grown)
    order = [grown.positions[trace.id] for trace in traces]
    assert np.array_equal(marks_of(grown)["peak_ms"][order], marks_of(at_once)["peak_ms"], equal_nan=True)
    assert grown.annotations("A", range(5)) == accepted
    Store.create(tmp_path / "p.h5", grown).close()
    assert Store.read(tmp_path / "p.h5").project.study_lessons == at_once.study_lessons != ()


@pytest.mark.parametrize("chosen_ms", [5.1, 5.8])
def test_marks_teach_which_crest_of_a_double_wave_is_meant(chosen_ms):
    waves = [
        (0.4, 1.5, 0.2),
        (-0.2, 2.1, 0.25),
        (0.25, 3.6, 0.22),
        (0.42, 5.1, 0.22),
        (0.36, 5.8, 0.22),
        (-0.3, 6.7, 0.4),
    ]
    shifts_ms = 0.04 * (np.arange(14) % 7 - 3)
    traces = [
        new_trace(
            str(k),
            -2,
            0.04,
            gaussians(TIME_MS - by_ms, *waves) + ear(k, shape=Ear(gains=(0,) * 7)).samples_uv,
        )
        for k, by_ms in enumerate(shifts_ms)
    ]
    wanted_ms = np.full((14, 7), np.nan)
    wanted_ms[:, Wave.I], wanted_ms[:, Wave.V] = 1.5 + shifts_ms, chosen_ms + shifts_ms
    case = cases.Case("", traces, wanted_ms)
    assert case.hits(case.marks(case.marked_lessons(np.arange(14) < 6)))[6:, Wave.V].all()


def test_a_habit_of_marking_beside_the_crest_is_learned_and_scatter_is_not():
    case = cases.Case("", [ear(number) for number in range(12)], None)
    crests_ms = case.marks()["peak_ms"]
    for offsets_ms, learned_ms in ((np.full(12, 0.12), 0.12), (0.12 * (-1) ** np.arange(12), 0)):
        peak_ms = crests_ms.copy()
        peak_ms[:, Wave.V] += offsets_ms
        lessons = learn(case.prepared, peak_ms, case.protocol.species, from_marks=True)
        assert (case.marks(lessons)["peak_ms"] - crests_ms)[:, MAIN] == pytest.approx(
            np.tile((0, learned_ms), (12, 1)), abs=1e-6
        )
