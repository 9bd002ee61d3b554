import re
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest.mock import MagicMock

ROOT = Path(__file__).parents[1]


def test_the_wheel_passes_the_self_test_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path)
    script = """
import sys, abrviewer.cli
assert abrviewer.__file__.startswith(sys.argv[1])
sys.modules["numba"] = None  # as without the extra
sys.exit(abrviewer.cli.main(["--self-test"]))
"""
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "The self-test passed.\n"), done.stderr


def test_the_windows_installer_offers_to_open_h5_files_and_takes_none_over():
    script = (ROOT / "packaging" / "windows" / "abrviewer.iss").read_text(encoding="utf-8")
    keys = re.findall(r'Subkey: "Software\\Classes\\([^"]*)"', script)
    assert [key for key in keys if key.startswith(".h5")] == [r".h5\OpenWithProgids"]
    assert r"abrviewer.project\shell\open\command" in keys


def test_the_mac_bundle_offers_to_open_h5_files_and_takes_none_over(monkeypatch):
    steps = {name: MagicMock() for name in ("Analysis", "PYZ", "EXE", "COLLECT", "BUNDLE")}
    recipe = ROOT / "packaging" / "abrviewer.spec"
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        exec(recipe.read_text(encoding="utf-8"), steps | {"SPECPATH": recipe.parent})
    (kind,) = steps["BUNDLE"].call_args.kwargs["info_plist"]["CFBundleDocumentTypes"]
    assert (kind["CFBundleTypeExtensions"], kind["LSHandlerRank"]) == (["h5"], "Alternate")
