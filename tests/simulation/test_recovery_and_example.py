import numpy as np
import pytest

from abrviewer.agreement.comparison import Agreement, Sides
from abrviewer.agreement.disputes import Opinions
from abrviewer.analysis.batch import refresh
from abrviewer.io.protocols import default_settings
from abrviewer.model.copies import copy_for
from abrviewer.model.waves import Wave
from abrviewer.simulation.example import example_study
from abrviewer.simulation.recovery import simulate_recovery, study_fits
from abrviewer.simulation.simulated import add_simulated
from tests.samples import mark, placed, project_of, study
from tests.simulation.figures import PAPER_ICCS, recovery_iccs


def test_recovery_reaches_the_papers_iccs():
    assert (np.median([recovery_iccs(seed) for seed in range(20)], axis=0) >= PAPER_ICCS).all()


def test_a_trainee_is_scored_against_a_truth_that_copies_do_not_hold():
    project = project_of([], fit=False)
    add_simulated(project, simulate_recovery(8, noise_uv=0.02), "test")
    refresh(project)
    for position in range(8):
        mark(
            project,
            "Trainee",
            position,
            {Wave.I: placed(project.annotation("truth", position).marks[Wave.I].peak_ms + 0.1)},
        )
    row = next(row for row in Agreement(project).measured(Sides(("Trainee", "truth"))) if row["wave"] == "I")
    assert (row["n"], row["bias"]) == pytest.approx((8, 0.1))
    assert "truth" not in copy_for(project, "Trainee").sources
    assert '"seed": 0' in project.traces[0].simulation


def test_parameters_can_be_drawn_from_a_study():
    fits = study_fits(study(7), "auto")
    drawn = [
        result.readings[Wave.I].component.latency_ms for _, result in simulate_recovery(20, fits=fits).truth
    ]
    assert len(set(drawn)) > 1 and set(drawn) <= set(fits[:, 1, 1])


def test_the_example_is_repeatable_labelled_and_has_work_to_do():
    project, again = example_study(default_settings()), example_study(default_settings())
    assert list(project.positions) == list(again.positions)
    assert all(trace.simulation for trace in project.traces)
    assert all(name.startswith("Simulated") for name in project.examiners)
    assert {dispute.about for dispute in Opinions(project).disputes()} == {"peak", "trough", "status"}
