import pytest

from tests.tables.layouts.routes import answer, assert_same, refusal, wording
from tests.tables.layouts.test_meaning import TIMES, WORDS, life, table

VOLTS, LOTS, DEGREES = [300, 250, 300, 250, 200, 250, 200, 200], [1, 2, 2, 1, 1, 2, 2, 1], [125, 85] * 4
TEXT = table("id,time,status,volts,lot,Temp (C)", range(8), TIMES, WORDS, VOLTS, LOTS, DEGREES)
ROWS = [{"volts": v, "lot": str(lot), "Temp (C)": t} for v, lot, t in zip(VOLTS, LOTS, DEGREES, strict=True)]
DATA = life(covariates=ROWS)


def test_with_no_terms_every_column_but_an_identifier_is_a_covariate():
    result = answer("regressions", TEXT)
    assert_same(result, answer("regressions", {"data": DATA}))
    assert result["settings"]["file"]["covariates"] == ["volts", "lot", "Temp (C)"]


def test_a_covariate_with_blanks_is_left_out_by_name_or_refused_by_row():
    text = table("time,status,volts,rh", TIMES, WORDS, VOLTS, [40, 50, "", 45, 60, 55, 40, 65])
    assert "never vary: `rh`" in wording("regressions", text)
    error = refusal("regressions", text, "terms=rh").errors[0]
    assert (error.row, error.column) == (4, "rh")


def test_terms_and_conditions_in_the_query():
    request = {"data": DATA, "terms": ["volts:log", "lot"], "at": [{"volts": v, "lot": "2"} for v in (150, 180)]}
    result = answer("regressions", TEXT, "terms=Volts:log,lot:category&at.volts=150,180&at.lot=2")
    assert_same(
        [each["quantiles"] for each in result["predictions"]],
        [each["quantiles"] for each in answer("regressions", request)["predictions"]],
    )
    assert "nearest is `volts`" in refusal("regressions", TEXT, "terms=vlots").detail


def test_a_temperature_takes_its_unit_from_its_name():
    expected = answer("regressions", {"data": DATA, "terms": ["Temp (C):arrhenius"], "stress_unit": "celsius"})
    assert_same(answer("regressions", TEXT, "terms=Temp (C):arrhenius"), expected)


def test_a_term_outranks_a_roles_name():
    text = table("time,status,frequency", TIMES, WORDS, VOLTS)
    assert answer("regressions", text, "terms=frequency")["sample"]["units"] == 8


@pytest.mark.parametrize("header", ["group,volts", "Supplier,volts", "x,volts"])
def test_the_column_of_groups(header):
    groups = list("ABBAABBA")
    expected = answer("group-comparisons", {"data": life(group=groups)})
    assert_same(answer("group-comparisons", table(f"time,status,{header}", TIMES, WORDS, groups, VOLTS)), expected)


def test_two_columns_of_labels_need_a_choice():
    text = table("time,status,Design,Supplier", TIMES, WORDS, "ABBAABBA", "XXXXYYYY")
    assert "group_column" in refusal("group-comparisons", text).detail
    assert [each["group"] for each in answer("group-comparisons", text, "group_column=supplier")["groups"]] == [
        "X",
        "Y",
    ]


def test_labels_that_differ_only_in_case_are_named():
    assert "typed: `a`" in wording("group-comparisons", table("time,status,group", TIMES, WORDS, "ABBaABBa"))
