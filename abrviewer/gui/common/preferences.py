"""What this computer remembers between runs. Nothing here is part of a project."""

import os
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

_RECENT = 8


def text(key: str, default: str = "") -> str:
    value = _stored(key)
    return value if isinstance(value, str) and "\0" not in value else default


def layout(key: str) -> QByteArray:
    value = _stored(f"layout/{key}")
    return value if isinstance(value, QByteArray) else QByteArray()


def remember(key: str, value: str | QByteArray) -> None:
    QSettings().setValue(f"layout/{key}" if isinstance(value, QByteArray) else key, value)


def recent_projects() -> list[Path]:
    """As remembered. To see whether one is still there could take minutes, on a share that is offline."""
    return [Path(line) for line in text("recent").split("\n") if line][:_RECENT]


def remember_project(path: Path) -> None:
    _remember_recent([path, *(each for each in recent_projects() if each != path)])


def forget_project(path: Path) -> None:
    _remember_recent([each for each in recent_projects() if each != path])


def drafts_folder() -> Path:
    """Where a project lives until it is given a name, so that a crash loses none of it."""
    place = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Path(os.path.realpath(Path(place) / "drafts"))


def _remember_recent(paths: list[Path]) -> None:
    remember("recent", "\n".join(map(str, paths[:_RECENT])))


def _stored(key: str) -> object:
    """Damaged settings can hold a value of any type, or one that PySide cannot convert."""
    try:
        return QSettings().value(key)
    except Exception:
        return None
