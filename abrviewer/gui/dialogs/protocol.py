"""The study's protocol: whose ears, which protocol, and its filter, delay, polarity and baseline rule."""

from collections.abc import Iterable

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from abrviewer.analysis.fitting.modes import offered_protocols
from abrviewer.gui.common import prompts
from abrviewer.gui.common.widgets import Choice, button, check, label, number, row
from abrviewer.gui.dialogs.form import Form
from abrviewer.io.populations import GENERAL_PROTOCOLS, built_in_populations, read_population
from abrviewer.io.protocols import built_in, read_protocol
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import FileError
from abrviewer.model.population import Population
from abrviewer.model.protocol import FALSE_ALARM_RATES, MAX_DELAY_MS, Baseline, Protocol
from abrviewer.model.settings import Settings
from abrviewer.model.trace import Trace

_BASELINES = {
    Baseline.PRESTIMULUS: "Mean before the stimulus (−2 to 0 ms)",
    Baseline.ONSET: "Mean around the onset (±0.25 ms; Kamerer)",
    Baseline.HANCOCK: "First sample 2 SD above that before the stimulus (Hancock)",
}
_PUBLISHED_FILTERS = {  # the high-pass and low-pass cut-offs in Hz, with 0 for none
    "None": (0, 0),
    "10–3000 Hz (Hancock 2021)": (10, 3000),
    "300–3000 Hz (Hancock 2021; makes the SP a peak, and smaller)": (300, 3000),
    "60–1500 Hz (Kamerer 2024)": (60, 1500),
}


def _in_words(population: Population) -> str:
    if population in built_in_populations().values():
        return population.description
    return f"{population.name}: {population.description}".rstrip(": ")


