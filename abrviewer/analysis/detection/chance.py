"""Evidence as z, the number of SDs by which it exceeds what noise gives, and as the p of that."""

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtr, ndtri

from abrviewer.model.waves import Floats

LEAST_P = 1e-12  # no approximation here is good further out


def z_of(p: Floats | float) -> Floats:
    return np.asarray(-ndtri(np.clip(p, LEAST_P, 1 - LEAST_P)))


def p_of(z: Floats | float) -> Floats:
    return np.asarray(np.maximum(ndtr(-np.asarray(z)), LEAST_P))


def any_of(*tests: Floats) -> Floats:
    """Fisher's combination, in which one strong test is enough. NaN is a test that could not be made."""
    z = np.array(tests)
    made = (~np.isnan(z)).sum(axis=0)
    return np.where(
        made > 0, z_of(chdtrc(2 * np.maximum(made, 1), -2 * np.nansum(log_ndtr(-z), axis=0))), np.nan
    )


def all_of(*tests: Floats, weights: Floats | None = None) -> Floats:
    """Stouffer's combination, in which weak tests add up and one can speak against the others."""
    z = np.array(tests)
    counted = ~np.isnan(z) * (1 if weights is None else weights[:, None])
    return np.asarray(np.nansum(z * counted, axis=0) / np.sqrt(np.maximum((counted**2).sum(axis=0), 1e-9)))
