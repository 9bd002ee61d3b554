"""Curves are painted from stored pictures, which must never show a part of another recording."""

import numpy as np
from PySide6.QtWidgets import QGraphicsItem

from abrviewer.model.trace import Fields, new_trace
from tests.samples import project_of


def long_records():
    """Far longer than the part in view, and each of another height."""
    noise = np.random.default_rng(0)
    return project_of(
        [
            new_trace(
                f"{subject} {level_db}",
                0.0,
                0.05,
                noise.normal(0, noise.uniform(0.05, 0.3), 1000),
                Fields(subject=subject, level_db=level_db),
            )
            for subject in ("A", "B")
            for level_db in (80.0, 60.0, 40.0)
        ]
    )


def is_painted_as_it_stands(canvas):
    shown = canvas.grab().toImage()
    for item in canvas.scene().items():
        mode = item.cacheMode()
        item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
        item.setCacheMode(mode)
    return shown == canvas.grab().toImage()


def test_a_waterfall_keeps_nothing_of_the_last_subject_or_level(user):
    user.open(long_records())
    space = user.tab("Subject")
    for key in ("Ctrl+Down", "Down", "+", "N", "Ctrl+Up"):
        space.pane.waterfall.grab()
        user.press(key)
        assert is_painted_as_it_stands(space.pane.waterfall), key


def test_review_keeps_nothing_of_the_last_trace(user):
    user.open(long_records())
    for key in ("Down", "Down", "+", "Down", "V", "Up"):
        user.space.plot.grab()
        user.press(key)
        assert is_painted_as_it_stands(user.space.plot), key
