"""Standard errors against the noise's covariance written out in full."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

from abrviewer.analysis.fitting.solver import Samples
from abrviewer.analysis.fitting.uncertainty import noise_variance, standard_errors
from abrviewer.analysis.fitting.whole.errors import Readings, errors_of
from abrviewer.analysis.fitting.whole.objective import HEIGHTS, KNOTS, LATENCIES, LOG_WIDTHS, Posterior
from abrviewer.analysis.signal.noise import BAND_HZ, Noise
from abrviewer.model.floor import floor_through, knot_shares
from tests.samples import gaussians

POWER_UV2 = np.where(BAND_HZ < 3000, 0.01 / BAND_HZ, 0)
NO_STRETCH = np.full((1, 2), np.nan)


def noise(measured_ms=1e9):
    return Noise(
        power_uv2=POWER_UV2[None],
        floor_uv2=POWER_UV2[None],
        measured_ms=np.array([measured_ms]),
        guessed=np.array([False]),
        replicated=np.array([True]),
    )


def variances(sensitivity, time_ms):
    lag_s = (time_ms[:, None] - time_ms) / 1000
    covariance = np.cos(2 * np.pi * lag_s[..., None] * BAND_HZ) @ POWER_UV2
    return np.diag(sensitivity @ covariance @ sensitivity.T)


def test_noise_in_the_stretch_that_gave_the_floor_counts_too():
    time_ms, sensitivity = np.array([1.0, 1.3, 2.1]), np.array([0.5, 2.0, -1.0])
    stretch_ms = -1.5 + 1.2 * (np.arange(100) + 0.5) / 100
    with_stretch = np.append(sensitivity, np.full(100, -sensitivity.sum() / 100))
    variance = noise_variance(sensitivity[None, None], time_ms[None], np.array([[-1.5, -0.3]]), noise())
    assert variance[0] == pytest.approx(variances(with_stretch[None], np.append(time_ms, stretch_ms)), 1e-4)


@pytest.mark.parametrize(("measured_ms", "freedom"), [(0, 3), (2, 3), (4, 6), (20, 30)])
def test_a_short_measurement_of_noise_widens_errors_as_students_t_does(measured_ms, freedom):
    variance = noise_variance(np.ones((1, 1, 1)), np.zeros((1, 1)), NO_STRETCH, noise(measured_ms))
    widening = np.sqrt(variance.item() / POWER_UV2.sum())
    assert widening == pytest.approx(stats.t.ppf(0.975, freedom) / stats.norm.ppf(0.975), rel=0.01)


@pytest.mark.parametrize("floor_is_free", [True, False])
def test_a_complex_has_the_sandwich_errors(floor_is_free):
    time_ms, weight = np.linspace(0.5, 2.5, 30), np.linspace(1, 2, 30)
    parameters, free = np.array([0.4, 1.5, 0.2, 0.1]), np.array([True, True, True, floor_is_free])
    jacobian = approx_fprime(parameters, lambda at: gaussians(time_ms, at[:-1]) + at[-1])[:, free]
    sensitivity = np.linalg.pinv(jacobian * weight[:, None]) * weight
    samples = Samples(time_ms[None], np.zeros((1, 30)), weight[None])
    (errors,) = standard_errors(samples, parameters[None], free[None], NO_STRETCH, noise())
    assert errors[free] == pytest.approx(np.sqrt(variances(sensitivity, time_ms)), rel=1e-4)
    assert np.isnan(errors[~free]).all()


def test_a_gaussian_of_next_to_no_height_has_no_error_for_its_latency_or_width():
    samples = Samples(np.linspace(0.5, 2.5, 30)[None], np.zeros((1, 30)), np.ones((1, 30)))
    parameters = np.array([[1e-12, 1.5, 0.2, 0]])
    (errors,) = standard_errors(samples, parameters, np.ones((1, 4), bool), NO_STRETCH, noise())
    assert np.isnan(errors).tolist() == [False, True, True, False]


@pytest.mark.parametrize("held", [[], [LATENCIES.start + 2, KNOTS.start]])
def test_the_whole_waveform_has_the_errors_of_its_samples_and_of_its_priors(held):
    time_ms, weight, size_uv = np.linspace(0, 8, 60), np.linspace(5, 9, 60), 0.4
    centre_ms, knot_ms = np.arange(1.0, 8), np.array([0.2, 3.5, 7.8])
    parameters = np.concatenate([np.linspace(0.5, 1, 7), centre_ms, np.full(7, -1.2), [0, 0.1, -0.2]])
    precision, free = np.linspace(2, 9, 24), ~np.isin(np.arange(24), held)
    shares = knot_shares(knot_ms[None], time_ms[None])
    posterior = Posterior(
        time_ms[None], np.zeros((1, 60)), weight[None], shares * weight, parameters[None], precision[None]
    )
    jacobian = posterior.linearise(parameters[None])[0, :-1][free]
    covariance = np.zeros((24, 24))
    covariance[np.ix_(free, free)] = np.linalg.inv(jacobian @ jacobian.T + np.diag(precision[free]))

    def moved(noise_uv):
        """A height's prior is centred on the waveform at its peak, less the floor through the free knots."""
        at_samples, at_peaks, at_knots = np.split(noise_uv / size_uv, [60, 67])
        centres = np.zeros(24)
        centres[KNOTS] = at_knots * free[KNOTS]
        centres[HEIGHTS] = at_peaks - floor_through(knot_ms[None], centres[None, KNOTS], centre_ms[None])[0]
        return covariance[:, free] @ jacobian @ (weight * at_samples) + covariance @ (precision * centres)

    sensitivity = np.array([moved(impulse) for impulse in np.eye(70)]).T
    shapes = np.r_[LATENCIES, LOG_WIDTHS]
    variance = variances(sensitivity, np.concatenate([time_ms, centre_ms, knot_ms]))
    variance = variance + covariance[:, shapes] ** 2 @ precision[shapes]

    readings = Readings(centre_ms[None], knot_ms[None], NO_STRETCH)
    errors = errors_of(posterior, parameters[None], free[None], readings, noise(), np.array([[size_uv]]))
    expected = np.where(free, np.sqrt(variance), np.nan)[: KNOTS.start]
    assert errors.standard[0] == pytest.approx(expected, rel=1e-4, nan_ok=True)
    from_data = 1 / covariance.diagonal()[LOG_WIDTHS] - precision[LOG_WIDTHS]
    assert errors.log_width_from_data[0] == pytest.approx(1 / np.sqrt(from_data))
