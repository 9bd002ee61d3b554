from dataclasses import replace

import numpy as np
import pytest

from abrviewer.analysis.detection.residual import sizes_of
from abrviewer.analysis.detection.species import SEARCHES
from abrviewer.analysis.signal.time_grid import TIME_MS
from abrviewer.model.protocol import Species
from abrviewer.model.waves import Span

WINDOW = slice(120, 124)
HUMAN = SEARCHES[Species.HUMAN]


def sizes(samples_uv, difference_uv, search):
    rows = len(samples_uv)
    start_ms, end_ms = np.full(rows, TIME_MS[WINDOW][0]), np.full(rows, TIME_MS[WINDOW][-1])
    return sizes_of(samples_uv, difference_uv, start_ms, end_ms, search)


def test_sizes_are_measured_about_the_mean_of_the_window_and_only_a_fall_counts():
    samples_uv, difference_uv = np.full((2, len(TIME_MS)), -50.0), np.zeros((2, len(TIME_MS)))
    samples_uv[:, WINDOW] = 10 + np.array([-4, 1, 0.5, 2.5])
    difference_uv[0, WINDOW] = 0.1 + np.array([0.03, -0.01, -0.01, -0.01])
    measured = sizes(samples_uv, difference_uv, replace(HUMAN, band_hz=Span(None, None)))
    assert measured.rms_uv == pytest.approx([np.sqrt(23.5 / 4)] * 2)
    assert measured.peak_to_trough_uv == pytest.approx([0.5, 0.5])
    assert measured.noise_uv == pytest.approx([0.01 * np.sqrt(3), np.nan], nan_ok=True)
    assert measured.gap_uv == pytest.approx([0.03, np.nan], nan_ok=True)


def test_an_artefact_before_the_window_does_not_ring_into_it():
    samples_uv = np.zeros((1, len(TIME_MS)))
    samples_uv[0, WINDOW.start - 1] = 100
    assert sizes(samples_uv, samples_uv, HUMAN).rms_uv == pytest.approx([0])
