"""Running Verhulst's model for one ear, or for the grid of gain loss and synaptopathy."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.measures.growth import growth_of, profile
from abrviewer.io.protocols import default_settings
from abrviewer.model.errors import AbrError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.source import AUTO
from abrviewer.model.trace import Fields, Trace, new_trace
from abrviewer.model.waves import Floats, or_none
from abrviewer.simulation.simulated import Simulated, check_levels, in_parallel, recipe, require_numba
from abrviewer.simulation.verhulst.geometry import FS, HEARD
from abrviewer.simulation.verhulst.profiles import SYNAPTOPATHIES, audiogram_loss_db, named_loss_db

LEVELS_DB = (70.0, 80.0, 90.0, 100.0)
_GRID = ("normal", "slope10", "slope20", "slope30")
_HUMPS = ("I", "III", "V")
_KEPT_SAMPLES = 1600


def simulate_verhulst(
    levels_db: Sequence[float] | None = None,
    gain_loss: str = "normal",
    audiogram: Mapping[float, float] | None = None,
    synaptopathy: str = "none",
    grid: bool = False,
    progress: Progress = silent,
) -> Simulated:
    """An audiogram, in Hz and dB, replaces the named gain loss. `grid` replaces all three."""
    require_numba()
    from abrviewer.simulation.verhulst.ear import SILENCE_MS, click_waves_uv, largest_losses_db, poles_for

    levels = list(dict.fromkeys(map(float, LEVELS_DB if levels_db is None else levels_db)))
    check_levels(levels, 30, 130, "peSPL")
    if synaptopathy not in SYNAPTOPATHIES:
        raise AbrError(f"“{synaptopathy}” is not one of the synaptopathies: {', '.join(SYNAPTOPATHIES)}.")
    if audiogram is None or grid:
        losses = {name: named_loss_db(name) for name in (_GRID if grid else (gain_loss,))}
    else:
        name = " ".join(f"{hz:g}:{db:g}" for hz, db in sorted(audiogram.items()))
        losses = {name: audiogram_loss_db(audiogram, largest_losses_db())}
    poles = {name: poles_for(loss) for name, loss in losses.items()}
    kinds = list(SYNAPTOPATHIES) if grid else [synaptopathy]
    runs = list(product(losses, levels))

    def waves_of(run: tuple[str, float]) -> Floats:
        loss, level_db = run
        return click_waves_uv(level_db, poles[loss], kinds)

    waves = in_parallel(waves_of, runs, progress)
    made = Simulated(
        [], notes=["Each wave is a hump of its own, about 3 ms earlier than in people: compare only changes."]
    )
    if any(loss.any() and (loss > largest_losses_db())[HEARD].any() for loss in losses.values()):
        made.notes.append(
            "Where the loss exceeds the model's cochlear gain (about 34 dB at 8 kHz), it stops at that gain."
        )
    for k, kind in enumerate(kinds):
        for (loss, level_db), humps in zip(runs, waves, strict=True):
            fields = Fields(
                subject=f"Simulated Verhulst {loss}, synaptopathy {kind}",
                stimulus="click",
                level_db=level_db,
                level_reference="peSPL",
            )
            text = recipe("verhulst", gain_loss=loss, synaptopathy=kind, level_db=level_db)
            for hump, samples in zip(_HUMPS, humps[k], strict=True):
                name = f"{fields.subject} {level_db:g}dB {hump}"
                made.traces.append(
                    new_trace(
                        name,
                        -SILENCE_MS,
                        1000 / FS,
                        samples[:_KEPT_SAMPLES],
                        fields,
                        simulation=text,
                        hump=hump,
                    )
                )
    ears = _growth_measures(made.traces)
    made.measures = {**(ears[0] if ears else {"growth_ratio": None}), "ears": ears}
    return made


def _growth_measures(traces: list[Trace]) -> list[dict[str, Any]]:
    """By the same code that measures recorded ears. The slopes and the ratio are wave V's."""
    project = Project(default_settings())
    project.add_traces(traces)
    refresh(project)
    growths, ears = growth_of(project, AUTO, fitted=False, positions=np.arange(len(traces))), []
    for first, fifth in zip(growths[::2], growths[1::2], strict=True):
        estimates = {
            "growth_ratio": fifth.ratio,
            "latency_slope_ms_per_db": fifth.latency_slope,
            "amplitude_slope_db_per_db": fifth.amplitude_slope,
            **profile(first, fifth),
        }
        values = or_none(np.array([each.value for each in estimates.values()]))
        ears.append(
            {
                "subject": traces[fifth.series[0]].fields.subject,
                "n_levels": fifth.used,
                **dict(zip(estimates, values, strict=True)),
            }
        )
    return ears
