"""Light and dark colours. Series follow Okabe and Ito's palette, and also differ by shape or label."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from abrviewer.model.waves import Wave

WAVE_COLOURS = (1, 2, 6, 0, 4, 3, 5)


@dataclass(frozen=True)
class Theme:
    paper: str
    panel: str
    ink: str
    muted: str
    rule: str
    accent: str
    warning: str
    notice: str
    right: str
    left: str
    series: tuple[str, ...]

    def ear(self, side: str) -> str:
        return {"right": self.right, "left": self.left}.get(side, self.ink)

    def colour(self, index: int) -> str:
        return self.series[index % len(self.series)]

    def wave(self, wave: Wave) -> str:
        return self.colour(WAVE_COLOURS[wave])


LIGHT = Theme(
    paper="#ffffff",
    panel="#f3f4f6",
    ink="#1d2127",
    muted="#646b75",
    rule="#cfd3d9",
    accent="#1f66b8",
    warning="#9a4d00",
    notice="#fff1cf",
    right="#c62828",
    left="#1558b0",
    series=("#0072b2", "#d98e00", "#009e73", "#b8558d", "#3b9fd8", "#8a8a2b", "#d55e00"),
)
DARK = Theme(
    paper="#1b1d21",
    panel="#26292e",
    ink="#e6e8eb",
    muted="#a0a7b1",
    rule="#454a52",
    accent="#3877c2",
    warning="#ffb454",
    notice="#4a3b17",
    right="#ff7b72",
    left="#6cb6ff",
    series=("#4ba3e3", "#e69f00", "#2fc398", "#dd8fbb", "#8ad0f5", "#d9d05a", "#f0803c"),
)


def translucent(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def chosen_theme(choice: str) -> Theme:
    """`choice` is "light", "dark" or "system"."""
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if choice == "dark" or (choice != "light" and system_dark) else LIGHT


def apply_theme(choice: str) -> Theme:
    theme = chosen_theme(choice)
    palette, role = QPalette(QColor(theme.panel), QColor(theme.panel)), QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    colours = {
        **dict.fromkeys(texts, theme.ink),
        role.Base: theme.paper,
        role.AlternateBase: theme.panel,
        role.Button: "#363a41" if theme is DARK else theme.panel,
        role.ToolTipBase: theme.paper,
        role.PlaceholderText: theme.muted,
        role.Highlight: theme.accent,
        role.HighlightedText: "#ffffff",
        role.Link: theme.left,
        role.Mid: theme.rule,
    }
    for each, colour in colours.items():
        palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, translucent(theme.muted, 0.7))
    QApplication.setPalette(palette)
    if theme is DARK:  # Fusion outlines a box in a darker shade of the window, which would be invisible
        palette.setColor(role.Window, QColor(theme.muted))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]
    return theme
