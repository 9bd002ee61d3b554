"""The settings of the three kinds of simulation."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QLayout, QLineEdit, QTabWidget, QWidget

from abrviewer.analysis.measures.values import source_names
from abrviewer.gui.common import prompts
from abrviewer.gui.common.widgets import Choice, button, check, holding, label, line, number, row
from abrviewer.gui.dialogs.form import Form
from abrviewer.io.readers.instruments.header import number_in
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project
from abrviewer.simulation.recovery import simulate_recovery, study_fits
from abrviewer.simulation.ronne.run import simulate_ronne, study_average
from abrviewer.simulation.ronne.stimuli import STIMULI
from abrviewer.simulation.simulated import Simulated, require_numba
from abrviewer.simulation.verhulst.profiles import GAIN_LOSSES, MEANINGS, parse_audiogram
from abrviewer.simulation.verhulst.run import simulate_verhulst

Simulation = Callable[[Progress], Simulated]
_FROM_STUDY = "study"


class SimulateDialog(Form[Simulation]):
    """`project` is the open one, if it has traces to draw on."""

    def __init__(self, parent: QWidget, project: Project | None) -> None:
        super().__init__(parent, "Simulate", "Simulate")
        self.setMinimumWidth(640)
        self._project = project
        self.models = QTabWidget()
        self.form.addRow(self.models)
        self._offer_recovery()
        self._offer_ronne()
        self._offer_verhulst()

    def values(self) -> Simulation:
        return (self._recovery, self._ronne, self._verhulst)[self.models.currentIndex()]()

    def _page(self, title: str, purpose: str, fields: dict[str, QWidget | QLayout]) -> None:
        form = QFormLayout()
        form.addRow(label(purpose, wrap=True))
        for name, field in fields.items():
            form.addRow(name, field)
        self.models.addTab(holding(form), title)

    def _offer_recovery(self) -> None:
        self.count, self.seed = (
            number("Traces", 1, 100_000, 32, decimals=0),
            number("Seed", 0, 1e9, decimals=0),
        )
        self.noise = number("EEG-like noise, RMS", 0, 100, 0, "µV")
        fits = (
            [(f"the study's fits by {name}", name) for name in source_names(self._project)]
            if self._project
            else []
        )
        self.parameters = Choice(
            "Where the parameters come from", [("the default distributions", None), *fits]
        )
        purpose = (
            "An SP and a wave I whose true values are hidden while marking. Agreement then scores the fit "
            "and each trainee against “truth”."
        )
        self._page(
            "Known answers",
            purpose,
            {"Traces": self.count, "Parameters": self.parameters, "Noise": self.noise, "Seed": self.seed},
        )

    def _offer_ronne(self) -> None:
        self.stimulus = Choice("Stimulus", ((name, name) for name in STIMULI))
        self.ronne_levels = line(
            "Levels",
            tip="dB nHL for the click and chirps; dB peSPL for the rest",
            hint="20 40 60 dB nHL, or 60 80 100 dB peSPL",
        )
        derived = [("derived from the study's grand average", _FROM_STUDY)] if self._project else []
        self.unitary = Choice("Unitary response", [("built-in", None), *derived])
        fields: dict[str, QWidget | QLayout] = {
            "Stimulus": self._with_file(self.stimulus, "WAV file…", "Sounds (*.wav)"),
            "Levels": self.ronne_levels,
            "Unitary response": self._with_file(self.unitary, "Table…", "All files (*)"),
        }
        self._page(
            "Rønne: stimuli",
            "What a normal ear gives for clicks, chirps, tone bursts or a sound of your own.",
            fields,
        )

    def _offer_verhulst(self) -> None:
        self.gain_loss = Choice(
            "Cochlear gain loss, in dB at 8 kHz for a slope", ((name, name) for name in GAIN_LOSSES)
        )
        self.audiogram = line(
            "Audiogram", tip="Takes the place of the named loss", hint="1000:5 4000:20 8000:30"
        )
        self.synaptopathy = Choice(
            "Synaptopathy", ((f"{name}: {words}", name) for name, words in MEANINGS.items())
        )
        self.verhulst_levels = line("Levels in dB peSPL", hint="70 80 90 100 dB peSPL")
        self.whole_grid = check("The whole grid of gain loss and synaptopathy, for the profile maps")
        for field in (self.gain_loss, self.audiogram, self.synaptopathy):
            self.whole_grid.toggled.connect(field.setDisabled)
        fields: dict[str, QWidget | QLayout] = {
            "Gain loss": self.gain_loss,
            "Or an audiogram": self.audiogram,
            "Synaptopathy": self.synaptopathy,
            "Levels": self.verhulst_levels,
            "": self.whole_grid,
        }
        self._page(
            "Verhulst: hearing loss",
            "How waves I, III and V should change with a kind of loss. They come as separate humps, not as "
            "a recording.",
            fields,
        )

    def _with_file(self, choice: Choice, text: str, kinds: str) -> QLayout:
        def pick() -> None:
            if path := prompts.open_path(self, text.rstrip("…"), kinds):
                choice.offer([*choice.items, (path.name, path)])
                choice.choose(path)

        return row((choice, 1), button(text, "Choose a file instead", pick))

    def _recovery(self) -> Simulation:
        settings = int(self.count.value()), int(self.seed.value()), self.noise.value()
        fits = (
            study_fits(self._project, self.parameters.value)
            if self._project and self.parameters.value
            else None
        )
        return lambda _: simulate_recovery(*settings, fits)

    def _ronne(self) -> Simulation:
        require_numba()
        name, levels, chosen = str(self.stimulus.value), _levels(self.ronne_levels), self.unitary.value
        project = self._project if chosen == _FROM_STUDY else None
        file = chosen if isinstance(chosen, Path) else None
        return lambda progress: simulate_ronne(
            name, levels, study_average(project) if project else file, progress=progress
        )

    def _verhulst(self) -> Simulation:
        require_numba()
        audiogram = parse_audiogram(self.audiogram.text()) or None
        settings = (
            _levels(self.verhulst_levels),
            self.gain_loss.value,
            audiogram,
            self.synaptopathy.value,
            self.whole_grid.isChecked(),
        )
        return lambda progress: simulate_verhulst(*settings, progress)


def _levels(box: QLineEdit) -> list[float] | None:
    typed = [number_in(word) for word in box.text().replace(",", " ").split()]
    if None in typed:
        raise ValueError("Give the levels as numbers with spaces between them.")
    return [level for level in typed if level is not None] or None
