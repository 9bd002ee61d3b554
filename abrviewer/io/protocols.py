"""Protocols by name or from a file."""

from functools import cache
from pathlib import Path

from msgspec.structs import replace

from abrviewer.io.files import replacing
from abrviewer.io.resources import RESOURCES
from abrviewer.io.text import read_text
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import AbrError, FileError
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
    if Path(name_or_file).exists() or name_or_file.lower().endswith(".toml"):
        return read_protocol(Path(name_or_file))
    raise AbrError(f"There is no protocol or file “{name_or_file}”. The protocols are: {', '.join(known)}.")


def adopted(protocol: Protocol, settings: Settings) -> SetSettings:
    """Make a protocol the study's. Delay and polarity belong to the recordings, so they stay unless set."""
    now = settings.protocol
    kept = replace(
        protocol, delay_ms=protocol.delay_ms or now.delay_ms, inverted=protocol.inverted or now.inverted
    )
    return SetSettings(protocol=kept, library={protocol.name: protocol} | settings.library)
