"""How traces are prepared and fitted. Protocols are data, read from and written to TOML."""

import math
from enum import StrEnum
from typing import NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from abrviewer.model.errors import AbrError
from abrviewer.model.population import USUAL_POPULATIONS, Population
from abrviewer.model.population import Species as Species
from abrviewer.model.waves import COMPLEXES, Complex, Span, Wave

MAX_DELAY_MS = 50.0
_NARROWEST_WIDTH_MS = 0.01  # a Gaussian's upper bound must allow more than this
_MAX_FILTER_ORDER = 8
FALSE_ALARM_RATES = Span(0.001, 0.25)
# These belong to the recordings, so a protocol that is silent about one leaves the study's as it is.
_RECORDING_KEYS = ("delay_ms", "inverted")
# Kept apart from the protocols themselves, so that the copies in older projects have them too.
_TITLES = {
    "auto": "Automatic",
    "auto-0.1": "Automatic, as in version 0.1",
    "hancock-2021": "Hancock 2021, ECochG",
    "hancock-2021-ap": "Hancock 2021, AP-constrained",
    "kamerer-2020": "Kamerer 2020, 4 kHz tone bursts",
    "kamerer-2024-click": "Kamerer 2024, clicks",
    "kamerer-2024-tone": "Kamerer 2024, tone bursts",
    "kamerer-2024-tone-loss": "Kamerer 2024, tones, hearing loss",
    "recovery": "Simulated known answers",
    "rodent": "Rodents, automatic",
    "rodent-0.1": "Rodents, automatic as in version 0.1",
}


class Parameter(NamedTuple):
    start: float
    low: float
    high: float


class Baseline(StrEnum):
    PRESTIMULUS = "prestimulus"  # the mean of −2 to 0 ms
    ONSET = "onset"  # the mean of −0.25 to 0.25 ms
    HANCOCK = "hancock"  # the first sample more than 2 SD above the pre-stimulus mean


class Placement(StrEnum):
    """What a complex's window and latency bounds are counted from."""

    FIXED = "fixed"  # the stimulus
    AP = "ap"  # the wave I mark
    MARKS = "marks"  # each wave's own mark; the window follows the waveform


class Floor(StrEnum):
    """What the components of a complex stand on."""

    BASELINE = "baseline"
    TROUGH = "trough"  # the value at the trough after the main wave
    WINDOW_START = "window-start"
    FITTED = "fitted"


