"""How long work reports its progress and learns that it was cancelled."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all. It may raise `Cancelled`."""


def silent(done: int, total: int) -> None:
    """The progress callback of callers that show none."""
