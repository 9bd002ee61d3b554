"""The clinic's own corrections from dB nHL to estimated hearing level."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from abrviewer.analysis.subject.cells import decibels
from abrviewer.analysis.subject.page import sound_name
from abrviewer.analysis.subject.thresholds import correction_table
from abrviewer.gui.common.widgets import check, column, describe, holding, label, number
from abrviewer.gui.dialogs.form import Form
from abrviewer.model.project import Project
from abrviewer.model.settings import HearingCorrection

_ADVICE = (
    "abrviewer comes with no corrections: they depend on the equipment, the transducer and the patient's "
    "age. Tick a stimulus and enter what your clinic adds to its threshold. A correction applies to every "
    "subject of this study, and only to levels in dB nHL."
)
_NONE_IN_NHL = (
    "No trace of this study has its level in dB nHL. Edit > Edit the fields sets the level reference."
)
_LARGEST_DB, _STEP_DB = 60, 5
_EXAMPLE_DB = 40


class _Entry:
    """One stimulus. Its example shows which way the sign works."""

    def __init__(self, stimulus: str, frequency_hz: float | None, add_db: float | None) -> None:
        self._stimulus, self._frequency_hz = stimulus, frequency_hz
        name = sound_name(stimulus, frequency_hz)
        self.used = check(name, f"Correct the thresholds for {name}", add_db is not None)
        self.add_db = number(f"Added for {name}", -_LARGEST_DB, _LARGEST_DB, add_db or 0, "dB", decimals=1)
        self.add_db.setSingleStep(_STEP_DB)
        self.add_db.setKeyboardTracking(True)
        self.example = label()
        self.used.toggled.connect(self._show)
        self.add_db.valueChanged.connect(self._show)
        self._show()

    def correction(self) -> HearingCorrection:
        return HearingCorrection(self._stimulus, self._frequency_hz, self.add_db.value())

    def _show(self) -> None:
        self.add_db.setEnabled(self.used.isChecked())
        example = f"{_EXAMPLE_DB} dB nHL becomes {decibels(_EXAMPLE_DB + self.add_db.value())} dB eHL"
        self.example.setText(example if self.used.isChecked() else "no estimate")


class HearingCorrectionsDialog(Form[tuple[HearingCorrection, ...]]):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "Corrections from nHL to estimated HL")
        self.entries = [_Entry(*sound, add_db) for sound, add_db in correction_table(project).items()]
        if not self.entries:
            self.form.addRow(label(_NONE_IN_NHL, wrap=True))
            return
        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        grid.setColumnStretch(2, 1)
        headings = [label(heading, bold=True) for heading in ("Stimulus", "Add", "For example")]
        rows: list[Sequence[QWidget]] = [
            headings,
            *([entry.used, entry.add_db, entry.example] for entry in self.entries),
        ]
        for row, widgets in enumerate(rows):
            for place, widget in enumerate(widgets):
                grid.addWidget(widget, row, place)
        table = QScrollArea()
        describe(table, "The corrections")
        table.setFrameShape(QFrame.Shape.NoFrame)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.setWidgetResizable(True)
        table.setWidget(holding(column(grid, None, margin=6)))
        self.form.addRow(label(_ADVICE, wrap=True))
        self.form.addRow(table)
        self.resize(560, 320)

    def values(self) -> tuple[HearingCorrection, ...]:
        return tuple(entry.correction() for entry in self.entries if entry.used.isChecked())
