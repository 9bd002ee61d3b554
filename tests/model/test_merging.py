"""Edits made in copies of a study. The files in fixtures/format-1-copies were written by release 0.1."""

import itertools
import random
import shutil
from functools import cache
from pathlib import Path

import pytest
from msgspec.structs import replace

from abrviewer import api
from abrviewer.agreement.disputes import Opinion, Opinions
from abrviewer.analysis.measures.threshold import Verdict
from abrviewer.io.project.store import Store
from abrviewer.model import stamps
from abrviewer.model.copies import copy_for
from abrviewer.model.decisions import Decision, Topic
from abrviewer.model.edits import RenameExaminer, SetFields, SetSettings
from abrviewer.model.errors import EditRefused
from abrviewer.model.merging.merge import merge
from abrviewer.model.protocol import Filter
from abrviewer.model.review import Annotation, State, Threshold
from abrviewer.model.settings import Fact, Norm
from abrviewer.model.undo import UndoStack
from abrviewer.model.waves import Status, Wave
from tests.agreement.test_thresholds import consensus, decide, disputed
from tests.samples import ear, mark, placed, project_of, study, work_of

OLD = Path(__file__).parents[1] / "fixtures" / "format-1-copies"
YEAR_US = 365 * 86_400 * 10**6
base = cache(study)


def do(project, *changes, author="A"):
    project.apply(project.draft(author, "Edit", changes))


def set_fields(project, position, **values):
    trace = project.traces[position]
    do(project, SetFields(trace.id, replace(trace.fields, **values)))


def set_protocol(project, **values):
    do(project, SetSettings(protocol=replace(project.settings.protocol, **values)))


def set_review(project, position, change):
    examiner = project.spelled("A")
    do(
        project,
        project.annotate("A", position, change(project.annotation(examiner, position) or Annotation())),
    )


def copies(count=2):
    return [base().copy() for _ in range(count)]


def test_a_delay_and_an_exclusion_come_back_beside_other_edits_of_the_same_things():
    ours = base().copy()
    mark(ours, "A", 0, {Wave.V: placed(5.61)})
    theirs = copy_for(ours, "A")
    set_protocol(theirs, delay_ms=0.9)
    set_fields(theirs, 1, excluded=True)
    set_protocol(ours, filter=Filter(100, 3000))
    set_fields(ours, 1, visit="week 2")
    report = merge(ours, theirs)
    assert ours.annotation("A", 0).marks[Wave.V].peak_ms == 4.71
    assert (ours.traces[1].fields.excluded, ours.traces[1].fields.visit) == (True, "week 2")
    assert ours.settings.protocol == replace(base().settings.protocol, delay_ms=0.9, filter=Filter(100, 3000))
    assert ours.settings.library == base().settings.library
    assert not report.conflicts
    assert "delay_ms changes from 0 to 0.9" in str(report)
    set_protocol(ours, delay_ms=0.0)
    assert not merge(ours, theirs).changes


@pytest.mark.parametrize("choice", [0, 1])
def test_a_settled_conflict_is_not_asked_again_in_either_copy(choice, tmp_path):
    ours, theirs = copies()
    for project, delay_ms, peak_ms in ((ours, 0.2, 5.2), (theirs, 0.9, 5.9)):
        mark(project, "A", 0, {Wave.V: placed(peak_ms)})
        set_protocol(project, delay_ms=delay_ms)
    assert len(merge(ours, theirs).conflicts) == 2
    Store.create(tmp_path / "p.h5", ours).close()
    ours = Store.read(tmp_path / "p.h5").project
    merge(ours, theirs).settle(ours, [choice, choice], "Lead")
    assert not merge(ours, theirs).conflicts + merge(theirs, ours).conflicts
    for project in (ours, theirs):
        assert project.settings.protocol.delay_ms == (0.9, 0.2)[choice]
        assert project.annotation("A", 0).marks[Wave.V].peak_ms == 5


@pytest.mark.parametrize("skew_us", [-YEAR_US, YEAR_US])
def test_two_arbiters_conflict_whatever_their_clocks_say(skew_us, monkeypatch):
    ours = base().copy()
    mark(ours, "A", 0, {Wave.V: placed(5.6)})
    mark(ours, "B", 0, {Wave.V: placed(6.0)})
    theirs, opinions = ours.copy(), Opinions(ours)
    (dispute,) = opinions.disputes()
    do(ours, opinions.decide(dispute, Opinion("A", Status.PRESENT, 5.6)), author="X")
    now_us = stamps.now_us()
    monkeypatch.setattr(stamps, "now_us", lambda: now_us + skew_us)
    do(theirs, opinions.decide(dispute, Opinion("B", Status.PRESENT, 6.0)), author="Y")
    report = merge(ours, theirs)
    assert "6.00 ms (by Y) stands, and not 5.60 ms (by X)" in str(report)
    assert Opinions(ours).decision(dispute).arbiter == "Y"
    report.settle(ours, [1], "Lead")
    merge(theirs, ours)
    assert Opinions(ours).decision(dispute).arbiter == Opinions(theirs).decision(dispute).arbiter == "X"


