"""Kinds of hearing loss: cochlear gain loss in dB, and the fibres that are left."""

from collections.abc import Mapping

import numpy as np

from abrviewer.model.errors import AbrError
from abrviewer.model.waves import Floats, Span
from abrviewer.simulation.verhulst.geometry import CF_HZ, section_of

GAIN_LOSSES = ("normal", *(f"slope{db}" for db in range(5, 36, 5)), *(f"flat{db}" for db in range(5, 21, 5)))
# High, medium and low spontaneous-rate fibres per channel, at 1, 4, 8 and 16 kHz.
SYNAPTOPATHIES = {
    "none": ((13, 3, 3),) * 4,
    "high-ml": ((13, 3, 3), *((13, 0, 0),) * 3),
    "all-ml": ((13, 0, 0),) * 4,
    "gradient": ((13, 3, 3), (7.17, 1.66, 1.66), (4.15, 0.96, 0.96), (0, 0, 0)),
    "half-h": ((7, 0, 0),) * 4,
}
MEANINGS = {
    "none": "no fibres lost",
    "high-ml": "medium- and low-rate fibres lost at high frequencies",
    "all-ml": "all medium- and low-rate fibres lost",
    "gradient": "all types lost, the more the higher the frequency",
    "half-h": "half the high-rate fibres lost, and all the others",
}
# A fit to the authors' table of a normal ear's poles. A small pole is sharp and sensitive.
NORMAL_POLES = np.maximum(0.037, 0.0515712 * (CF_HZ / 1000) ** -0.200974)
_PLACES = np.arange(len(CF_HZ), dtype=float)
_AUDIOGRAM_HZ, _AUDIOGRAM_DB = Span(125, 16_000), Span(-20, 130)


def named_loss_db(name: str) -> Floats:
    """A slope starts at 1 kHz, reaches its named loss at 8 kHz, and goes on."""
    if name not in GAIN_LOSSES:
        raise AbrError(f"“{name}” is not one of the gain losses: {', '.join(GAIN_LOSSES)}.")
    start, end = section_of(np.array([1000.0, 8000.0]))
    if name.startswith("slope"):
        return np.asarray(int(name.removeprefix("slope")) * np.maximum((_PLACES - start) / (end - start), 0))
    return np.full(len(CF_HZ), float(name.removeprefix("flat")) if name.startswith("flat") else 0.0)


def parse_audiogram(text: str) -> dict[float, float]:
    try:
        pairs = (item.split(":") for item in text.replace(",", " ").split())
        return {float(frequency_hz): float(loss_db) for frequency_hz, loss_db in pairs}
    except ValueError as error:
        raise AbrError("Give an audiogram as pairs of Hz and dB, such as 1000:5,4000:20,8000:30.") from error


def audiogram_loss_db(audiogram: Mapping[float, float], largest_db: Floats) -> Floats:
    """Linear in place between the points, and level beyond them. Better than normal counts as normal."""
    plausible = all(
        _AUDIOGRAM_HZ.low <= hz <= _AUDIOGRAM_HZ.high and _AUDIOGRAM_DB.low <= db <= _AUDIOGRAM_DB.high
        for hz, db in audiogram.items()
    )
    if not (audiogram and plausible):
        raise AbrError("An audiogram needs frequencies from 125 to 16000 Hz, and losses in dB.")
    frequencies, losses = np.array(sorted(audiogram.items(), reverse=True), float).T
    limits = np.interp(section_of(frequencies), _PLACES, largest_db)
    for frequency_hz, loss_db, limit_db in zip(frequencies, losses, limits, strict=True):
        if loss_db > round(limit_db):
            raise AbrError(
                f"The model cannot represent {loss_db:g} dB of loss at {frequency_hz:g} Hz: with all its "
                f"cochlear gain gone, it loses {limit_db:.0f} dB there."
            )
    return np.interp(_PLACES, section_of(frequencies), np.maximum(losses, 0))


def fibre_counts(name: str, cf_hz: Floats) -> Floats:
    """Types × channels, in straight lines over log frequency."""
    knots = np.log([1000, 4000, 8000, 16_000])
    return np.array(
        [np.interp(np.log(cf_hz), knots, counts) for counts in zip(*SYNAPTOPATHIES[name], strict=True)]
    )
