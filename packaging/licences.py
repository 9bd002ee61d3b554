"""The licences of what a bundle carries, gathered from the installed packages."""

import re
import sysconfig
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_QT = (
    "Qt and PySide6 are used under the LGPL version 3, which follows with the GPL that it builds on. They "
    "are separate libraries in this bundle, and you may replace them. Their source is at "
    "https://code.qt.io."
)


def third_party_licences() -> str:
    parts = [_QT, *(path.read_text("utf-8") for path in sorted(Path(__file__).with_suffix("").glob("*.txt")))]
    python = Path(sysconfig.get_path("stdlib"))
    parts += [
        f"Python\n\n{path.read_text('utf-8')}"
        for path in (python / "LICENSE.txt", python.parent / "LICENSE.txt")
        if path.exists()
    ]
    for name in sorted(_requirements("abrviewer", "models")):
        package = metadata.distribution(name)
        files = [
            file
            for file in package.files or ()
            if _LICENCE_FILE.search(file.name) and file.suffix not in (".py", ".pyc")
        ]
        stated = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
        texts = (Path(file.locate()).read_text("utf-8", errors="replace") for file in files)
        parts.append("\n\n".join([f"{package.name} {package.version}", stated, *texts]))
    return f"\n\n{'=' * 78}\n\n".join(parts)


def _requirements(name: str, extra: str = "") -> set[str]:
    declared = map(Requirement, metadata.requires(name) or ())
    direct = {
        each.name.lower() for each in declared if not each.marker or each.marker.evaluate({"extra": extra})
    }
    return direct.union(*map(_requirements, direct))
