"""The tabs beside the waveform."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTabWidget


class SideTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self.tabBar().setAccessibleName("The waves or the measures of this trace")
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, the keys go on marking

    def event(self, event: QEvent) -> bool:
        """While Tab has brought the focus to the tabs, Left and Right change tab and must not move a mark."""
        if event.type() == QEvent.Type.ShortcutOverride and self.tabBar().hasFocus():
            assert isinstance(event, QKeyEvent)
            if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
                event.accept()
                return True
        return super().event(event)
