import subprocess
import sys
import zipfile
from pathlib import Path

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