def test_a_threshold_put_on_two_traces_of_a_series_is_a_conflict():
    ours = project_of([ear(0, level_db) for level_db in (80, 60, 40)])
    theirs = ours.copy()
    mark(ours, "A", 1, threshold=Threshold.HERE)
    mark(theirs, "A", 2, threshold=Threshold.HERE)
    report = merge(ours, theirs)
    assert ours.sources["A"].annotations["threshold"].tolist() == [0, 1, 0]
    report.settle(ours, [1], "Lead")
    assert not merge(theirs, ours).conflicts
    assert theirs.sources["A"].annotations["threshold"].tolist() == [0, 0, 1]


def test_two_arbiters_thresholds_conflict_and_either_can_be_kept():
    ours = disputed()
    theirs = ours.copy()
    decide(theirs, Verdict(Threshold.HERE, 40))
    decide(ours, Verdict(Threshold.HERE, 30))
    report = merge(ours, theirs)
    assert consensus(ours) == ("threshold", 40, "decided")
    report.settle(ours, [1], "Lead")
    assert not merge(theirs, ours).conflicts
    assert consensus(ours) == consensus(theirs) == ("threshold", 30, "decided")
    do(ours, RenameExaminer("A", "Z"))
    assert consensus(ours) == ("threshold", 30, "decided")


def test_a_review_taken_back_in_one_copy_and_continued_in_another_is_a_conflict():
    ours = base().copy()
    mark(ours, "A", 0, {Wave.V: placed(5.6)})
    theirs = ours.copy()
    set_review(ours, 0, lambda review: replace(review, note="noisy"))
    set_review(theirs, 0, lambda _: Annotation(state=State.NONE))
    report = merge(ours, theirs)
    assert (ours.annotation("A", 0).note, ours.annotation("A", 0).marks[Wave.V].peak_ms) == ("noisy", 5.6)
    report.settle(ours, [1], "Lead")
    assert ours.annotation("A", 0) is None


def test_a_renamed_examiner_keeps_their_work_and_gets_that_of_an_older_copy(tmp_path):
    project = base().copy()
    mark(project, "A", 0)
    mark(project, "B", 0)
    sent = project.copy()
    mark(sent, "A", 1)
    with Store.create(tmp_path / "p.h5", project) as store:
        stack = UndoStack(project, "Lead", store.commit)
        with pytest.raises(EditRefused, match="another examiner"):
            stack.do("Rename", [RenameExaminer("A", "b")])
        stack.do("Rename", [RenameExaminer("A", "Jose\u0301")])
        stack.undo()
        assert project.examiners == ["A", "B"]
        stack.redo()
    Store.create(tmp_path / "q.h5", Store.read(tmp_path / "p.h5").project).close()
    project = Store.read(tmp_path / "q.h5").project
    merge(project, sent)
    merge(sent, project)
    assert project.examiners == sent.examiners == ["B", "Jos\u00e9"]
    assert project.sources[project.spelled("JOSE\u0301")].covered.sum() == 2


def test_two_spellings_in_a_version_1_file_are_one_examiner():
    project = Store.read(OLD / "study.h5").project
    assert project.examiners == ["Simulated B", "Simulated Jos\u00e9"]
    assert project.column("Simulated Jos\u00e9", "peak_ms")[:2, Wave.V].tolist() == [5.6, 5.8]


def test_a_version_1_copy_brings_its_delay_its_exclusion_and_its_marks(tmp_path):
    path = Path(shutil.copy(OLD / "study.h5", tmp_path))
    report = api.merge(path, [OLD / "returned.h5"])
    assert "delay_ms changes from 0 to 0.9" in report
    assert "Conflicts" not in report
    api.merge(path, [OLD / "study.h5"])
    project = Store.read(path).project
    assert project.annotation("Simulated B", 0).marks[Wave.V].peak_ms == 4.71
    assert project.included.tolist() == [True, True, False]


def test_a_version_1_copy_conflicts_with_a_delay_set_here_since():
    project = Store.read(OLD / "study.h5").project
    set_protocol(project, delay_ms=0.5)
    (conflict,) = merge(project, Store.read(OLD / "returned.h5").project).conflicts
    assert conflict.versions == ("0.5 (by A) [this project's]", "0.9")


def _field(position, name, make):
    return (
        make,
        lambda project, value: set_fields(project, position, **{name: value}),
        lambda project: getattr(project.traces[position].fields, name),
    )


