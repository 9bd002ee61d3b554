import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer.agreement.consensus import refresh_all
from abrviewer.agreement.viewpoint import viewpoint_of
from abrviewer.analysis.figure import Arrow, Kind, Symbol
from abrviewer.analysis.subject.audiogram import audiograms
from abrviewer.analysis.subject.changes import change_tables, threshold_change
from abrviewer.analysis.subject.latencies import latency_figure
from abrviewer.analysis.subject.page import subject_page
from abrviewer.analysis.subject.tables import (
    ecochg_table,
    interaural_table,
    page_tables,
    threshold_table,
    wave_table,
)
from abrviewer.analysis.subject.thresholds import Bound, ThresholdLevel
from abrviewer.analysis.subject.visits import SubjectVisit, other_visits, subject_visits, visit_of
from abrviewer.model.edits import SetFields, SetSettings
from abrviewer.model.review import Annotation, Mark, State, Threshold
from abrviewer.model.settings import HearingCorrection, Norm, Options
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Origin, Status, Wave
from tests.samples import ear, mark, placed, project_of

ABSENT = Mark(Status.ABSENT, origin=Origin.PLACED)


def recorded(*descriptions):
    """Each has samples of its own, and is subject S's unless it says otherwise."""
    traces = [
        ear(number, **{"subject": "S", "level_reference": "nHL", **fields})
        for number, fields in enumerate(descriptions)
    ]
    return project_of(traces)


def series(*levels_db, **fields):
    return [{"level_db": level_db, **fields} for level_db in levels_db]


def tone(frequency_hz, **fields):
    return series(80, 40, stimulus="tone", frequency_hz=frequency_hz, **fields)


def change(project, *changes):
    project.apply(project.draft("A", "Change", changes))


def set_fields(project, position, **fields):
    trace = project.traces[position]
    change(project, SetFields(trace.id, replace(trace.fields, **fields)))


def page_of(project, source="A", visit=""):
    return subject_page(project, SubjectVisit("S", visit), viewpoint_of(project, source))


def column(table, heading):
    return [row[table.headings.index(heading)].text for row in table.rows]


def points(figure):
    return {
        (layer.ear, round(x, 2), y, layer.arrow)
        for layer in figure.layers
        for x, y in zip(layer.x.tolist(), layer.y.tolist(), strict=True)
        if np.isfinite(y)
    }


def test_subjects_and_visits_are_in_natural_order_and_follow_edits():
    project = recorded(
        {"subject": "S10"},
        {"subject": "S2", "visit": "week 10"},
        {"subject": "S2", "visit": "week 2"},
        {"subject": "S2", "visit": "pre"},
        {"subject": ""},
    )
    assert [visit[:2] for visit in subject_visits(project)] == [
        ("S2", "pre"),
        ("S2", "week 2"),
        ("S2", "week 10"),
        ("S10", ""),
    ]
    set_fields(project, 0, removed=True)
    assert {visit.subject for visit in subject_visits(project)} == {"S2"}
    lone = subject_page(project, visit_of(project, 4), viewpoint_of(project, "A"))
    assert [trace.position for trace in lone.traces] == [4]


def test_hidden_identities_name_neither_subject_nor_visit():
    project = recorded({"subject": "Kim", "visit": "before"}, {"subject": "Kim", "visit": "after"})
    visit = visit_of(project, 0)
    assert other_visits(project, visit) == [visit_of(project, 1)]
    change(project, SetSettings(options=Options(hide_identity=True)))
    page = subject_page(project, visit, viewpoint_of(project, "A"))
    assert page.title == f"Subject {project.traces[0].id[:6]}"
    assert not other_visits(project, visit)


