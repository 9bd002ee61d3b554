"""Edits, saves and merges a project until it is killed, and reports each edit that has finished."""

import itertools

from abrviewer.io.project.store import Store
from abrviewer.model.copies import copy_for
from abrviewer.model.merge import merge
from tests.samples import mark, marking_edit


def work(path, round_, say):
    with Store.open(path) as store:
        project = store.project
        for step in itertools.count():
            note = f"{round_}.{step}"
            if step % 4 == 3:
                other = copy_for(project, "B")
                other.sources["auto"] = project.sources["auto"]
                mark(other, "B", 0, note=note)
                merge(project, other)
            else:
                store.commit(marking_edit(project, "A", step % len(project.traces), note=note))
            if step % 4 in (1, 3):
                store.save()
            say(note)
