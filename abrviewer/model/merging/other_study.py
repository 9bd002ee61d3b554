"""Merging a project that is no copy of this one, and so has settings of its own."""

import hashlib

from msgspec.structs import replace

from abrviewer.model import parts
from abrviewer.model.merging.report import MergeReport
from abrviewer.model.project import Project
from abrviewer.model.revisions import (
    Key,
    Kind,
    Revisions,
)


def keep_own_settings(
    project: Project, other: Project, theirs: dict[Key, str], their_revisions: Revisions, report: MergeReport
) -> dict[str, str]:
    """Another study's protocol, options and teachings are not ours, and its fit modes keep their bounds.

    Changes `theirs` and `their_revisions` to suit, and returns the new names of renamed fit modes.
    """
    own, foreign = project.settings, other.settings
    for key in [*theirs, *their_revisions]:
        if key.kind in (Kind.PROTOCOL, Kind.OPTION, Kind.TEACHING) or (
            key.kind is Kind.FIT_MODE and key.item in own.library
        ):
            theirs.pop(key, None)
            their_revisions.pop(key, None)
    if foreign.protocol != own.protocol:
        report.differences.append(
            f"The protocols differ. This project keeps its own ({own.protocol.summary()}); the other study "
            f"had {foreign.protocol.summary()}. Its marks keep their places on the waveforms, and are fitted "
            "again under this project's protocol."
        )
    if foreign.options != own.options:
        report.differences.append("The options for examiners differ. This project keeps its own.")
    renamed = {}
    for name, mode in foreign.library.items():
        if own.library.get(name, mode) != mode:
            renamed[name] = f"{name} ({hashlib.sha256(mode.to_toml().encode()).hexdigest()[:4]})"
            theirs[Key(Kind.FIT_MODE, renamed[name])] = parts.encoded(replace(mode, name=renamed[name]))
            report.differences.append(
                f"The other study's “{name}” has other bounds, and is now “{renamed[name]}”."
            )
    return renamed