def _protocol(name, make):
    return (
        make,
        lambda p, value: set_protocol(p, **{name: value}),
        lambda p: getattr(p.settings.protocol, name),
    )


def _setting(name, make):
    return make, lambda p, value: do(p, SetSettings(**{name: value})), lambda p: getattr(p.settings, name)


def _peak(wave):
    def write(project, record_ms):
        peak = placed(round(record_ms - project.delays_ms[0], 9))
        set_review(project, 0, lambda review: review.with_mark(wave, peak))

    return lambda n: 2 + n / 8, write, lambda p: p.sources[p.spelled("A")].annotations["peak_ms"][0, wave]


def _decide(project, record_ms):
    do(project, Decision(project.traces[0].id, Wave.V, Topic.PEAK, Status.PRESENT, record_ms))


def _with_mode(n):
    settings = base().settings
    return settings.library | {"own": replace(settings.protocol, name="own", delay_ms=n / 8)}


# By the words that a conflict over it has: how to make a value from a number, to write it, and to read it.
THINGS = {
    "level_db of": _field(0, "level_db", float),
    "visit of": _field(0, "visit", str),
    "removed of": _field(1, "removed", lambda n: n % 2 == 0),
    "protocol's delay_ms": _protocol("delay_ms", lambda n: n / 8),
    "protocol's inverted": _protocol("inverted", lambda n: n % 2 == 0),
    "protocol's filter": _protocol("filter", lambda n: Filter(100.0 + n)),
    "tolerance_ms": _setting("options", lambda n: replace(base().settings.options, tolerance_ms=n / 100)),
    "age of": _setting("facts", lambda n: (Fact("S00", "", "age", str(n)),)),
    "normative": _setting("norms", lambda n: (Norm("V", 1.0, float(n)),)),
    "fit mode own": _setting("library", _with_mode),
    "'s wave I on": _peak(Wave.I),
    "'s wave V on": _peak(Wave.V),
    "'s note": (
        str,
        lambda p, text: set_review(p, 0, lambda review: replace(review, note=text)),
        lambda p: p.annotation(p.spelled("A"), 0).note,
    ),
    "The decision": (float, _decide, lambda p: next(iter(p.standing_decisions.values())).record_ms),
    "name of examiner": (
        lambda n: f"A{n}",
        lambda p, name: do(p, RenameExaminer("A", name)),
        lambda p: p.spelled("A"),
    ),
}


def _random_copies(seed, clocks_us, monkeypatch):
    """Three copies, and for each thing the values of the edits that no later edit had seen."""
    rng, start = random.Random(seed), base().copy()
    mark(start, "A", 0)
    projects, seen, edits = [start.copy() for _ in range(3)], [set(), set(), set()], {}
    for number in range(1, 41):
        at, other = rng.sample(range(3), 2)
        monkeypatch.setattr(stamps, "now_us", lambda time_us=clocks_us[at] + number: time_us)
        if rng.random() < 0.2:
            merge(projects[at], projects[other])
            seen[at] |= seen[other]
            continue
        thing = rng.choice(list(THINGS))
        make, write, read = THINGS[thing]
        if thing == "The decision" or read(projects[at]) != make(number):
            write(projects[at], make(number))
            edits[number] = thing, make(number), set(seen[at])
            seen[at].add(number)
    latest = {}
    for number, (thing, value, _) in edits.items():
        if not any(number in saw for later, _, saw in edits.values() if later == thing):
            values = latest.setdefault(thing, [])
            if value not in values:
                values.append(value)
    return projects, latest


@pytest.mark.parametrize("seed", range(10))
def test_no_edit_is_lost_unreported_in_any_order_and_under_any_clocks(seed, monkeypatch):
    outcomes, now_us = [], stamps.now_us()
    for direction in (1, -1):
        clocks_us = [now_us + direction * years * YEAR_US for years in (-3, 0, 5)]
        projects, latest = _random_copies(seed, clocks_us, monkeypatch)
        for first, second, third in itertools.permutations(projects):
            merged = first.copy()
            merge(merged, second)
            conflicts = merge(merged, third).conflicts
            assert len(conflicts) == sum(len(values) > 1 for values in latest.values())
            outcomes.append(([THINGS[thing][2](merged) for thing in latest], work_of(merged)))
        for thing, values in latest.items():
            read = THINGS[thing][2]
            offered = [read(merged)]
            for conflict in (each for each in conflicts if thing in each.about):
                for choice in range(1, len(conflict.versions)):
                    conflict.choose(choice, "Lead")
                    offered.append(read(merged))
            assert len(offered) == len(values)
            assert all(value in offered for value in values)
    assert all(outcome == outcomes[0] for outcome in outcomes)
