"""What the commands print: summaries, errors and a progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from abrviewer.cli.streams import write_error, write_output
from abrviewer.io.readers.tables.layout import NotUnderstood
from abrviewer.model.errors import AbrError, Question
from abrviewer.model.progress import Progress


def print_summary(text: str | None) -> None:
    if text:
        write_output(f"{text}\n")


def print_warning(text: str) -> None:
    from tqdm import tqdm

    with tqdm.external_write_mode(sys.stderr):  # which first takes the progress bar off the line
        write_error(f"abrviewer: warning: {text}\n")


def print_errors(*errors: AbrError) -> None:
    for error in errors:
        write_error(f"abrviewer: {error}{_advice(error)}\n")


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {remaining}"
    hidden = not (sys.stderr and sys.stderr.isatty())
    with tqdm(desc=title, total=1, leave=False, delay=0.5, disable=hidden, bar_format=layout) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def _advice(error: AbrError) -> str:
    """The flag that would put it right, if there is one."""
    if isinstance(error, Question):
        choices = f" with one of: {', '.join(error.choices)}" if error.choices else ""
        return f". Pass --{error.option.replace('_', '-')}{choices}"
    if isinstance(error, NotUnderstood):
        return ". Describe it in the window (File > Import files, then Layout), save that, and pass --layout"
    return ""
