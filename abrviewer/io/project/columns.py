"""Flat, checksummed HDF5 columns that h5py, MATLAB and R read unaided."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, TypeVar

import h5py
import msgspec
import numpy as np

from abrviewer.model.flags import Flag
from abrviewer.model.response import Response
from abrviewer.model.review import State, Threshold
from abrviewer.model.rows import Rows, columns_of
from abrviewer.model.waves import WAVES, Complex, Origin, Status

S = TypeVar("S", bound=msgspec.Struct)

CHUNK = 1 << 16  # the numbers in a chunk, each of which has a checksum
_NUMBER_BYTES = 8
# A dataset that is far larger than its storage would fill the memory when read.
_MAX_EXPANSION, _SPARE_BYTES = 100, 1 << 20
_CACHED_ROWS = 512  # so many rows of a table stay in the processor's cache while their columns are copied
_UNITS = {"ms": "ms", "uv": "uV", "hz": "Hz", "db": "dB", "us": "microseconds since 1970, UTC"}
_CODES: dict[str, type[IntEnum]] = {
    "status": Status,
    "origin": Origin,
    "trough_origin": Origin,
    "state": State,
    "threshold": Threshold,
    "response": Response,
}


class Malformed(Exception):
    """The file is HDF5 but does not hold what a project holds."""


def member(group: h5py.Group, name: str) -> Any:
    """Only what lies in this very file: links and outside storage could reach any file on the computer."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise Malformed(f"{group.name.rstrip('/')}/{name} is missing, or is a link to somewhere else")
    stored = group[name]
    if isinstance(stored, h5py.Dataset):
        if stored.is_virtual or stored.external:
            raise Malformed(f"{stored.name} keeps its data in another file")
        if stored.nbytes > _MAX_EXPANSION * stored.id.get_storage_size() + _SPARE_BYTES:
            raise Malformed(f"{stored.name} claims more data than the file holds")
    return stored


