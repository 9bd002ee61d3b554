from tests.io.importing.test_identity import eclipse, imported, marked, marks, shown, wide


def test_a_corrected_delay_is_a_question(user):
    path = wide(user.folder / "S1_R.csv", ["80dB"], [1])
    user.open(imported(path))
    for answer, delay_ms in (("Leave as they are", 0), ("Correct", 0.9)):
        user.menu("import_files", lambda dialog: dialog.delay.setValue(0.9), answer, paths=[[path]])
        assert "a delay of 0.9 ms instead of 0 ms" in user.messages[-1]
        assert shown(user.project, "delay_ms") == [delay_ms]


def test_test_dates_are_kept_only_if_ticked(user):
    user.open(imported(eclipse(user.folder, "2031-02-01", 91)))
    later = eclipse(user.folder, "2031-05-09", 92)
    user.menu("import_files", lambda dialog: dialog.keep_dates.click(), paths=[[later]])
    assert shown(user.project, "visit") == ["visit 1", "2031-05-09"]


def test_marks_for_namesakes_ask_for_the_file(user):
    user.open(imported(*(wide(user.folder / f"click_{rate}hz.csv", ["U1"], [rate]) for rate in (40, 9))))
    user.menu("import_marks", "A", "click_9hz.csv", paths=[marks(user.folder, "U1,V,5.5")])
    assert marked(user.project) == [1]


def test_an_import_opens_on_the_highest_level_that_it_added(user):
    for name, levels, shown_db in (("S1_R.csv", ["0dB", "80dB"], 80), ("S2_R.csv", ["10dB", "70dB"], 70)):
        path = wide(user.folder / name, levels, [shown_db, shown_db + 1])
        user.menu("import_files", lambda dialog: None, paths=[[path]])
        assert user.project.traces[user.session.cursor.position].fields.level_db == shown_db
    user.menu("save", paths=[user.folder / "study.h5"])
