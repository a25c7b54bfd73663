"""Stresses that are written with their unit in each cell."""

import re

import pytest

from tests.support import ROOT
from tests.tables.layouts.routes import answer, figures, refusal

OVENS, JOINTS = ((ROOT / "examples" / name).read_text() for name in ("capacitor_ovens.csv", "glued_joints.csv"))
HEATED = "relation=arrhenius&use_stress=40"


def with_unit(table, title, unit):
    """The table with another title over its first column, and the unit after each of that column's cells."""
    return re.sub(r"(?m)^(\d+),", rf"\g<1>{unit},", table.replace("Temperature (C)", title))


def estimates(result):
    return figures({name: own for name, own in result.items() if name not in ("settings", "warnings")})


@pytest.mark.parametrize(
    ("title", "unit", "scale"),
    [
        ("Temperature", "°C", "C"),
        ("Temp", "C", "C"),
        ("stress", " ºC", "C"),
        ("Oven", " deg C", "C"),
        ("Condition", "℃", "C"),
        ("Temperature (C)", "°", "C"),
        ("Temperature", " °F", "F"),
        ("Temperature", " K", "K"),
    ],
)
@pytest.mark.parametrize(
    ("route", "table", "query"),
    [("accelerated-fits", OVENS, HEATED), ("degradations", JOINTS, f"{HEATED}&threshold=50&method=destructive")],
    ids=["lives", "readings"],
)
def test_degrees_in_the_cells_are_read_as_if_the_title_had_them(route, table, query, title, unit, scale):
    expected = answer(route, with_unit(table, f"Temperature ({scale})", ""), query)
    assert estimates(answer(route, with_unit(table, title, unit), query)) == estimates(expected)


@pytest.mark.parametrize(
    ("route", "query"),
    [("accelerated-fits", "relation=inverse_power&use_stress=40"), ("regressions", "terms=Volts:log")],
)
def test_other_stresses_may_have_units(route, query):
    found, expected = (answer(route, with_unit(OVENS, "Volts", unit), query) for unit in (" V", ""))
    assert estimates(found) == estimates(expected)


def test_a_regression_reads_degrees():
    tables = with_unit(OVENS, "T", "°C"), with_unit(OVENS, "T", "")
    found = answer("regressions", tables[0], "terms=T:arrhenius")
    assert estimates(found) == estimates(answer("regressions", tables[1], "terms=T:arrhenius&stress_unit=celsius"))


def test_two_units_in_one_column_are_refused():
    table = "Temp,Hours,Status\n85°C,900,F\n85°C,700,F\n257°F,100,F\n257°F,150,F"
    (error,) = refusal("accelerated-fits", table, HEATED).errors
    assert (error.row, error.column) == (4, "Temp")


def test_thousands_are_not_taken_for_kelvins():
    problem = refusal("accelerated-fits", with_unit(OVENS, "stress", "k"), "relation=inverse_power&use_stress=40000")
    assert problem.errors[0].column == "stress"


def test_a_claims_number_is_not_offered_as_an_age():
    (error,) = refusal("warranty/forecasts", "claim_id,issue,date\n1,Noise,2024-01-02\n2,Leak,2024-01-05").errors
    assert not any(remedy.set for remedy in error.remedies)
