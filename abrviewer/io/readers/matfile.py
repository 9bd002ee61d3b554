"""The real, numeric arrays of a MAT-file, those in single structs included.

SciPy's reader trusts the sizes that a file states, and a damaged file can crash it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from abrviewer.io.files import explained
from abrviewer.io.limits import MAX_FILE_BYTES, MAX_FILE_SAMPLES
from abrviewer.model.errors import FileError
from abrviewer.model.waves import Floats

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED, _STRUCT, _COMPLEX = 14, 15, 2, 0x800
_DEEPEST = 4
_DAMAGE = (
    struct.error,
    zlib.error,
    ValueError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ArithmeticError,
)

Named = Iterator[tuple[str, Floats]]


def read_arrays(path: Path) -> dict[str, Floats]:
    """By dotted name, in MATLAB's own orientation."""
    with explained(path, "read"):
        content = path.read_bytes()
    try:
        with np.errstate(invalid="ignore"):
            if content.startswith(b"MATLAB 7.3"):
                with path.open("rb") as stream, h5py.File(stream, "r") as file:
                    return dict(_from_hdf5(file, "", len(content)))
            order = {b"IM": "<", b"MI": ">"}[content[126:128]]
            return dict(_from_version_5(memoryview(content)[128:], order))
    except _DAMAGE as error:
        raise FileError(path, f"the MATLAB file is damaged, truncated or too large ({error})") from error


def _from_hdf5(group: h5py.Group, prefix: str, file_bytes: int) -> Named:
    for name in group:
        if str(name).startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        if isinstance(item, h5py.Group) and prefix.count(".") < _DEEPEST:
            yield from _from_hdf5(item, f"{prefix}{name}.", file_bytes)
        elif (
            isinstance(item, h5py.Dataset)
            and item.dtype.kind in "fiu"
            and not (item.external or item.is_virtual)
        ):
            if (item.size or 0) > min(MAX_FILE_SAMPLES, 200 * file_bytes):
                raise ValueError(f"{name} claims {item.size:,} values")
            if (
                item.attrs.get("MATLAB_class", b"") not in (b"char", b"logical")
                and "MATLAB_empty" not in item.attrs
            ):
                yield f"{prefix}{name}", np.asarray(item[()], float).T


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:  # a small element shares its eight bytes with its tag
            yield kind & 0xFFFF, content[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if at + 8 + size > len(content):
            raise ValueError("a variable runs past the end")
        yield kind, content[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _from_version_5(content: memoryview, order: str) -> Named:
    room = 2 * MAX_FILE_BYTES
    for kind, body in _elements(content, order):
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            inflated = inflater.decompress(body, room + 1)
            room -= len(inflated)
            if room < 0 or not inflater.eof:
                raise ValueError("a variable does not unpack")
            kind, body = next(_elements(memoryview(inflated), order), (0, body))
        if kind == _MATRIX:
            yield from _matrix(body, order, "")


def _matrix(content: memoryview, order: str, name: str) -> Named:
    parts = list(_elements(content, order))
    if len(parts) < 4:
        return
    flags, shape = (
        struct.unpack_from(f"{order}I", parts[0][1])[0],
        np.frombuffer(parts[1][1], f"{order}i4").tolist() if parts[1][0] == 5 else [],
    )
    name = name or bytes(parts[2][1]).decode("latin-1")
    if flags & 0xFF == _STRUCT and math.prod(shape) == 1 and name.count(".") < _DEEPEST:
        width, titles = struct.unpack_from(f"{order}i", parts[3][1])[0], bytes(parts[4][1])
        for k, (_, body) in enumerate(parts[5:]):
            field = titles[k * width :][:width].partition(b"\0")[0].decode("latin-1")
            yield from _matrix(body, order, f"{name}.{field}")
    elif 6 <= flags & 0xFF <= 15 and not flags & _COMPLEX and name:
        values = np.frombuffer(parts[3][1], order + _TYPES[parts[3][0]])
        yield name, values.astype(float).reshape(shape, order="F")
