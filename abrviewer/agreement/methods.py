"""The paragraph that says how a study's numbers were obtained, for a paper's methods."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import combinations, compress

import numpy as np

from abrviewer import __version__
from abrviewer.agreement import statistics
from abrviewer.agreement.blinding import blinding_sentences
from abrviewer.agreement.comparison import tried
from abrviewer.agreement.disputes import Dispute, Opinions, coarsest_step_ms
from abrviewer.agreement.independence import shared_proposals
from abrviewer.agreement.learning import learning_sentences, teacher_of_auto
from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.measures.values import wave_values
from abrviewer.analysis.signal.waveform import LEAST_PRESTIMULUS_MS
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.review import SUCCESS_ICC
from abrviewer.model.waves import Origin, Status

_ROUNDING_MS = 1e-9


def dispute_counts(opinions: Opinions, disputes: list[Dispute]) -> tuple[str, str]:
    """The share of traces affected, and the counts per landmark."""
    compared, affected = int(opinions.compared.any(axis=1).sum()), len({d.position for d in disputes})
    counts = Counter(f"{d.wave.name} {d.about}" for d in disputes)
    share = (
        f"{affected} of the {compared} traces marked by two or more examiners "
        f"({affected / max(compared, 1):.0%})"
    )
    return share, ", ".join(f"{name}: {count}" for name, count in counts.most_common())


def tolerance_warning(project: Project) -> str:
    step_ms, tolerance_ms = coarsest_step_ms(project), project.settings.options.tolerance_ms
    if step_ms <= tolerance_ms + _ROUNDING_MS:
        return ""
    return (
        f"One sample ({step_ms:.3g} ms) is longer than the tolerance, so there only marks on the same "
        "sample agree."
    )


def methods_paragraph(project: Project) -> str:
    protocol = project.settings.protocol
    sentences = [
        *_recording_sentences(project),
        *_preparation_sentences(project),
        (
            "Waves were proposed only where a response was detected, at a false-alarm rate of "
            f"{100 * protocol.false_alarm_rate:g} %."
        ),
        f"They were expected as in the population “{protocol.expected_population.name}”.",
        *learning_sentences(project),
        _fitting_sentence(protocol),
    ]
    if project.examiners:
        sentences += _marking_sentences(project)
    if len(project.examiners) > 1:
        sentences += _dispute_sentences(project)
    sentences.append(_statistics_sentences(project))
    return " ".join(filter(None, sentences))


def _recording_sentences(project: Project) -> Iterator[str]:
    counted = list(compress(project.traces, project.included))
    excluded = sum(trace.fields.excluded and not trace.fields.removed for trace in project.traces)
    traces = f"{len(counted)} traces"
    if simulated := sum(bool(trace.simulation) for trace in counted):
        traces += f" ({simulated} of them simulated)"
    yield (
        f"{traces} were analysed in abrviewer {__version__} with the protocol "
        f"“{project.settings.protocol.name}”; {excluded} were excluded."
    )
    if sums := sum(bool(trace.parents) for trace in counted):
        yield f"{sums} were sums of recordings, which were not counted beside them."


def _preparation_sentences(project: Project) -> Iterator[str]:
    protocol, included = project.settings.protocol, project.included
    filtering = "not filtered further"
    if protocol.filter.high_pass_hz or protocol.filter.low_pass_hz:
        filtering = f"filtered {protocol.filter} (zero-phase Butterworth, order {protocol.filter.order})"
    delays_ms = np.unique(project.delays_ms[included]) if included.any() else np.zeros(1)
    delay = f"{delays_ms[0]:g}" if len(delays_ms) == 1 else f"{delays_ms[0]:g} to {delays_ms[-1]:g}"
    steps = [f"They were {filtering}", f"a delay of {delay} ms was taken off"]
    if inverted := int((project.signs[included] < 0).sum()):
        steps.append(f"{inverted} were inverted")
    yield f"{', '.join(steps)}, and amplitudes were measured from the {protocol.baseline} baseline."
    starts_ms = np.array([trace.start_ms for trace in project.traces]) - project.delays_ms
    if late := int((included & (starts_ms > -LEAST_PRESTIMULUS_MS)).sum()):
        yield f"In {late} traces with no samples before the stimulus, the first 0.25 ms stood in for it."


def _marking_sentences(project: Project) -> list[str]:
    options = project.settings.options
    settings = {
        "proposals withheld": options.withhold_proposals,
        "subjects hidden": options.hide_identity,
        "order shuffled": options.shuffle,
    }
    chosen = ", ".join(name for name, on in settings.items() if on) or "proposals and subjects shown"
    return [
        *(_examiner_sentence(project, name) for name in project.examiners),
        f"The study asks for {', '.join(wave.name for wave in options.waves)}, with {chosen}.",
        *(_accepted_sentence(project, *pair) for pair in combinations(project.examiners, 2)),
        blinding_sentences(project),
    ]


def _dispute_sentences(project: Project) -> list[str]:
    opinions, tolerance_ms = Opinions(project), project.settings.options.tolerance_ms
    disputes = opinions.disputes()
    affected, _ = dispute_counts(opinions, disputes)
    decided = [decision for dispute in disputes if (decision := opinions.settled_by(dispute))]
    arbiters = ", ".join(sorted({decision.arbiter for decision in decided}))
    by_whom = f" by {arbiters}" if decided else ""
    return [
        (
            f"Landmarks more than {tolerance_ms:g} ms apart and differences of status were disputes; "
            f"they affected {affected}."
        ),
        tolerance_warning(project),
        f"Of {len(disputes)} disputes, {len(decided)} were decided{by_whom}.",
        _threshold_sentence(project),
    ]


def _statistics_sentences(project: Project) -> str:
    return (
        "Agreement is ICC(A,1) (two-way, absolute agreement, single measure; McGraw and Wong 1996) with "
        "its 95 % interval and an F test on n − 1 and (n − 1)(k − 1) degrees of freedom, rated poor below "
        "0.5, moderate below 0.75, good below 0.9 and else excellent. Bland–Altman limits are the bias ± "
        "1.96 SD, with failed fits left out. Koenker's Breusch–Pagan test relates the spread of latency "
        "differences to amplitude. "
        "Presence is compared by Cohen's or Fleiss' kappa. Each trace counts as one observation, or "
        "for thresholds each level series, and only marks that an examiner confirmed are used. "
        "Values that two sides had from the same proposal, unchanged, are counted and left out. Marks are "
        f"compared with the automatic fits{'' if teacher_of_auto(project) else ', which did not see them'}. "
        "Neither the proposals against their own fits nor an examiner against the consensus is rated."
    )


def _accepted_sentence(project: Project, first: str, second: str) -> str:
    """Each wave has its own ICC: pooled, the distance between the waves would pass for agreement."""
    waves = sorted(project.settings.options.waves)
    peaks_ms = np.stack([wave_values(project, name, "peak_ms")[:, waves] for name in (first, second)], axis=2)
    marked = np.isfinite(peaks_ms).all(axis=2)
    if not marked.any():
        return ""
    rest = marked & ~shared_proposals(project, (first, second), "peak_ms")[:, waves]
    rated = [
        f"{icc.value:.2f} for {wave.title} (n = {rest[:, k].sum()})"
        for k, wave in enumerate(waves)
        if (icc := tried(partial(statistics.icc, peaks_ms[rest[:, k], k]), "ICC", []))
    ]
    on_the_rest = f"the ICC of latency was {', '.join(rated)}" if rated else "agreement could not be rated"
    return (
        f"Of the {marked.sum()} peaks that {first} and {second} both marked, both accepted "
        f"{(marked & ~rest).sum()} unchanged; on the other {rest.sum()}, {on_the_rest}."
    )


def _threshold_sentence(project: Project) -> str:
    thresholds = Thresholds(project)
    if not thresholds.compared:
        return ""
    disputes = thresholds.disputes()
    decided = sum(bool(dispute.decision(project)) for dispute in disputes)
    return (
        f"Thresholds of different kinds or more than {project.settings.options.tolerance_db:g} dB apart were "
        f"disputes: {len(disputes)} of the {len(thresholds.compared)} series in which one was set, and "
        f"{decided} of those were decided."
    )


def _fitting_sentence(protocol: Protocol) -> str:
    how = "Each complex was fitted with a sum of Gaussians by bounded least squares"
    if protocol.whole:
        how = (
            "The waves were fitted together, as Gaussians on a floor that follows the valleys, by bounded "
            "least squares with priors on height, latency and width, which the standard errors include"
        )
    return f"{how}. A fit succeeded at an ICC of {SUCCESS_ICC}."


def _examiner_sentence(project: Project, name: str) -> str:
    marks = project.sources[name].annotations[project.included & project.sources[name].covered]
    confirmed = (marks["origin"] != Origin.PROPOSED) & (marks["status"] != Status.UNMARKED)
    origins, in_bulk = marks["origin"][confirmed], marks["in_bulk"][confirmed]
    modes = ", ".join(
        f"{count} with the bounds of “{mode}”" for mode, count in Counter(marks["mode"]).items() if mode
    )
    accepted, imported = (
        (origins == each).sum() / max(len(origins), 1) for each in (Origin.ACCEPTED, Origin.IMPORTED)
    )
    sentence = f"{name} marked {len(marks)} traces"
    if modes:
        sentence += f" ({modes})"
    sentence += f"; {accepted:.0%} of those marks were accepted proposals"
    if imported:
        sentence += f" and {imported:.0%} were imported"
    if in_bulk.any():
        sentence += f"; {in_bulk.mean():.0%} were settled in bulk, a page of traces at a time"
    return f"{sentence}."
