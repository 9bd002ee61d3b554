"""The few kinds of array that an export needs, in the MAT-file format of level 5.

SciPy's writer stores text as UTF-8 but counts it in characters, so Octave loads `Søren` as `Søre`.
MATLAB itself stores UTF-16, as is done here.
"""

import struct
import zlib
from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np

_DESCRIPTION_BYTES, _OFFSET_BYTES, _VERSION, _LITTLE_ENDIAN = 116, 8, 0x0100, b"IM"
HEADER = (
    b"MATLAB 5.0 MAT-file, written by abrviewer".ljust(_DESCRIPTION_BYTES)
    + bytes(_OFFSET_BYTES)
    + struct.pack("<H", _VERSION)
    + _LITTLE_ENDIAN
)
_ALIGNMENT_BYTES = 8
_FIELD_NAME_BYTES = 64
MOST_BYTES = 2**31 - 1  # of one variable


class TooLarge(Exception):
    """The format cannot hold a variable of this size."""


class _Type(IntEnum):
    INT8 = 1
    INT32 = 5
    UINT32 = 6
    DOUBLE = 9
    MATRIX = 14
    COMPRESSED = 15
    UTF16 = 17
    UTF32 = 18


class _Class(IntEnum):
    CELL = 1
    STRUCT = 2
    CHAR = 4
    DOUBLE = 6


def text_array(text: str, name: str = "") -> bytes:
    encoded, kind = text.encode("utf-16-le", "replace"), _Type.UTF16
    if len(encoded) > 2 * len(text):  # readers disagree on whether a surrogate pair counts as one or two
        encoded, kind = text.encode("utf-32-le", "replace"), _Type.UTF32
    return _array(_Class.CHAR, (1, len(text)) if text else (0, 0), name, _element(kind, encoded))


def number_column(values: Sequence[float | None]) -> bytes:
    content = _element(_Type.DOUBLE, np.array(values, "<f8").tobytes())
    return _array(_Class.DOUBLE, (len(values), 1), "", content)


def text_column(texts: Sequence[str]) -> bytes:
    arrays = {text: text_array(text) for text in set(texts)}
    return _array(_Class.CELL, (len(texts), 1), "", b"".join(arrays[text] for text in texts))


def struct_array(fields: Mapping[str, bytes], name: str) -> bytes:
    # This one element must be in the short form, with its size and type in four bytes.
    name_length = struct.pack("<HHi", _Type.INT32, 4, _FIELD_NAME_BYTES)
    names = b"".join(field.encode().ljust(_FIELD_NAME_BYTES, b"\0") for field in fields)
    content = b"".join((name_length, _element(_Type.INT8, names), *fields.values()))
    return _array(_Class.STRUCT, (1, 1), name, content)


def compressed(array: bytes) -> bytes:
    packed = zlib.compress(array)
    return struct.pack("<II", _Type.COMPRESSED, len(packed)) + packed


def _array(kind: _Class, shape: tuple[int, int], name: str, content: bytes) -> bytes:
    flags = _element(_Type.UINT32, struct.pack("<II", kind, 0))
    dimensions = _element(_Type.INT32, struct.pack("<ii", *shape))
    return _element(_Type.MATRIX, flags + dimensions + _element(_Type.INT8, name.encode()) + content)


def _element(kind: _Type, content: bytes) -> bytes:
    if len(content) > MOST_BYTES:
        raise TooLarge
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % _ALIGNMENT_BYTES)