def test_own_marks_are_confirmed_and_another_examiners_never_show():
    project = recorded({}, {"ear": "left"})
    mark(project, "A", 0, {Wave.I: placed(1.5), Wave.III: ABSENT, Wave.V: placed(5.75)}, note="Restless")
    mark(project, "B", 1, {Wave.V: placed(7.0)}, note="B's note")
    page = page_of(project)
    proposed_ms = project.annotation("auto", 1).marks[Wave.V].peak_ms
    table = wave_table(page)
    assert [cell.text for cell in table.rows[0][3:]] == ["1.50", "absent", "5.75", "", "", "4.25"]
    assert column(table, "V")[1] == f"{proposed_ms:.2f} ?"
    assert interaural_table(page).rows[0][4].value == pytest.approx(proposed_ms - 5.75)
    assert not interaural_table(page).rows[0][4].confirmed
    assert [note.text for note in page.notes] == ["Restless"]
    right, left = (page.unconfirmed_waves(series.levels[0]) for series in page.series)
    assert not right
    assert Wave.V in left
    assert page.has_unconfirmed_marks
    assert all(text.endswith("?") for text in column(wave_table(page_of(project, "auto")), "V"))


def test_withheld_proposals_give_no_marks_and_no_thresholds():
    project = recorded(*series(80, 60))
    assert audiograms(page_of(project))
    change(project, SetSettings(options=Options(withhold_proposals=True)))
    page = page_of(project)
    assert all(trace.annotation == Annotation() for trace in page.traces)
    assert column(threshold_table(page), "Threshold") == ["not set"]
    assert not audiograms(page)
    assert latency_figure(page, page.stimuli[0]) is None


def test_repeats_are_averaged_and_confirmed_ones_displace_proposals():
    project = recorded({}, {}, {})
    mark(project, "A", 0, {Wave.V: placed(6.0)})
    assert column(wave_table(page_of(project)), "V") == ["6.00"]
    mark(project, "A", 1, {Wave.V: placed(6.2)})
    page = page_of(project)
    assert column(wave_table(page), "V") == ["6.10"]
    assert not threshold_table(page).rows
    assert not interaural_table(page).rows


def test_a_wave_that_only_some_repeats_have_says_so_and_the_row_adds_up():
    project = recorded({}, {})
    mark(project, "A", 0, {Wave.I: placed(1.6), Wave.V: placed(5.6)})
    mark(project, "A", 1, {Wave.I: ABSENT, Wave.V: placed(5.8)})
    table = wave_table(page_of(project))
    assert [column(table, heading) for heading in ("I", "V", "I–V")] == [["1.60 (1/2)"], ["5.70"], ["4.10"]]


def test_a_lone_trace_of_unknown_side_and_level_has_a_row_and_no_figures():
    project = recorded({})
    set_fields(project, 0, ear="", level_db=None)
    page = page_of(project)
    assert wave_table(page).headings[:2] == ("Stimulus", "I")
    assert [series.title for series in page.series] == ["Ear not known"]
    assert latency_figure(page, page.stimuli[0]) is None
    assert not audiograms(page)


def test_below_the_highest_level_only_confirmed_ecochg_ratios_are_given():
    project = recorded(*series(90, 85, 80))
    assert column(ecochg_table(page_of(project)), "Level (dB nHL)") == ["90"]
    mark(project, "A", 2)
    assert column(ecochg_table(page_of(project)), "Level (dB nHL)") == ["90", "80"]


@pytest.mark.parametrize(
    "unlike",
    [{"level_db": 70}, {"rate_hz": 40}, {"level_reference": "SPL"}, {"masker": "noise"}, {"visit": "later"}],
    ids=str,
)
def test_ears_are_compared_only_in_like_conditions(unlike):
    assert not interaural_table(page_of(recorded({}, {"ear": "left", **unlike}))).rows


def test_excluded_and_removed_traces_are_left_out():
    project = recorded(*series(80, 70, 60))
    set_fields(project, 0, excluded=True)
    set_fields(project, 1, removed=True)
    page = page_of(project)
    assert [trace.position for trace in page.traces] == [2]
    assert page.remarks == ("1 excluded trace is left out.",)
    set_fields(project, 2, excluded=True)
    page = page_of(project)
    assert (page.stimuli, page_tables(page), audiograms(page)) == ((), [], [])


