"""Messages, questions and file dialogs."""

import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QDir, Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from abrviewer.gui.common import preferences
from abrviewer.io.files import exists
from abrviewer.io.reaching import is_folder_at_hand
from abrviewer.model.errors import Cancelled, Question

T = TypeVar("T")

_MOST_NAMED = 5  # files, in one question
_FOLDER_PATIENCE_S = 0.5


def tell(parent: QWidget, text: str, warning: bool = False, details: str = "") -> None:
    box = _box(parent, text, QMessageBox.Icon.Warning if warning else QMessageBox.Icon.Information)
    box.setDetailedText(details)
    box.exec()
    box.deleteLater()


def tell_unexpected(parent: QWidget, error: BaseException) -> None:
    text = (
        "Something went wrong inside abrviewer. Your finished edits are kept, and you can go on working. "
        "Please include the details if you report this."
    )
    tell(parent, text, True, "".join(traceback.format_exception(error)))


def ask(parent: QWidget, text: str, *answers: str) -> str | None:
    """One of the answers, the first being the default; None for Cancel."""
    box = _box(parent, text, QMessageBox.Icon.Question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    return next(
        (answer for answer, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), None
    )


def ask_text(parent: QWidget, question: str, choices: Sequence[str], typed: str = "") -> str | None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle("abrviewer")
    dialog.setLabelText(question.replace("<", "‹").replace("&", "&&"))
    if choices:
        dialog.setComboBoxItems(list(choices))
        dialog.setComboBoxEditable(True)
    dialog.setTextValue(typed)
    accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.textValue() if accepted else None


def answer(parent: QWidget, question: Question) -> str | None:
    asked = question.option.replace("_", " ").replace("hz", "rate in Hz").capitalize()
    text = f"{question.path.name}: {question.cause}.\n{asked}:"
    return ask_text(parent, text, question.choices, next(iter(question.choices), ""))


def answering(parent: QWidget, attempt: Callable[..., T]) -> T:
    """Call again with the user's answers as keywords, for as long as a file leaves a question open."""
    answers: dict[str, str] = {}
    while True:
        try:
            return attempt(**answers)
        except Question as question:
            if not (typed := answer(parent, question)):
                raise Cancelled from question
            answers[question.option] = typed


def open_paths(parent: QWidget, title: str, kinds: str = "All files (*)") -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_folder()), kinds)
    return _remembered(names)


def open_path(parent: QWidget, title: str, kinds: str = "All files (*)") -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_folder()), kinds)
    return next(iter(_remembered([name])), None)


def open_folder(parent: QWidget, title: str) -> Path | None:
    return next(iter(_remembered([QFileDialog.getExistingDirectory(parent, title, str(_folder()))])), None)


def save_path(parent: QWidget, title: str, stem: str, kinds: dict[str, str]) -> Path | None:
    """`kinds` maps suffixes to their names. The path ends in one of them."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    start = _folder() / (file_name(stem) + (next(iter(kinds)) if len(kinds) == 1 else ""))
    typed, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not typed:
        return None
    (path,) = _remembered([typed])
    if path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
    return path if may_replace(parent, [path]) else None  # the dialog checked another name


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    taken = [path.name for path in paths if exists(path)]
    more = f" and {len(taken) - _MOST_NAMED} more" if len(taken) > _MOST_NAMED else ""
    return not taken or ask(parent, f"Replace {', '.join(taken[:_MOST_NAMED])}{more}?", "Replace") is not None


def file_name(text: str) -> str:
    return "".join(each if each.isalnum() or each in " -_.()" else "_" for each in text).strip(" .")[:100]


def _box(parent: QWidget, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("abrviewer")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def _folder() -> Path:
    """Where a file dialog starts. In a folder that does not answer, it would freeze the window."""
    remembered = preferences.text("folder")
    if remembered and is_folder_at_hand(Path(remembered), _FOLDER_PATIENCE_S):
        return Path(remembered)
    return Path(QDir.homePath())


def _remembered(names: Sequence[str]) -> list[Path]:
    paths = [Path(name) for name in names if name]
    if paths:
        preferences.remember("folder", str(paths[0].parent))
    return paths
