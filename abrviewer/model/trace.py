"""One averaged recording and what is known about it."""

import hashlib
from enum import StrEnum

import numpy as np
from msgspec import Struct

from abrviewer.model.waves import Floats, Span

CONDITION = (
    "stimulus",
    "frequency_hz",
    "level_db",
    "level_reference",
    "rate_hz",
    "masker",
    "channel",
    "polarity",
)
DIFFERENCE = "difference"  # the polarity of a trace that is one polarity less the other
MASKER_LEVEL = "SPL of the masker"  # the reference of a level that is not the stimulus's


class Fields(Struct, frozen=True, gc=False, omit_defaults=True):
    """The editable description of a trace."""

    subject: str = ""
    ear: str = ""  # "left", "right", "both" or unknown
    stimulus: str = ""  # "click", "tone", "chirp" or anything else
    frequency_hz: float | None = None
    level_db: float | None = None
    level_reference: str = ""  # "nHL", "SPL", "peSPL" …
    rate_hz: float | None = None
    masker: str = ""
    channel: str = ""
    polarity: str = ""  # of the stimulus
    sweep_count: float | None = None
    delay_ms: float = 0.0  # added to the protocol's
    inverted: bool = False  # on top of the protocol's
    excluded: bool = False
    visit: str = ""  # one sitting, such as "baseline" or "week 2". Nothing is pooled across visits.
    removed: bool = False  # it keeps its row and its marks, so that removing can be undone and merged
    day_digest: str = ""  # tells a later import which visit a test day is, in place of the date

    @property
    def is_difference(self) -> bool:
        """It shows the cochlear microphonic, and holds no response to be counted."""
        return self.polarity == DIFFERENCE

    @property
    def in_series(self) -> bool:
        """A series of masker levels runs the other way, and has no threshold or growth of ours.

        Whether the trace counts at all is for `Project.included` to say.
        """
        known = bool(self.subject) and self.level_db is not None
        return known and self.level_reference != MASKER_LEVEL

    @property
    def series(self) -> tuple[object, ...]:
        """What the traces of one level series have in common."""
        return (
            self.subject,
            self.ear,
            self.stimulus,
            self.frequency_hz,
            self.level_reference,
            self.rate_hz,
            self.masker,
            self.channel,
            self.polarity,
            self.visit,
        )


def conditions_of(fields: Fields, level: bool = True) -> str:
    parts = (
        fields.ear,
        f"{fields.frequency_hz / 1000:g} kHz" if fields.frequency_hz else fields.stimulus,
        f"{fields.level_db:g} dB {fields.level_reference}".strip()
        if level and fields.level_db is not None
        else "",
        f"{fields.rate_hz:g}/s" if fields.rate_hz else "",
        fields.masker,
        f"channel {fields.channel}" if fields.channel.isdigit() else fields.channel,
        fields.polarity,
    )
    return " · ".join(part for part in parts if part)


class Buffers(StrEnum):
    """What the rows of `Trace.buffers_uv` are."""

    NONE = ""
    REPLICATES = "replicates"
    POLARITIES = "polarities"
    SWEEPS = "sweeps"


class Trace(Struct, frozen=True, gc=False, eq=False):
    """Samples are never altered. Times here are record times: no delay has been taken off."""

    id: str
    name: str
    start_ms: float
    step_ms: float
    samples_uv: Floats
    fields: Fields = Fields()
    buffers: Buffers = Buffers.NONE
    buffers_uv: Floats | None = None
    file: str = ""
    simulation: str = ""  # the settings and seed of a simulated trace
    hump: str = ""  # the wave that this is, if a model gave it as a separate hump
    fields_time_us: int = 0  # when the fields were last edited, for merging
    parents: tuple[str, ...] = ()  # the ids of the traces that this was combined from
    method: str = ""  # how they were combined, in words

    @property
    def time_ms(self) -> Floats:
        return self.start_ms + self.step_ms * np.arange(len(self.samples_uv), dtype=float)

    @property
    def span_ms(self) -> Span:
        return Span(self.start_ms, self.start_ms + self.step_ms * (len(self.samples_uv) - 1))


def is_flat(samples_uv: Floats) -> bool:
    known = samples_uv[np.isfinite(samples_uv)]
    return bool((known == known[:1]).all())


def content_id(label: str, start_ms: float, step_ms: float, samples_uv: Floats) -> str:
    """The same recording gets the same id on every computer.

    `label` is what the file itself calls the trace. It keeps apart two ears whose samples happen
    to be equal, such as flat ones. Single precision hides the last digits of a change of units.
    """
    digest = hashlib.sha256(f"{label}|{start_ms + 0.0:.4f}|{step_ms:.6g}|".encode())
    with np.errstate(over="ignore"):
        digest.update(samples_uv.astype("<f4").tobytes())
    return digest.hexdigest()[:20]


def new_trace(
    name: str,
    start_ms: float,
    step_ms: float,
    samples_uv: Floats,
    fields: Fields | None = None,
    *,
    label: str | None = None,
    buffers: Buffers = Buffers.NONE,
    buffers_uv: Floats | None = None,
    file: str = "",
    simulation: str = "",
    hump: str = "",
) -> Trace:
    samples = np.ascontiguousarray(samples_uv, dtype=float).view()
    samples.flags.writeable = False
    identity = content_id(name if label is None else label, start_ms, step_ms, samples)
    return Trace(
        id=identity,
        name=name,
        start_ms=float(start_ms),
        step_ms=float(step_ms),
        samples_uv=samples,
        fields=fields or Fields(),
        buffers=buffers,
        buffers_uv=buffers_uv,
        file=file,
        simulation=simulation,
        hump=hump,
    )
