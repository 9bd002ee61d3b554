"""How much the program takes in. Each limit lies well above real use."""

from pathlib import Path

from abrviewer.io.files import explained
from abrviewer.model.errors import FileError

MAX_TABLE_BYTES = 4_000_000_000  # tables are read a piece at a time
MAX_FILE_BYTES = 500_000_000  # other formats are read whole
MAX_LINE_CHARACTERS = 50_000_000
MAX_SAMPLES = 1_000_000  # per trace
MAX_FILE_SAMPLES = 400_000_000
MAX_MATLAB_VARIABLES = 1_000_000  # each cell and field counts as one
MAX_MATLAB_MEMORY_BYTES = 3_000_000_000
MAX_TIME_VALUE = 1e15  # in any unit; more is a damaged number
MAX_FIELD_VALUE = 1e9  # of a level, a frequency or a rate
MAX_MICROVOLTS = 1e9
MAX_TEXT_LENGTH = 200  # of a name or field


def check_size(path: Path, limit: int = MAX_FILE_BYTES) -> None:
    with explained(path, "read"):
        size, is_file, is_folder = path.stat().st_size, path.is_file(), path.is_dir()
    if not is_file:
        raise FileError(path, "this is a folder, not a file" if is_folder else "this is not a file")
    if size == 0:
        raise FileError(path, "the file is empty")
    if size > limit:
        raise FileError(path, f"the file has {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB")
