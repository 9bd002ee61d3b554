"""Choosing whose ears they are, the artefact's span, and the probability of a proposal."""

import numpy as np

from abrviewer.io.export.table import Selection
from abrviewer.io.export.waves import waves_table
from abrviewer.model.population import ADULT
from abrviewer.model.source import AUTO
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Wave
from tests.reference import with_artefact
from tests.samples import ear, project_of


def ears_chosen(words):
    def choose(dialog):
        (index,) = [k for k, (text, _) in enumerate(dialog.ears.items) if text.startswith(words)]
        dialog.ears.setCurrentIndex(index)

    return choose


def test_the_ears_are_chosen_in_the_protocol_dialog_and_bring_their_protocol(user):
    user.open(project_of([ear(0)]))

    def chosen(*replies, paths=()):
        user.menu("protocol", *replies, paths=paths)
        user.settle()
        protocol = user.project.settings.protocol
        return protocol.name, protocol.expected_population.name

    assert chosen(ears_chosen("Newborns")) == ("auto", "infant")
    assert "infant" in user.window.status.protocol.text()
    assert chosen(lambda dialog: dialog.delay.setValue(0.9)) == ("auto", "infant")
    assert chosen(lambda dialog: dialog.protocol.setCurrentIndex(1)) == ("auto-0.1", "infant")
    assert chosen(ears_chosen("Rats")) == ("rodent", "rat")
    assert user.project.settings.protocol.delay_ms == 0.9
    path = user.folder / "toddlers.toml"
    path.write_text(
        'name = "toddler"\nfirst_ms = [1.6, 0.5, 0.7]\ninterval_ms = [4.4, 0.5, 0.6]', encoding="utf-8"
    )
    assert chosen(lambda dialog: dialog._load_population(), paths=[path]) == ("auto", "toddler")
    user.press(*["Ctrl+Z"] * 5)
    assert user.project.settings.protocol.expected_population == ADULT


def test_the_artefact_is_shaded_only_where_there_is_one(user):
    user.open(project_of([*with_artefact([ear(0, 80), ear(0, 70)]), ear(0, 60)]))
    span = user.space.plot.artefact
    assert span.isVisible() and span.name.isVisible()
    assert 0.3 < span.getRegion()[1] < user.review.marks[Wave.I].peak_ms
    user.session.cursor.go_to(2)
    assert not span.isVisible()
    waterfall = user.tab("Subject").pane.waterfall
    assert [items.artefact.isVisible() for items in waterfall.rung_items] == [True, True, False]


def test_a_probability_is_shown_and_exported_until_the_mark_is_moved(user):
    user.open(project_of([ear(0)]))
    cells = user.space.panel.marks
    probability = user.review.marks[Wave.V].probability
    assert cells.cells[Wave.V][-1] == f"{min(round(100 * probability), 99)} %"
    user.press("1", "Right")
    assert cells.cells[Wave.I][-1] == ""
    table = waves_table(Selection(user.project))
    assert list(table.columns)[-2:] == ["probability", "in_bulk"]
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    exported = {(row["source"], row["wave"]): row["probability"] for row in rows}
    assert exported["Examiner A", "V"] == exported[AUTO, "V"] == probability
    assert exported["Examiner A", "I"] is None
    assert exported[AUTO, "I"] > 0.5


def test_doubtful_first_puts_the_least_likely_proposal_on_top_and_a_broken_trace_early(user):
    flat = new_trace("flat", -2, 0.04, np.zeros(301))
    user.open(project_of([*(ear(number) for number in range(4)), flat]))
    proposals = user.project.sources[AUTO]
    proposals.results["flags"][:4] = 0
    proposals.annotations["probability"][:4] = np.nan
    proposals.annotations["probability"][:4, Wave.I] = [0.99, 0.7, 0.95, 0.99]
    proposals.annotations["probability"][3, Wave.V] = 0.1
    user.space.list.doubtful_first.setChecked(True)
    assert user.session.cursor.order.tolist() == [3, 4, 1, 2, 0]
