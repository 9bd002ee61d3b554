"""The controls that say what the words in the names of folders and files mean."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import Choice, column, holding, label, line, row
from abrviewer.io.importing.name_pattern import (
    PLACEHOLDERS,
    check_pattern,
    facts_by_pattern,
    pattern_of,
    words_of,
)
from abrviewer.model.errors import AbrError, FileError

_COLUMNS = {"subject": "Subject", "visit": "Visit", "ear": "Ear", "level_db": "Level (dB)"}


class NamesPanel(QWidget):
    changed = Signal()

    def __init__(self, example: Path, paths: Sequence[Path], pattern: str) -> None:
        super().__init__()
        self._paths, self._words = paths, words_of(example)
        self.meanings: list[Choice] = []
        words = QGridLayout()
        for at, word in enumerate(self._words):
            meaning = Choice(
                f"What “{word.text}” means", [("–", ""), *((each, each) for each in PLACEHOLDERS)]
            )
            meaning.on_change(self._compose)
            self.meanings.append(meaning)
            if "/" in word.before:
                is_file = not any("/" in later.before for later in self._words[at + 1 :])
                words.addWidget(label("File" if is_file else "Folder"), at, 0)
            words.addWidget(label(word.text, bold=True), at, 1)
            words.addWidget(meaning, at, 2)
        words.setRowStretch(len(self._words), 1)
        words.setVerticalSpacing(2)
        scrolled = QScrollArea()
        scrolled.setAccessibleName("The words of the file's path")
        scrolled.setWidgetResizable(True)
        scrolled.setWidget(holding(words))
        bar = scrolled.verticalScrollBar()
        bar.rangeChanged.connect(lambda _, end: bar.setValue(end))  # the file's own name comes last
        self.pattern = line(
            "Pattern of names",
            pattern,
            "A slash separates folders, and a star stands for anything. Leave out the file's ending",
            "such as {subject}/{visit}/*_{ear}_{level}",
        )
        self.pattern.textChanged.connect(self._show)
        self.results = TableView("What the names give")
        advice = label("Say what the words mean, or type a pattern. The names overrule the files.", wrap=True)
        self.setLayout(column(advice, (scrolled, 1), row(label("Pattern"), self.pattern), (self.results, 1)))
        self._show()

    def _compose(self) -> None:
        self.pattern.setText(pattern_of(self._words, [meaning.value for meaning in self.meanings]))

    def _show(self) -> None:
        pattern = self.pattern.text().strip()
        try:
            check_pattern(pattern)
        except AbrError:
            pattern = ""  # the preview says what is wrong with it
        self.results.fill((*_COLUMNS.values(), "File"), [_result(pattern, path) for path in self._paths])
        self.changed.emit()


def _result(pattern: str, path: Path) -> tuple[str | float | None, ...]:
    name = f"{path.parent.name}/{path.name}"
    try:
        facts = facts_by_pattern(pattern, path) if pattern else {}
    except FileError:
        return ("does not fit", "", "", "", name)
    return (*(facts.get(field, "") for field in _COLUMNS), name)
