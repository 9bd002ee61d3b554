"""Running a command, or opening the window when there is none."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from abrviewer import api
from abrviewer.cli.parser import COMMANDS, command_parser, window_parser
from abrviewer.cli.patterns import expand_all
from abrviewer.cli.printing import print_errors, print_summary, progress_bar
from abrviewer.cli.streams import make_streams_lossless, write_output
from abrviewer.io.files import exists, in_words
from abrviewer.model.errors import AbrError, FileError

_SUCCEEDED, _FAILED = 0, 1
_INTERRUPTED = 130  # as shells report Ctrl+C


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    make_streams_lossless()
    try:
        if next(iter(words), "") in (*COMMANDS, "-h", "--help", "--version"):
            return _run_command(words)
        return _open_window(words)
    except AbrError as error:
        print_errors(error)
    except OSError as error:
        print_errors(in_words(error))
    except MemoryError:
        print_errors(AbrError("There is not enough memory."))
    except KeyboardInterrupt:
        return _INTERRUPTED
    return _FAILED


def _run_command(words: list[str]) -> int:
    try:
        options = vars(command_parser().parse_args(words))
    finally:
        write_output("")  # argparse prints the help and exits, without seeing whether it arrived
    call = options.pop("call")
    try:
        with progress_bar(words[0]) as progress:
            summary = call(**options, progress=progress)
    except api.IncompleteImport as error:
        try:
            print_summary(error.summary)
        finally:
            print_errors(*error.errors)
        return _FAILED
    print_summary(summary)
    return _SUCCEEDED


def _open_window(words: list[str]) -> int:
    options = window_parser().parse_args(words)
    paths = expand_all(options.paths)
    for path in paths:
        if _is_missing(path):
            raise AbrError(f"{path}: there is no such file, folder or command (see abrviewer --help)")
    from abrviewer.gui.shell.launch import launch

    return launch(paths, options.demo, options.self_test)


def _is_missing(path: Path) -> bool:
    """One that is denied or offline is left for the window to report, since there may be no terminal."""
    with suppress(FileError):
        return not exists(path)
    return False