class _Table(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A misspelt key is an error, never a silent default."""


class ComponentRule(_Table, frozen=True):
    amplitude_uv: Parameter
    latency_ms: Parameter
    width_ms: Parameter

    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            start, low, high = getattr(self, name)
            if not (low < high and math.isfinite(start)):
                raise ValueError(f"{name} must be [start, lower, upper], with lower below upper")
        if not (self.width_ms.low >= 0 and _NARROWEST_WIDTH_MS < self.width_ms.high < math.inf):
            raise ValueError("width_ms must have finite, positive bounds")
        if not math.isfinite(self.latency_ms.high):
            raise ValueError("latency_ms needs a finite upper bound")


class ComplexRule(_Table, frozen=True):
    placement: Placement
    floor: Floor
    waves: dict[str, ComponentRule]
    window_ms: Span | None = None
    earliest_ms: float | None = None  # no latency bound lies before this

    def __post_init__(self) -> None:
        window = self.window_ms
        if self.placement is not Placement.MARKS and not (window and 0 < window.high - window.low < math.inf):
            raise ValueError("window_ms must be [start, end], with start before end")
        if self.earliest_ms is None and any(math.isinf(rule.latency_ms.low) for rule in self.waves.values()):
            raise ValueError("latency_ms needs a finite lower bound, or earliest_ms")


class WaveRule(_Table, frozen=True):
    """One Gaussian of the whole-waveform model."""

    usual_ms: float  # its latency in a healthy ear at a high level
    bounds_ms: Span
    latency_sd_ms: float  # of the prior, which is centred on the mark
    width_ms: Parameter  # the prior is centred on the first value, stretched for a slow wave
    log_width_sd: float = 0.3
    may_be_negative: bool = False
    shares_valley: bool = False  # with the next wave, so that the floor has no knot between the two

    def __post_init__(self) -> None:
        if not -math.inf < self.bounds_ms.low < self.bounds_ms.high < math.inf:
            raise ValueError("bounds_ms must be [lower, upper], with lower below upper")
        if not 0 < self.width_ms.low < self.width_ms.start < self.width_ms.high < math.inf:
            raise ValueError("width_ms must be [usual, lower, upper], all above 0 and usual between the two")
        if not all(0 < value < math.inf for value in (self.usual_ms, self.latency_sd_ms, self.log_width_sd)):
            raise ValueError("usual_ms, latency_sd_ms and log_width_sd must be above 0")


class WholeRule(_Table, frozen=True):
    """Gaussians on a floor that follows the valleys. docs/methods.md has the equation."""

    waves: dict[str, WaveRule]
    placement: Placement = Placement.MARKS
    window_ms: Span | None = None

    def __post_init__(self) -> None:
        if not self.waves or not set(self.waves) <= set(Wave.__members__):
            raise ValueError(f"the whole waveform needs some of the waves {', '.join(Wave.__members__)}")
        usual_ms = [self.waves[wave.name].usual_ms for wave in Wave if wave.name in self.waves]
        if usual_ms != sorted(set(usual_ms)):
            raise ValueError("usual_ms must grow from each wave to the next")
        if self.placement is Placement.AP:
            raise ValueError('the placement of the whole waveform must be "marks" or "fixed"')
        if self.window_ms and not 0 < self.window_ms.high - self.window_ms.low < math.inf:
            raise ValueError("window_ms must be [start, end], with start before end")


class Filter(_Table, frozen=True):
    """A Butterworth filter, run forwards and backwards."""

    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    order: int = 2

    def __post_init__(self) -> None:
        edges = [edge for edge in (self.high_pass_hz, self.low_pass_hz) if edge is not None]
        if not all(0 < edge < math.inf for edge in edges) or not 1 <= self.order <= _MAX_FILTER_ORDER:
            raise ValueError(f"a filter needs cut-offs above 0 Hz and an order from 1 to {_MAX_FILTER_ORDER}")
        if self.high_pass_hz and self.low_pass_hz and self.high_pass_hz >= self.low_pass_hz:
            raise ValueError("the high-pass cut-off must be below the low-pass cut-off")

    def __str__(self) -> str:
        if self.high_pass_hz and self.low_pass_hz:
            return f"{self.high_pass_hz:g}–{self.low_pass_hz:g} Hz"
        if self.high_pass_hz:
            return f"above {self.high_pass_hz:g} Hz"
        return f"below {self.low_pass_hz:g} Hz" if self.low_pass_hz else "unfiltered"


class Protocol(_Table, frozen=True):
    name: str
    description: str = ""
    species: Species = Species.HUMAN
    delay_ms: float = 0.0
    inverted: bool = False
    baseline: Baseline = Baseline.PRESTIMULUS
    ap_search_ms: Span | None = None  # propose the maximum in here as wave I
    false_alarm_rate: float = 0.05  # how often a lone trace, or a series, of noise may be called a response
    population: Population | None = None
    filter: Filter = Filter()
    complex_i: ComplexRule | None = None
    complex_v: ComplexRule | None = None
    whole: WholeRule | None = None  # fits the waves that no complex does
    resets: tuple[str, ...] = ()  # which of delay_ms and inverted it states, as 0 or false; no key in TOML

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise ValueError("a protocol needs a name")
        if not abs(self.delay_ms) <= MAX_DELAY_MS:
            raise ValueError(f"delay_ms must lie within ±{MAX_DELAY_MS:g} ms")
        if not FALSE_ALARM_RATES.holds(self.false_alarm_rate):
            raise ValueError("false_alarm_rate must lie between {:g} and {:g}".format(*FALSE_ALARM_RATES))
        if self.expected_population.species is not self.species:
            raise ValueError(f'the population of a {self.species} protocol needs species = "{self.species}"')
        for group in COMPLEXES:
            rule, allowed = self.rule(group), [wave.name for wave in group.waves]
            if rule and not (group.main.name in rule.waves and set(rule.waves) <= set(allowed)):
                raise ValueError(
                    f"complex {group.name} needs wave {group.name} and can hold only {', '.join(allowed)}"
                )

    @property
    def title(self) -> str:
        """For people. Files, flags and exports have the name, which is also the title of a user's own."""
        return _TITLES.get(self.name, self.name)

    @property
    def expected_population(self) -> Population:
        return self.population or USUAL_POPULATIONS[self.species]

    def rule(self, group: Complex) -> ComplexRule | None:
        return {Complex.I: self.complex_i, Complex.V: self.complex_v}.get(group)

    def summary(self) -> str:
        polarity = "inverted" if self.inverted else "polarity as recorded"
        population = self.expected_population
        name = self.name if population == population.reference else f"{self.name} ({population.name})"
        return f"{name}, {self.filter}, delay {self.delay_ms:g} ms, {polarity}, {self.baseline} baseline"

    def caption(self) -> str:
        """The summary as the window shows it."""
        return self.title + self.summary().removeprefix(self.name)

    def states(self, key: str) -> bool:
        return bool(getattr(self, key)) or key in self.resets

    def stating_all(self) -> "Protocol":
        """For writing a study's protocol out: whoever adopts it gets this delay, polarity and population."""
        resets = tuple(key for key in _RECORDING_KEYS if not getattr(self, key))
        return replace(self, resets=resets, population=self.expected_population)

    def for_population(self, population: Population) -> "Protocol":
        """Naming the usual population changes nothing, so it must not put a study's proposals out of date."""
        return replace(self, population=None if population == population.reference else population)

    def population_after(self, so_far: Population) -> Population:
        """A protocol that names no population keeps the study's, if that is of its species."""
        keeps = self.population is None and so_far.species is self.species
        return so_far if keeps else self.expected_population

    def for_study(self, delay_ms: float, inverted: bool) -> "Protocol":
        """As it applies in a study that has had this delay and polarity so far."""
        return replace(
            self,
            delay_ms=self.delay_ms if self.states("delay_ms") else delay_ms,
            inverted=self.inverted if self.states("inverted") else inverted,
            resets=(),
        )

    def to_toml(self) -> str:
        table = msgspec.to_builtins(replace(self, resets=()))
        return msgspec.toml.encode(table | {key: getattr(self, key) for key in self.resets}).decode()

    @classmethod
    def from_toml(cls, text: str) -> "Protocol":
        try:
            protocol, keys = msgspec.toml.decode(text, type=cls), msgspec.toml.decode(text)
        except msgspec.DecodeError as error:
            raise AbrError(f"not a valid protocol: {error}") from error
        if "resets" in keys:
            raise AbrError("not a valid protocol: it has the unknown field `resets`")
        return replace(protocol, resets=tuple(key for key in protocol.stating_all().resets if key in keys))
