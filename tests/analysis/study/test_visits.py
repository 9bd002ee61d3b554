"""Nothing is pooled across visits unless that is asked for, and no result depends on others' data."""

import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.editing.shared_sp import other_conditions
from abrviewer.analysis.measures.growth import growth_of
from abrviewer.analysis.measures.norms import derive_norms, norm_for
from abrviewer.analysis.measures.ratios import Measures
from abrviewer.analysis.measures.threshold import detected_threshold
from abrviewer.analysis.signal import combining
from abrviewer.analysis.study import groups, levels
from abrviewer.analysis.study.factors import factor_names, factor_texts, split
from abrviewer.analysis.study.request import Request
from abrviewer.analysis.study.visits import Visits, at_visit, visit_order
from abrviewer.io.protocols import default_settings
from abrviewer.io.side_tables.covariates import read_dpoae, read_subjects
from abrviewer.model.errors import EditRefused
from abrviewer.model.settings import Fact
from abrviewer.model.trace import Buffers, new_trace
from abrviewer.simulation.example import example_study
from tests.analysis.study.test_study import planted
from tests.samples import project_of


def seen(subject, visit, level_db=100, side="right", late_ms=0.0, **fields):
    trace = planted(subject, level_db, side, late_ms)
    described = replace(trace.fields, visit=visit, level_db=level_db, **fields)  # scripts give whole numbers
    return new_trace(str(described), trace.start_ms, trace.step_ms, trace.samples_uv, described)


@pytest.fixture(scope="module")
def returning():
    """Wave V comes 0.4 ms later at the second visit, which was imported first."""
    visits = (("post", 0.4), ("pre", 0.0))
    return project_of([seen(f"S{k}", name, late_ms=ms + 0.04 * k) for name, ms in visits for k in range(5)])


@pytest.mark.parametrize(
    "names", [["baseline", "6 months"], ["pre", "post"], ["week 2", "week 10"], ["2024-09-30", "2024-10-01"]]
)
def test_visits_are_put_in_order(names):
    assert visit_order(names[0]) < visit_order(names[1])


def test_an_analysis_takes_one_visit_unless_asked(returning):
    def latency(**choices):
        page = groups.grand_averages(Request(returning, **choices))[0]
        return next(row[3] for row in page.rows if row[0] == "V latency (ms)"), page.remark

    for choices, wanted_ms, words in (
        ({}, 5.68, "Visit: pre."),
        ({"visit": "post"}, 6.08, "Visit: post."),
        ({"visit": Visits.ALL}, 5.88, "2 visits are pooled."),
    ):
        mean_ms, remark = latency(**choices)
        assert mean_ms == pytest.approx(wanted_ms, abs=0.02)
        assert words in remark
    assert "visit" in factor_names(returning)
    assert list(split(returning, "visit", np.arange(10))) == ["pre", "post"]


def test_first_visits_may_have_other_names_and_are_not_stood_in_for():
    traces = [seen("A", "2024-03-01"), seen("A", "2024-01-05"), seen("B", "2024-02-02")]
    traces += [seen("C", "2024-01-09", excluded=True), seen("C", "2024-06-01")]
    project = project_of(traces, fit=False)
    assert at_visit(project, np.flatnonzero(project.included), Visits.FIRST).tolist() == [1, 2]


def test_a_covariate_named_visit_serves_where_traces_have_none():
    project = project_of([seen("A", ""), seen("B", "")], fit=False)
    facts = (Fact("A", "", "visit", "spring"), Fact("B", "", "visit", "autumn"))
    project.settings = replace(project.settings, facts=facts)
    assert "visit" in factor_names(project)
    assert set(split(project, "visit", np.arange(2))) == {"spring", "autumn"}


def test_covariates_and_dpoaes_are_kept_per_visit(tmp_path):
    project = project_of([seen("A", "pre"), seen("A", "post"), seen("B", "post")], fit=False)
    path = tmp_path / "table.csv"
    path.write_text("subject,visit,score,sex\nA,Pre,1,\nA,post,2,\nA,,,f\nB,pre,3,\nB,later,4,\n")
    change, report = read_subjects(project, path)
    project.settings = replace(project.settings, facts=change.facts)
    assert factor_texts(project, "score") == ["1", "2", ""]
    assert factor_texts(project, "sex") == ["f", "f", ""]
    assert "Not in the project: visit “later”" in report
    points = [
        f"A,{visit},{l2},{2 + ((l2 - middle) / 13) ** 3}"
        for visit, middle in (("pre", 58), ("post", 68))
        for l2 in range(20, 71, 5)
    ]
    path.write_text("\n".join(["subject,visit,l2,dp", *points, ""]))
    project.settings = replace(project.settings, facts=read_dpoae(project, path)[0].facts)
    assert factor_texts(project, "dpoae_threshold_db") == ["19.00", "29.00", ""]


