from dataclasses import replace

import pytest

from service.operations.problems import Problem
from service.tables import read_body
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
