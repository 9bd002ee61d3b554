"""The import dialog: what was found in each file, what was only inferred, and the means to correct it."""

from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.common.jobs import run_job
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.theme import chosen_theme
from abrviewer.gui.common.widgets import Choice, button, check, column, label, number, row
from abrviewer.gui.dialogs.fields import FieldsDialog
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.importing.layout_dialog import LayoutDialog
from abrviewer.gui.importing.pending import Pending
from abrviewer.gui.importing.preview import TracePreview
from abrviewer.gui.importing.remembered_layouts import remember_layout
from abrviewer.io.importing.by_layout import cells_of
from abrviewer.io.importing.reading import FilesRead
from abrviewer.io.importing.saved_layouts import SavedLayout
from abrviewer.io.importing.visits import with_visits
from abrviewer.io.readers.instruments.header import number_in
from abrviewer.io.readers.parsed_file import NotSamples, ParsedFile
from abrviewer.io.readers.units import AMPLITUDE_UNITS, TIME_UNITS, shown
from abrviewer.model.errors import Cancelled, Question
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.protocol import MAX_DELAY_MS

_LEAST_SAMPLING_HZ = 100  # less is likely a rate typed in kHz


class ImportDialog(Form[tuple[list[ParsedFile], bool]]):
    def __init__(self, parent: QWidget, files: FilesRead, project: Project) -> None:
        """`project` is the one that the traces will join, which decides how their visits are numbered."""
        super().__init__(parent, "Import", "Import")
        self._project = project
        self._theme = chosen_theme(preferences.text("theme"))
        self.pending = [
            *(Pending(error.path, error=error) for error in files.errors),
            *(Pending(parsed.path, parsed) for parsed in files.parsed),
            *(Pending(error.path, error=error) for error in files.passed_over),
        ]
        for each in self.pending:
            each.layout = files.recognised.get(each.path, each.layout)
        self.current = self.pending[0]
        self.files, self.preview = TableView("Files"), TracePreview(self._theme)
        self.traces, self.chart, self.notes = self.preview.traces, self.preview.chart, self.preview.notes
        self.units = {"time_unit": Choice("Unit of time"), "amplitude_unit": Choice("Unit of amplitude")}
        self.delay = number(
            "When the sound reaches the ear, on the file's own time axis",
            -MAX_DELAY_MS,
            MAX_DELAY_MS,
            0,
            "ms",
            3,
        )
        self.sweeps = check(
            "Single sweeps", "The file's traces are single sweeps of one recording, to be averaged"
        )
        self.to_all = check(
            "Apply changes to all files", "Units, answers and time zero go to every file that can take them"
        )
        self.keep_dates = check(
            "Keep test dates",
            "Name visits by the day of the test. Otherwise they are visit 1, visit 2 and so on",
        )
        self.answer = button("Answer…", "Settle how this file is to be read", self._ask)
        self.edit_layout = button(
            "Layout…",
            "Say what the cells of a table, or the names of folders and files, mean",
            self._edit_layout,
        )
        self._edit = button(
            "Edit fields…", "Correct the selected traces, or else all of this file", self._edit_fields
        )
        self.total = label(wrap=True)
        self._lay_out()
        self._connect()
        self._show()

    def _lay_out(self) -> None:
        settings = row(
            label("Time in"),
            (self.units["time_unit"], 1),
            label("Amplitude in"),
            (self.units["amplitude_unit"], 1),
            label("Time zero at"),
            self.delay,
            self.sweeps,
        )
        right = column(
            (self.chart, 3),
            row((self.notes, 1), self.answer, self.edit_layout),
            self.preview.account,
            settings,
            (self.traces, 2),
            row(self.to_all, self.keep_dates, None, self._edit),
        )
        self.body.insertLayout(0, row((column(self.files, self.total), 3), (right, 7)), 1)
        self.resize(1140, 660)

    def _connect(self) -> None:
        self.files.chosen.connect(self._choose)
        self.keep_dates.clicked.connect(self._show_file)
        self.traces.doubleClicked.connect(self._edit_fields)
        for name, choice in self.units.items():
            choice.on_change(partial(self._set_unit, name))
        self.sweeps.clicked.connect(lambda checked: self._reread(sweeps=checked))
        # Typing 0 over 0 changes no value, but it corrects a delay that the project has.
        self.delay.lineEdit().textEdited.connect(self._note_typed_delay)
        self.delay.valueChanged.connect(self._set_delay)

    def values(self) -> tuple[list[ParsedFile], bool]:
        """The files, and whether their test dates may be stored."""
        return [parsed for each in self.pending if (parsed := each.corrected())], self.keep_dates.isChecked()

    def _choose(self, index: int) -> None:
        self.current = self.pending[index]
        self._show_file()

    def _show(self) -> None:
        if len({each.path.parent for each in self.pending}) > 1:
            names = [f"{each.path.parent.name}/{each.path.name}" for each in self.pending]
        else:
            names = [each.path.name for each in self.pending]
        self.files.fill(
            ("Found", "File"), [(each.state, name) for each, name in zip(self.pending, names, strict=True)]
        )
        self.files.choose(next(k for k, each in enumerate(self.pending) if each is self.current))
        count = sum(len(each.parsed.traces) for each in self.pending if each.parsed)
        self.confirm.setText("Import 1 trace" if count == 1 else f"Import {count:,} traces")
        self.confirm.setEnabled(count > 0)
        self.keep_dates.setEnabled(any(each.parsed and each.parsed.days for each in self.pending))
        passed_over = sum(isinstance(each.error, NotSamples) for each in self.pending)
        counts = {
            "Files read by a layout": sum(
                bool(each.parsed) and each.layout != SavedLayout() for each in self.pending
            ),
            "Files with parts left out": sum(
                bool(each.parsed and each.parsed.left_out) for each in self.pending
            ),
            "Files that will be left out": sum(not each.parsed for each in self.pending) - passed_over,
            "Files that hold no recording": passed_over,
        }
        self.total.setText("\n".join(f"{title}: {files}." for title, files in counts.items() if files))
        self._show_file()

    def _show_file(self) -> None:
        parsed, error = self.current.corrected(), self.current.error
        self._traces = parsed.traces if parsed else []
        self.answer.setVisible(isinstance(error, Question))
        if parsed and parsed.days:
            dated = [file for each in self.pending if (file := each.corrected()) and file.days]
            visited = with_visits(self._project, dated, self.keep_dates.isChecked())
            parsed = next(file for file in visited if file.path == parsed.path)
        self.preview.show_file(parsed, f"{error.path.name}: {error.cause}." if error else "")
        if self.current.layout != SavedLayout():
            self.notes.setText(f"Read by your layout. {self.notes.text()}")
        for (name, choice), units in zip(self.units.items(), (TIME_UNITS, AMPLITUDE_UNITS), strict=True):
            unit = getattr(parsed, name, "") or getattr(self.current.options, name)
            guessed = " (inferred)" if parsed and name in parsed.inferred else ""
            offered = [(shown(each) + (guessed if each == unit else ""), each) for each in units]
            choice.offer(offered if unit else [("–", None)])
            choice.choose(unit)
            choice.setEnabled(bool(unit))
        self.sweeps.setChecked(self.current.options.sweeps)
        self.sweeps.setEnabled(self.units["amplitude_unit"].isEnabled())
        self._edit.setEnabled(parsed is not None)
        with QSignalBlocker(self.delay):
            self.delay.setValue(self.current.delay_ms or 0.0)

    def _edit_layout(self) -> None:
        before = self.current.layout
        files = [
            each for each in self.pending if each is self.current or not isinstance(each.error, NotSamples)
        ]
        with suppress(Cancelled):
            choice = LayoutDialog(self, self.current, [each.path for each in files], self._theme).ask()
            says_something = choice.layout != SavedLayout()
            remember_layout(choice.layout if choice.remember and says_something else None, in_place_of=before)

            def work(progress: Progress) -> None:
                for count, each in enumerate(files):
                    if each is self.current or (choice.for_all and _takes(each, choice.layout, before)):
                        each.use_layout(choice.layout, silent)
                    progress(count + 1, len(files))

            run_job(self, "Reading", work)
        self._show()

    def _affected(self) -> list[Pending]:
        return self.pending if self.to_all.isChecked() else [self.current]

    def _reread(self, **answers: Any) -> None:
        files = [
            each
            for each in self._affected()
            if each is self.current
            or (each.parsed.amplitude_unit if each.parsed else not isinstance(each.error, NotSamples))
        ]

        def work(progress: Progress) -> None:
            for count, each in enumerate(files):
                each.reread(progress if len(files) == 1 else silent, **answers)
                progress(count + 1, len(files))

        with suppress(Cancelled):
            run_job(self, "Reading", work)
        self._show()

    def _ask(self) -> None:
        question = self.current.error
        if isinstance(question, Question) and (typed := prompts.answer(self, question)):
            value = number_in(typed) if question.option == "sampling_hz" else typed
            known = (
                question.option == "encoding"
                or typed in question.choices
                or (isinstance(value, float) and value >= _LEAST_SAMPLING_HZ)
            )
            self.complain("" if known else f"“{typed}” does not answer the question.")
            if known:
                self._reread(**{question.option: value})

    def _set_unit(self, name: str) -> None:
        self._reread(**{name: self.units[name].value})

    def _set_delay(self, delay_ms: float) -> None:
        for each in self._affected():
            each.delay_ms = delay_ms
        self._show_file()

    def _note_typed_delay(self) -> None:
        for each in self._affected():
            each.delay_ms = self.delay.value()

    def _edit_fields(self) -> None:
        chosen = self.traces.selected or range(len(self._traces))
        with suppress(Cancelled):
            changes = FieldsDialog(self, [self._traces[k].fields for k in chosen]).ask()
            for k in chosen:
                self.current.corrections.setdefault(k, {}).update(changes)
            self._show_file()


def _takes(file: Pending, layout: SavedLayout, in_place_of: SavedLayout) -> bool:
    """Whether a layout that was made on another file is for this one too."""
    sheet = cells_of(file.path, file.options.encoding)
    if layout.table and sheet:
        return layout.fits(sheet)
    if layout.table:
        return bool(layout.names)
    # Names alone must not take away the layout of a table of another kind.
    return file.layout == in_place_of or (bool(layout.names) and not file.layout.table)
