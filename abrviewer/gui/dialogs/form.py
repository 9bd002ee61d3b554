"""The frame that the dialogs share."""

from typing import Generic, TypeVar

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from abrviewer.gui.common.widgets import column, label
from abrviewer.model.errors import AbrError, Cancelled

T = TypeVar("T")


class Form(QDialog, Generic[T]):
    """Stays open, and says why, while `values` finds fault."""

    def __init__(self, parent: QWidget, title: str, verb: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(480)
        self.form = QFormLayout()
        self.fault = label(wrap=True, bold=True)
        self.fault.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.body = column(self.form, self.fault, margin=12)
        self.setLayout(self.body)

    def values(self) -> T:
        raise NotImplementedError

    def ask(self) -> T:
        self.body.addWidget(self.buttons)  # last, so that the focus starts on the first field
        self.confirm.setDefault(True)
        accepted = self.exec()
        self.deleteLater()
        if not accepted:
            raise Cancelled
        return self._answer

    def accept(self) -> None:
        try:
            self._answer = self.values()
        except (AbrError, ValueError) as error:
            self.complain(str(error))
        else:
            super().accept()

    def complain(self, text: str) -> None:
        self.fault.setText(text[:1].upper() + text[1:])
        self.fault.setVisible(bool(text))