def test_ecochg_ratio_is_that_of_the_marked_heights():
    project = recorded({}, {"ear": "left"})
    mark(project, "A", 0, {Wave.SP: placed(0.88), Wave.I: placed(1.6)})
    mark(project, "A", 1, {Wave.SP: ABSENT})
    page = page_of(project)
    table, readings = ecochg_table(page), project.result("A", 0).readings
    assert column(table, "Ear") == ["right"]
    assert table.rows[0][5].value == pytest.approx(readings[Wave.SP].peak_uv / readings[Wave.I].peak_uv)


def test_norms_are_a_band_and_flag_what_lies_outside():
    project = recorded(*series(80, 60))
    mark(project, "A", 0, {Wave.V: placed(6.2)})
    mark(project, "A", 1, {Wave.V: placed(6.2)})
    change(
        project, SetSettings(norms=(Norm("V_latency_ms", 5.2, 6.0, 80), Norm("V_latency_ms", 5.6, 6.4, 60)))
    )
    page = page_of(project)
    assert column(wave_table(page), "V") == ["6.20 ↑", "6.20"]
    (band,) = [layer for layer in latency_figure(page, page.stimuli[0]).layers if layer.spread is not None]
    assert band.x.tolist() == [60, 80]
    assert band.y + band.spread == pytest.approx([6.4, 6.0])


def test_the_audiogram_draws_each_kind_of_verdict():
    project = recorded(
        *tone(500), *tone(2000), *tone(4000), *tone(2000, ear="left"), *series(80, 40, ear="both")
    )
    verdicts = {
        1: Threshold.HERE,
        2: Threshold.INCONCLUSIVE,
        5: Threshold.AT_MOST,
        7: Threshold.NO_RESPONSE,
        9: Threshold.ALL_RESPOND,
    }
    for position, kind in verdicts.items():
        mark(project, "A", position, threshold=kind)
    (figure,) = audiograms(page_of(project))
    assert points(figure) == {
        ("right", -1, 40, None),
        ("right", 2, 40, Arrow.UP),
        ("left", 1, 80, Arrow.DOWN),
        ("both", 3, 40, Arrow.UP),
    }
    assert [words for _, words in figure.x_ticks] == ["0.5", "1", "2", "4", "click"]
    symbols = {layer.ear: layer.symbol for layer in figure.layers}
    assert symbols == {"right": Symbol.CIRCLE, "left": Symbol.CROSS, "both": Symbol.SQUARE}
    assert figure.y_downwards
    assert all(layer.kind is Kind.POINTS for layer in figure.layers if layer.arrow)


def test_a_deaf_ear_has_no_latencies_and_an_unconfirmed_arrow():
    traces = []
    for level_db in (90, 70):
        heard = ear(0, level_db, subject="S", level_reference="nHL")
        noise_uv = np.random.default_rng(level_db).normal(0, 0.01, len(heard.samples_uv))
        traces.append(new_trace(heard.name, heard.start_ms, heard.step_ms, noise_uv, heard.fields))
    project = project_of(traces)
    silent = Annotation(state=State.STARTED).with_mark(Wave.V, ABSENT)
    change(project, project.annotate("A", 0, silent))
    page = page_of(project)
    assert column(threshold_table(page), "Threshold") == ["no response at 90 dB nHL ?"]
    assert [(layer.arrow, layer.texts) for layer in audiograms(page)[0].layers] == [(Arrow.DOWN, ["?"])]
    assert latency_figure(page, page.stimuli[0]) is None


def test_corrections_apply_only_to_nhl_with_an_entry_and_scales_never_mix():
    project = recorded(*tone(500), *tone(1000), *tone(500, level_reference="SPL"))
    for position in (1, 3, 4):
        mark(project, "A", position, threshold=Threshold.HERE)
    assert [figure.y_label for figure in audiograms(page_of(project))] == ["Level (dB SPL)", "Level (dB nHL)"]
    change(project, SetSettings(hearing_corrections=(HearingCorrection("tone", 500, -15),)))
    page = page_of(project)
    assert {figure.y_label: points(figure) for figure in audiograms(page)} == {
        "Level (dB eHL)": {("right", -1, 25, None)},
        "Level (dB SPL)": {("right", -1, 80, None)},
        "Level (dB nHL)": {("right", -1, 40, None), ("right", 0, 40, None)},
    }
    assert column(threshold_table(page), "Estimated HL") == ["", "25 dB eHL", ""]


