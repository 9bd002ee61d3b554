"""Simulated studies of any size, and timing."""

import os
import platform
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import psutil

from abrviewer.model.review import State
from abrviewer.model.trace import Buffers, Fields, new_trace
from abrviewer.model.waves import Origin
from abrviewer.simulation.eeg import eeg_noise
from abrviewer.simulation.template import Ear, response

EXAMINERS = ("Simulated 1", "Simulated 2", "Simulated 3")


def ears(count, samples=1024, levels=(80,), replicates=False):
    """From −2 to 10 ms, with 0.03 µV of noise."""
    rng, step_ms, traces = np.random.default_rng(0), 12 / samples, []
    time_ms = -2 + step_ms * np.arange(samples)
    while len(traces) < count:
        number = len(traces) // len(levels)
        shape = Ear(tuple(np.exp(rng.normal(0, 0.25, 7))), tuple(np.cumsum(rng.normal(0, 0.06, 7)) - 0.1))
        for level in levels:
            pair = response(shape, time_ms, level)[0] + eeg_noise(
                rng, (1 + replicates, samples), step_ms, 0.03
            )
            fields = Fields(f"S{number // 2:05d}", ("left", "right")[number % 2], "click", None, float(level))
            name = f"{fields.subject}_{fields.ear[0].upper()}_{level}dB"
            kept = {"buffers": Buffers.REPLICATES, "buffers_uv": pair} if replicates else {}
            traces.append(new_trace(name, -2, step_ms, pair.mean(axis=0), fields, **kept))
    return traces[:count]


def add_examiners(project):
    """Each accepts every proposal, and moves one wave V trough in twenty. Their fits are left to be made."""
    rng = np.random.default_rng(1)
    for number, name in enumerate(EXAMINERS, 1):
        rows = project.sources["auto"].annotations.copy()
        rows["origin"] = rows["trough_origin"] = Origin.ACCEPTED
        rows["state"], rows["revision"], rows["time_us"] = State.REVIEWED, number, 1
        rows["trough_ms"][rng.random(len(rows)) < 0.05, 5] += 0.06
        project.source(name).annotations = rows


def write_csv(path, traces):
    table = np.column_stack([traces[0].time_ms, *(trace.samples_uv for trace in traces)])
    np.savetxt(path, table, "%.5f", ",", header=",".join(["time_ms", *(t.name for t in traces)]), comments="")


def machine():
    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}"
    )


@contextmanager
def timed(name, results=None):
    start = time.perf_counter()
    yield
    took = time.perf_counter() - start
    print(f"{name}: {took:.2f} s", flush=True)
    if results is not None:
        results[name] = took


def command(*arguments, quiet=True):
    """Runs Python in a process of its own. Returns the seconds, and the peak memory in MB."""
    start, peak = time.perf_counter(), 0
    child = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL if quiet else None)
    while child.poll() is None:
        try:
            peak = max(peak, sum(each.memory_info().rss for each in (child, *child.children(recursive=True))))
            child.wait(0.05)
        except psutil.Error:
            pass
    assert child.returncode == 0
    return time.perf_counter() - start, peak / 1e6


def abrviewer(*arguments):
    return command("-m", "abrviewer", *arguments)
