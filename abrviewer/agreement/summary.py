"""The whole of a study's agreement, and a paragraph on how it was obtained."""

from collections import Counter
from datetime import UTC, datetime
from functools import partial
from itertools import combinations, compress

import numpy as np

from abrviewer import __version__
from abrviewer.agreement import statistics
from abrviewer.agreement.blinding import blinding_sentences, looks, outcome_of
from abrviewer.agreement.comparison import Agreement, Row, all_sides, tried
from abrviewer.agreement.disputes import Dispute, Opinions, coarsest_step_ms
from abrviewer.agreement.independence import shared_proposals
from abrviewer.agreement.learning import learning_sentences, teacher_of_auto
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.measures.values import wave_values
from abrviewer.analysis.signal.waveform import LEAST_PRESTIMULUS_MS
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.review import SUCCESS_ICC
from abrviewer.model.waves import Origin

TITLES = {
    "pairs": "Between two sources",
    "all_examiners": "Across all examiners",
    "marks_against_fits": "Marks against the automatic fits",
    "presence": "Present or absent",
    "fits": "Quality of the fits",
    "acceptance": "Accepted proposals",
    "disputes": "Disputes",
    "thresholds": "Thresholds (dB)",
    "blinding": "Blinding",
    "looks": "Looks at what marking hides",
}


def summarise(agreement: Agreement) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {name: [] for name in TITLES}
    thresholds = ThresholdAgreement(agreement)
    for sides in all_sides(agreement.project):
        name = {1: "marks_against_fits", 2: "pairs"}.get(len(sides.sources), "all_examiners")
        tables[name] += agreement.measured(sides)
        tables["presence"] += agreement.presence(sides)
        tables["thresholds"] += thresholds.rows(sides)
    tables["fits"], tables["acceptance"] = agreement.fits(), agreement.acceptance()
    opinions, traces = Opinions(agreement.project), agreement.project.traces
    tables["disputes"] = [
        {
            "trace": traces[d.position].name,
            "wave": d.wave.name,
            "landmark": d.about,
            "open": not opinions.settled_by(d),
        }
        for d in opinions.disputes()
    ]
    tables["disputes"] += [
        {
            "trace": traces[d.series[0]].name,
            "wave": "",
            "landmark": "threshold",
            "open": not d.decision(agreement.project),
        }
        for d in Thresholds(agreement.project).disputes()
    ]
    project = agreement.project
    tables["blinding"] = [
        {"outcome": outcome_of(looks(project)).value, "statement": blinding_sentences(project)}
    ]
    tables["looks"] = look_rows(project)
    return tables


def look_rows(project: Project) -> list[Row]:
    return [
        {
            "when": datetime.fromtimestamp(look.entry.time_us / 1e6, UTC).isoformat(timespec="seconds"),
            "who": look.entry.author,
            "what": look.entry.action,
            "marked_afterwards": look.marked_afterwards,
            "outcome": look.outcome.value,
        }
        for look in looks(project)
    ]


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
    if step_ms <= tolerance_ms + 1e-9:
        return ""
    return (
        f"One sample ({step_ms:.3g} ms) is longer than the tolerance, so there only marks on the same "
        "sample agree."
    )


def methods_paragraph(project: Project) -> str:
    protocol, options, examiners = project.settings.protocol, project.settings.options, project.examiners
    included = project.included
    simulated = sum(bool(trace.simulation) for trace in compress(project.traces, included))
    excluded = sum(trace.fields.excluded and not trace.fields.removed for trace in project.traces)
    sums = sum(bool(trace.parents) for trace in compress(project.traces, included))
    delays = np.unique(project.delays_ms[included]) if included.any() else np.zeros(1)
    delay = f"{delays[0]:g}" if len(delays) == 1 else f"{delays[0]:g} to {delays[-1]:g}"
    band = f"filtered {protocol.filter} (zero-phase Butterworth, order {protocol.filter.order})"
    turned = int((project.signs[included] < 0).sum())
    starts_ms = np.array([trace.start_ms for trace in project.traces]) - project.delays_ms
    unprefaced = int((included & (starts_ms > -LEAST_PRESTIMULUS_MS)).sum())
    sentences = [
        f"{included.sum()} traces{f' ({simulated} of them simulated)' * bool(simulated)} were analysed in "
        f"abrviewer {__version__} with the protocol “{protocol.name}”; {excluded} were excluded.",
        f"{sums} were sums of recordings, which were not counted beside them." if sums else "",
        "They were "
        f"{band if protocol.filter.high_pass_hz or protocol.filter.low_pass_hz else 'not filtered further'}, "
        f"a delay of {delay} ms was taken off, {f'{turned} were inverted, ' * bool(turned)}and amplitudes "
        f"were measured from the {protocol.baseline} baseline.",
        f"In {unprefaced} traces with no samples before the stimulus, the first 0.25 ms stood in for it."
        * bool(unprefaced),
        "Waves were proposed only where a response was detected, at a false-alarm rate of "
        f"{100 * protocol.false_alarm_rate:g} %.",
        f"They were expected as in the population “{protocol.expected_population.name}”.",
        *learning_sentences(project),
        _fitting_sentence(protocol),
        *(_examiner_sentence(project, name) for name in examiners),
    ]
    if examiners:
        settings = {
            "proposals withheld": options.withhold_proposals,
            "subjects hidden": options.hide_identity,
            "order shuffled": options.shuffle,
        }
        chosen = ", ".join(name for name, on in settings.items() if on) or "proposals and subjects shown"
        sentences.append(
            f"The study asks for {', '.join(wave.name for wave in options.waves)}, with {chosen}."
        )
        sentences += [_accepted_sentence(project, *pair) for pair in combinations(examiners, 2)]
        sentences.append(blinding_sentences(project))
    if len(examiners) > 1:
        opinions = Opinions(project)
        disputes = opinions.disputes()
        decided = [decision for d in disputes if (decision := opinions.settled_by(d))]
        arbiters = ", ".join(sorted({decision.arbiter for decision in decided}))
        sentences += [
            f"Landmarks more than {options.tolerance_ms:g} ms apart and differences of status were disputes; "
            f"they affected {dispute_counts(opinions, disputes)[0]}.",
            tolerance_warning(project),
            f"Of {len(disputes)} disputes, {len(decided)} were decided{f' by {arbiters}' * bool(decided)}.",
            _threshold_sentence(project),
        ]
    sentences.append(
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
    return " ".join(filter(None, sentences))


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
    origins = marks["origin"][(marks["origin"] != Origin.PROPOSED) & (marks["status"] > 0)]
    modes = ", ".join(
        f"{count} with the bounds of “{mode}”" for mode, count in Counter(marks["mode"]).items() if mode
    )
    shares = [(origins == each).sum() / max(len(origins), 1) for each in (Origin.ACCEPTED, Origin.IMPORTED)]
    return (
        f"{name} marked {len(marks)} traces{f' ({modes})' * bool(modes)}; {shares[0]:.0%} of those marks "
        f"were accepted proposals{f' and {shares[1]:.0%} were imported' * bool(shares[1])}."
    )
