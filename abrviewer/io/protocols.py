"""Protocols by name or from a file."""

from functools import cache
from pathlib import Path

from abrviewer.io.cells.text import read_text
from abrviewer.io.files import exists, replacing
from abrviewer.io.resources import RESOURCES
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.settings import Settings

# What the protocols that abrviewer 0.1 knew by these names are called now.
RENAMED_SINCE_0_1 = {"auto": "auto-0.1", "rodent": "rodent-0.1"}


@cache
def built_in() -> dict[str, Protocol]:
    protocols = (read_protocol(path) for path in (RESOURCES / "protocols").glob("*.toml"))
    return {protocol.name: protocol for protocol in sorted(protocols, key=lambda each: each.name)}


def default_settings(protocol: str = "auto") -> Settings:
    """A project keeps its own copies, so a later release cannot change the bounds of its reviews."""
    return Settings(built_in()[protocol], dict(built_in()))


def read_protocol(path: Path) -> Protocol:
    text = read_text(path)
    try:
        return Protocol.from_toml(text)
    except AbrError as error:
        raise FileError(path, str(error)) from error


def write_protocol(protocol: Protocol, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(protocol.to_toml(), encoding="utf-8")


def find_protocol(name_or_file: str, settings: Settings) -> Protocol:
    known = built_in() | settings.library
    if name_or_file in known:
        return known[name_or_file]
    if exists(Path(name_or_file)) or name_or_file.lower().endswith(".toml"):
        return read_protocol(Path(name_or_file))
    raise AbrError(f"There is no protocol or file “{name_or_file}”. The protocols are: {', '.join(known)}.")


def adopted(protocol: Protocol, settings: Settings, redefine: bool = False) -> SetSettings:
    """Make a protocol the study's. With `redefine`, it replaces the project's copy of the same name."""
    now, entry = settings.protocol, {protocol.name: protocol}
    population = protocol.population_after(now.expected_population)
    return SetSettings(
        protocol=protocol.for_study(now.delay_ms, now.inverted).for_population(population),
        library=settings.library | entry if redefine else entry | settings.library,
    )


def redefinitions(project: Project, change: SetSettings) -> list[str]:
    """Which stored protocols a change would replace, and whose reviews rest on them, in words."""
    notes = []
    for name, stored in project.settings.library.items():
        if (change.library or {}).get(name, stored) == stored:
            continue
        note = f"The file replaces the project's protocol “{name}”."
        reviews = (project.sources[examiner].annotations["mode"] for examiner in project.examiners)
        if count := sum(int((modes == name).sum()) for modes in reviews):
            note += f" Reviews that have it as their fit mode ({count:,}) keep their marks, and get new fits."
        notes.append(note)
    return notes
