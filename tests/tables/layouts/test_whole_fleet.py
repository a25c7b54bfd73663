"""An event log keeps every system and its whole watch, and its rows are read for what they are."""

import pytest

from tests.tables.layouts.routes import answer, assert_same, refusal, warned

YEAR = "process=constant&watch_start=2025-01-01&watch_end=2025-12-31"
FAILURES = "vehicle,failure date\n" + "".join(f"V{row % 9},2025-{row + 2:02}-07\n" for row in range(10))


def test_a_log_of_failures_alone_is_warned_of_and_fleet_size_adds_the_rest():
    assert "failed_systems_alone" in warned(answer("recurrences", FAILURES, YEAR))
    result = answer("recurrences", FAILURES, f"{YEAR}&fleet_size=40&horizon=30")
    assert result["mtbf"]["estimate"] == pytest.approx(40 * 364 / 10)
    assert not warned(result) & {"failed_systems_alone", "repeated_ids"}


@pytest.mark.parametrize("size", ["8", "many", "-3", "9.5"])
def test_fleet_size_must_cover_the_log(size):
    assert "at least the log's 9" in refusal("recurrences", FAILURES, f"{YEAR}&fleet_size={size}").detail


def test_a_log_in_which_every_system_fails_often_or_one_never_does_is_not_warned_of():
    often = "system,time\n" + "".join(f"S{row % 4},{row + 1}\n" for row in range(32))
    assert "failed_systems_alone" not in warned(answer("recurrences", often, "watch_end=40"))
    assert "failed_systems_alone" not in warned(answer("recurrences", FAILURES + "V77,\n", YEAR))


@pytest.mark.parametrize("name", ["PROBLEMCODE", "Bauteil", "X"])
def test_each_group_of_a_failure_code_keeps_every_system(name):
    content = (
        f"system,time,status,{name}\nA,10,repair,seal\nA,40,repair,shaft\nA,90,end,\n"
        "B,30,repair,seal\nB,70,end,\nC,50,end,\n"
    )
    seal, shaft = answer("recurrences", content, f"group_by={name}&process=constant")["results"]
    for group, events in (seal, ([10], [30], [])), (shaft, ([40], [], [])):
        systems = [{"events": own, "end": end} for own, end in zip(events, (90, 70, 50), strict=True)]
        assert_same(group["body"], answer("recurrences", {"systems": systems, "process": "constant"}))


def test_a_failure_code_is_known_by_its_name_where_each_system_has_one_row():
    content = "system,time,Fault Code\nA,10,seal\nB,40,shaft\nC,30,seal\nD,35,seal\n"
    groups = answer("recurrences", content, "group_by=Fault Code&process=constant&watch_end=50&status_column=none")
    assert [group["body"]["sample"]["systems"] for group in groups["results"]] == [4, 4]


def test_a_column_that_is_on_the_ends_too_describes_the_systems_whatever_its_name():
    content = "system,time,status,Component\nA,10,repair,fan\nA,90,end,fan\nB,30,repair,pump\nB,70,end,pump\n"
    groups = answer("recurrences", content, "group_by=Component&process=constant")["results"]
    assert [group["body"]["sample"]["total_time"] for group in groups] == [90, 70]


def test_each_mode_of_a_growth_test_runs_to_the_end_of_the_test():
    content = "time,cause\n10,a\n25,b\n40,a\n70,b\n90,a\n130,b\n200,b\n"
    first = answer("growth", content, "group_by=cause")["results"][0]["body"]
    assert_same(first, answer("growth", {"failures": [10, 40, 90], "end_time": 200}))


def test_events_outside_the_querys_watch_are_left_out_and_their_systems_stay():
    content = "machine,date\nA,2024-06-01\nB,2025-03-01\nB,2025-09-01\nC,2026-02-01\n"
    result = answer("recurrences", content, YEAR)
    assert result["sample"] == {"systems": 3, "events": 2, "total_time": 3 * 364}
    assert [result["settings"]["file"][f"events_{side}_watch"] for side in ("before", "after")] == [1, 1]
    ages = answer("recurrences", "system,time\nA,5\nA,20\nA,30\nA,70\n", "watch_start=20&watch_end=60&process=constant")
    assert ages["sample"] == {"systems": 1, "events": 1, "total_time": 40}


