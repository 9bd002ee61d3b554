"""A review's numbers and doubts, as the panel words them."""

from collections.abc import Collection

from abrviewer.gui.session.editor import Shown
from abrviewer.model.fit_verdict import fit_verdict
from abrviewer.model.flags import COMPONENT_FAULTS, reasons
from abrviewer.model.protocol import Species
from abrviewer.model.response import Detection, Response, clinic_criterion, evidence_words
from abrviewer.model.waves import WAVES, Complex, Wave

_LARGE = 10  # a number of this size has no room for a third decimal
_LEAST_P = 0.001
_ALWAYS_NAMED = 2  # so few waves are named, even if they are all that the study marks


def number_text(value: float | None, decimals: int = 2) -> str:
    if value is None:
        return "–"
    if abs(value) >= _LARGE:
        decimals = min(decimals, 2)
    return f"{value:z.{decimals}f}".replace("-", "−")


def errors(shown: Shown, wave: Wave) -> str:
    part = shown.reading(wave).component
    if part is None:
        return ""
    kind = "SE with priors" if shown.result.group_of(wave) is Complex.WHOLE else "standard errors"
    return (
        f"{wave.name} {kind}: {number_text(part.latency_se_ms)} ms, {number_text(part.amplitude_se_uv, 3)} µV"
    )


def qualities(shown: Shown) -> list[str]:
    """A line for each fit, and one on which of its Gaussians stand in the way of a better word."""
    result = shown.result
    groups = [group for group in Complex if result.fits[group].icc is not None]
    lines, faulty = [], []
    for group in groups:
        fit, flags = result.fits[group], 0
        for wave in (wave for wave in WAVES if result.group_of(wave) is group):
            flags |= shown.reading(wave).flags
            if shown.reading(wave).flags & COMPONENT_FAULTS:
                faulty.append(wave.name)
        name = f"Complex {group.name}"
        if group is Complex.WHOLE:
            name = "Fit" if len(groups) == 1 else "The rest"
        verdict = fit_verdict(fit.icc or 0, flags)
        lines.append(f"{name}: {verdict}, ICC {number_text(fit.icc, 3)}, NRMSE {number_text(fit.nrmse)}")
    if len(groups) == 1 and faulty:
        lines.append(f"Gaussians to check: {', '.join(faulty)}")
    return lines or ["Not fitted"]


def response_headline(detection: Detection) -> str:
    answer = {
        Response.CLEAR: "✓ Clear response",
        Response.ABSENT: "✗ Response absent",
        Response.INCONCLUSIVE: "? Inconclusive",
        Response.UNKNOWN: "",
    }[detection.response]
    p = detection.response_p
    if p is None:
        return answer
    chance = f"p < {_LEAST_P}" if p < _LEAST_P else f"p = {p:.2g}"
    return f"{answer}, {chance}"


def response_details(detection: Detection, species: Species) -> str:
    if detection.residual_noise_uv is None:
        return ""
    fmp = "" if detection.fmp is None else f", Fmp {detection.fmp:.1f}"
    lines = [f"Residual noise {_nanovolts(detection.residual_noise_uv)}{fmp}."]
    if detection.response_evidence:
        lines[0] += f" From {evidence_words(detection.response_evidence)}."
    size_uv, gap_uv = detection.response_size_uv, detection.replicate_gap_uv
    if size_uv is not None and gap_uv:
        sizes = f"Size {_nanovolts(size_uv)}, gap {_nanovolts(gap_uv)}, ratio {size_uv / gap_uv:.1f}"
        if species is Species.HUMAN:
            criterion = clinic_criterion(size_uv, gap_uv, detection.response)
            sizes += (
                ": meets neither clinical criterion" if criterion == "neither" else f": meets “{criterion}”"
            )
        lines.append(f"{sizes}.")
    return "\n".join(lines)


def _nanovolts(value_uv: float) -> str:
    return f"{1000 * value_uv:.0f} nV"


def doubts(shown: Shown, waves: Collection[Wave]) -> str:
    by_reason: dict[str, list[str]] = {}
    for wave in sorted(waves):
        for reason in reasons(shown.reading(wave).flags):
            by_reason.setdefault(reason, []).append(wave.name)
    lines = []
    for reason, names in by_reason.items():
        of_all = len(names) == len(waves) and len(waves) > _ALWAYS_NAMED
        lines.append(f"? {'All waves' if of_all else ', '.join(names)}: {reason}")
    return "\n".join(lines)
