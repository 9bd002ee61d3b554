"""What this computer remembers between runs. Nothing here is part of a project."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

_RECENT = 8


def text(key: str, default: str = "") -> str:
    return str(QSettings().value(key, default))


def layout(key: str) -> QByteArray:
    value = QSettings().value(f"layout/{key}")
    return value if isinstance(value, QByteArray) else QByteArray()


def remember(key: str, value: str | QByteArray) -> None:
    QSettings().setValue(f"layout/{key}" if isinstance(value, QByteArray) else key, value)


def recent_projects() -> list[Path]:
    return [path for line in text("recent").splitlines() if (path := Path(line)).is_file()]


def remember_project(path: Path) -> None:
    paths = dict.fromkeys([path, *recent_projects()])
    remember("recent", "\n".join(map(str, list(paths)[:_RECENT])))


def drafts_folder() -> Path:
    """Where a project lives until it is given a name, so that a crash loses none of it."""
    place = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return (Path(place) / "drafts").resolve()