class ProtocolDialog(Form[SetSettings]):
    def __init__(
        self, parent: QWidget, settings: Settings, record_ms: float, traces: Iterable[Trace] = ()
    ) -> None:
        super().__init__(parent, "Protocol")
        self.setMinimumWidth(620)
        self._settings, self._record_ms, now = settings, record_ms, settings.protocol
        # The population is chosen apart, so going back to the study's protocol must not undo that choice.
        known = built_in() | settings.library | {now.name: replace(now, population=None)}
        self._known = {each.name: each for each in offered_protocols(known.values(), traces, now.name)}
        self._loaded: set[str] = set()  # from files, which replace the project's copies
        self._own_delay_ms, self._own_inverted = now.delay_ms, now.inverted
        self._population = now.expected_population
        self._populations = list(built_in_populations().values())
        self.ears = Choice("Ears", tip="Whose ears were recorded. This says where waves are expected.")
        self.protocol = Choice("Protocol")
        self.band = Choice("Filter", [*_PUBLISHED_FILTERS.items(), ("Other cut-offs", None)])
        self.high_pass, self.low_pass = (
            number(name, 0, 1e5, unit="Hz", decimals=0) for name in ("High-pass", "Low-pass")
        )
        self.delay = number("Transducer delay", -MAX_DELAY_MS, MAX_DELAY_MS, now.delay_ms, "ms", 3)
        self.delay.setToolTip("Taken off every latency. Insert earphones delay the sound by about 0.9 ms.")
        self.inverted = check(
            "Recorded upside down", "Turn every trace over, as ECochG often needs", now.inverted
        )
        self.baseline = Choice(
            "Baseline rule",
            ((words, rule) for rule, words in _BASELINES.items()),
            "On one trace, you can also drag the baseline.",
        )
        lowest, highest = (100 * rate for rate in FALSE_ALARM_RATES)
        self.false_alarms = number("False-alarm rate", lowest, highest, unit="%", decimals=1)
        self.false_alarms.setToolTip("How often noise alone may be called a clear response")
        self.description = label(wrap=True)
        self.advice = label(wrap=True)
        self.advice.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        from_file = button("From a file…", "Load a population in TOML", self._load_population)
        self.form.addRow("Ears", row((self.ears, 1), from_file))
        self.form.addRow(
            "Protocol", row((self.protocol, 1), button("From a file…", "Load a protocol in TOML", self._load))
        )
        for title, field in (
            ("", self.description),
            ("Filter", self.band),
            ("High-pass", self.high_pass),
            ("Low-pass", self.low_pass),
            ("Delay", self.delay),
            ("Polarity", self.inverted),
            ("Baseline", self.baseline),
            ("False alarms", self.false_alarms),
        ):
            self.form.addRow(title, field)
        self.form.addRow(self.advice)
        for edge in (self.high_pass, self.low_pass):
            edge.setSpecialValueText("none")
            edge.setSingleStep(10)
            edge.valueChanged.connect(self._advise)
        self.delay.valueChanged.connect(self._keep_delay)
        self.inverted.toggled.connect(self._keep_polarity)
        self.band.on_change(self._take_band)
        self.ears.on_change(lambda: self._take_population(self._populations[self.ears.value]))
        self.protocol.on_change(self._show_protocol)
        self._offer(now)

    def values(self) -> SetSettings:
        chosen = self._known[self.protocol.value]

        def typed(value: float, shown: float, exact: float | None) -> float | None:
            return exact if abs(value - (exact or 0)) <= shown / 2 else value or None

        band = replace(
            chosen.filter,
            high_pass_hz=typed(self.high_pass.value(), 1, chosen.filter.high_pass_hz),
            low_pass_hz=typed(self.low_pass.value(), 1, chosen.filter.low_pass_hz),
        )
        band.__post_init__()
        protocol = replace(
            chosen,
            filter=band,
            delay_ms=self.delay.value(),
            inverted=self.inverted.isChecked(),
            baseline=self.baseline.value,
            false_alarm_rate=round(self.false_alarms.value() / 100, 6),
            resets=(),
        ).for_population(self._population)
        stored, entry = self._settings.library, {chosen.name: chosen}
        return SetSettings(
            protocol=protocol, library=stored | entry if chosen.name in self._loaded else entry | stored
        )

    def _offer(self, chosen: Protocol) -> None:
        self.protocol.offer((each.title, name) for name, each in self._known.items())
        self.protocol.choose(chosen.name)
        self._show_protocol()

    def _show_protocol(self) -> None:
        chosen = self._known[self.protocol.value]
        self.description.setText(chosen.description)
        self._show_population(chosen.population_after(self._population))
        self.high_pass.setValue(chosen.filter.high_pass_hz or 0)
        self.low_pass.setValue(chosen.filter.low_pass_hz or 0)
        self.baseline.choose(chosen.baseline)
        self.false_alarms.setValue(100 * chosen.false_alarm_rate)
        applied = chosen.for_study(self._own_delay_ms, self._own_inverted)
        with QSignalBlocker(self.delay), QSignalBlocker(self.inverted):
            self.delay.setValue(applied.delay_ms)
            self.inverted.setChecked(applied.inverted)
        self._advise()

    def _show_population(self, population: Population) -> None:
        self._population = population
        if population not in self._populations:
            self._populations.append(population)
        self.ears.offer((_in_words(each), k) for k, each in enumerate(self._populations))
        self.ears.choose(self._populations.index(population))

    def _take_population(self, population: Population) -> None:
        """Ears of another species need another protocol."""
        if population.species is not self._known[self.protocol.value].species:
            self._offer(self._known[GENERAL_PROTOCOLS[population.species]])
        self._show_population(population)

    def _load_population(self) -> None:
        if path := prompts.open_path(self, "Load a population", "Populations (*.toml)"):
            try:
                loaded = read_population(path)
            except FileError as error:
                self.complain(str(error))
            else:
                self.complain("")
                self._take_population(loaded)

    def _keep_delay(self, delay_ms: float) -> None:
        """What the user sets holds for any protocol that does not state its own."""
        self._own_delay_ms = delay_ms

    def _keep_polarity(self, inverted: bool) -> None:
        self._own_inverted = inverted

    def _take_band(self) -> None:
        if cut_offs_hz := self.band.value:
            high_pass_hz, low_pass_hz = cut_offs_hz
            self.high_pass.setValue(high_pass_hz)
            self.low_pass.setValue(low_pass_hz)

    def _advise(self) -> None:
        cut_offs_hz = (self.high_pass.value(), self.low_pass.value())
        self.band.choose(cut_offs_hz if cut_offs_hz in _PUBLISHED_FILTERS.values() else None)
        words = "Everyone's marks keep their places on the waveforms. Proposals and fits are made again."
        if 0 < self.high_pass.value() < 1000 / self._record_ms:
            words += (
                f"\nA record of {self._record_ms:.0f} ms holds less than one cycle of "
                f"{self.high_pass.value():g} Hz, so this cut-off removes little more than the record's "
                "mean, and cannot act as it would on a long recording."
            )
        self.advice.setText(words)

    def _load(self) -> None:
        if path := prompts.open_path(self, "Load a protocol", "Protocols (*.toml)"):
            try:
                loaded = read_protocol(path)
            except FileError as error:
                self.complain(str(error))
            else:
                self._known[loaded.name] = loaded
                self._loaded.add(loaded.name)
                self.complain("")
                self._offer(loaded)
