import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.measures.growth import level_series
from abrviewer.analysis.signal.combining import (
    Weighting,
    add_repeats,
    polarity_difference,
    polarity_sum,
    repeats_among,
    take_apart,
)
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.analysis.study.request import Request, conditions_in
from abrviewer.io.export.samples import traces_table
from abrviewer.io.export.table import Selection
from abrviewer.io.project.store import Store
from abrviewer.model.copies import copy_for
from abrviewer.model.edits import SetFields
from abrviewer.model.errors import EditRefused
from abrviewer.model.merging.merge import merge
from abrviewer.model.protocol import Filter
from abrviewer.model.trace import Buffers, Fields, new_trace
from abrviewer.model.undo import UndoStack
from tests.samples import TIME_MS, gaussians, mark, project_of, work_of

MICROPHONIC_UV = 0.2 * np.sin(2 * np.pi * TIME_MS) * gaussians(TIME_MS, (1, 1, 0.5))


def response(time_ms):
    return gaussians(time_ms, (0.3, 1.7, 0.2), (0.3, 3.8, 0.25), (0.5, 5.7, 0.35))


def run(seed, noise_uv=0.02, extra_uv=0, **fields):
    described = Fields(**{"subject": "S1", "ear": "left", "level_db": 80.0, "sweep_count": 1000.0, **fields})
    samples = response(TIME_MS) + extra_uv + np.random.default_rng(seed).normal(0, noise_uv, len(TIME_MS))
    return new_trace(f"run {seed}", -2, 0.04, samples, described)


def both_polarities():
    return [
        run(1, 0, -MICROPHONIC_UV, polarity="Condensation", sweep_count=3000.0),
        run(2, 0, MICROPHONIC_UV, polarity="rarefaction"),
    ]


def added(project, positions, weighting=Weighting.SWEEPS):
    change = add_repeats(project, positions, weighting).change
    project.apply(project.draft("A", "Add repeats", [change]))
    return project.positions[change.trace]


def counted(project):
    return sorted(project.traces[position].name for position in np.flatnonzero(project.included))


def test_repeats_weigh_by_their_sweeps_and_the_halves_share_no_recording():
    one, two, three = run(1), run(2), run(3, sweep_count=2000.0)
    total = add_repeats(project_of([one, two, three], fit=False), [0, 1, 2], Weighting.SWEEPS).trace
    assert np.allclose(total.samples_uv, (one.samples_uv + two.samples_uv + 2 * three.samples_uv) / 4)
    assert (total.fields.sweep_count, total.buffers) == (4000, Buffers.REPLICATES)
    assert np.allclose(total.buffers_uv, [three.samples_uv, (one.samples_uv + two.samples_uv) / 2])


def test_a_sum_added_to_a_later_repeat_equals_adding_all_at_once():
    runs = [run(seed, sweep_count=None) for seed in range(3)]
    project = project_of(runs, fit=False)
    total = added(project, [added(project, [0, 1]), 2])
    assert np.allclose(project.traces[total].samples_uv, np.mean([r.samples_uv for r in runs], axis=0))
    assert np.flatnonzero(project.included).tolist() == [total]
    with pytest.raises(EditRefused, match="Take that apart first"):
        take_apart(project, [3])


def test_weighting_by_noise_keeps_a_restless_run_from_spoiling_the_sum():
    project = project_of([run(1), run(2, noise_uv=0.2)], fit=False)
    left_uv = {
        w: np.std(add_repeats(project, [0, 1], w).trace.samples_uv - response(TIME_MS)) for w in Weighting
    }
    assert left_uv[Weighting.NOISE] < 0.025
    assert left_uv[Weighting.SWEEPS] > 0.08


def test_delays_inversion_sampling_lengths_and_gaps_are_minded():
    plain, time_ms = run(1, 0), np.arange(0, 10, 0.025)
    gappy = replace(plain, samples_uv=np.where(np.abs(TIME_MS - 8) < 0.1, np.nan, plain.samples_uv))
    odd = new_trace(
        "odd", 0, 0.025, -response(time_ms - 0.9), replace(plain.fields, delay_ms=0.9, inverted=True)
    )
    project = project_of([gappy, odd], fit=False)
    made = add_repeats(project, [0, 1], Weighting.SWEEPS)
    shown = prepare([made.trace], replace(project.settings.protocol, filter=Filter()))[0]
    assert np.nanmax(np.abs(shown.recorded_uv - response(shown.time_ms))) < 1e-4
    assert shown.span_ms == pytest.approx((-0.9, 9.075))
    assert shown.at(8) is None
    assert len(made.notes) == 4


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (run(2, subject="S2"), "differ in subject"),
        (run(2, ear="right"), "differ in ear"),
        (run(2, level_db=70.0), "differ in level"),
        (run(2, stimulus="chirp"), "differ in stimulus"),
        (run(2, polarity="rarefaction"), "differ in polarity"),
        (run(2, excluded=True), "excluded"),
        (run(2, delay_ms=-9.0), "too little of their time"),
        (replace(run(1), id="abc", name="copy"), "same recording twice"),
        (replace(run(2), samples_uv=np.zeros(301)), "flat"),
    ],
)
def test_what_is_no_repeat_is_refused(other, reason):
    with pytest.raises(EditRefused, match=reason):
        add_repeats(project_of([run(1), other], fit=False), [0, 1], Weighting.SWEEPS)


