"""The command line: parse, call, print."""

from abrviewer.cli.running import main

__all__ = ["main"]
