"""MATLAB files: how traces may be laid out in them, and the process that loads them."""

import io
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import psutil
import pytest

from abrviewer.io.readers.matlab import process as matprocess
from abrviewer.io.readers.matlab import variables as matfile
from abrviewer.model.errors import FileError, Question
from tests.io.instruments import SAMPLES, TIMES, mat
from tests.io.readers.test_readers import read
from tests.io.readers.test_readers import test_damaged_files_give_data_or_a_clear_error as check_damaged

PAIR = np.array([SAMPLES, -SAMPLES])


def cells(*contents):
    array = np.empty(len(contents), object)
    for at, content in enumerate(contents):
        array[at] = content
    return array


def structs(**fields):
    return np.array(list(zip(*fields.values(), strict=True)), [(name, object) for name in fields])


def mat_73(variables):
    """As MATLAB lays it out: cells and the fields of struct arrays are references into one group."""
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        referred = file.create_group("#refs#")

        def references(group, name, values):
            places = [[put(referred, str(len(referred)), value).ref] for value in values]
            return group.create_dataset(name, data=places, dtype=h5py.ref_dtype)

        def put(group, name, value):
            if isinstance(value, str):
                item, kind = group.create_dataset(name, data=[[ord(c)] for c in value], dtype="u2"), "char"
            elif (value := np.asarray(value)).dtype.names:
                item, kind = group.create_group(name), "struct"
                for field in value.dtype.names:
                    references(item, field, value[field])
            elif value.dtype == object:
                item, kind = references(group, name, value), "cell"
            else:
                item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
            item.attrs["MATLAB_class"] = np.bytes_(kind)
            return item

        for name, value in variables.items():
            put(file, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


LAYOUTS = {
    "cells": {"abr": cells(*PAIR), "t": TIMES, "levels": [80, 70], "ear": "R"},
    "cells of labels": {"abr": PAIR.T, "t": TIMES, "level": cells(80, 70), "ears": cells("R", "right")},
    "structs": {"run": structs(waveform=PAIR, stimLevel=[80, 70], side="RR", dt=[1.25e-4] * 2)},
    "label columns": {"waves": np.c_[[4000, 4000], [80, 70], PAIR], "fs": 8000, "ear": "R"},
    "label rows": {"waves": np.c_[[80, 70], PAIR].T, "time": TIMES, "ear": "R"},
    "times in the matrix": {"data": np.c_[TIMES, PAIR.T], "dB": [80, 70], "ear": "R"},
}


@pytest.mark.parametrize("save", [mat, mat_73])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_traces_and_accounts_for_every_variable(tmp_path, layout, save):
    parsed = read(tmp_path, save({**LAYOUTS[layout], "patient": "Placeholder", "cube": np.ones((2, 3, 40))}))
    assert np.array([trace.samples_uv for trace in parsed.traces]) == pytest.approx(PAIR)
    assert parsed.traces[1].time_ms == pytest.approx(TIMES)
    assert [(t.fields.level_db, t.fields.ear) for t in parsed.traces] == [(80, "right"), (70, "right")]
    assert all(f"“{name}" in " ".join(parsed.used) for name in LAYOUTS[layout])
    assert sorted(line.split()[1] for line in parsed.left_out) == ["“cube”", "“patient”"]
    assert "Placeholder" not in repr(parsed)


@pytest.mark.parametrize(
    ("variables", "chosen"),
    [
        ({"abr": cells(PAIR, 2 * PAIR), "levels": [80, 70]}, "abr"),
        ({"abr": cells(*PAIR), "other": structs(level=[80, 70, 60])}, "abr"),
        ({"left": {"abr": PAIR}, "right": {"abr": PAIR, "level": [80, 70]}}, "left.abr"),
    ],
    ids=["of the cells or of their rows", "of another array", "of other traces"],
)
def test_levels_that_may_belong_elsewhere_are_left_out(tmp_path, variables, chosen):
    parsed = read(tmp_path, mat({**variables, "t": TIMES}), variable=chosen)
    assert {trace.fields.level_db for trace in parsed.traces} == {None}
    assert "level" in " ".join(parsed.left_out)


def test_sweeps_are_averaged_by_level(tmp_path):
    content = mat({"t": TIMES, "sweeps": np.outer([1, 3, 5, 7], SAMPLES), "level": [80, 80, 70, 70]})
    loud, soft = read(tmp_path, content, sweeps=True).traces
    assert np.array([loud.samples_uv, soft.samples_uv]) == pytest.approx(np.outer([2, 6], SAMPLES))


def test_doubtful_samples_and_units_are_asked_about(tmp_path):
    labels_last = mat({"fs": 8000, "abr": np.c_[PAIR, [800, 700]]})
    with pytest.raises(Question, match="look like labels"):
        read(tmp_path, labels_last)
    assert "plausibility" in read(tmp_path, labels_last, variable="abr:rows", amplitude_unit="uV").inferred
    with pytest.raises(Question, match="unit of amplitude"):
        read(tmp_path, mat({"t": TIMES, "abr": 50 * PAIR}))
    stated = read(tmp_path, mat({"t": TIMES, "abr": 50 * PAIR, "units": "nV"}))
    assert stated.traces[0].samples_uv == pytest.approx(SAMPLES / 20)


@pytest.mark.parametrize("save", [mat, mat_73])
def test_damaged_cells_and_structs(tmp_path, save):
    check_damaged(tmp_path, lambda: save({**LAYOUTS["structs"], "notes": cells("a", 1)}))


def loaders():
    return {
        child.pid
        for child in psutil.Process().children()
        if child.status() != psutil.STATUS_ZOMBIE and matprocess.CHILD_FLAG in child.cmdline()
    }


def test_one_process_serves_all_files_and_threads(tmp_path):
    read(tmp_path, mat())
    before = loaders()

    def level_read(level):
        content = mat({"t": TIMES, "abr": SAMPLES, "level": level})
        return read(tmp_path, content, f"{level}.mat").traces[0].fields.level_db

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(level_read, range(40))) == list(range(40))
    assert loaders() == before != set()


