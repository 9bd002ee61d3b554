from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPicture
from PySide6.QtWidgets import QPushButton

from abrviewer.agreement.comparison import Sides
from abrviewer.analysis.batch import refresh
from abrviewer.model.response import Response
from abrviewer.model.settings import Options
from tests.agreement.test_thresholds import ANSWERS, consensus, disputed, ears
from tests.gui.review.test_review import choose


def answered(project, signs="++++?---"):
    refresh(project)
    results = project.sources["auto"].results
    results["response"] = [ANSWERS[sign] for sign in signs]
    results["response_p"] = [{"+": 1e-4, "?": 0.05, "-": 0.5}[sign] for sign in signs]
    results["expected_v_ms"][results["response"] == Response.INCONCLUSIVE] = 7.0
    return project


def test_the_waterfall_gives_each_levels_answer_and_the_evidence(user):
    user.open(answered(ears()))
    space = user.tab("Subject")
    rungs = space.pane.waterfall.rungs
    assert [rung.caption for rung in rungs[3:6]] == ["▲ clear", "■ inconclusive", "○ absent"]
    assert [rung.expected_v_ms for rung in rungs[3:6]] == [None, 7.0, None]
    space.findings.by_level.setCurrentWidget(space.findings.evidence)
    assert [len(points.data) for points in space.findings.evidence.scatters] == [4, 3, 1]
    assert space.pane.threshold.text() == "Threshold: 50 dB (proposed)"
    assert "Could not be judged at 40 dB" in space.pane.flags.text()
    user.press("Return", "Down", "Down", "Del")
    assert space.pane.waterfall.rungs[0].caption == "▲ clear ✓"
    assert space.pane.waterfall.rungs[3].caption == "▲ clear\nyou: absent"
    assert space.pane.threshold.text() == "Threshold: 60 dB (proposed)"
    user.press("T")
    assert "Contradicts the absence marked at 50 dB" in space.pane.flags.text()


def test_the_widest_caption_is_drawn(user):
    user.open(answered(ears()))
    axis = user.tab("Subject").pane.waterfall.plot.getAxis("right")
    user.press("Down", "Down", "Down", "Down", "Shift+Del")
    picture = QPicture()
    with QPainter(picture) as painter:
        *_, texts = axis.generateDrawSpecs(painter)
    assert "■ inconclusive ✓" in [text for *_, text in texts]


def test_an_examiner_can_say_at_most_and_withdraw_it(user):
    user.open(answered(ears()))
    space = user.tab("Subject")
    (at_most,) = (each for each in space.findChildren(QPushButton) if each.text() == "At most this")
    user.press("Down")
    at_most.click()
    assert space.pane.threshold.text() == "Threshold: at most 70 dB (set by you)"
    at_most.click()
    assert "proposed" in space.pane.threshold.text()


def test_withheld_proposals_hide_the_programs_answers(user):
    project = answered(ears())
    project.settings = replace(project.settings, options=Options(withhold_proposals=True))
    user.open(project)
    space = user.tab("Subject")
    assert {(rung.caption, rung.expected_v_ms) for rung in space.pane.waterfall.rungs} == {("", None)}
    assert not space.findings.by_level.isTabVisible(1)
    assert (space.pane.threshold.text(), space.pane.flags.text()) == ("Threshold: not set", "")


def test_a_threshold_is_settled_on_the_waterfall(user):
    user.open(disputed())
    space = user.tab("Arbitrate")
    assert [row[1:] for row in space.queue] == [("threshold", "open")]
    assert space.thresholds.plot.isVisible()
    taken = list(space.queue.threshold_claims(space.queue.disputes[0]).values())[1].verdict
    user.press("B")
    assert consensus(user.project) == ("threshold", taken.level_db, "decided")
    user.press("Left", "Return")
    assert consensus(user.project)[1] == taken.level_db - 10
    plot = space.thresholds.plot
    user.click(plot, plot.mapFromScene(plot.plot.vb.mapViewToScene(QPointF(4, -1))))
    assert space.thresholds.own_db == 70
    user.press("Del")
    assert space.queue[0].decision == "no response"
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert space.queue.open == [True]
    user.press("Ctrl+Shift+Z")
    assert consensus(user.project)[1] == taken.level_db
    user.export_plot("dispute.png")
    assert (user.folder / "dispute.png").exists()

    space = user.tab("Agreement")
    choose(space.sides, Sides(("A", "B")))
    choose(space.statistics, "Thresholds")
    user.settle()
    assert (space.rows[0]["exact_share"], space.rows[0]["within_10_db_share"]) == (0, 1)
    assert space.chart.figures[0].title == "Thresholds (n = 1)"
