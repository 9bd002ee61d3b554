"""The variables of a MAT-file, with cells and structs opened up. Call this through `process.py`."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from abrviewer.io.limits import MAX_FILE_SAMPLES, MAX_MATLAB_VARIABLES
from abrviewer.model.waves import Floats

_DEEPEST = 12  # steps into cells and structs
_BEST_COMPRESSION = 1032  # of deflate
_NOT_NUMBERS = "not real numbers"

Steps = tuple[str | int, ...]


@dataclass(frozen=True)
class Variable:
    """`ABR(2).p` has the steps ("ABR", 1, "p"). It holds numbers or text, or else `unread` says why not."""

    steps: Steps
    numbers: Floats | None = None  # in MATLAB's own orientation, less the dimensions of length 1
    text: str | None = None
    unread: str = ""

    @property
    def name(self) -> str:
        """Shared by all the cells of an array, and by one field in all the elements of a struct array."""
        return ".".join(step for step in self.steps if isinstance(step, str))

    @property
    def title(self) -> str:
        return self.name.rpartition(".")[2]

    @property
    def indices(self) -> tuple[int, ...]:
        return tuple(step for step in self.steps if isinstance(step, int))


def load_variables(path: Path) -> list[Variable]:
    with path.open("rb") as stream, warnings.catch_warnings(), np.errstate(invalid="ignore"):
        warnings.simplefilter("error", UserWarning)  # of a variable that is lost or replaced by another
        is_hdf5 = stream.read(10) == b"MATLAB 7.3"
        stream.seek(0)
        if is_hdf5:
            with h5py.File(stream, "r") as file:
                most_values = min(MAX_FILE_SAMPLES, _BEST_COMPRESSION * path.stat().st_size)
                return _within_limits(_from_hdf5(file, (), most_values))
        from scipy.io import loadmat

        return _within_limits(
            variable
            for name, value in loadmat(stream).items()
            if not name.startswith("__")
            for variable in _from_scipy(value, (name,))
        )


def _within_limits(variables: Iterator[Variable]) -> list[Variable]:
    kept, values = [], 0
    for variable in variables:
        kept.append(variable)
        values += 0 if variable.numbers is None else variable.numbers.size
        if values > MAX_FILE_SAMPLES:
            raise ValueError(f"it holds more than {MAX_FILE_SAMPLES:,} values")
        if len(kept) > MAX_MATLAB_VARIABLES:
            raise ValueError(f"it holds more than {MAX_MATLAB_VARIABLES:,} cells and fields")
    return kept


def _numbered(elements: Any, steps: Steps) -> Iterator[tuple[Steps, Any]]:
    for index, element in enumerate(elements):
        yield ((*steps, index) if len(elements) > 1 else steps), element


def _from_scipy(value: Any, steps: Steps) -> Iterator[Variable]:
    if len(steps) > _DEEPEST:
        yield Variable(steps, unread="nested too deeply")
    elif type(value) is not np.ndarray:  # SciPy has a subclass for each kind of object
        yield Variable(steps, unread="a table, object or sparse matrix")
    elif value.size == 0:
        yield Variable(steps, unread="empty")
    elif value.dtype.names:
        for place, element in _numbered(value.ravel("F"), steps):
            for field in value.dtype.names:
                yield from _from_scipy(element[field], (*place, field))
    elif value.dtype.kind == "O":
        for place, cell in _numbered(value.ravel("F"), steps):
            yield from _from_scipy(cell, place)
    elif value.dtype.kind == "U":
        for place, line in _numbered(value.ravel("F"), steps):
            yield Variable(place, text=str(line).strip())
    elif value.dtype.kind in "fiu":
        yield Variable(steps, np.squeeze(np.asarray(value, float)))
    else:
        yield Variable(steps, unread=_NOT_NUMBERS)


def _from_hdf5(item: Any, steps: Steps, most_values: int) -> Iterator[Variable]:
    """HDF5 lists dimensions in the reverse of MATLAB's order."""
    matlab_class = item.attrs.get("MATLAB_class", b"")
    if len(steps) > _DEEPEST:
        yield Variable(steps, unread="nested too deeply")
    elif "MATLAB_object_decode" in item.attrs or "MATLAB_sparse" in item.attrs:
        yield Variable(steps, unread="a table, object or sparse matrix")
    elif isinstance(item, h5py.Group):
        yield from _from_hdf5_group(item, steps, most_values)
    elif item.external or item.is_virtual:
        yield Variable(steps, unread="kept elsewhere")
    elif "MATLAB_empty" in item.attrs or not item.size:
        yield Variable(steps, unread="empty")
    elif h5py.check_ref_dtype(item.dtype):
        for place, reference in _numbered(_stored(item, most_values).ravel(), steps):
            yield from _from_hdf5(item.file[reference], place, most_values)
    elif matlab_class == b"char":
        for place, line in _numbered(np.atleast_2d(_stored(item, most_values).T), steps):
            yield Variable(place, text=line.astype("<u2").tobytes().decode("utf-16-le", "replace").strip())
    elif item.dtype.kind in "fiu" and matlab_class != b"logical":
        yield Variable(steps, np.squeeze(np.asarray(_stored(item, most_values), float).T))
    else:
        yield Variable(steps, unread=_NOT_NUMBERS)


def _from_hdf5_group(group: Any, steps: Steps, most_values: int) -> Iterator[Variable]:
    """The file itself, a struct or a struct array."""
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            yield Variable((*steps, str(name)), unread="kept elsewhere")
        elif _is_field_of_struct_array(group[name]):
            for place, reference in _numbered(_stored(group[name], most_values).ravel(), steps):
                yield from _from_hdf5(group.file[reference], (*place, name), most_values)
        elif not name.startswith("#"):  # where MATLAB keeps what the references point to
            yield from _from_hdf5(group[name], (*steps, name), most_values)


def _is_field_of_struct_array(item: Any) -> bool:
    """Both it and a cell array are lists of references, but only the cell array has a class."""
    is_references = isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype)
    return bool(is_references) and "MATLAB_class" not in item.attrs and item.parent.name != "/"


def _stored(dataset: Any, most_values: int) -> Any:
    if dataset.size > most_values:
        raise ValueError(f"{dataset.name} claims {dataset.size:,} values")
    return np.asarray(dataset[()])
