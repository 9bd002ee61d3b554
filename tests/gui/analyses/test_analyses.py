import re

from abrviewer.agreement.comparison import Sides
from abrviewer.analysis.study.catalogue import ANALYSES
from abrviewer.gui.common.table_files import POINT_CSV
from tests.gui.review.test_review import choose
from tests.samples import read_csv, study


def test_the_example_shows_every_analysis_and_follows_edits(user):
    user.menu("example")
    space = user.tab("Analyses")
    for fitted in (False, True):
        choose(space.choices["fitted"], fitted)
        for row, name in enumerate(ANALYSES):
            space.analyses.setCurrentRow(row)
            user.settle()
            assert space.pages, f"{name}: {space.remark.text()}"
            for view in range(space.view.count()):
                space.view.setCurrentIndex(view)
                assert space.table.rows
                shown = space.pages[view].shown
                assert not re.search(r"[a-z]_[a-z]|\de[-−+]\d", str([shown.headings, shown.rows]))
                assert space.chart.plots[0].items
    space.analyses.setCurrentRow(list(ANALYSES).index("Correlation"))
    user.settle()
    user.paths += [user.folder / "r.csv"]
    user.replies.append(lambda dialog: dialog.format.choose(POINT_CSV))
    space._export()
    user.export_plot("r.svg")
    count = int(read_csv(user.folder / "r.csv")[0]["traces"])
    user.session.cursor.go_to(int(space.pages[0].figure.layers[0].positions[0]))
    user.menu("fields", lambda dialog: dialog.switches["excluded"].setChecked(True))
    user.settle()
    assert space.table.rows[0][-1] == str(count - 1)


def test_a_table_of_subjects_is_joined(user):
    user.open(study())
    table = user.folder / "subjects.csv"
    table.write_text("ID;Last name;Age\ns00;Placeholder;31,5\nS01;Placeholder;40\n")
    user.menu("import_subjects", paths=[table])
    assert [(fact.subject, fact.name, fact.value) for fact in user.project.settings.facts] == [
        ("S00", "Age", "31.5"),
        ("S01", "Age", "40"),
    ]


def test_known_answers_are_simulated_hidden_while_marking_and_then_scored(user):
    user.menu("simulate", lambda dialog: dialog.count.setValue(6))
    user.settle()
    assert user.review == user.project.annotation("auto", 0) != user.project.annotation("truth", 0)
    user.press(user.key_of("Agreement"))
    assert user.space is None
    user.press("Ctrl+1", *["Return"] * 6, user.key_of("Agreement"))
    user.settle()
    choose(user.space.sides, Sides(("Examiner A", "truth")))
    user.settle()
    assert (
        next(row for row in user.space.rows if (row["wave"], row["measure"]) == ("I", "fit_amplitude_uv"))[
            "icc"
        ]
        > 0.99
    )


def test_a_model_is_run_from_the_window(user):
    def fill(dialog):
        dialog.models.setCurrentIndex(2)
        dialog.verhulst_levels.setText("80, 100")
        dialog.synaptopathy.setCurrentIndex(4)

    user.menu("simulate", fill)
    assert [trace.hump for trace in user.project.traces] == ["I", "III", "V"] * 2
    assert "half-h" in user.space.title.text()
    assert "compare only changes" in user.window.banner.text.text()
