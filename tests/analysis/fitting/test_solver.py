import numpy as np
import pytest
from scipy.optimize import approx_fprime, least_squares

from abrviewer.analysis.fitting.solver import Box, Effort, Samples, descend, linearise
from tests.samples import gaussians

TIME_MS = np.linspace(0, 3, 40)
WEIGHT = np.linspace(0.5, 2, 40)
TRUTH = np.array([0.2, 0.6, 0.9, 1.7, 0.25, 0.2, 0.05])  # heights, latencies, widths, floor
START = np.array([0.4, 0.4, 1.0, 1.6, 0.2, 0.3, 0.0])
LOW = np.array([0, 0, 0.5, 1.3, 0.1, 0.1, -1])
HIGH = np.array([2, 2, 1.2, 2.2, 0.5, 0.5, 1])


def curve(parameters):
    return gaussians(TIME_MS, *parameters[:-1].reshape(3, -1).T) + parameters[-1]


VALUE_UV = curve(TRUTH) + np.random.default_rng(0).normal(0, 0.01, 40)


def residual(parameters):
    return (VALUE_UV - curve(parameters)) * WEIGHT


def samples(rows=1):
    return Samples(*(np.tile(part, (rows, 1)) for part in (TIME_MS, VALUE_UV, WEIGHT)))


def test_the_jacobian_matches_finite_differences():
    (linear,) = linearise(samples(), START[None])
    assert linear[:-1] == pytest.approx(-approx_fprime(START, residual).T, abs=1e-5)
    assert linear[-1] == pytest.approx(residual(START))


def test_each_row_reaches_scipys_minimum_within_its_own_bounds():
    low, high = np.tile(LOW, (3, 1)), np.tile(HIGH, (3, 1))
    low[1, 2], high[2, 3] = 0.98, 1.62  # these shut the true latencies out
    reached, errors = descend(
        samples(3), np.tile(START, (3, 1)), Box(low, high), Effort(steps=100, tolerance=1e-13, damping=0.1)
    )
    for row in range(3):
        best = least_squares(residual, START, bounds=(low[row], high[row]), ftol=1e-14, gtol=1e-14)
        assert reached[row] == pytest.approx(best.x, abs=1e-5)
        assert errors[row] == pytest.approx(2 * best.cost)
    assert (reached[1, 2], reached[2, 3]) == (0.98, 1.62)


@pytest.mark.parametrize("bound_ms", [2.2, 1.61])
def test_one_step_is_marquardts_and_the_others_allow_for_a_parameter_that_a_bound_stops(bound_ms):
    high, damping, latency = HIGH.copy(), 0.5, 3
    high[latency] = bound_ms
    jacobian = -approx_fprime(START, residual)
    normal, gradient = jacobian.T @ jacobian, jacobian.T @ residual(START)
    normal += damping * np.diag(normal.diagonal())
    step = np.linalg.solve(normal, gradient)
    step[latency] = min(step[latency], bound_ms - START[latency])
    others = np.arange(len(START)) != latency
    left = gradient - normal[:, latency] * step[latency]
    step[others] = np.linalg.solve(normal[others][:, others], left[others])
    (reached,), _ = descend(
        samples(), START[None], Box(LOW[None], high[None]), Effort(steps=1, tolerance=0, damping=damping)
    )
    assert reached == pytest.approx(START + step, abs=1e-6)


def test_bins_hold_means_and_weigh_as_the_root_of_their_count():
    time_ms, value_uv = np.arange(7.0)[None], np.array([[1.0, 3, 99, 5, 99, 99, 99]])
    binned = Samples(time_ms, value_uv, np.array([[1.0, 1, 0, 1, 0, 0, 0]])).binned(np.array([6]), 3)
    assert np.vstack(binned) == pytest.approx(np.array([[0.5, 3, 0], [2, 5, 0], [np.sqrt(2), 1, 0]]))


def test_parameters_that_start_on_a_bound_can_leave_it():
    low, high = LOW.copy(), HIGH.copy()
    low[3], high[2] = START[3], START[2]
    (reached,), _ = descend(samples(), START[None], Box(low[None], high[None]), Effort(30, 1e-9, 0.1))
    assert reached == pytest.approx(TRUTH, abs=0.03)


def test_each_row_stops_at_its_own_number_of_steps():
    box = Box(np.tile(LOW, (2, 1)), np.tile(HIGH, (2, 1)))
    _, errors = descend(samples(2), np.tile(START, (2, 1)), box, Effort(np.array([1, 5]), 0, 0.5))
    _, after_one_step = descend(samples(), START[None], Box(LOW[None], HIGH[None]), Effort(1, 0, 0.5))
    assert errors[0] == pytest.approx(after_one_step.item())
    assert errors[1] < errors[0]
