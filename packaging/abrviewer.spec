# The PyInstaller recipe for every platform. Run it through packaging/build.py, which prepares build/.
import sys
from pathlib import Path

from abrviewer import __version__

root = Path(SPECPATH).parent
icon = None if sys.platform == "linux" else str(root / "build" / "abrviewer.png")

analysis = Analysis(
    [str(root / "abrviewer" / "__main__.py")],
    pathex=[str(root)],
    datas=[
        (str(root / "resources"), "abrviewer/resources"),
        (str(root / "LICENSE"), "."),
        (str(root / "build" / "THIRD-PARTY-LICENCES.txt"), "."),
    ],
    excludes=["tkinter", "matplotlib", "pandas", "pytest", "PIL", "IPython", "PySide6.QtQml", "PySide6.QtQuick"],
    # numba keys its cache of compiled code to the source files.
    module_collection_mode={"abrviewer.simulation": "py"},
)
archive = PYZ(analysis.pure)
# On Windows a program has either a window or a console, so the commands get a program of their own.
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in (("abrviewer", False), ("abrviewer-cli", True))
    if not console or sys.platform == "win32"
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="abrviewer", upx=False)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="abrviewer.app",
        icon=icon,
        version=__version__,
        bundle_identifier="org.abrviewer.abrviewer",
        info_plist={
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "HDF5 file",
                    "CFBundleTypeExtensions": ["h5"],
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Alternate",  # in "Open With", behind any program that owns such files
                }
            ],
        },
    )
