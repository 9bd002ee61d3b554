import runpy
from pathlib import Path

import pytest

from tests.samples import study

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "screenshots.py"))


def test_the_manual_takes_no_picture_of_a_workspace_without_data(user):
    user.open(study())
    assert not SCRIPT["picture_of"](user.window, "Review").isNull()
    with pytest.raises(SCRIPT["BlankPicture"], match="Arbitrate"):
        SCRIPT["picture_of"](user.window, "Arbitrate")
