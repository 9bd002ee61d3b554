"""Offering the whole-waveform model, once, to a project that is still fitted as in abrviewer 0.1."""

from msgspec.structs import replace

from abrviewer.io.protocols import RENAMED_SINCE_0_1, built_in
from abrviewer.model.edits import SetSettings
from abrviewer.model.project import Project

OFFERED = "Offer the whole-waveform model"  # the entry in the log
WHAT_CHANGES = (
    "This project keeps the fits of abrviewer 0.1; the new model fits all waves together on a floor that "
    "follows the valleys, which changes every fitted height, width, area and latency (the SP's most) and "
    "moves no one's marks."
)
_SUCCESSORS = {old: name for name, old in RENAMED_SINCE_0_1.items()}


def new_model_on_offer(project: Project) -> SetSettings | None:
    """The change that would adopt it. The study keeps all that it has set, such as filter and delay."""
    present = project.settings.protocol
    answered = (OFFERED, f"Use the protocol {present.name}")
    if present.name not in _SUCCESSORS or any(entry.action.startswith(answered) for entry in project.log):
        return None
    new = built_in()[_SUCCESSORS[present.name]]
    protocol = replace(
        new,
        filter=present.filter,
        delay_ms=present.delay_ms,
        inverted=present.inverted,
        baseline=present.baseline,
        false_alarm_rate=present.false_alarm_rate,
    )
    return SetSettings(protocol=protocol, library={new.name: new} | project.settings.library)
