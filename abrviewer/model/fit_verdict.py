"""A fit's quality in one word."""

from abrviewer.model.flags import COMPONENT_FAULTS
from abrviewer.model.review import SUCCESS_ICC

EXCELLENT_ICC = 0.9


def fit_verdict(icc: float, flags: int) -> str:
    """Koo and Li's (2016) words for the ICC, but never praise for Gaussians that have a fault."""
    if not icc >= SUCCESS_ICC:
        return "poor"
    if flags & COMPONENT_FAULTS:
        return "doubtful"
    return "excellent" if icc >= EXCELLENT_ICC else "good"
