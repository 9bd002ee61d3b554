import errno
import multiprocessing
import os
import random
import shutil
import time
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer import api
from abrviewer.agreement.consensus import refresh_all
from abrviewer.agreement.disputes import Opinions
from abrviewer.io.project.hdf5 import FORMAT_VERSION, Damaged
from abrviewer.io.project.lock import Held
from abrviewer.io.project.store import Store, recovery_folder
from abrviewer.io.protocols import default_settings
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import FileError
from abrviewer.model.review import Annotation, Threshold
from abrviewer.model.undo import UndoStack
from abrviewer.model.waves import Complex, Span, Status, Wave
from abrviewer.simulation.example import example_study
from tests.io.victim import work
from tests.samples import marking_edit, placed, study, work_of

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "study").mkdir()
    Store.create(tmp_path / "study" / "Étude.h5", study()).close()
    return tmp_path / "study" / "Étude.h5"


def note(store, text, position=0, examiner="A"):
    store.commit(marking_edit(store.project, examiner, position, note=text))


def notes(path):
    project = Store.read(path).project
    return {text for name in project.examiners for text in project.sources[name].versions()["note"]}


def test_everything_comes_back_as_it_was_saved(tmp_path):
    project = example_study(default_settings())
    refresh_all(project)
    Store.create(tmp_path / "p.h5", project).close()
    again = Store.read(tmp_path / "p.h5").project
    assert (work_of(again), again.settings, again.log) == (work_of(project), project.settings, project.log)
    for position, (ours, theirs) in enumerate(zip(project.traces, again.traces, strict=True)):
        assert (theirs.id, theirs.name, theirs.fields, theirs.simulation) == (
            ours.id,
            ours.name,
            ours.fields,
            ours.simulation,
        )
        assert np.array_equal(theirs.samples_uv, ours.samples_uv)
        assert np.array_equal(theirs.buffers_uv, ours.buffers_uv)
        assert all(again.result(name, position) == project.result(name, position) for name in project.sources)


def test_no_column_is_of_a_kind_that_rhdf5_cannot_read(path):
    with Store.open(path) as store:
        note(store, "kept")
        store.project.remark("A", "Look")
        store.save()
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        columns = {name: file[name] for name in names if isinstance(file[name], h5py.Dataset)}
        empty = {column.dtype.name for column in columns.values() if not column.size}
        times = {column.dtype.name for name, column in columns.items() if name.endswith("time_us")}
    assert {name for name in empty if "int" in name} == {"int32", "uint8"}
    assert times == {"float64"}
    again = Store.read(path).project
    assert again.log == store.project.log
    assert type(again.log[-1].time_us) is int
    assert (
        again.sources["A"].annotations["time_us"][0] == store.project.sources["A"].annotations["time_us"][0]
    )


def test_every_format_version_has_a_fixture():
    assert sorted(path.name for path in FIXTURES.glob("*.h5")) == [
        f"format-{k + 1}.h5" for k in range(FORMAT_VERSION)
    ]


def test_format_1_opens_whole():
    project = Store.read(FIXTURES / "format-1.h5").project
    review = project.annotation("Simulated Ä", 0)
    assert (review.marks[Wave.V].peak_ms, review.marks[Wave.V].bounds_ms) == (5.4, Span(5.1, 5.7))
    assert (review.note, review.baseline_uv, review.threshold, review.frames[1].window_ms) == (
        "=1+1 µV",
        0.02,
        Threshold.HERE,
        (4.2, 7.5),
    )
    assert len(project.sources["Simulated Ä"].versions(0)) == 2
    assert (project.settings.protocol.delay_ms, project.settings.options.tolerance_ms) == (0.2, 0.05)
    assert (project.settings.facts[0].value, project.settings.norms[0].high) == ("31", 6.1)
    assert (project.traces[0].buffers_uv.shape, project.traces[1].fields.level_db) == ((2, 301), 60)
    assert project.traces[0].samples_uv.sum() == pytest.approx(0.3961165)
    opinions = Opinions(project)
    assert [opinions.decision(dispute).reason for dispute in opinions.disputes()[:1]] == ["clearer"]
    assert project.annotation("consensus", 0).marks[Wave.V].status is Status.PRESENT
    assert project.result("Simulated Ä", 0).readings[Wave.V].component.latency_ms == pytest.approx(5.4852367)
    assert project.annotation("truth", 2).marks[Wave.I].peak_ms is not None


