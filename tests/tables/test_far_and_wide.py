"""Files whose shape once made the reader work long before it refused them."""

import pytest

from tests.tables.support import read, refused, where, workbook

TABLE = [["time", "status"], [10, "F"], [20, "S"]]


def test_the_search_for_a_header_ends_below_rows_full_of_values():
    wide = "".join(",".join(f"x{row}y{column}" for column in range(300)) + "\n" for row in range(50))
    content = wide + "time,status\n10,F\n20,S\n"
    assert "No header row with the columns" in refused(content).detail
    assert read(content, header_row="51").settings["file"]["rows"] == 2


def with_stray(cell):
    return workbook(TABLE, change=lambda book: book["S1"].__setitem__(cell, "x"))


def test_a_stray_cell_in_the_last_row_is_named():
    assert where(refused(with_stray("A1048576"))) == (1_048_576, "time")


@pytest.mark.parametrize("cell", ["C1048576", "XFD300"])
def test_a_far_stray_cell_is_not_taken_for_damage(cell):
    problem = refused(with_stray(cell))
    assert (problem.status, "stray cells" in problem.detail) == (413, True)