def test_a_file_that_crashes_scipy_or_takes_all_memory_is_refused_and_the_next_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(matprocess, "MAX_MATLAB_MEMORY_BYTES", 300_000_000)
    type_of_samples = struct.pack("<II", 9, SAMPLES.nbytes)
    unknown_type = mat({"abr": SAMPLES}).replace(type_of_samples, struct.pack("<II", 0, SAMPLES.nbytes))
    endless = mat({"abr": cells(1, 2, 3)}).replace(struct.pack("<ii", 1, 3), struct.pack("<ii", 1, 10**8), 1)
    for content, cause in ((unknown_type, "damaged"), (endless, "300 MB of memory")):
        with pytest.raises(FileError, match=cause):
            read(tmp_path, content)
        assert len(read(tmp_path, mat()).traces) == 2


@pytest.mark.parametrize("save", [mat, mat_73])
@pytest.mark.parametrize("limit", ["MAX_FILE_SAMPLES", "MAX_MATLAB_VARIABLES"])
def test_size_limits(tmp_path, monkeypatch, save, limit):
    monkeypatch.setattr(matfile, limit, 3)
    (tmp_path / "a.mat").write_bytes(save({"abr": cells(1, 2, 3, 4)}))
    with pytest.raises(ValueError, match=r"more than 3|claims 4"):
        matfile.load_variables(tmp_path / "a.mat")


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    (tmp_path / "a.mat").write_bytes(mat())
    script = "from abrviewer import api\nprint('started')\nprint(api.import_files('p.h5', ['a.mat']))"
    (tmp_path / "script.py").write_text(script)
    run = subprocess.run(
        [sys.executable, "-W", "error", "script.py"], cwd=tmp_path, capture_output=True, check=True
    )
    assert (run.stdout.count(b"started"), run.stderr) == (1, b"")
    assert b"Imported 2 traces" in run.stdout