def test_an_event_before_its_systems_own_start_is_refused():
    content = "machine,installed,date\nA,2025-02-01,2025-03-01\nA,2025-02-01,2025-01-15\n"
    problem = refusal("recurrences", content, "watch_end=2025-12-31")
    assert (problem.errors[0].row, "before its system's start" in problem.detail) == (3, True)


@pytest.mark.parametrize(
    "header",
    [
        "Machine,Start_Time,End_Time",
        "Equipment,Malfunction Start,Malfunction End",
        "Anlage,Beginn,Ende",
        "Asset,Failure_Time,Repair_End",
    ],
)
def test_a_stoppage_with_a_start_and_an_end_is_one_event(header):
    rows = "".join(f"M{row % 2},2025-{row:02}-10 04:20,2025-{row:02}-11 18:00\n" for row in range(2, 10))
    plain = "system,date\n" + "".join(f"M{row % 2},2025-{row:02}-10\n" for row in range(2, 10))
    assert_same(answer("recurrences", f"{header}\n{rows}", YEAR), answer("recurrences", plain, YEAR))


def test_a_stoppages_duration_is_not_its_age():
    rows = "".join(f"M{row % 2},2025-{row:02}-10,2025-{row:02}-11,{row * 3 % 7 + 1.5}\n" for row in range(2, 10))
    content = f"Machine,Start,End,Duration (h)\n{rows}"
    assert answer("recurrences", content, YEAR)["sample"] == {"systems": 2, "events": 8, "total_time": 728}
    assert "`watch_start`" in refusal("recurrences", content).detail


def test_a_component_that_is_grouped_by_is_not_the_system():
    content = "Machine,Date,Component\nA,2025-02-01,fan\nA,2025-03-01,pump\nB,2025-04-01,fan\n"
    groups = answer("recurrences", content, f"{YEAR}&group_by=Component")["results"]
    assert [group["body"]["sample"]["systems"] for group in groups] == [2, 2]


def test_totals_under_an_unknown_name_are_offered_as_the_count():
    problem = refusal("recurrences", "Equipo,Horas,Fallas\nA,5000,2\nB,4000,0\nC,7000,5\n")
    assert {"count_column": "Fallas"} in [remedy.set for remedy in problem.errors[0].remedies]


def test_stoppages_in_hours_are_events_and_a_watch_with_a_small_break_is_still_refused():
    result = answer("recurrences", "start,end\n100,104\n250,251\n600,620\n", "watch_end=900&process=constant")
    assert result["mtbf"]["estimate"] == pytest.approx(300)
    assert "unbroken" in refusal("recurrences", "system,start,end\nA,0,100\nA,105,250\nA,250,400\n").detail


@pytest.mark.parametrize(
    "header", ["Asset,Operating Hours,Failures", "Maschine,Betriebsstunden,Ausfälle", "Truck,km,Failure_Count"]
)
def test_totals_for_each_asset_give_an_mtbf_and_no_trend(header):
    content = f"{header}\nA,5000,2\nB,4000,0\nC,7000,5\nD,2000,3\n"
    problem = refusal("recurrences", content)
    assert {"process": "constant"} in [remedy.set for error in problem.errors for remedy in error.remedies]
    assert "total" in refusal("growth", content).detail
    result = answer("recurrences", content, "process=constant")
    systems = [{"events": [{"time": 1, "count": 10}], "end": 18000}]
    expected = answer("recurrences", {"systems": systems, "process": "constant"})
    assert result["mtbf"] == pytest.approx(expected["mtbf"])
    assert "events_at_ends" in warned(result)


def test_events_that_all_close_their_watches_are_warned_of():
    content = "system,time,status\n" + "".join(f"{it},{it}00,repair\n{it},{it}00,end\n" for it in range(1, 6))
    assert "events_at_ends" in warned(answer("recurrences", content))