def create(group: h5py.Group, name: str, shape: tuple[int, ...], dtype: Any) -> h5py.Dataset:
    row_count, *row_shape = shape
    numbers_per_cell = max(np.dtype(dtype).itemsize // _NUMBER_BYTES, 1)  # a text can be many times as wide
    chunks = (min(row_count, CHUNK // numbers_per_cell), *row_shape)
    storage = {"chunks": chunks, "fletcher32": True} if row_count else {}
    dataset = group.create_dataset(name, shape, dtype, **storage)
    if unit := _UNITS.get(name.rsplit("_", 1)[-1]):
        label(dataset, "unit", unit)
    return dataset


def label(target: h5py.HLObject, name: str, text: str) -> None:
    """Fixed-length text is covered by HDF5's checksums; variable-length text is not."""
    encoded = text.encode()
    target.attrs.create(name, encoded, dtype=h5py.string_dtype("utf-8", max(len(encoded), 1)))


def label_of(target: h5py.HLObject, name: str) -> str:
    value = target.attrs[name]
    return str(value.decode() if isinstance(value, bytes) else value)


def write_numbers(group: h5py.Group, name: str, values: np.ndarray) -> h5py.Dataset:
    stored = values.astype(_stored_type(name, values), copy=False)
    dataset = create(group, name, stored.shape, stored.dtype)
    dataset[...] = stored
    return dataset


def _stored_type(name: str, values: np.ndarray) -> np.dtype[Any]:
    """R's integers have 32 bits. Its rhdf5 reads a larger one as NA, and fails on an empty column of them."""
    if name.endswith("time_us"):
        return np.dtype("f8")  # exact to the microsecond until the year 2255
    if not values.size and values.dtype.kind in "iu" and not np.can_cast(values.dtype, "i4"):
        return np.dtype("i4")
    return values.dtype


def write_texts(group: h5py.Group, name: str, texts: Sequence[str]) -> None:
    encoded = np.array([text.encode(errors="replace") for text in texts], bytes)
    write_numbers(group, name, encoded.astype(h5py.string_dtype("utf-8", max(encoded.itemsize, 1))))


def read_texts(group: h5py.Group, name: str) -> list[str]:
    encoded = member(group, name)[...].tolist()
    decoded = {text: text.decode() for text in set(encoded)}
    return [decoded[text] for text in encoded]


def _fill(rows: Rows, separate: dict[str, Rows]) -> None:
    """A column at a time, a large table would be fetched from memory once for each of its columns."""
    pairs = [(values, rows[name]) for name, values in separate.items()]
    for first in range(0, len(rows), _CACHED_ROWS):
        block = slice(first, first + _CACHED_ROWS)
        for values, place in pairs:
            place[block] = values[block]


def write_rows(group: h5py.Group, rows: Rows) -> None:
    for name in columns_of(rows.dtype):
        values = rows[name]
        if name == "note":  # few rows have one, and one long note would widen them all
            noted = np.flatnonzero(values != "")
            write_numbers(group, "note_row", noted)
            write_texts(group, name, values[noted].tolist())
        elif values.dtype.kind == "O":
            write_texts(group, name, values.tolist())
        else:
            _explain(write_numbers(group, name, np.ascontiguousarray(values)), name)


def _explain(dataset: h5py.Dataset, name: str) -> None:
    """Say what its columns, codes and bits stand for, to those who read the file unaided."""
    if dataset.ndim > 1:
        headings = WAVES if dataset.shape[1] == len(WAVES) else tuple(Complex)
        label(dataset, "columns", ", ".join(heading.name for heading in headings))
    if name in _CODES:
        label(dataset, "codes", ", ".join(f"{code.value}={code.name.lower()}" for code in _CODES[name]))
    if name in ("flags", "doubts"):
        label(dataset, "bits", ", ".join(f"{flag.value}={flag.name}".lower() for flag in Flag))


def read_rows(group: h5py.Group, dtype: np.dtype[Any]) -> Rows:
    rows = np.zeros(len(member(group, columns_of(dtype)[0])), dtype)
    separate = {}
    for name in columns_of(dtype):
        if name == "in_bulk" and name not in group:  # an older file, in which no mark was accepted in bulk
            continue
        if name == "note":
            separate[name] = np.full(len(rows), "", object)
            separate[name][member(group, "note_row")[...]] = read_texts(group, name)
            continue
        values = (
            np.array(read_texts(group, name), object) if dtype[name].kind == "O" else member(group, name)[...]
        )
        if values.shape != rows[name].shape or (name in _CODES and (values >= len(_CODES[name])).any()):
            raise Malformed(f"{group.name}/{name} does not match the rest of its table")
        separate[name] = values
    _fill(rows, separate)
    return rows


def write_structs(group: h5py.Group, kind: type[S], structs: Sequence[S]) -> None:
    """A column per field. None is stored as NaN."""
    for field in msgspec.structs.fields(kind):
        values = [getattr(each, field.name) for each in structs]
        if field.type is str:
            write_texts(group, field.name, values)
        else:
            whole = isinstance(field.type, type) and issubclass(field.type, int)
            dataset = write_numbers(group, field.name, np.array(values, "i8" if whole else "f8"))
            if whole and issubclass(field.type, IntEnum):
                label(dataset, "codes", ", ".join(f"{code.value}={code.name}" for code in field.type))


def read_structs(group: h5py.Group, kind: type[S]) -> list[S]:
    def column(field: msgspec.structs.FieldInfo) -> list[Any]:
        if field.type is str:
            return read_texts(group, field.name)
        values = member(group, field.name)[...].tolist()
        if isinstance(field.type, type):
            return list(map(field.type, values))
        return [None if math.isnan(value) else float(value) for value in values]

    # An older file lacks the fields that were added since, which have defaults.
    stored = [field for field in msgspec.structs.fields(kind) if field.required or field.name in group]
    names = [field.name for field in stored]
    return [kind(**dict(zip(names, row, strict=True))) for row in zip(*map(column, stored), strict=True)]
