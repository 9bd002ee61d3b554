import pytest

from abrviewer.io.export.catalogue import TABLES, make_table
from abrviewer.io.export.table import Selection
from abrviewer.io.protocols import default_settings
from abrviewer.model.project import Project

UNITS = {
    "_uv_ms": "µV·ms",
    "_ms_per_db": "ms/dB",
    "_db_per_db": "dB/dB",
    "_ms": "ms",
    "_uv": "µV",
    "_hz": "Hz",
    "_db": "dB",
}


@pytest.mark.parametrize("name", TABLES)
def test_headings_tell_the_columns_apart_and_units_follow_the_names(name):
    columns = make_table(name, Selection(Project(default_settings())), wide=name == "waves").definitions
    assert (
        len({column.name for column in columns})
        == len({column.heading for column in columns})
        == len(columns)
    )
    for column in columns:
        if units := [unit for ending, unit in UNITS.items() if column.name.endswith(ending)]:
            assert column.unit == units[0], column.name
