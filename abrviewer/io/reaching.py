"""Asking the file system something without waiting on it: an offline share can take minutes to say no."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def ask_aside(question: Callable[[], T]) -> Future[T]:
    """On a thread that may be abandoned, so `question` must change nothing.

    A pool would not do: Python waits for its threads before it exits.
    """
    answer: Future[T] = Future()

    def ask() -> None:
        try:
            answer.set_result(question())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer


def is_folder_at_hand(folder: Path, patience_s: float) -> bool:
    answer = ask_aside(lambda: os.path.isdir(folder) and os.access(folder, os.R_OK))
    return bool(wait([answer], patience_s).done) and answer.result()
