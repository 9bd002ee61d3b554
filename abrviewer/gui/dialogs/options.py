"""How the examiners of a study work."""

from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.widgets import check, number, row
from abrviewer.gui.dialogs.form import Form
from abrviewer.model.settings import Options
from abrviewer.model.waves import WAVES

_SWITCHES = {
    "hide_identity": ("Hide subject and group while marking", "Traces are shown under a code"),
    "shuffle": ("Give each examiner their own random order", ""),
    "withhold_proposals": (
        "Withhold the proposals",
        "Two people who accept the same proposal agree for no good reason",
    ),
    "blind_arbitration": ("Show the arbiter letters instead of names", ""),
}


class OptionsDialog(Form[Options]):
    def __init__(self, parent: QWidget, options: Options) -> None:
        super().__init__(parent, "Options for examiners")
        self.waves = {
            wave: check(wave.name, f"Examiners mark {wave.title}", wave in options.waves) for wave in WAVES
        }
        self.switches = {name: check(*words, getattr(options, name)) for name, words in _SWITCHES.items()}
        self.tolerance = number(
            "Marks further apart than this are a dispute", 0, 5, options.tolerance_ms, "ms", 3
        )
        self.threshold_tolerance = number(
            "Thresholds further apart than this are a dispute", 0, 40, options.tolerance_db, "dB", 0
        )
        self.form.addRow("Waves to mark", row(*self.waves.values()))
        for switch in self.switches.values():
            self.form.addRow("", switch)
        self.form.addRow("Tolerance", self.tolerance)
        self.form.addRow("Tolerance of thresholds", self.threshold_tolerance)

    def values(self) -> Options:
        if not (waves := tuple(wave for wave, box in self.waves.items() if box.isChecked())):
            raise ValueError("Choose at least one wave.")
        return Options(
            waves,
            tolerance_ms=self.tolerance.value(),
            tolerance_db=self.threshold_tolerance.value(),
            **{name: box.isChecked() for name, box in self.switches.items()},
        )
