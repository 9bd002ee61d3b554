"""Adding simulated traces to a project."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from abrviewer.agreement.consensus import refresh_all
from abrviewer.api.projects import Place, changing, up_to_date
from abrviewer.io.project.lock import account_name
from abrviewer.model.progress import Progress, silent
from abrviewer.simulation import recovery
from abrviewer.simulation.ronne import run as ronne
from abrviewer.simulation.simulated import Simulated, add_simulated
from abrviewer.simulation.verhulst import run as verhulst


def simulate_recovery(
    project: Place,
    *,
    count: int = 32,
    seed: int = 0,
    noise_uv: float = 0.0,
    from_source: str | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Add waveforms whose true SP and wave I are the source `truth`. `from_source` draws from its fits."""
    fits = None if from_source is None else recovery.study_fits(up_to_date(project, progress), from_source)
    return _add_simulated(project, recovery.simulate_recovery(count, seed, noise_uv, fits))


def simulate_ronne(
    project: Place,
    *,
    stimulus: str = "click",
    levels: Sequence[float] | None = None,
    unitary_response: Place | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Add responses of Rønne's model. `unitary_response` is a table, or "study" for its grand average."""
    unitary: ronne.Average | Path | None = None if unitary_response is None else Path(unitary_response)
    if unitary_response == "study":
        unitary = ronne.study_average(up_to_date(project, progress))
    return _add_simulated(project, ronne.simulate_ronne(stimulus, levels, unitary, progress=progress))


def simulate_verhulst(
    project: Place,
    *,
    levels: Sequence[float] | None = None,
    gain_loss: str = "normal",
    audiogram: Mapping[float, float] | None = None,
    synaptopathy: str = "none",
    grid: bool = False,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Add the waves of Verhulst's model, and return their growth measures. `audiogram` maps Hz to dB."""
    return _add_simulated(
        project, verhulst.simulate_verhulst(levels, gain_loss, audiogram, synaptopathy, grid, progress)
    )


def _add_simulated(project: Place, simulated: Simulated) -> dict[str, Any]:
    lines: list[str] = []
    with changing(project, lines, create=True) as study:
        lines.append(add_simulated(study, simulated, account_name()))
        refresh_all(study)
    return simulated.measures | {"summary": "\n".join(lines)}