def test_a_disputed_threshold_is_not_drawn_for_the_consensus():
    project = recorded(*series(80, 60, 40))
    for examiner in "AB":
        for position in range(3):
            mark(project, examiner, position)
    mark(project, "A", 1, threshold=Threshold.HERE)
    mark(project, "B", 0, threshold=Threshold.HERE)
    refresh_all(project)
    page = page_of(project, "consensus")
    assert column(threshold_table(page), "Origin") == ["open"]
    assert not audiograms(page)
    assert not page.has_unconfirmed_marks


def test_a_change_runs_from_the_earlier_visit_whichever_is_on_show():
    project = recorded(
        *series(80, 40, visit="pre"), *series(80, 60, visit="post"), {"visit": "post", "rate_hz": 40}
    )
    mark(project, "A", 0, {Wave.I: placed(1.6, 2.2)})
    mark(project, "A", 1, threshold=Threshold.ALL_RESPOND)
    mark(project, "A", 2, {Wave.I: placed(1.8, 2.2)})
    mark(project, "A", 3, threshold=Threshold.HERE)
    before, after = page_of(project, visit="pre"), page_of(project, visit="post")
    thresholds, wave_i = change_tables(after, before)
    assert change_tables(before, after) == [thresholds, wave_i]
    assert column(thresholds, "Change") == ["worse by at least 20 dB"]
    assert set(column(wave_i, "Level")) == {"80 dB nHL"}
    assert column(wave_i, "Change")[-1] == "+0.20"
    assert {(layer.faint, layer.y[0]) for layer in audiograms(after, before)[0].layers} == {
        (True, 40),
        (False, 60),
    }
    assert any(layer.faint for layer in latency_figure(after, after.stimuli[0], before).layers)
    assert not any(layer.faint for layer in latency_figure(after, after.stimuli[1], before).layers)


@pytest.mark.parametrize(
    ("earlier", "later", "words"),
    [
        ("=20", "=20", "no change"),
        ("=40", "=30", "better by 10 dB"),
        ("≤20", "=40", "worse by at least 20 dB"),
        ("≤20", "=20", "no better"),
        ("≤40", "=20", "cannot be told"),
        ("=40", "≤20", "better by at least 20 dB"),
        ("=20", "≤40", "cannot be told"),
        ("≤20", "≤30", "cannot be told"),
        ("=40", ">90", "worse by more than 50 dB"),
        ("≤40", ">90", "worse by more than 50 dB"),
        ("=90", ">90", "worse"),
        ("=90", ">70", "cannot be told"),
        (">90", "≤60", "better by more than 30 dB"),
        (">70", "=90", "cannot be told"),
        (">70", ">90", "cannot be told"),
    ],
)
def test_a_censored_threshold_only_limits_the_change(earlier, later, words):
    bounds = {"=": Bound.EXACT, "≤": Bound.AT_MOST, ">": Bound.ABOVE}
    levels = [ThresholdLevel(float(text[1:]), bounds[text[0]], "dB", 0) for text in (earlier, later)]
    assert threshold_change(*levels) == words


def test_the_latency_figure_says_which_points_are_unconfirmed():
    project = recorded(*series(80, 70))
    page = page_of(project)
    assert "None of these marks is confirmed" in latency_figure(page, page.stimuli[0]).caption
    mark(project, "A", 0)
    page = page_of(project)
    figure = latency_figure(page, page.stimuli[0])
    assert [layer.texts for layer in figure.layers] == [["V", "?"], ["III", "?"], ["I", "?"]]
    assert "None of" not in figure.caption
