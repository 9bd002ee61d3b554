"""The two models' processor time after compilation, and the figures that simulations are judged by."""

import time

import numpy as np

from abrviewer.simulation.ronne import response, stimuli
from abrviewer.simulation.verhulst import ear, profiles
from tests.benchmarks.common import machine
from tests.simulation.figures import authors_unitary, built_in_unitary, recovery_iccs, ronne_r_squared


def processor_s(work):
    work()
    start = time.process_time()
    for _ in range(5):
        work()
    return (time.process_time() - start) / 5


def main():
    print(machine())
    click = stimuli.stimulus("click", 100_000)
    print(f"Rønne, 40 ms at 100 kHz: {processor_s(lambda: response.summed_rate(click, 95.2, 100_000)):.2f} s")
    print(
        "Verhulst, 25 ms: "
        f"{processor_s(lambda: ear.click_waves_uv(80, profiles.NORMAL_POLES, ['none'])):.2f} s"
    )
    for name, unitary in (("the authors'", authors_unitary()), ("the built-in", built_in_unitary(200_000))):
        print(f"R² with {name} unitary response:", np.round(ronne_r_squared(unitary, 200_000), 3))
    for protocol in ("recovery", "kamerer-2020"):
        medians = np.median([recovery_iccs(seed, protocol) for seed in range(20)], axis=0)
        print(f"recovery under {protocol}; SP and I; amplitude, latency, width:", medians.round(4).tolist())


if __name__ == "__main__":
    main()
