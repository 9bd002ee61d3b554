"""Our fits against a loop over `scipy.optimize.curve_fit`, in one run. Arguments: traces, samples."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from abrviewer.analysis.fitting.constraints import constrain
from abrviewer.analysis.fitting.fit import solve
from abrviewer.analysis.signal.noise import estimate_noise
from abrviewer.analysis.signal.time_grid import on_grid
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.io.project.store import Store
from abrviewer.model.review import Annotation
from abrviewer.model.waves import COMPLEXES
from tests.benchmarks.common import abrviewer, ears, machine, timed
from tests.independent import kamerer_2024, squared_error
from tests.samples import project_of


def main(count=10_000, samples=300):
    print(f"{count} simulated traces of {samples} samples; {machine()}")
    project, took = project_of(ears(count, samples), "kamerer-2024-click", fit=False), {}
    waveforms = prepare(project.traces, project.settings.protocol)
    with timed("curve_fit", took):
        theirs = np.array(
            [[error for _, error in kamerer_2024(w.time_ms, w.samples_uv, "click")] for w in waveforms]
        )
    parts = [waveforms[first : first + 400] for first in range(0, count, 400)]
    noises = [estimate_noise(part, on_grid(part)) for part in parts]
    with timed("our fits alone, on one core", took):
        for part, noise in zip(parts, noises, strict=True):
            for group in COMPLEXES:
                solve(
                    [constrain(w, Annotation(), group, project.settings).problem for w in part], part, noise
                )
    print(f"  {took['curve_fit'] / took['our fits alone, on one core']:.0f} times as fast")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.h5")
        Store.create(path, project).close()
        for protocol in ("auto", "kamerer-2024-click"):
            seconds, megabytes = abrviewer("fit", path, "--protocol", protocol)
            print(
                f"abrviewer fit, {protocol}: {seconds:.2f} s, {took['curve_fit'] / seconds:.0f} times as "
                f"fast, {megabytes:.0f} MB"
            )
        fitted = Store.read(path).project
    ours = np.array(
        [[squared_error(w, fitted.result("auto", k), g) for g in COMPLEXES] for k, w in enumerate(waveforms)]
    )
    print(
        f"squared error within 1 % or lower: {(ours <= 1.01 * theirs).mean():.2%}; over 1 % lower: "
        f"{(ours < 0.99 * theirs).mean():.1%}"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
