"""The .mat export, as SciPy and Octave load it."""

import shutil
import subprocess
import zlib

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from abrviewer.io.export import mat_elements
from abrviewer.io.export.files import write_tables
from abrviewer.io.export.table import Table
from abrviewer.io.protocols import default_settings
from abrviewer.model.column import Column
from abrviewer.model.errors import FileError

PROTOCOL = default_settings().protocol
TEXTS = ["Søren", "", "耳 −5 µV", "ear 👂", "007", "two\nlines"]
NUMBERS = [1.5, None, -2, 0.0, 1e-9, 7]


def export(path, count):
    columns = [Column(name, name, "", "") for name in ("subject", "peak_ms")]
    rows = list(zip(TEXTS, NUMBERS, strict=True))[:count]
    write_tables(path, [Table("waves", columns, rows, count)], PROTOCOL)
    return path


@pytest.mark.parametrize("count", [1, len(TEXTS)])
@pytest.mark.parametrize("options", [{}, {"simplify_cells": True}])
def test_scipy_loads_what_it_would_from_a_file_of_its_own(tmp_path, count, options):
    """Release 0.1 wrote with SciPy."""
    columns = {"subject": np.array(TEXTS[:count], object), "peak_ms": np.array(NUMBERS[:count], float)}
    variables = {"protocol": PROTOCOL.stating_all().to_toml(), "waves": columns}
    savemat(tmp_path / "scipy.mat", variables, oned_as="column")
    ours = loadmat(export(tmp_path / "ours.mat", count), **options)
    theirs = loadmat(tmp_path / "scipy.mat", **options)
    assert [repr(ours[name]) for name in variables] == [repr(theirs[name]) for name in variables]


def test_text_is_stored_in_units_of_one_size_so_that_octave_counts_it_rightly(tmp_path):
    content = export(tmp_path / "w.mat", 1).read_bytes()[len(mat_elements.HEADER) :]
    tag_bytes, protocol = 8, zlib.decompressobj()
    protocol.decompress(content[tag_bytes:])
    assert "Søren".encode("utf-16-le") in zlib.decompress(protocol.unused_data[tag_bytes:])


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_octave_loads_all_of_the_text(tmp_path):
    export(tmp_path / "w.mat", len(TEXTS))
    script = "load w.mat; printf('%s', strjoin(waves.subject', '|')); printf('|%g', waves.peak_ms)"
    printed = subprocess.check_output(
        ["octave-cli", "--norc", "--no-history", "--eval", script], cwd=tmp_path
    )
    assert printed.decode().split("|") == [*TEXTS, "1.5", "NaN", "-2", "0", "1e-09", "7"]


def test_a_table_that_the_format_cannot_hold_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(mat_elements, "MOST_BYTES", 100)
    with pytest.raises(FileError, match=r"w\.mat.*too large"):
        export(tmp_path / "w.mat", 1)
    assert not list(tmp_path.iterdir())
