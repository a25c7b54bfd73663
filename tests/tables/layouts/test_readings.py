from dataclasses import replace

import pytest

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from service.pipeline.route_detection import detect_routes
from service.tables import read_body
from tests.remedies import apply_remedies
from tests.support import ROOT
from tests.tables.json_rows import json_rows
from tests.tables.layouts.routes import answer, assert_same
from tests.tables.support import OPERATION

UNITS = [
    {"id": "A", "times": [0, 250, 500], "values": [0, 1.5, 2.5]},
    {"id": "B", "times": [0, 500], "values": [0.5, 3]},
]
LONG = "A,0,0\nB,0,0.5\nA,250,1.5\nB,250,\nA,500,2.5\nB,500,3"


def read(text, **query):
    return read_body(text.encode(), None, query, replace(OPERATION, layouts=("readings",)))


@pytest.mark.parametrize(
    "text",
    [
        f"unit,time,value\n{LONG}",
        f"Unit Number,Hours,Percent Increase\n{LONG}",
        f"Prüfling,Zyklen,Riss\n{LONG}",
        "Hours,A,B\n0,0,0.5\n250,1.5,\n500,2.5,3",
        "unit,0,250,500\nA,0,1.5,2.5\nB,0.5,,3",
        "Wear test\n;0 h;250 h;500 h\nA;0;1,5;2,5\nB;0,5;-;3",
        "unit,date,wear\nA,2024-01-01,0\nA,2024-09-07,1.5\nA,2025-05-15,2.5\nB,2024-01-02,0.5\nB,2025-05-16,3",
    ],
)
def test_every_form_of_readings(text):
    assert json_rows(read(text).body) == {"units": UNITS}


def test_a_readings_place_is_its_cell():
    assert read(f"unit,time,value\n{LONG}").places.find("/units/1/values/1") == (7, "value")
    assert read("unit,0,250,500\nA,0,1.5,2.5\nB,0.5,,3").places.find("/units/1/values/1") == (3, "500")


def test_units_at_different_stresses_are_not_pooled_in_silence():
    [warning] = read("unit,DegreesC,hours,loss\nA,80,0,0\nA,80,5,1\nB,120,0,0\nB,120,5,4").warnings
    assert "`group_by=DegreesC`" in warning.message


@pytest.mark.parametrize(
    "text", ["unit,hours,p,q\nA,0,0,1\nA,5,1,2\nB,0,0,1\nB,5,2,7", "hours,wear,temperature\n0,0,70\n5,1,75\n9,2,71"]
)
def test_two_measurements_need_a_choice(text):
    with pytest.raises(Problem, match="value_column"):
        read(text.replace("wear", "depth"))


def test_readings_give_the_answer_of_their_json():
    expected = answer("degradations", {"units": UNITS, "threshold": 6})
    assert_same(answer("degradations", f"unit,time,value\n{LONG}", "threshold=6"), expected)


OVENS = {"relation": "arrhenius", "use_stress": "40"}
IN_OVENS = [(80, [0, 5], [0, 1.5]), (80, [0, 5], [0.5, 1]), (120, [0, 5], [0, 4.5]), (120, [0, 5], [0.25, 6])]
BY_OVEN = "{},80,0,0\n{},80,5,1.5\n{},80,0,0.5\n{},80,5,1\n{},120,0,0\n{},120,5,4.5\n{},120,0,0.25\n{},120,5,6"


def read_with_stress(text, **query):
    return read_body(text.encode(), None, OVENS | query, OPERATIONS["/v1/degradations"])


def stressed_units(reading):
    return sorted((it["stress"], list(it["times"]), list(it["values"])) for it in reading.body["units"])


@pytest.mark.parametrize(
    "text",
    [
        "unit,DegreesC,hours,loss\n" + BY_OVEN.format(*"AABBCCDD"),
        "unit,Temperature (°C),hours,Power drop\n" + BY_OVEN.format(*"AABBCCDD"),
        "Prüfling,Stress (C),hours,value\n" + BY_OVEN.format(*"AABBCCDD"),
        "unit,TempC,hours,loss\n" + BY_OVEN.format(*"11221122"),
        "Holder,TempC,hours,loss\n" + BY_OVEN.format(*"AABBAABB"),
        "unit,TempC,0 h,5 h\nA,80,0,1.5\nB,80,0.5,1\nC,120,0,4.5\nD,120,0.25,6",
        "TempC,Hours,A,B\n80,0,0,0.5\n80,5,1.5,1\n120,0,0,0.25\n120,5,4.5,6",
        "unit,TempC,hours,loss\nA,80,0,0\nA,,5,1.5\nB,80,0,0.5\nB,,5,1\nC,120,0,0\nC,,5,4.5\nD,120,0,0.25\nD,,5,6",
    ],
)
def test_every_form_of_readings_under_stress(text):
    reading = read_with_stress(text)
    assert (stressed_units(reading), reading.body["stress_unit"]) == (IN_OVENS, "celsius")


def test_a_unit_whose_stress_changes_is_refused_at_that_cell():
    with pytest.raises(Problem) as caught:
        read_with_stress("unit,TempC,hours,loss\nA,80,0,0\nA,80,5,1\nA,120,9,4\nB,80,0,0\nB,80,5,1")
    assert (caught.value.errors[0].row, caught.value.errors[0].column) == (4, "TempC")


