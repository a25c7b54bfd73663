import re
from datetime import date, timedelta

import pytest

from tests.tables.layouts.routes import advice, answer, assert_same, refusal, warned, wording

SYSTEMS = [
    {"id": "A", "events": [20, 65], "end": 90},
    {"id": "B", "events": [48, 79, 79], "end": 100},
    {"id": "C", "events": [], "end": 72},
]


def log(header, event="Repair", end="End"):
    rows = [f"{one['id']},{age},{event}" for one in SYSTEMS for age in one["events"]]
    return "\n".join([header, *rows, *(f"{one['id']},{one['end']},{end}" for one in SYSTEMS)])


def day(system, age):
    return date(2024, "ABC".index(system) + 1, 15) + timedelta(age)


LOGS = {
    "words": log("Engine Number,Days,Event"),
    "flags": log("id,time,status", 1, 0),
    "censored": log("unit,hours,censored", 0, 1),
    "letters": log("System,Time,State", "F", "S"),
    "unknown names": log("Kennung,x,Art"),
    "counts": "system,age,repairs\nA,20,1\nA,65,1\nA,90,0\nB,48,1\nB,79,2\nB,100,0\nC,72,0",
    "a column of ends": "system,failure time,observation end\nA,20,90\nA,65,90\nB,48,100\nB,79,100\nB,79,\nC,,72",
    "windows": "id,age,tstart,tstop,status,n\nA,3,0,20,1,1\nA,3,20,65,1,1\nA,3,65,90,0,1\nB,5,0,48,1,1\nB,5,48,79,1,2\n"
    "B,5,79,100,0,1\nC,4,0,72,0,1",
    "gaps": "system,time between failures,status\nA,20,F\nA,45,F\nA,25,S\nB,48,F\nB,31,F\nB,0,F\nB,21,S\nC,72,S",
    "dates": "asset,date,event\n"
    + "\n".join(
        f"{one['id']},{day(one['id'], age)},{event}"
        for one in SYSTEMS
        for age, event in [(0, "Installed"), *((age, "Repair") for age in one["events"]), (one["end"], "End")]
    ),
    "dates in columns": "serial,install date,repair date,end date\n"
    + "\n".join(
        f"{one['id']},{day(one['id'], 0)},{day(one['id'], age) if age else ''},{day(one['id'], one['end'])}"
        for one in SYSTEMS
        for age in one["events"] or [0]
    ),
}


def main_figures(result):
    return [result[name] for name in ("mcf", "parameters", "log_likelihood", "trend")]


@pytest.mark.parametrize("form", LOGS)
def test_every_form_of_a_log(form):
    result = answer("recurrences", LOGS[form], "times=50,80")
    assert_same(main_figures(result), main_figures(answer("recurrences", {"systems": SYSTEMS, "times": [50, 80]})))
    assert not warned(result) & {"watch_end_assumed", "events_assumed", "column_ignored"}


def test_costs_groups_and_late_starts():
    text = (
        "system,time,event,Repair cost,group\nA,5,start,,x\nA,20,repair,30,\nA,90,end,0,x\nB,48,repair,7,y\nB,99,end,,y"
    )
    systems = [
        {"id": "A", "start": 5, "events": [{"time": 20, "cost": 30}], "end": 90, "group": "x"},
        {"id": "B", "events": [{"time": 48, "cost": 7}], "end": 99, "group": "y"},
    ]
    assert_same(answer("recurrences", text), answer("recurrences", {"systems": systems}))


def test_systems_with_no_end_are_named_and_can_be_given_one():
    text = "system,time\nA,20\nA,65\nB,48\nB,79"
    assert "watch_end_assumed" in warned(answer("recurrences", text))
    systems = [{"id": "A", "events": [20, 65], "end": 100}, {"id": "B", "events": [48, 79], "end": 100}]
    assert_same(answer("recurrences", text, "watch_end=100"), answer("recurrences", {"systems": systems}))


def test_events_that_do_not_count_are_named_and_can_be_left_out():
    text = LOGS["words"] + "\nA,50,Inspection"
    assert "`inspection`" in wording("recurrences", text)
    assert_same(answer("recurrences", text, "failure_values=repair"), answer("recurrences", LOGS["words"]))


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        ("system,time,event\nA,20,repair\nB,9,end\nA,10,end", 2, "outside the system's observation period"),
        ("system,time,event\nA,20,repair\n,25,repair\nA,30,end", 3, "no system"),
        ("id,start,stop,event\nA,0,5,1\nA,7,9,0", 3, "unbroken"),
        ("system,date\nA,2025-01-31\nA,2025-03-31", 2, "watch_start"),
        ("system,time,event,group\nA,20,repair,x\nA,30,end,y", 2, "a different group"),
        ("system,time,c\nA,20,0\nA,30,1\nB,9,1", 1, "status_column"),
        ("id,hours\n1,20\n2,35\n3,31", 1, "one row"),
    ],
)
def test_faults_name_their_row(text, row, words):
    problem = refusal("recurrences", text)
    assert (problem.errors[0].row, words in problem.detail) == (row, True)


FAILURES = {"failures": [7, 22, 22, 130, 390], "end_time": 1000}
GROUPED = {"intervals": [{"start": a, "end": b, "count": n} for a, b, n in ((0, 50, 9), (50, 100, 4), (100, 300, 6))]}


@pytest.mark.parametrize(
    ("text", "query", "request_"),
    [
        ("time\n7\n22\n22\n130\n390", "end_time=1000", FAILURES),
        ("7\n22\n22\n130\n390", "end_time=1000", FAILURES),
        ("Failure,Cumulative Test Time (h),Mode\n1,7,a\n2,22,b\n3,22,a\n4,130,c\n5,390,a", "end_time=1000", FAILURES),
        ("Hours,Event,Count\n7,F,1\n22,F,2\n130,F,1\n390,F,1\n1000,End,", "", FAILURES),
        ("TBF\n7\n15\n0\n108\n260", "end_time=1000", FAILURES),
        ("start,end,failures\n0,50,9\n50,100,4\n100,300,6", "", GROUPED),
        ("Hours,Number of Failures\n50,9\n100,4\n300,6", "", GROUPED),
        ("Hours,Cumulative Failures\n50,9\n100,13\n300,19", "", GROUPED),
        (LOGS["words"], "", {"systems": SYSTEMS}),
    ],
)
def test_every_form_of_a_growth_test(text, query, request_):
    assert_same(answer("growth", text, f"{query}&replications=99"), answer("growth", request_ | {"replications": 99}))


def test_times_between_failures_are_refused_with_the_option_that_sums_them():
    text = "time\n7\n15\n0\n108\n260"
    query = advice(refusal("growth", text).detail, "gap_column")
    assert_same(
        answer("growth", text, f"{query}&end_time=1000")["parameters"], answer("growth", FAILURES)["parameters"]
    )


def test_an_event_at_age_zero_can_be_left_out():
    text = LOGS["words"] + "\nC,0,Repair"
    query = advice(refusal("recurrences", text).detail, "failures_at_zero")
    assert_same(answer("recurrences", text, query), answer("recurrences", LOGS["words"]))


def test_dates_as_spreadsheet_serial_numbers():
    days = re.sub(
        r"\d{4}-\d\d-\d\d", lambda iso: str(date.fromisoformat(iso[0]).toordinal() - 693594), LOGS["dates in columns"]
    )
    assert_same(answer("recurrences", days), answer("recurrences", LOGS["dates in columns"]))
