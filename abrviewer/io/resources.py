"""The files that ship with the program."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# An installed package holds them; in a checkout they lie beside it.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
