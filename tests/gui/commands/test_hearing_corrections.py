from abrviewer.io.project.store import Store
from abrviewer.model.settings import HearingCorrection
from tests.samples import ear, project_of


def test_corrections_are_entered_journalled_and_undone(user):
    tones = [
        ear(1, stimulus="tone", frequency_hz=500, level_reference="nHL"),
        ear(2, stimulus="tone", frequency_hz=1000, level_reference="SPL"),
    ]
    path = user.open(project_of([ear(0, level_reference="nHL"), *tones]))

    def enter(dialog):
        assert [entry.used.text() for entry in dialog.entries] == ["click", "0.5 kHz tone"]
        assert not any(entry.used.isChecked() for entry in dialog.entries)
        tone = dialog.entries[1]
        tone.used.click()
        tone.add_db.setValue(-15)
        assert tone.example.text() == "40 dB nHL becomes 25 dB eHL"

    user.menu("hearing_corrections", enter)
    entered = (HearingCorrection("tone", 500, -15),)
    assert user.project.settings.hearing_corrections == entered
    assert Store.read(path).project.settings.hearing_corrections == entered
    user.menu("undo")
    assert user.project.settings.hearing_corrections == ()
    user.menu("redo")
    assert user.project.settings.hearing_corrections == entered
