"""The edits made since the last save, one checksummed line each."""

import base64
import errno
import zlib
from pathlib import Path
from typing import NamedTuple

import msgspec

from abrviewer.io.files import explained, flush_to_disk, sync_folder
from abrviewer.io.project import format_1
from abrviewer.io.project.hdf5 import FORMAT_VERSION
from abrviewer.model.edits import Edit
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project

# The last is for a project whose own name leaves no room for that of its recovery folder.
_NO_JOURNAL = (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG)


class _Record(NamedTuple):
    study_id: str
    edit: Edit
    version: int = 1  # of the format, whose first version did not write it


class Replayed(NamedTuple):
    recovered: int
    unusable: int  # records that are torn, or that belong to another study or to unsaved traces


def append(path: Path, study_id: str, edit: Edit) -> None:
    """On return, the edit survives a crash or a power cut."""
    body = base64.b64encode(msgspec.msgpack.encode(_Record(study_id, edit, FORMAT_VERSION)))
    with explained(path, "written"):
        new = not path.exists()
        with path.open("ab", buffering=0) as file:
            # The leading line feed cuts this record loose from a torn one before it.
            record = b"\n%08x %s\n" % (zlib.crc32(body), body)
            while record:
                record = record[file.write(record) :]
            flush_to_disk(file.fileno())
    if new:
        sync_folder(path.parent)


def read(path: Path) -> list[bytes]:
    with explained(path, "read"):
        try:
            return [line for line in path.read_bytes().split(b"\n") if line]
        except OSError as error:
            if error.errno in _NO_JOURNAL:
                return []
            raise


def replay(records: list[bytes], project: Project) -> Replayed:
    """Edits that the project already holds are passed over, so replaying twice does no harm."""
    known = project.edit_ids() if records else set()
    recovered = unusable = 0
    for record in records:
        try:
            edit = _edit_in(record, project.study_id)
            if edit.id not in known:
                project.apply(edit)
                known.add(edit.id)
                recovered += 1
        except (ValueError, EditRefused):
            unusable += 1
    return Replayed(recovered, unusable)


def _edit_in(line: bytes, study_id: str) -> Edit:
    """Raises `ValueError` for a line that cannot be used."""
    checksum, body = line.split(b" ")
    if int(checksum, 16) != zlib.crc32(body):
        raise ValueError("the record is torn")
    record = msgspec.msgpack.decode(base64.b64decode(body), type=_Record)
    if record.study_id != study_id or record.version > FORMAT_VERSION:
        raise ValueError("the record is another study's, or a newer release's")
    return format_1.upgraded_edit(record.edit) if record.version == 1 else record.edit
