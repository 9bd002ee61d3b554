"""The whole-waveform model leaves the stimulus artefact out."""

import numpy as np
import pytest

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.signal.artefact import artefact_of_ms
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import Complex, Wave
from tests.samples import TIME_MS, ear, mark, placed, project_of


def tone_burst_study(artefact_uv):
    ringing = np.sin(2 * np.pi * 4 * TIME_MS) * ((TIME_MS > 0) & (TIME_MS < 1))
    fields = Fields("S", "right", "tone", 4000.0, 80.0)
    return project_of([new_trace("burst", -2, 0.04, ear().samples_uv + artefact_uv * ringing, fields)])


def window_ms(project, source="auto"):
    return project.result(source, 0).fits[Complex.WHOLE].window_ms


def test_the_window_starts_after_an_artefact_and_wave_i_keeps_its_gaussian():
    clean, ringing = tone_burst_study(0), tone_burst_study(1)
    end_ms = artefact_of_ms(prepare(ringing.traces, ringing.settings.protocol)[0])
    assert window_ms(clean).low < 0.5 < end_ms
    assert window_ms(ringing).low == pytest.approx(end_ms)
    expected, found = (each.result("auto", 0).readings[Wave.I].component for each in (clean, ringing))
    assert found.latency_ms == pytest.approx(expected.latency_ms, abs=0.05)
    assert found.amplitude_uv == pytest.approx(expected.amplitude_uv, rel=0.15)


def test_a_wave_marked_inside_the_artefact_is_still_in_the_window():
    project = tone_burst_study(1)
    mark(project, "Examiner A", 0, {Wave.SP: placed(0.8)})
    refresh(project)
    assert window_ms(project, "Examiner A").low < 0.8
