"""Reading the files and folders that the user chose. It changes no project."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from abrviewer.io.files import cause_of, explained
from abrviewer.io.importing.by_layout import read_by_layout, recognised_layout
from abrviewer.io.importing.non_recordings import holds_only_notes, is_named_like_a_document
from abrviewer.io.importing.saved_layouts import SavedLayout
from abrviewer.io.readers.foreign import UnknownFormat
from abrviewer.io.readers.parsed_file import NotSamples, ParsedFile, ReadOptions
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress, silent

_STEPS_PER_FILE = 100


@dataclass
class FilesRead:
    parsed: list[ParsedFile] = field(default_factory=list)
    errors: list[FileError] = field(default_factory=list)
    passed_over: list[NotSamples] = field(default_factory=list)  # in a folder, and plainly no recording
    recognised: dict[Path, SavedLayout] = field(default_factory=dict)


def read_paths(
    paths: Sequence[Path],
    options: ReadOptions,
    progress: Progress = silent,
    *,
    layout: SavedLayout | None = None,
    remembered: Sequence[SavedLayout] = (),
) -> FilesRead:
    """A file that cannot be read does not stop the others. `layout` is for every file."""
    files_read, files = FilesRead(), []
    for path in paths:
        unlisted: list[OSError] = []
        inside = list(_files_in(path, unlisted.append)) if os.path.isdir(path) else [path]
        files_read.errors += [
            FileError(error.filename, f"cannot be read: {cause_of(error)}") for error in unlisted
        ]
        wanted = [file for file in inside if file == path or not is_named_like_a_document(file)]
        files_read.passed_over += [
            NotSamples(file, "it holds no recording") for file in sorted(set(inside) - set(wanted))
        ]
        if not wanted and not unlisted:
            files_read.errors.append(FileError(path, "the folder holds no recordings"))
        files += wanted
    total = _STEPS_PER_FILE * len(files)
    for count, file in enumerate(files):

        def within(done: int, size: int, before: int = count * _STEPS_PER_FILE) -> None:
            progress(before + _STEPS_PER_FILE * done // max(size, 1), total)

        within(0, 1)
        outcome = _attempt(file, options, layout or SavedLayout(), within)
        plain = outcome if isinstance(outcome, ParsedFile) else None
        if known := recognised_layout(file, plain, remembered, options.encoding):
            files_read.recognised[file] = known
            outcome = _attempt(file, options, known, within)
        if isinstance(outcome, ParsedFile):
            files_read.parsed.append(outcome)
        elif file in paths:
            files_read.errors.append(outcome)
        elif isinstance(outcome, NotSamples):
            files_read.passed_over.append(outcome)
        elif not isinstance(outcome, UnknownFormat) and holds_only_notes(file, options.encoding):
            files_read.passed_over.append(NotSamples(file, "it holds labels or notes, and no recording"))
        else:
            files_read.errors.append(outcome)
    if not files_read.parsed and not files_read.errors:
        files_read.errors += [FileError(path, "the folder holds no recordings") for path in paths]
    return files_read


def _attempt(
    path: Path, options: ReadOptions, layout: SavedLayout, progress: Progress
) -> ParsedFile | FileError:
    try:
        with explained(path, "read"):  # a share can vanish at any point of any reader
            return read_by_layout(path, options, layout, progress)
    except FileError as error:
        return error


def _files_in(folder: Path, on_error: Callable[[OSError], None]) -> Iterator[Path]:
    """Without `on_error`, a denied subfolder's recordings would be left out in silence."""
    for parent, folders, names in os.walk(folder, onerror=on_error):
        folders[:] = sorted(
            f for f in folders if not f.startswith((".", "__")) and not f.endswith(".recovery")
        )
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$")))