def test_format_1_keeps_its_model_and_its_numbers_under_a_new_name(tmp_path):
    path = shutil.copy(FIXTURES / "format-1.h5", tmp_path)
    before = api.table(path)
    assert {row["fit_mode"] for row in before} >= {"auto-0.1"}
    assert before[0]["response"] == "clear"
    assert "pass --protocol auto." in api.fit(path)
    assert "new model" not in api.fit(path)
    for old, new in zip(before, api.table(path), strict=True):
        if old["source"] != "auto":
            assert new["fit_amplitude_uv"] == pytest.approx(old["fit_amplitude_uv"], abs=1e-5)
    api.fit(path, "auto")
    assert all(row["fit_amplitude_uv"] for row in api.table(path, source="auto")[1:6:2])


def test_a_journal_of_format_1_replays(tmp_path):
    path = Path(shutil.copy(FIXTURES / "format-1.h5", tmp_path))
    recovery_folder(path).mkdir()
    shutil.copy(FIXTURES / "format-1.journal", recovery_folder(path) / "journal")
    project = Store.read(path).project
    review = project.annotation("Simulated C", 1)
    assert (review.note, review.mode, review.frames[1].floor_uv) == ("unsaved", "auto-0.1", -0.2)
    assert (project.settings.protocol.name, project.settings.protocol.delay_ms) == ("auto-0.1", 0.3)
    assert project.traces[1].fields.rate_hz == 21
    refresh_all(project)
    assert project.result("Simulated C", 1).fits[1].floor_uv == -0.2


def test_format_2_opens_whole():
    project = Store.read(FIXTURES / "format-2.h5").project
    review, result = project.annotation("Simulated Ä", 0), project.result("Simulated Ä", 0)
    assert review.marks[Wave.V].knots == (None, (6.3, -0.25))
    assert review.frames[Complex.WHOLE].window_ms == (0.1, 7.5)
    assert result.readings[Wave.V].knots[1] == pytest.approx((6.3, -0.25))
    assert result.fits[Complex.WHOLE].icc > 0.9


@pytest.mark.parametrize("seed", range(4))
def test_a_hundred_kills_lose_no_finished_edit(path, seed):
    """A quarter of them on each project, which grows slower to read with every round."""
    context = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
    if os.name == "posix":
        context.set_forkserver_preload(["tests.io.victim"])
    rng, finished, mid_save = random.Random(seed), set(), 0
    for round_ in range(25):
        ours, theirs = context.Pipe(duplex=False)
        victim = context.Process(target=work, args=(path, round_, theirs.send))
        victim.start()
        theirs.close()
        finished.add(ours.recv())
        time.sleep(rng.uniform(0, 0.2))
        victim.kill()
        victim.join()
        with ours, suppress(EOFError, OSError):
            while True:
                finished.add(ours.recv())
        mid_save += any(recovery_folder(path).glob(".writing-*"))
        assert finished <= notes(path)
    assert mid_save > 2
    project = Store.read(path).project
    done = [entry.action for entry in project.log]
    assert {note for note in finished if int(note.split(".")[1]) % 4 != 3} <= set(done)
    removals, sums, renamings = ([n for n in done if int(n.split(".")[1]) % 4 == kind] for kind in range(3))
    assert project.traces[0].fields.visit == done[-1]
    assert project.traces[3].fields.removed == (len(removals) % 2 == 1)
    assert [trace.name for trace in project.traces if trace.parents] == sums
    assert project.examiners == [f"A {renamings[-1]}", "B"]


def test_a_torn_record_costs_only_itself(path):
    with Store.open(path) as store:
        note(store, "whole")
        note(store, "torn")
    journal = recovery_folder(path) / "journal"
    journal.write_bytes(journal.read_bytes()[:-30])
    with Store.open(path) as store:
        assert [words.split()[0] for words in store.notices] == ["Recovered", "Left"]
        note(store, "after")
    assert notes(path) == {"whole", "after"}


@pytest.mark.parametrize("room", [0, 0.3, 0.99])
def test_a_full_disk_leaves_the_file_and_the_journal(path, room):
    resource, before = pytest.importorskip("resource"), path.read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with Store.open(path) as store:
        note(store, "kept")
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(room * len(before)), limits[1]))
        try:
            with pytest.raises(FileError, match="no room"):
                store.save()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_bytes(), notes(path)) == (before, {"kept"})
    assert not list(recovery_folder(path).glob(".writing-*"))


