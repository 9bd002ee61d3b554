"""Layouts that laboratories really have: each gives the right values, or asks."""

import json
from pathlib import Path

import pytest

from abrviewer.io.importing.adding import add_files
from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.io.side_tables.covariates import read_subjects
from abrviewer.io.side_tables.marks import import_marks
from abrviewer.model.errors import FileError, Question
from tests.samples import project_of

LAYOUTS = Path(__file__).parents[2] / "fixtures" / "layouts"
CASES = json.loads((LAYOUTS / "expected.json").read_text(encoding="utf-8"))


def cases(kind):
    return [name for name, case in CASES.items() if case.get("kind", "recording") == kind]


def answers_in(flags):
    answers = {flag[2:].replace("-", "_"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    return {option: float(value) if option == "sampling_hz" else value for option, value in answers.items()}


def answered(read, case):
    """Answer each question as it comes. Every answer of `options` must be asked for, and nothing else."""
    answers, given = answers_in(case.get("options") or case.get("options_if_asked", [])), {}
    while True:
        try:
            result = read(**given)
        except Question as question:
            assert question.option in answers.keys() - given.keys(), question
            given[question.option] = answers[question.option]
        else:
            assert given == answers or "may_ask" in case
            return result


def known(traces, field):
    return sorted({getattr(trace.fields, field) for trace in traces} - {None, ""})


def project_for(case):
    project = project_of([], fit=False)
    add_files(project, [read_file(LAYOUTS / name) for name in case["needs"]], "test")
    return project


@pytest.mark.parametrize("name", cases("recording"))
def test_recordings(name):
    case = CASES[name]
    if case["ask"] and not case["options"]:
        with pytest.raises(FileError, match="gain"):
            read_file(LAYOUTS / name)
        return
    traces = answered(lambda **given: read_file(LAYOUTS / name, ReadOptions(**given)), case).traces
    assert len(traces) == case["traces"]
    for trace in traces:
        assert len(trace.samples_uv) == case["samples"]
        assert 1000 / (trace.time_ms[1] - trace.time_ms[0]) == pytest.approx(case["rate_hz"], rel=1e-5)
        assert trace.time_ms[0] == pytest.approx(case["first_sample_ms"], abs=1e-4)
        if "buffers" in case:
            assert trace.buffers.name.lower() == case["buffers"]
    for key, field in (
        ("levels_db", "level_db"),
        ("frequencies_hz", "frequency_hz"),
        ("ears", "ear"),
        ("subjects", "subject"),
        ("sweep_counts", "sweep_count"),
        ("channels", "channel"),
    ):
        if key in case:
            assert known(traces, field) == pytest.approx(case[key]), key
    for key, field in (("stimulus", "stimulus"), ("stimulus_rate_hz", "rate_hz")):
        if key in case:
            assert known(traces, field) == [case[key]]
    if "level_reference" in case:
        assert "SPL" not in known(traces, "level_reference")
    for check in case["checks"]:
        trace, at = traces[check["trace_index"]], check["sample_index"]
        assert (trace.fields.level_db, trace.fields.frequency_hz, trace.fields.ear or None) == pytest.approx(
            (check["level_db"], check["frequency_hz"], check["ear"])
        )
        assert trace.time_ms[at] == pytest.approx(check["time_ms"], abs=1e-4)
        assert trace.samples_uv[at] == pytest.approx(check["uv"], abs=1e-4)


@pytest.mark.parametrize("name", cases("subjects"))
def test_subjects(name):
    case = CASES[name]
    project = project_for(case)
    change, _ = answered(lambda **given: read_subjects(project, LAYOUTS / name, **given), case)
    project.apply(project.draft("test", "Subjects", [change]))
    for covariate, values in case["values"].items():
        facts = [fact for fact in project.settings.facts if fact.name == covariate]
        assert {fact.subject: float(fact.value) for fact in facts} == values


@pytest.mark.parametrize("name", cases("marks"))
def test_marks(name):
    case = CASES[name]
    project = project_for(case)
    answered(lambda **given: import_marks(project, LAYOUTS / name, "A", **given), case)
    names = [trace.name for trace in project.traces]
    for trace, note in case["notes"].items():
        assert project.annotation("A", names.index(trace)).note == note