def test_a_temperature_with_no_unit_is_a_question():
    with pytest.raises(Problem, match="stress_unit"):
        read_with_stress("unit,Temp,hours,loss\n" + BY_OVEN.format(*"AABBCCDD"))


def test_a_second_stress_is_not_left_out_in_silence():
    rows = "".join(f"{n},{80 + n // 2 * 40},{5 + n % 2},{t},{t * (1 + n)}\n" for n in range(4) for t in (0, 5))
    warnings = read_with_stress("unit,TempC,Volts,hours,loss\n" + rows).warnings
    assert any(it.code == "column_ignored" and "`Volts`" in it.message for it in warnings)


def test_readings_of_a_stress_are_still_readings():
    assert json_rows(read(f"unit,time,stress\n{LONG}").body) == {"units": UNITS}


def test_stresses_that_all_differ_are_not_pooled_in_silence():
    rows = "".join(f"u{n},{100 + 3 * n},{t},{t * (1 + n) / 7}\n" for n in range(25) for t in (0, 5))
    [warning] = read("unit,Load,hours,wear\n" + rows).warnings
    assert "relation" in [remedy.ask for remedy in warning.remedies]


JOINTS = (ROOT / "examples" / "glued_joints.csv").read_text()


def test_each_row_of_a_destructive_table_is_a_unit():
    units = read_with_stress(JOINTS, method="destructive").body["units"]
    assert [(it["stress"], *it["times"], *it["values"]) for it in units] == [
        tuple(map(float, row.split(","))) for row in JOINTS.splitlines()[1:]
    ]


def test_a_first_row_of_new_units_with_no_stress_is_not_taken_for_a_header_of_ages():
    units = read_with_stress(JOINTS.replace("\n50,0,", "\n,0,"), method="destructive").body["units"]
    assert [(it["stress"], *it["values"]) for it in units[:4]] == [(None, 101), (None, 96), (None, 104), (50, 93)]


def test_a_destructive_table_leads_to_its_method_and_then_to_its_stress():
    [applied] = [it for it in apply_remedies("/v1/degradations", JOINTS, {"threshold": "50"}) if it.answer]
    assert applied.remedy["set"] == {"method": "destructive"}
    assert "`Temperature (C)`" in applied.answer["warnings"][0]["message"]


@pytest.mark.parametrize("name", ["brake_pads", "led_ovens", "glued_joints"])
def test_tables_of_readings_are_sent_to_degradations(name):
    routes = detect_routes(Submission("/v1/readings", (ROOT / "examples" / f"{name}.csv").read_bytes(), None, {}))
    assert routes.routes[0].path == "/v1/degradations"


def test_a_row_for_each_unit_needs_no_names_after_its_temperature():
    reading = read_with_stress("TempC,0 h,5 h\n80,0,1.5\n80,0.5,1\n120,0,4.5\n120,0.25,6")
    assert stressed_units(reading) == IN_OVENS


def test_a_first_reading_at_room_temperature_is_no_change_of_stress():
    text = "unit,TempC,hours,loss\n" + BY_OVEN.format(*"AABBCCDD").replace(",80,0,", ",23,0,").replace(
        ",120,0,", ",23,0,"
    )
    assert stressed_units(read_with_stress(text)) == IN_OVENS


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (
            "unit,Oven,hours,loss\n" + BY_OVEN.format(*"AABBCCDD").replace("80", "80 °C").replace("120", "120 °C"),
            "column_ignored",
        ),
        ("Hours,80 C,120 C\n0,0,0\n5,1.5,4.5\n9,3,8", "groups_pooled"),
    ],
)
def test_temperatures_written_as_text_are_not_pooled_in_silence(text, code):
    assert code in [warning.code for warning in read(text).warnings]


def test_a_unit_of_temperature_that_contradicts_the_columns_name_gets_a_warning():
    text = "unit,Temp (F),hours,loss\n" + BY_OVEN.format(*"AABBCCDD")
    [warning] = read_with_stress(text, stress_unit="celsius").warnings
    assert (warning.code, warning.remedies[0].set) == ("stress_unit_differs", {"stress_unit": "fahrenheit"})
    assert not read_with_stress(text, stress_unit="fahrenheit").warnings


def numbered_joints(name):
    head, *rows = JOINTS.splitlines()
    return "\n".join([f"{name},{head}", *(f"{index % 3 + 1},{row}" for index, row in enumerate(rows))])


def test_specimens_that_are_numbered_anew_in_each_condition():
    expected = stressed_units(read_with_stress(JOINTS, method="destructive"))
    assert stressed_units(read_with_stress(numbered_joints("Replicate"), method="destructive")) == expected
    with pytest.raises(Problem) as caught:
        read_with_stress(numbered_joints("Specimen"), method="destructive")
    [error] = caught.value.errors
    assert (error.row, error.column) == (5, "Specimen")
    mended = read_with_stress(numbered_joints("Specimen"), method="destructive", **error.remedies[0].set)
    assert stressed_units(mended) == expected


def test_the_date_of_a_destructive_reading_is_not_its_age():
    with pytest.raises(Problem, match="does not give the age"):
        read_with_stress("TempC,Date,Strength\n80,2024-01-15,9.1\n120,2024-02-20,7.3", method="destructive")
