import numpy as np
import pytest
from scipy.optimize import approx_fprime

from abrviewer.analysis.fitting.whole.objective import Posterior, gaussians_at
from abrviewer.model.floor import knot_shares
from tests.samples import gaussians

TIME_MS = np.linspace(0, 8, 30)
HEIGHT, LATENCY_MS, WIDTH_MS = np.linspace(0.5, 1, 7), np.arange(1.0, 8), np.linspace(0.2, 0.5, 7)
PARAMETERS = np.concatenate([HEIGHT, LATENCY_MS, np.log(WIDTH_MS), [0.1, -0.2]])


def curves(parameters):
    height, latency_ms, log_width = parameters[:21].reshape(3, 7)
    shapes = zip(height, latency_ms, np.exp(log_width), strict=True)
    return np.array([gaussians(TIME_MS, shape) for shape in shapes])


def test_the_gaussians_are_those_of_the_formula():
    assert gaussians_at(PARAMETERS[None], TIME_MS[None])[0] == pytest.approx(curves(PARAMETERS))


def test_the_products_are_the_normal_equations_with_the_priors_as_further_residuals():
    value, weight = np.sin(TIME_MS), np.linspace(1, 2, 30)
    centre, precision = PARAMETERS + np.linspace(-0.3, 0.4, 23), np.linspace(2, 5, 23)
    (shares,) = knot_shares(np.array([[1.0, 6.0]]), TIME_MS[None])

    def residuals(at):
        misfit = value - curves(at).sum(axis=0) - at[21:] @ shares
        return np.append(misfit * weight, (centre - at) * np.sqrt(precision))

    def repeated(part):
        return np.repeat(part[None], 100, axis=0)  # more rows than are worked on at once

    posterior = Posterior(*map(repeated, (TIME_MS, value, weight, shares * weight, centre, precision)))
    products = posterior.products(repeated(PARAMETERS))
    bordered = np.column_stack([-approx_fprime(PARAMETERS, residuals), residuals(PARAMETERS)])
    expected = bordered.T @ bordered
    np.testing.assert_allclose(products[:, :-1], repeated(expected[:-1]), atol=1e-4)
    np.testing.assert_allclose(products[:, -1, -1], expected[-1, -1])
