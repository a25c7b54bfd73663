"""A table with a column of ages for each group."""

import pytest

from tests.remedies import answer_to, submission_of

PATH = "/v1/group-comparisons"
AGES = {"Acme": [410.5, 675, 520, 890], "Bolt": [820, 1300, 990]}
NOT_GROUPS = (
    "Failures,Suspensions",
    "Failed at,Still running",
    "Acme failed,Acme not failed",
    "Acme,Acme (censored)",
    "Hours,Cycles",
    "Acme (hours),Bolt (days)",
)


def answer(body):
    return answer_to(submission_of(PATH, body))


@pytest.mark.parametrize(
    "table",
    [
        "Acme,Bolt\n410.5,820\n675,1300\n520,990\n890,\n",
        "Acme,Bolt\n410.5,820\n675,1300\n520,990\n890\n",
        "Acme;;Bolt;\n410.5;;820;\n675;;1300;\n520;;990;\n890;;;\n",
        "Test 7\n\nAcme;Bolt\n410,5;820\n675;1300\n520;990\n890;\n",
    ],
)
def test_it_gives_what_a_row_for_each_age_gives(table):
    rows = [{"time": age, "group": group} for group, ages in AGES.items() for age in ages]
    found = answer(table)
    assert found["groups"] == answer({"data": {"failures": rows}})["groups"]
    assert {"column_assumed", "all_failures_assumed"} <= {warning["code"] for warning in found["warnings"]}


@pytest.mark.parametrize("cell", ["1300+", "n/a", "-4"])
def test_a_cell_that_is_no_age_is_named(cell):
    (error,) = answer(f"Acme,Bolt\n410,820\n675,{cell}\n520,990\n890,700\n")["errors"]
    assert (error["row"], error["column"]) == (3, "Bolt")


@pytest.mark.parametrize(
    "table",
    [
        *(f"{header}\n410,820\n675,1300\n520,700\n" for header in NOT_GROUPS),
        "No,Bolt\n1,820\n2,1300\n3,990\n",
        "Q7,Q8\n24,1\n72,3\n168,7\n",
        "hours,volts\n410,35\n675,50\n520,63\n",
        "Q7,Q8\n410,1\n675,1\n520,2\n300,2\n",
    ],
)
def test_other_columns_of_numbers_are_not_taken_for_groups(table):
    assert "stacked_columns" not in answer(table).get("settings", {}).get("file", {})