def test_the_sum_holds_the_response_and_the_difference_the_microphonic():
    project = project_of(both_polarities(), fit=False)
    total, difference = polarity_sum(project, [0, 1]), polarity_difference(project, [0, 1])
    assert np.allclose(total.trace.samples_uv, response(TIME_MS))
    assert np.allclose(difference.trace.samples_uv, MICROPHONIC_UV)

    project.apply(project.draft("A", "Difference", [difference.change]))
    assert project.included.tolist() == [True, True, False]
    assert Request(project).positions.tolist() == [0, 1]
    assert "difference" not in {fields.polarity for fields, _ in conditions_in(project)}
    assert not any(2 in members for members in project.all_series.values())

    with pytest.raises(EditRefused, match="stays one"):
        project.draft("A", "Edit", [SetFields(difference.trace.id, total.trace.fields)])

    project.apply(project.draft("A", "Sum", [total.change]))
    assert project.included.tolist() == [False, False, False, True]
    assert len(copy_for(project, "B").traces) == 4

    buffered = project_of([replace(total.trace, parents=())], fit=False)
    assert np.allclose(polarity_difference(buffered, [0]).trace.samples_uv, MICROPHONIC_UV)
    with pytest.raises(EditRefused, match="already is the sum"):
        polarity_sum(buffered, [0])


@pytest.mark.parametrize("polarities", [("", ""), ("rarefaction",) * 2, ("alternating", "condensation")])
def test_polarities_must_be_opposite(polarities):
    project = project_of([run(seed, polarity=each) for seed, each in enumerate(polarities)], fit=False)
    with pytest.raises(EditRefused, match="must be rarefaction"):
        polarity_difference(project, [0, 1])


def test_a_sum_counts_in_place_of_its_parents_until_it_is_undone():
    project = project_of([run(1), run(2), run(3, level_db=60.0)])
    mark(project, "A", 0)
    work, stack = work_of(project), UndoStack(project, "A", project.apply)
    assert repeats_among(project, range(3)) == [[0, 1]]

    def check(expected):
        assert list(project.all_series.values()) == level_series(project, np.arange(4)) == [expected]
        assert 2 in project.outdated("auto")
        assert Selection(project).chosen.tolist() == Request(project).positions.tolist() == sorted(expected)
        assert Selection(project, range(4)).chosen.tolist() == sorted(expected)
        assert work_of(project) == work
        refresh(project)

    stack.do("Add", [add_repeats(project, [0, 1], Weighting.SWEEPS).change])
    check([3, 2])
    stack.undo()
    check([0, 1, 2])
    stack.redo()
    check([3, 2])
    stack.do("Take apart", take_apart(project, [3]))
    check([0, 1, 2])
    stack.do("Add again", [add_repeats(project, [1, 0], Weighting.SWEEPS).change])
    check([3, 2])


def parents_in(selection):
    table = traces_table(selection)
    return dict(zip(table.columns, next(iter(table.rows)), strict=True))["parents"]


def test_a_sum_survives_a_crash_and_a_save_and_names_its_parents(tmp_path):
    path = tmp_path / "study.h5"
    with Store.create(path, project_of([run(1), run(2)], fit=False)) as store:
        made = add_repeats(store.project, [0, 1], Weighting.NOISE)
        stack = UndoStack(store.project, "A", store.commit)
        stack.do("Add", [made.change])
        replayed = Store.read(path).project
        store.save()
        saved = Store.read(path).project
        stack.undo()
        assert counted(Store.read(path).project) == ["run 1", "run 2"]
        store.save()
        assert counted(Store.read(path).project) == ["run 1", "run 2"]
    for project in (replayed, saved):
        assert counted(project) == ["run 1 (sum of 2)"]
        assert project.traces[2].method == "repeats weighted by noise"
        assert np.array_equal(project.traces[2].buffers_uv, made.trace.buffers_uv)
        assert set(parents_in(Selection(project)).split("; ")) == {"run 1", "run 2"}
    assert "run" not in parents_in(Selection(saved, anonymous=True))


def test_sums_from_different_copies_never_count_a_recording_twice():
    project = project_of([run(seed) for seed in range(4)])
    mark(project, "A", 0)
    copies = [copy_for(project, name) for name in "BCD"]
    for copy, positions in zip(copies, ([0, 1], [0, 1], [0, 1, 2]), strict=True):
        added(copy, positions)
    reports = [str(merge(project, copy)) for copy in copies]
    assert "kept but not counted" in reports[0]
    assert len(project.traces) == 6
    merge(copies[2], copies[0])
    assert counted(project) == counted(copies[2]) == ["run 0 (sum of 3)", "run 3"]

    copy = copy_for(project, "E")
    assert counted(copy) == counted(project)
    copy.apply(copy.draft("E", "Take apart", take_apart(copy, [4])))
    merge(project, copy)
    assert counted(project) == ["run 0 (sum of 2)", "run 2", "run 3"]
