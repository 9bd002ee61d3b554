from copy import deepcopy
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from abrviewer.agreement.disputes import Opinion, Opinions
from abrviewer.model.copies import copy_for
from abrviewer.model.edits import SetFields, SetSettings
from abrviewer.model.errors import EditRefused
from abrviewer.model.merging.merge import merge
from abrviewer.model.undo import UndoStack
from abrviewer.model.waves import Status, Wave
from tests.samples import mark, marking_edit, placed, study, work_of

base = cache(study)
markings = st.lists(st.tuples(st.sampled_from("AB"), st.integers(0, 3), st.integers(100, 180)), max_size=6)


def marked_copy(steps, start=None):
    project = deepcopy(start or base())
    for examiner, position, sample in steps:
        mark(project, examiner, position, {Wave.V: placed(round(sample * 0.04, 2))})
    return project


def history(project):
    return {
        (name, *row)
        for name in project.examiners
        for *row, joins in project.sources[name].versions()[["trace", "revision", "joins"]].tolist()
        if not joins
    }


def merged(*projects):
    first = deepcopy(projects[0])
    for other in projects[1:]:
        merge(first, other)
    return first


@given(markings, markings, markings, markings)
def test_merging_is_a_union_in_any_order_and_can_be_repeated(shared, one, two, three):
    start = marked_copy(shared)
    a, b, c = (marked_copy(steps, start) for steps in (one, two, three))
    forward = merged(a, b, c)
    for other in (merged(c, b, a), merged(b, merged(c, a)), merged(forward, a, b, c, forward)):
        assert (work_of(other), history(other)) == (work_of(forward), history(forward))
    assert history(forward) == history(a) | history(b) | history(c)


@given(st.lists(st.one_of(st.integers(0, 3), st.sampled_from(["delay", "invert"])), min_size=1, max_size=8))
def test_undo_and_redo_pass_through_the_same_states(steps):
    project = deepcopy(base())
    stack = UndoStack(project, "A", project.apply)

    def state():
        return work_of(project), project.settings, [trace.fields for trace in project.traces]

    states = [state()]
    for count, step in enumerate(steps, 1):
        protocol, trace = project.settings.protocol, project.traces[0]
        if step == "delay":
            changes = [SetSettings(protocol=replace(protocol, delay_ms=0.137 * count))]
        elif step == "invert":
            changes = [SetFields(trace.id, replace(trace.fields, inverted=not trace.fields.inverted))]
        else:
            changes = marking_edit(
                project, "A", step, {Wave.I: placed(1 + count / 8)}, baseline_uv=0.1
            ).changes
        stack.do("step", changes)
        states.append(state())
    for expected in states[-2::-1]:
        stack.undo()
        assert state() == expected
    for expected in states[1:]:
        stack.redo()
        assert state() == expected


def test_a_conflict_keeps_both_versions_and_says_which_stands():
    ours, theirs = marked_copy([("A", 0, 140)]), marked_copy([("A", 0, 150), ("A", 1, 150)])
    report = merge(ours, theirs)
    assert ours.annotation("A", 0).marks[Wave.V].peak_ms == 6
    assert ours.sources["A"].versions(0)["peak_ms"][:, Wave.V].tolist() == [5.6, 6, 6]
    assert len(report.conflicts) == 1
    assert "6.00 ms (placed) stands, and not 5.60 ms" in str(report)
    assert "no new" in str(merge(ours, theirs))


def test_decisions_travel_with_a_merge():
    ours = marked_copy([("A", 0, 140), ("B", 0, 150)])
    theirs, opinions = deepcopy(ours), Opinions(ours)
    (dispute,) = opinions.disputes()
    theirs.apply(theirs.draft("C", "Decide", [opinions.decide(dispute, Opinion("", Status.ABSENT, None))]))
    assert merge(ours, theirs).decisions == 1
    assert Opinions(ours).decision(dispute).arbiter == "C"


@pytest.mark.parametrize(("author", "source"), [("B", "A"), ("A", "auto"), ("consensus", "consensus")])
def test_nobody_alters_anothers_work(author, source):
    project = marked_copy([("A", 0, 140)])
    with pytest.raises(EditRefused):
        project.draft(author, "", [project.annotate(source, 0, project.annotation("auto", 0))])


def test_a_copy_holds_no_one_elses_work_and_the_same_share_for_everyone():
    project = marked_copy([(name, position, 140) for name in "AB" for position in range(4)])
    for_a, for_c = copy_for(project, "a", 0.5), copy_for(project, "C", 0.5)
    assert (for_a.examiners, for_c.examiners, for_c.log, list(for_c.sources)) == (["A"], [], [], ["auto"])
    assert list(for_a.positions) == list(for_c.positions)
    assert len(for_a.traces) == 2
    assert work_of(for_a).items() <= work_of(project).items()
    assert "no new" in str(merge(project, for_a))
