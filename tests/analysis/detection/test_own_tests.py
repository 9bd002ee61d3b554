"""Where a response is looked for, and which tests a record allows."""

import numpy as np
import pytest

from abrviewer.analysis.detection.levels import levels_of
from abrviewer.analysis.detection.own_tests import own_tests
from abrviewer.analysis.picking.expectations import wave_v_expected
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.analysis.signal.time_grid import TIME_MS
from abrviewer.io.protocols import built_in
from abrviewer.model.trace import Buffers, Fields, new_trace
from tests.samples import gaussians

PROTOCOLS = built_in()
NOISE_UV = np.random.default_rng(0).normal(0, 0.01, (2, len(TIME_MS)))
CLICK = Fields(stimulus="click", level_db=80.0)
TONE = Fields(stimulus="tone", frequency_hz=1200.0, level_db=80.0)


def outcome(span_ms, fields=CLICK, protocol="auto", signal_uv=0.0, replicated=False):
    kept = np.abs(TIME_MS - np.mean(span_ms)) < np.ptp(span_ms) / 2 + 1e-6
    halves_uv = (signal_uv + NOISE_UV)[:, kept]
    buffers = {"buffers": Buffers.REPLICATES, "buffers_uv": halves_uv} if replicated else {}
    trace = new_trace("trace", span_ms[0], 0.05, halves_uv.mean(axis=0), fields, **buffers)
    levels = levels_of(Prepared.of([trace], PROTOCOLS[protocol]), [])
    return own_tests(levels, PROTOCOLS[protocol], [])


@pytest.mark.parametrize(
    ("span_ms", "fields", "protocol", "window_ms"),
    [
        ((0, 10), CLICK, "auto", (3, 10)),
        ((3.5, 10), CLICK, "auto", (3.5, 10)),
        ((0, 6), CLICK, "auto", (2, 6)),  # a short record keeps 4 ms
        ((0, 4), CLICK, "auto", (0.6, 4)),
        ((0, 10), TONE, "auto", (4.25, 10)),  # five cycles last 4.17 ms
        ((0, 10), TONE, "rodent", (1, 8.5)),
    ],
)
def test_the_main_window_follows_the_record_the_burst_and_the_species(span_ms, fields, protocol, window_ms):
    tests = outcome(span_ms, fields, protocol)
    assert (*tests.main_start_ms, *tests.end_ms) == pytest.approx(window_ms)


def test_the_window_starts_2_ms_before_wave_v_at_the_latest_and_ends_5_ms_after_a_late_one():
    low_tone = Fields(stimulus="tone", frequency_hz=500.0, level_db=80.0)
    usual_ms, _, _ = wave_v_expected(low_tone)
    assert 0 <= outcome((0, 20), low_tone).main_start_ms.item() - (usual_ms - 2) < 0.25
    usual_ms, _, late_ms = wave_v_expected(CLICK)
    assert outcome((0, 20)).end_ms == pytest.approx([usual_ms + late_ms + 5])


@pytest.mark.parametrize(("end_ms", "tested"), [(2.55, False), (2.65, True)])
def test_a_window_needs_2_ms(end_ms, tested):
    tests = outcome((0, end_ms), replicated=True)
    assert np.isfinite([*tests.shape_z, *tests.halves_z]).tolist() == [tested, tested]


def test_halves_agree_only_where_they_share_a_response():
    response_uv = gaussians(TIME_MS, (0.2, 3.7, 0.2), (0.4, 5.6, 0.3))
    assert outcome((0, 10), signal_uv=response_uv, replicated=True).halves_z > 4
    assert abs(outcome((0, 10), replicated=True).halves_z) < 2
    assert np.isnan(outcome((0, 10), signal_uv=response_uv).halves_z).all()


def test_a_slow_decay_is_taken_off_only_after_an_artefact():
    decay_uv = np.exp(-np.abs(TIME_MS) / 3)
    artefact_uv = gaussians(TIME_MS, (20, 0.1, 0.05))
    after = (TIME_MS > 2) & (TIME_MS < 10)
    assert outcome((-2, 10), signal_uv=decay_uv + artefact_uv).samples_uv[0, after].std() < 0.02
    assert outcome((-2, 10), signal_uv=decay_uv).samples_uv[0, after].std() > 0.1
