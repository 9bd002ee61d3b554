"""A review's numbers and doubts, as the panel words them."""

from collections.abc import Collection, Sequence

from abrviewer.gui.editor import Shown
from abrviewer.model.flags import reasons
from abrviewer.model.protocol import Placement, Protocol
from abrviewer.model.review import SUCCESS_ICC, Fit
from abrviewer.model.waves import COMPLEXES, Complex, Status, Wave


def figure(value: float | None, decimals: int = 2) -> str:
    return (
        "–"
        if value is None
        else f"{value:.{decimals if abs(value) < 10 else min(decimals, 2)}f}".replace("-", "−")
    )


def mark_cells(shown: Shown, wave: Wave, asked: bool) -> Sequence[str]:
    mark, reading = shown.annotation.marks[wave], shown.result.readings[wave]
    if not asked:
        return ("not marked in this study",)
    if mark.status is not Status.PRESENT:
        proposed = mark.status is not Status.UNMARKED and not mark.origin
        return (mark.status.name.lower() + " (proposed)" * proposed,)
    high, low = reading.peak_uv, reading.trough_uv
    fall = None if high is None or low is None else high - low
    return figure(mark.peak_ms), figure(high, 3), figure(mark.trough_ms), figure(fall, 3)


def fit_cells(shown: Shown, wave: Wave) -> Sequence[str]:
    part = shown.result.readings[wave].component
    if part is None:
        return ("not fitted",)
    return (
        figure(part.latency_ms),
        figure(part.amplitude_uv, 3),
        figure(part.width_ms),
        figure(part.area_uv_ms, 3),
        figure(part.onset_ms),
    )


def errors(shown: Shown, wave: Wave) -> str:
    part = shown.result.readings[wave].component
    if part is None:
        return ""
    return (
        f"{wave.name} standard errors: {figure(part.latency_se_ms)} ms, {figure(part.amplitude_se_uv, 3)} µV"
    )


def quality(group: Complex, fit: Fit) -> str:
    if fit.icc is None:
        return f"Complex {group.name}: not fitted"
    word = "poor" if fit.icc < SUCCESS_ICC else "good" if fit.icc < 0.9 else "excellent"
    return f"Complex {group.name}: {word}, ICC {fit.icc:.3f}, NRMSE {figure(fit.nrmse)}"


def doubts(shown: Shown, waves: Collection[Wave]) -> str:
    by_reason: dict[str, list[str]] = {}
    for wave in sorted(waves):
        for reason in reasons(shown.result.readings[wave].flags):
            by_reason.setdefault(reason, []).append(wave.name)
    return "\n".join(
        f"? {'All waves' if len(names) == len(waves) > 2 else ', '.join(names)}: {reason}"
        for reason, names in by_reason.items()
    )


def mode_name(protocol: Protocol, built_in: bool) -> str:
    placements = {rule.placement for group in COMPLEXES if (rule := protocol.rule(group))}
    if Placement.AP in placements:
        return f"AP-constrained ({protocol.name})"
    if Placement.MARKS in placements:
        return "Automatic" if protocol.name == "auto" else f"Automatic ({protocol.name})"
    return f"{'Published' if built_in else 'Saved'} bounds: {protocol.name}"
