"""Builds this platform's bundle in dist/, runs its self-test, and wraps it for distribution."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from licences import third_party_licences
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from abrviewer import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
ICON = ROOT / "resources" / "icons" / "abrviewer.svg"
SELF_TEST_PATIENCE_S = 600
NAME = f"abrviewer-{__version__}-{platform.system().lower()}-{platform.machine().lower()}"


def run(*words: object) -> None:
    subprocess.run([str(word) for word in words], check=True, cwd=ROOT)


def self_test(program: Path) -> None:
    """A windowed program that fails shows a message, and would wait for ever for a click."""
    subprocess.run([program, "--self-test"], check=True, timeout=SELF_TEST_PATIENCE_S)


def draw_icon(path: Path) -> None:
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    image.save(str(path))


def wrap_for_linux() -> None:
    self_test(DIST / "abrviewer" / "abrviewer")
    for path in (ICON, *(HERE / "linux").iterdir()):
        shutil.copy(path, DIST / "abrviewer")
    shutil.make_archive(str(DIST / NAME), "gztar", DIST, "abrviewer")


def wrap_for_windows() -> None:
    for name in ("abrviewer-cli.exe", "abrviewer.exe"):  # the first can print what fails
        self_test(DIST / "abrviewer" / name)
    compiler = shutil.which("iscc") or Path(os.environ["PROGRAMFILES(X86)"], "Inno Setup 6", "ISCC.exe")
    run(
        compiler,
        f"/DVersion={__version__}",
        f"/O{DIST}",
        f"/F{NAME}-setup",
        HERE / "windows" / "abrviewer.iss",
    )


def wrap_for_macos() -> None:
    app = DIST / "abrviewer.app"
    self_test(app / "Contents" / "MacOS" / "abrviewer")
    run(
        "hdiutil",
        "create",
        "-volname",
        "abrviewer",
        "-srcfolder",
        app,
        "-ov",
        "-format",
        "UDZO",
        DIST / f"{NAME}.dmg",
    )


def main() -> None:
    BUILD.mkdir(exist_ok=True)
    draw_icon(BUILD / "abrviewer.png")
    (BUILD / "THIRD-PARTY-LICENCES.txt").write_text(third_party_licences(), encoding="utf-8")
    run(sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", HERE / "abrviewer.spec")
    {"linux": wrap_for_linux, "win32": wrap_for_windows, "darwin": wrap_for_macos}[sys.platform]()


if __name__ == "__main__":
    main()