def test_a_read_only_folder_can_be_read_and_says_why_not_changed(path, monkeypatch):
    shutil.rmtree(recovery_folder(path))

    def refuse(*_, **__):  # permissions do not bind an administrator, so the refusal is made here
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(FileError, match="read-only"):
        Store.open(path)
    assert len(Store.read(path).project.traces) == 4


def test_a_file_that_is_moved_while_open_is_written_anew(path):
    with Store.open(path) as store:
        note(store, "kept")
        path.rename(path.with_name("moved.h5"))
        store.save()
        assert "moved" in store.notices[0]
    assert notes(path) == {"kept"}


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let a folder with an open file be moved")
def test_a_folder_that_is_moved_while_open_takes_its_edits_along(path):
    with Store.open(path) as store:
        note(store, "kept")
        moved = path.parent.rename(path.parent.with_name("elsewhere"))
        with pytest.raises(FileError, match="another name"):
            store.save()
    assert notes(moved / path.name) == {"kept"}


def test_a_file_that_a_sync_client_replaces_is_merged(path, tmp_path):
    remote = Path(shutil.copy(path, tmp_path / "remote.h5"))
    with Store.open(remote) as store:
        note(store, "theirs", 1, "B")
        store.save()
    with Store.open(path) as store:
        note(store, "ours")
        remote.replace(path)
        store.save()
    assert notes(path) == {"ours", "theirs"}


def test_a_lock_names_its_holder_and_cannot_go_stale(path):
    with Store.open(path, "Examiner A"):
        with pytest.raises(Held, match="Examiner A on"):
            Store.open(path)
        holder = (recovery_folder(path) / "holder.txt").read_text(encoding="utf-8")
    (recovery_folder(path) / "holder.txt").write_text(holder, encoding="utf-8")
    (recovery_folder(path) / "lock").touch()
    with Store.open(path) as store:
        assert not store.refusal


def test_damage_is_noticed_and_the_previous_save_restores_everything(path):
    with Store.open(path) as store:
        note(store, "first")
        store.save()
        note(store, "second")
    content = bytearray(path.read_bytes())
    content[content.index(store.project.traces[0].samples_uv[:4].tobytes()) + 100] ^= 1
    path.write_bytes(content)
    with pytest.raises(Damaged):
        Store.open(path)
    Store.restore(path).close()
    assert notes(path) == {"first", "second"}


def test_a_newer_project_is_refused_and_left_untouched(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = FORMAT_VERSION + 1
    before = path.read_bytes()
    with pytest.raises(FileError, match="newer abrviewer"):
        Store.open(path)
    assert path.read_bytes() == before


def test_external_links_are_not_followed(path, tmp_path):
    other = shutil.copy(path, tmp_path / "other.h5")
    with h5py.File(path, "r+") as file:
        del file["samples_uv"]
        file["samples_uv"] = h5py.ExternalLink(str(other), "/samples_uv")
    with pytest.raises(Damaged, match="samples_uv"):
        Store.read(path)


@pytest.mark.parametrize("seed", range(4))
def test_a_random_walk_ends_in_the_expected_state(path, seed):
    rng, store = random.Random(seed), Store.open(path)
    stack, states, at = UndoStack(store.project, "A", store.commit), [({}, 0.0)], 0
    for _ in range(80):
        project, move = (
            store.project,
            rng.choice(["mark", "mark", "delay", "undo", "undo", "redo", "save", "reopen"]),
        )
        times, delay_ms = states[at]
        if move in ("mark", "delay"):
            if move == "mark":
                position, peak_ms = rng.randrange(4), rng.randrange(40, 70) / 10
                changes = project.annotate("A", position, Annotation().with_mark(Wave.V, placed(peak_ms)))
                times = times | {position: peak_ms + delay_ms}
            else:
                changes = SetSettings(
                    protocol=replace(project.settings.protocol, delay_ms=(delay_ms := rng.random()))
                )
            stack.do(move, [changes])
            states[at + 1 :], at = [(times, delay_ms)], at + 1
        elif move == "undo" and at:
            stack.undo()
            at -= 1
        elif move == "redo" and at < len(states) - 1:
            stack.redo()
            at += 1
        elif move == "save":
            store.save()
        elif move == "reopen":
            store.close()
            store = Store.open(path)
            stack, states, at = UndoStack(store.project, "A", store.commit), [states[at]], 0
        times, delay_ms = states[at]
        found = {
            p: review.marks[Wave.V].peak_ms + delay_ms
            for p in range(4)
            if (review := store.project.annotation("A", p))
        }
        assert found == pytest.approx(times)
    store.close()
