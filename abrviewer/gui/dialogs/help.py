"""The list of keys, and what the program is."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from abrviewer import __version__
from abrviewer.gui.common import prompts
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import column, row
from abrviewer.gui.shell.actions import key_list
from abrviewer.gui.shell.welcome import DISCLAIMER


def show_keys(parent: QWidget) -> None:
    dialog, keys = QDialog(parent), key_list()
    dialog.setWindowTitle("Keys")
    tables, half = [TableView("Keys"), TableView("More keys")], (len(keys) + 1) // 2
    for table, part in zip(tables, (keys[:half], keys[half:]), strict=True):
        table.fill(("Key", "Action"), part)
    close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    close.rejected.connect(dialog.reject)
    dialog.setLayout(column(row(*tables), close, margin=12))
    dialog.resize(1000, 690)
    dialog.exec()
    dialog.deleteLater()


def show_about(parent: QWidget) -> None:
    prompts.tell(
        parent,
        f"abrviewer {__version__}\n\n{DISCLAIMER}\n\nThe Gaussian fit follows Kamerer et al. (2020, 2024) "
        "and Hancock et al. (2021).\nMIT licence. It uses Qt through PySide6, under the LGPL version 3.",
    )
