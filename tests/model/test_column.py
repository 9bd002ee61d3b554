import numpy as np

from abrviewer.model.column import Column, cells_of


def test_an_array_is_rounded_for_export_and_missing_numbers_are_empty():
    column = Column("peak_uv", "Peak", "µV", "", np.array, decimals=2)
    assert repr(column.exported([[0.126, np.nan], [-0.001, np.inf]])) == "[0.13, None, 0.0, None]"
    assert column.read([0.126]).tolist() == [0.126]


def test_a_column_keeps_its_rounding_in_a_table_that_holds_its_facts_as_a_part():
    time = Column("time_ms", "Time", "ms", "", decimals=1)
    assert cells_of([time.of(lambda row: row["mark"])], {"mark": {"time_ms": 5.67}}) == (5.7,)


def test_people_see_the_unit_and_the_columns_own_decimals():
    fixed, free = Column("i_v_ms", "I–V", "ms", "", shown_decimals=2), Column("icc", "ICC", "", "")
    assert (fixed.title, free.title) == ("I–V (ms)", "ICC")
    assert [fixed.shown(cell) for cell in (-4.126, -0.001, np.nan, None)] == ["−4.13", "0.00", "", ""]
    assert free.shown(0.123456) == "0.1235"
