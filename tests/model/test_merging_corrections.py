"""The corrections from nHL to estimated HL, in files and in copies of a study."""

from abrviewer.io.project.store import Store
from abrviewer.model.edits import SetSettings
from abrviewer.model.merging.merge import merge
from abrviewer.model.settings import HearingCorrection
from tests.model.test_merging import copies, do

CLICK, TONE = HearingCorrection("click", None, 0), HearingCorrection("tone", 500, -15)


def test_they_are_saved(tmp_path):
    (project,) = copies(1)
    do(project, SetSettings(hearing_corrections=(CLICK, TONE)))
    Store.create(tmp_path / "study.h5", project).close()
    assert Store.read(tmp_path / "study.h5").project.settings.hearing_corrections == (CLICK, TONE)


def test_each_merges_by_itself_and_a_removal_comes_back():
    ours, theirs = copies()
    do(ours, SetSettings(hearing_corrections=(CLICK,)))
    do(theirs, SetSettings(hearing_corrections=(TONE,)))
    merge(ours, theirs)
    assert set(ours.settings.hearing_corrections) == {CLICK, TONE}
    do(theirs, SetSettings(hearing_corrections=()))
    merge(ours, theirs)
    assert ours.settings.hearing_corrections == (CLICK,)


def test_a_conflict_is_reported_in_words():
    ours, theirs = copies()
    do(ours, SetSettings(hearing_corrections=(TONE,)))
    do(theirs, SetSettings(hearing_corrections=(HearingCorrection("tone", 500, -20),)))
    report = str(merge(ours, theirs))
    assert all(words in report for words in ("estimated HL for tone at 500 Hz", "-15 dB", "-20 dB"))
