"""Running a command, or opening the window when there is none."""

import sys
from collections.abc import Sequence

from abrviewer import api
from abrviewer.cli.parser import COMMANDS, command_parser, window_parser
from abrviewer.cli.printing import print_errors, print_summary, progress_bar
from abrviewer.model.errors import AbrError

_SUCCEEDED, _FAILED = 0, 1
_INTERRUPTED = 130  # as shells report Ctrl+C


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):  # a Windows pipe cannot take every character of a name
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    command = next(iter(words), "")
    try:
        if command not in (*COMMANDS, "-h", "--help", "--version"):
            return _open_window(words)
        options = vars(command_parser().parse_args(words))
        call = options.pop("call")
        with progress_bar(command) as progress:
            summary = call(**options, progress=progress)
    except api.IncompleteImport as error:
        print_summary(error.summary)
        print_errors(*error.errors)
        return _FAILED
    except AbrError as error:
        print_errors(error)
        return _FAILED
    except MemoryError:
        print_errors(AbrError("There is not enough memory."))
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    print_summary(summary)
    return _SUCCEEDED


def _open_window(words: list[str]) -> int:
    options = window_parser().parse_args(words)
    if missing := [path for path in options.paths if not path.exists()]:
        raise AbrError(f"{missing[0]}: there is no such file, folder or command (see abrviewer --help)")
    from abrviewer.gui.shell.launch import launch

    return launch(options.paths, options.demo, options.self_test)
