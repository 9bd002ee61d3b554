"""Populations by name or from a file, and the protocol that goes with each."""

from functools import cache
from pathlib import Path

import msgspec
from msgspec.structs import replace

from abrviewer.io.cells.text import read_text
from abrviewer.io.files import exists
from abrviewer.io.protocols import built_in
from abrviewer.io.resources import RESOURCES
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.population import Population, Species
from abrviewer.model.protocol import Protocol

GENERAL_PROTOCOLS = {Species.HUMAN: "auto", Species.RODENT: "rodent"}


@cache
def built_in_populations() -> dict[str, Population]:
    populations = (read_population(path) for path in sorted((RESOURCES / "populations").glob("*.toml")))
    return {population.name: population for population in populations}


def read_population(path: Path) -> Population:
    try:
        return msgspec.toml.decode(read_text(path), type=Population)
    except msgspec.DecodeError as error:
        raise FileError(path, f"not a valid population: {error}") from error


def find_population(name_or_file: str) -> Population:
    known = built_in_populations()
    if name_or_file in known:
        return known[name_or_file]
    if exists(Path(name_or_file)) or name_or_file.lower().endswith(".toml"):
        return read_population(Path(name_or_file))
    raise AbrError(
        f"There is no population or file “{name_or_file}”. The populations are: {', '.join(known)}."
    )


def with_population(protocol: Protocol, population: Population) -> Protocol:
    """`auto` and `rodent` give way to each other. Any other protocol was chosen for its own species."""
    if population.species is not protocol.species:
        suited = GENERAL_PROTOCOLS[population.species]
        if protocol.name not in GENERAL_PROTOCOLS.values():
            raise AbrError(
                f"The protocol “{protocol.name}” is for {protocol.species} ears, and the population "
                f"“{population.name}” is not. Choose the protocol “{suited}” with it."
            )
        protocol = replace(
            built_in()[suited],
            delay_ms=protocol.delay_ms,
            inverted=protocol.inverted,
            false_alarm_rate=protocol.false_alarm_rate,
            resets=protocol.resets,
        )
    return protocol.for_population(population)