def test_norms_come_from_one_visit(returning):
    for visit, wanted_ms in ((Visits.FIRST, 5.68), ("post", 6.08)):
        norms = derive_norms(returning, "auto", np.arange(10), "all", visit)
        norm = norm_for(norms, "V_latency_ms", returning.traces[0].fields)
        assert (norm.low + norm.high) / 2 == pytest.approx(wanted_ms, abs=0.02)
    assert "visit: post" in norm.origin


def test_ears_are_compared_within_a_visit_and_without_excluded_repeats():
    traces = [seen("S", "1"), seen("S", "1", side="left", late_ms=0.2), seen("S", "2", late_ms=0.4)]
    project = project_of([*traces, seen("S", "1", side="left", late_ms=0.6, excluded=True)])
    differences = Measures.of_source(project, "auto", False)["interaural_v_ms"]
    assert differences[:3] == pytest.approx([0.2, 0.2, np.nan], abs=0.02, nan_ok=True)


def test_overlays_and_the_shared_sp_keep_to_the_visit():
    traces = [seen("S", "1"), seen("S", "2", rate_hz=40.0), seen("S", "2", side="left")]
    project = project_of([*traces, seen("S", "1", rate_hz=40.0)], fit=False)
    assert other_conditions(project, 0, both_ears=True) == [3]


def test_visits_are_no_repeats():
    project = project_of(
        [seen("S", "1"), seen("S", "2", late_ms=0.1), seen("S", "1", late_ms=0.2)], fit=False
    )
    assert combining.repeats_among(project, range(3)) == [[0, 2]]
    with pytest.raises(EditRefused, match=r"differ in visit"):
        combining.add_repeats(project, [0, 1], combining.Weighting.SWEEPS)
    assert combining.add_repeats(project, [0, 2], combining.Weighting.SWEEPS).trace.fields.visit == "1"
    opposite = [seen("S", "1", polarity="rarefaction"), seen("S", "2", late_ms=0.1, polarity="condensation")]
    with pytest.raises(EditRefused, match=r"differ in visit"):
        combining.polarity_sum(project_of(opposite, fit=False), [0, 1])


def test_each_visit_has_its_own_growth():
    traces = [seen("S", "1", 100), seen("S", "1", 90), seen("S", "2", 100), seen("S", "2", 90, late_ms=0.2)]
    page = levels.growth(Request(project_of(traces)))[0]
    rows = [dict(zip(page.columns, row, strict=True)) for row in page.rows]
    slopes = {row["visit"]: row["latency_slope_ms_per_db"] for row in rows}
    assert slopes == pytest.approx({"1": -0.04, "2": -0.06}, abs=0.003)


@pytest.mark.parametrize("fitted", [False, True])
def test_growth_depends_on_the_series_alone(fitted):
    rng = np.random.default_rng(8)
    own = [planted("S", level, rng=rng) for level in (80, 90, 100)]
    own.append(replace(planted("S", 100, rng=rng), buffers=Buffers.NONE, buffers_uv=None))
    longer = [planted("T", level, rng=rng) for level in range(70, 101, 5)]

    def estimates(traces):
        project = project_of(traces)
        found = growth_of(project, "auto", fitted, np.arange(len(traces)))
        mine = [each for each in found if project.traces[each.series[0]].fields.subject == "S"]
        return np.array([(each.latency_slope, each.amplitude_slope, each.ratio) for each in mine])

    alone = estimates(own)
    assert np.isfinite(alone).all()
    for traces in (own + longer, longer + own, (own + longer)[::-1]):
        assert estimates(traces) == pytest.approx(alone, rel=1e-6)


def test_the_example_has_an_ear_whose_threshold_rose():
    project = example_study(default_settings())
    refresh(project)
    found = {
        fields.visit: detected_threshold(project, series).level_db
        for series in project.all_series.values()
        for fields in [project.traces[series[0]].fields]
        if (fields.subject, fields.ear) == ("SIM01", "right") and len(series) > 1
    }
    assert found["month 6"] >= found["baseline"] + 30
