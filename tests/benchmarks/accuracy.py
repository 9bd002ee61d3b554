"""The proposals against the public data's own marks, and the coverage of the standard errors."""

from abrviewer.model.flags import Flag
from abrviewer.model.response import Response
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Wave
from tests import detection_figures as figures
from tests import reference
from tests.analysis.coverage import coverage
from tests.fit_figures import fit_figures


def detection():
    for record in figures.NOISE_RECORDS:
        lone = reference.fitted(figures.noise(*record, 1000))
        series = reference.fitted(figures.noise(*record, 200, range(80, 0, -10)))
        print(
            "noise 1/f^{}, {} to {} ms:".format(*record),
            f"wave V in {figures.share_with_wave_v(lone):.1%} of lone traces;",
            f"a threshold in {figures.false_thresholds(series).mean():.1%} of series,",
            f"and wave V in {figures.share_with_wave_v(series):.1%} of their traces",
        )
    for name, (traces, protocol) in figures.real_noise().items():
        project = reference.fitted(traces, protocol)
        said = figures.false_thresholds(project)
        with_v = figures.share_with_wave_v(project)
        print(f"{name}, differences: {said.sum()} of {len(said)} series; wave V in {with_v:.1%}")
    errors_db = figures.threshold_errors_db() | {"earndb, single runs": figures.single_run_errors_db()}
    for name, errors in errors_db.items():
        print(f"{name}, our threshold less theirs:", *(f"{error:g}" for error in errors))
    for name in ("click_9hz.csv", "click_40hz.csv", "rejected_9hz.csv"):
        answers = reference.fitted(reference.uheal(name)).column("auto", "response")
        print(f"UHEAL, {name}: {(answers == Response.CLEAR).sum()} of {len(answers)} clear")


def main():
    traces = reference.uheal()
    for name, value in reference.uheal_figures(reference.fitted(traces)).items():
        print(f"UHEAL, {name}: {value:.4g}")
    for protocol in ("auto", "auto-0.1"):
        for name, value in fit_figures(protocol).items():
            print(f"UHEAL, {protocol}, {name}: {value:.3f}")
    for name, (change, by_ms) in reference.UHEAL_VARIANTS.items():
        project = reference.fitted(change(traces))
        print(
            f"UHEAL, {name}:",
            [int(reference.uheal_hits(project, wave, by_ms).sum()) for wave in reference.MAIN],
        )
    turned = reference.fitted([new_trace(t.name, t.start_ms, t.step_ms, -t.samples_uv) for t in traces])
    print(
        "UHEAL upside down, flagged:",
        ((turned.column("auto", "flags")[:, Wave.I] & int(Flag.INVERTED)) > 0).sum(),
    )
    for name, value in reference.yonsei_figures(reference.fitted(reference.yonsei())).items():
        print(f"Yonsei, {name}: {value:.4g}")
    detection()
    for protocol in ("kamerer-2024-click", "auto"):
        for replicates in (False, True):
            for slope in (0, 1, 2):
                covered = coverage(protocol, slope, replicates, 1000).round(2)
                print(f"coverage of A, L, W; {protocol}, 1/f^{slope}, replicates {replicates}:", covered)


if __name__ == "__main__":
    main()
