"""The consensus: the marks that agree, and the arbiters' decisions on the rest."""

import numpy as np

from abrviewer.agreement.disputes import LEAST_EXAMINERS, Opinions
from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.batch import refresh
from abrviewer.model.column import TIME_DECIMALS
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.review import State
from abrviewer.model.rows import ANNOTATION, SET_KNOT_LEVELS, SET_KNOT_TIMES, Rows, blank, columns_of
from abrviewer.model.source import CONSENSUS
from abrviewer.model.waves import Bools, Floats, Ints, Landmark, Origin, Status

_BOUNDS = ("set_bound_low_ms", "set_bound_high_ms")
_CORRECTIONS = (
    *_BOUNDS,
    "set_window_start_ms",
    "set_window_end_ms",
    "set_floor_uv",
    "set_baseline_uv",
    *SET_KNOT_TIMES,
    *SET_KNOT_LEVELS,
)


def refresh_all(project: Project, progress: Progress = silent) -> None:
    """Bring the consensus, the proposals and every fit up to date."""
    update_consensus(project)
    refresh(project, progress)


def update_consensus(project: Project, positions: Ints | None = None) -> None:
    """Derive its marks afresh. Where they change, its fits become outdated."""
    if len(project.examiners) < LEAST_EXAMINERS and CONSENSUS not in project.sources:
        return
    opinions = Opinions(project, positions)
    rows, source, at = _marks(opinions), project.source(CONSENSUS), opinions.positions
    rows["threshold"] = _thresholds(project)[at]
    changed = np.zeros(len(at), bool)
    for name in columns_of(ANNOTATION):
        changed |= _differs(rows[name], source.annotations[name][at])
    if changed.any():
        source.annotations[at[changed]] = rows[changed]
        source.results["current"][at[changed]] = 0
        project.epoch += 1


def _differs(new: np.ndarray, old: np.ndarray) -> Bools:
    """For each trace. Two missing numbers do not differ."""
    unequal = new != old
    if new.dtype.kind == "f":
        unequal &= ~(np.isnan(new) & np.isnan(old))
    return np.asarray(unequal.any(axis=tuple(range(1, new.ndim))))


def _thresholds(project: Project) -> Ints:
    """For each trace, the verdict that the examiners agreed on or an arbiter decided, if it is kept there."""
    kinds = np.zeros(len(project.traces), np.intp)
    for opinions in Thresholds(project).compared.values():
        if verdict := opinions.agreed(project) or opinions.decided(project):
            kinds[opinions.carrier(project, verdict)] = verdict.kind
    return kinds


def _marks(opinions: Opinions) -> Rows:
    rows, compared = blank(ANNOTATION, len(opinions.positions)), opinions.compared
    rows["trace"] = opinions.positions
    if len(opinions.examiners) < LEAST_EXAMINERS:
        return rows
    rows["status"] = np.where(compared, opinions.top_status, Status.UNMARKED)
    rows["origin"] = rows["trough_origin"] = np.where(compared, Origin.ACCEPTED, Origin.PROPOSED)
    for name, times_ms in zip(("peak_ms", "trough_ms"), opinions.times_ms, strict=True):
        # Waves that the study does not mark still shape the fit, as they do in the examiners' own.
        unasked = _mean(opinions.column(name), LEAST_EXAMINERS)
        rows[name] = np.where(
            compared,
            _mean(times_ms, LEAST_EXAMINERS),
            np.where(opinions.top_status > Status.PRESENT, np.nan, unasked),
        )
    _share_corrections(rows, opinions)
    _settle(rows, opinions)
    unseen, covered = rows["status"] > Status.PRESENT, compared.any(axis=1)
    for name in ("peak_ms", "trough_ms"):
        rows[name][unseen | ~covered[:, None]] = np.nan
    rows["state"] = covered * np.where(
        (rows["status"] == Status.OPEN).any(axis=1), State.STARTED, State.REVIEWED
    )
    return rows


def _mean(values: Floats, least: int) -> Floats:
    count = (~np.isnan(values)).sum(axis=0)
    return np.round(np.nansum(values, axis=0) / np.where(count >= least, count, np.nan), TIME_DECIMALS)


def _share_corrections(rows: Rows, opinions: Opinions) -> None:
    """A correction that all the examiners of a trace made is averaged. Otherwise the protocol applies."""
    took_part = (opinions.status != Status.UNMARKED).any(axis=2)
    covered = opinions.compared.any(axis=1)
    for name in _CORRECTIONS:
        values = opinions.column(name)
        values[~took_part] = np.nan
        everyone = (took_part.sum(axis=0) == (~np.isnan(values)).sum(axis=0).T) & covered
        rows[name] = np.where(everyone.T, _mean(values, least=1), np.nan)
    modes = opinions.column("mode")
    first = modes[took_part.argmax(axis=0), np.arange(len(rows))]
    rows["mode"] = np.where(((modes == first) | ~took_part).all(axis=0) & covered, first, "")


def _settle(rows: Rows, opinions: Opinions) -> None:
    for dispute in opinions.disputes():
        row, decision = opinions.row(dispute), opinions.settled_by(dispute)
        at = row, dispute.wave
        if decision is None:
            rows["status"][at] = Status.OPEN
        elif dispute.landmark is Landmark.TROUGH:
            rows["trough_ms"][at], rows["trough_origin"][at] = decision.record_ms, Origin.PLACED
        else:
            rows["status"][at] = decision.status
            rows["peak_ms"][at] = decision.record_ms
            rows["origin"][at] = Origin.PLACED
            taken = opinions.project.sources.get(decision.taken_from)
            for name in _BOUNDS:
                rows[name][at] = taken.annotations[name][dispute.position, dispute.wave] if taken else np.nan
            if dispute.of_status:  # only those who saw the wave can have marked its trough
                trough_ms = float(_mean(opinions.times_ms[Landmark.TROUGH][:, row, dispute.wave], least=1))
                rows["trough_ms"][at] = trough_ms if trough_ms > rows["peak_ms"][at] else np.nan
