"""Loading MAT-files in a process of their own.

SciPy and HDF5 trust the sizes that a file states, so a damaged file can crash them or take all memory.
One child serves every file until that happens. It is not made with `multiprocessing`, which would run the
user's script again.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from abrviewer.io.files import explained
from abrviewer.io.limits import MAX_MATLAB_MEMORY_BYTES
from abrviewer.io.readers.matlab.variables import Variable, load_variables
from abrviewer.model.errors import FileError

CHILD_FLAG = "--load-matlab-files"  # a frozen bundle has no Python to start but itself

# What loading may take: a fixed part, and a part for each byte of the file.
_BASE_MEMORY_BYTES, _MEMORY_PER_BYTE = 500_000_000, 1000
_BASE_SECONDS, _SECONDS_PER_BYTE = 60, 5e-6
_WATCH_INTERVAL_S = 0.02


class _Loader:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._stopped_for = ""

    def load(self, path: Path, file_bytes: int) -> list[Variable] | str:
        """The variables, or why there are none."""
        with self._lock:
            if self._child is None or self._child.poll() is not None:
                self.stop()
                self._child = _start_child()
            try:
                return self._exchange(self._child, path, file_bytes)
            except (EOFError, OSError, pickle.UnpicklingError):
                self.stop()
                return self._stopped_for or "it crashed the reader"
            except BaseException:  # after Ctrl+C, this file's answer must not be taken for the next one's
                self.stop()
                raise

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            with suppress(OSError), child:
                _kill(child)

    def _exchange(self, child: subprocess.Popen[bytes], path: Path, file_bytes: int) -> list[Variable] | str:
        assert child.stdin
        assert child.stdout
        self._stopped_for, done = "", threading.Event()
        watcher = threading.Thread(target=self._watch, args=(child, file_bytes, done), daemon=True)
        watcher.start()
        try:
            pickle.dump(str(path.absolute()), child.stdin)
            child.stdin.flush()
            answer: list[Variable] | str = pickle.load(child.stdout)
            return answer
        finally:
            done.set()
            watcher.join()

    def _watch(self, child: subprocess.Popen[bytes], file_bytes: int, done: threading.Event) -> None:
        """From outside, since macOS and Windows do not enforce the limits of the `resource` module."""
        most_bytes = min(MAX_MATLAB_MEMORY_BYTES, _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * file_bytes)
        deadline = time.monotonic() + _BASE_SECONDS + _SECONDS_PER_BYTE * file_bytes
        while not self._stopped_for and not done.wait(_WATCH_INTERVAL_S):
            with suppress(psutil.Error):
                if sum(process.memory_info().rss for process in _processes(child)) > most_bytes:
                    self._stopped_for = f"it takes more than {most_bytes / 1e6:,.0f} MB of memory"
            if time.monotonic() > deadline:
                self._stopped_for = "reading it does not come to an end"
        if self._stopped_for:
            _kill(child)


def _processes(child: subprocess.Popen[bytes]) -> list[psutil.Process]:
    """In a virtual environment on Windows, the child only launches the Python that does the work."""
    process = psutil.Process(child.pid)
    return [*process.children(recursive=True), process]


def _kill(child: subprocess.Popen[bytes]) -> None:
    if child.poll() is None:
        with suppress(psutil.Error):
            for process in _processes(child):
                process.kill()
        child.wait()


def _start_child() -> subprocess.Popen[bytes]:
    command, environment = [sys.executable, CHILD_FLAG], dict(os.environ)
    if not getattr(sys, "frozen", False):
        command[1:1] = ["-P", "-m", "abrviewer"]
        environment["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))  # a script may have added to it
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


_LOADER = _Loader()
atexit.register(_LOADER.stop)


def read_variables(path: Path) -> list[Variable]:
    with explained(path, "read"):
        answer = _LOADER.load(path, path.stat().st_size)
    if isinstance(answer, str):
        raise FileError(path, f"the MATLAB file is damaged, truncated or too large ({answer})")
    return answer


def serve() -> int:
    """The child's work: answer each path that arrives, until the parent goes away."""
    # By number, because a bundle without a console may have no sys.stdin or sys.stdout.
    with open(0, "rb") as requests, open(os.dup(1), "wb") as answers:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # whatever a library prints is no answer
        while requests.peek(1):
            pickle.dump(_answer(Path(pickle.load(requests))), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
    return 0


def _answer(path: Path) -> list[Variable] | str:
    try:
        return load_variables(path)
    except Exception as error:  # damage comes out of these libraries as almost any exception
        return str(error).partition("\n")[0][:200] or type(error).__name__
