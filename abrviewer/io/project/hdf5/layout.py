"""What writing and reading must agree on. Each field of a row is a column in the file."""

import msgspec

from abrviewer.io.project import columns

FORMAT = "abrviewer project"
FORMAT_VERSION = 2
SIGNATURE = b"\x89HDF\r\n\x1a\n"
SAMPLES_PER_BLOCK = 32 * columns.CHUNK  # written or read between two reports of progress


class TraceRow(msgspec.Struct, gc=False):
    id: str
    name: str
    start_ms: float
    step_ms: float
    first_sample: int
    sample_count: int
    buffers: str
    first_buffer_sample: int
    buffer_count: int
    file: str
    simulation: str
    hump: str
    fields_time_us: int


class DerivedRow(msgspec.Struct, gc=False):
    trace: str
    parents: str  # their ids, with spaces between
    method: str


class RevisionRow(msgspec.Struct, gc=False):
    kind: str
    item: str
    part: str
    id: int
    replaces: str  # ids, with spaces between
    author: str
    value_bytes: int


class RenamedRow(msgspec.Struct, gc=False):
    first_name: str
    name: str
