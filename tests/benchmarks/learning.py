"""How long it takes to propose again from an examiner's marks, and how many corrections that saves."""

import numpy as np

from abrviewer.analysis.batch import proposal_batches, refresh_proposal
from abrviewer.analysis.picking.teaching import Trial, teach, teaching_from, untouched
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.waves import Wave
from tests import picking_cases as cases
from tests.benchmarks.common import ears, machine, timed
from tests.samples import mark, placed, project_of

EXAMINER = "Simulated examiner"
HABIT_MS = 0.2


def learn(project):
    change = teach(project, EXAMINER, teaching_from(project, EXAMINER))
    project.apply(project.draft(EXAMINER, "Learn", [change]))


def speed(count=1000, samples=300):
    print(f"{count} simulated traces of {samples} samples, taught by {cases.TEACHING_EARS} more; {machine()}")
    project = project_of(ears(count + cases.TEACHING_EARS, samples))
    for position in range(cases.TEACHING_EARS):
        mark(project, EXAMINER, position)
    waiting = untouched(project, EXAMINER).tolist()
    with timed("counting the changes for the offer"):
        Trial.of(project, EXAMINER).changed()
    with timed("learning, detecting and proposing again"):
        learn(project)
        for batch in proposal_batches(project, EXAMINER, waiting):
            prepared = Prepared.of(batch.traces, batch.settings.protocol)
            batch.propose(prepared, batch.detect(prepared)["response"])
    with timed("the same with the Gaussian fits, on one core"):
        learn(project)
        for batch in proposal_batches(project, EXAMINER, waiting):
            batch.deliver(project, batch.compute())


def corrections_per_100(case, wanted_ms, learning):
    """The examiner goes down the list, moves each mark that is off its label, and learns after ten traces."""
    project, moved = project_of(case.traces, case.protocol_name), 0
    for position, labels_ms in enumerate(wanted_ms):
        if learning and position == cases.TEACHING_EARS:
            learn(project)
        refresh_proposal(project, EXAMINER, position)
        proposed = project.proposal(EXAMINER, position).marks
        marks = {}
        for wave in np.flatnonzero(np.isfinite(labels_ms)).tolist():
            peak_ms = proposed[wave].peak_ms
            wrong = peak_ms is None or abs(peak_ms - labels_ms[wave]) > case.tolerance_ms + 1e-6
            marks[wave] = placed(float(labels_ms[wave])) if wrong else proposed[wave]
            moved += wrong
        mark(project, EXAMINER, position, marks)
    return 100 * moved / len(wanted_ms)


def main():
    speed()
    plain = cases.uheal()
    late_ms = plain.wanted_ms.copy()
    late_ms[:, Wave.V] += HABIT_MS
    runs = [(case.name, case, case.wanted_ms) for case in (plain, cases.uheal(0.8), cases.uheal(1.3))]
    for name, case, wanted_ms in [*runs, (f"UHEAL, wave V wanted {HABIT_MS} ms late", plain, late_ms)]:
        without, taught = (corrections_per_100(case, wanted_ms, learning) for learning in (False, True))
        print(f"{name}: {without:.0f} corrections per 100 traces, and {taught:.0f} with learning")


if __name__ == "__main__":
    main()
