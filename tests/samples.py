"""Simulated ears, projects and files for the tests."""

import csv

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.editing import marking
from abrviewer.io.protocols import default_settings
from abrviewer.model.project import Project
from abrviewer.model.review import Mark
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import WAVES, Origin, Status
from abrviewer.simulation.eeg import eeg_noise
from abrviewer.simulation.template import Ear, response

TIME_MS = -2 + 0.04 * np.arange(301)


def ear(number=0, level_db=80.0, noise_uv=0.01, shape=None, **fields):
    rng = np.random.default_rng([number, int(level_db)])
    shape = shape or Ear(tuple(1 + 0.05 * (number % 7) + np.zeros(7)), (0.03 * (number % 9),) * 7)
    described = Fields(
        **{"subject": f"S{number:02d}", "ear": "right", "stimulus": "click", "level_db": level_db, **fields}
    )
    samples = response(shape, TIME_MS, level_db, described.rate_hz or 9.1)[0] + eeg_noise(
        rng, TIME_MS.shape, 0.04, noise_uv
    )
    return new_trace(
        f"{described.subject}_{described.ear[0].upper()}_{level_db:g}dB", -2, 0.04, samples, described
    )


def gaussians(time_ms, *components):
    return sum(a * np.exp(-0.5 * ((time_ms - latency) / width) ** 2) for a, latency, width in components)


def project_of(traces, protocol="auto", fit=True):
    project = Project(default_settings(protocol))
    project.add_traces(traces)
    if fit:
        refresh(project)
    return project


def study(count=4):
    return project_of([ear(number) for number in range(count)])


def placed(peak_ms, trough_ms=None):
    return Mark(Status.PRESENT, peak_ms, trough_ms, Origin.PLACED, Origin.PLACED)


def marking_edit(project, examiner, position, marks=None, **changes):
    """Accept what stands, with some marks replaced."""
    review = project.annotation(examiner, position) or project.annotation("auto", position)
    for wave, mark in (marks or {}).items():
        review = review.with_mark(wave, mark)
    review = replace(marking.accept(review, WAVES), **changes)
    return project.draft(examiner, "Mark", [project.annotate(examiner, position, review)])


def mark(project, examiner, position, marks=None, **changes):
    project.apply(marking_edit(project, examiner, position, marks, **changes))


def work_of(project):
    """Everything that people did, in a form that can be compared."""
    return {
        (name, trace.id): review
        for name in project.examiners
        for position, trace in enumerate(project.traces)
        if (review := project.annotation(name, position))
    }


def wide_text(traces, header="time_ms"):
    rows = zip(traces[0].time_ms, *(trace.samples_uv for trace in traces), strict=True)
    lines = [
        [header, *(trace.name for trace in traces)],
        *([f"{value:.5f}" for value in row] for row in rows),
    ]
    return "".join(",".join(cells) + "\n" for cells in lines)


def write_wide(path, traces):
    path.write_text(wide_text(traces), encoding="utf-8")
    return path


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
