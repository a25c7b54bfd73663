"""Dated records that are grouped by causal part, and records with reversed claims."""

import pytest

from tests.tables.support import codes, read

HEADER = "Serial,Sale Date,Return Date,Claim No,Cost,Failure Code,Model\n"
UNRETURNED = "".join(f"U{unit},2024-02-01,,,,{{none}},{'AB'[unit % 2]}\n" for unit in range(20))
RETURNED = """\
A,2024-01-05,2024-06-01,C1,80,Seal,A
B,2024-01-05,2024-07-01,C2,90,Motor,A
B,2024-01-05,2024-09-01,C3,70,seal,A
C,2024-01-05,2024-08-01,C4,60,,B
"""


def returns(reading):
    records = reading.body["records"]
    return len(records), sorted(row["serial"] for row in records if row.get("return_date"))


@pytest.mark.parametrize("none", ["", "none", "No failure"])
def test_each_part_keeps_every_unit_once(none):
    reading = read(HEADER + RETURNED + UNRETURNED.format(none=none), group_by="Failure Code")
    found = {part: returns(group) for part, group in reading.groups.items()}
    assert found == {"Seal": (23, ["A", "B"]), "Motor": (23, ["B"]), "(blank)": (23, ["C"])}
    assert "groups_keep_every_unit" in codes(reading)


@pytest.mark.parametrize("none", ["", "none", "0", "censored"])
def test_naming_the_column_of_parts_changes_no_return(none):
    reading = read(HEADER + RETURNED + UNRETURNED.format(none=none), mode_column="Failure Code")
    assert returns(reading)[1] == ["A", "B", "B", "C"]
    assert reading.body == read(HEADER + RETURNED + UNRETURNED.format(none=none)).body


def test_a_mode_may_say_that_a_date_is_no_return():
    table = HEADER + RETURNED.replace("Motor", "censored") + UNRETURNED.format(none="")
    reading = read(table, mode_column="Failure Code")
    assert (returns(reading)[1], "dates_not_returns" in codes(reading)) == (["A", "B", "C"], True)


def test_what_every_unit_has_still_parts_the_rows():
    reading = read(HEADER + RETURNED + UNRETURNED.format(none=""), group_by="Model")
    assert returns(reading.groups["B"]) == (11, ["C"])


def test_a_reversed_claim_is_no_return_and_its_reversal_is_no_unit():
    reading = read(HEADER + RETURNED + "A,2024-01-05,2024-06-09,C1,-80,Seal,A\n" + UNRETURNED.format(none=""))
    assert returns(reading) == (24, ["B", "B", "C"])
    assert "reversed_claims" in codes(reading)


@pytest.mark.parametrize("where", ["Failure Code=seal", "Failure Code!=Motor,(blank)"])
def test_a_filter_on_the_part_keeps_every_unit_once(where):
    reading = read(HEADER + RETURNED + UNRETURNED.format(none=""), where=where)
    assert returns(reading) == (23, ["A", "B"])
    assert "events_filtered" in codes(reading)


def test_a_filter_on_the_part_goes_with_groups_of_units_and_can_be_made_plain():
    table = HEADER + RETURNED + UNRETURNED.format(none="")
    reading = read(table, where="Failure Code=Motor", group_by="Model")
    assert {model: returns(group) for model, group in reading.groups.items()} == {"A": (12, ["B"]), "B": (11, [])}
    assert returns(read(table, where="Failure Code=Motor", mode_column="none")) == (1, ["B"])
    assert returns(read(table, where="Model=B")) == (11, ["C"])
