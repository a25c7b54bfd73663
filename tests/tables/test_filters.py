"""`where` gives what the file would give if it had been cut down by hand, and loses no unit's time in service."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.tables.conditions import RowCondition, read_conditions, written
from service.tables.query import joined
from tests.tables.layouts.routes import answer, assert_same, refusal, warned

ROWS = [
    (110, "F", "east", "85.0"),
    (240, "F", "East", "85"),
    (300, "S", "east", "85"),
    (170, "F", "east", "105"),
    (90, "F", "west, old", "85"),
    (410, "S", "west, old", "105"),
    (220, "F", "", "85"),
]


def table(rows):
    return "time,status,site,oven\n" + "".join(f'{t},{status},"{site}",{oven}\n' for t, status, site, oven in rows)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("site=EAST", [0, 1, 2, 3]),
        ("site=east;oven=85", [0, 1, 2]),
        ('site!="west, old"', [0, 1, 2, 3, 6]),
        ("3=east,(blank)", [0, 1, 2, 3, 6]),
        ("site!=", [0, 1, 2, 3, 4, 5]),
    ],
)
def test_a_filter_equals_the_file_cut_by_hand(where, kept):
    result = answer("fits", table(ROWS), f"where={where}")
    assert_same(result, answer("fits", table(ROWS[row] for row in kept)))
    assert result["settings"]["file"]["filtered_row_count"] == len(ROWS) - len(kept)


def test_a_repeated_where_is_one_list_of_conditions():
    assert joined("claims.where", ["a=1,2", "b!=3"], None) == "a=1,2;b!=3"


def test_faults_count_only_in_the_rows_that_are_kept_and_name_the_files_row():
    content = table([*ROWS, ("soon", "F", "north", "85")])
    assert answer("fits", content, "where=site=east")["sample"]["units"] == 4
    assert refusal("fits", content, "where=site=east,north").errors[0].row == 9


@pytest.mark.parametrize(
    ("where", "said"),
    [
        ("sight=east", "nearest is `site`"),
        ("site=eats", "has no 'eats'"),
        ("site", "must be like"),
        ("time>=100", "must be like"),
        ("site=(blank);oven=105", "No row meets"),
    ],
)
def test_a_mistaken_filter_is_refused(where, said):
    assert said in refusal("fits", table(ROWS), f"where={where}").detail


def test_a_value_that_is_not_in_the_column_and_a_filter_that_drops_the_survivors_are_warned_of():
    assert "filter_value_absent" in warned(answer("fits", table(ROWS), "where=site!=wets"))
    assert "one_status_left" in warned(answer("fits", table(ROWS), "where=status=F"))


def test_a_filter_that_leaves_one_row_of_a_nevada_chart_says_nothing_of_statuses():
    chart = "month,shipped,2025-02,2025-03,2025-04\n2025-01,500,3,5,8\n2025-02,600,,4,6\n2025-03,700,,,5\n"
    query = "where=shipped=500&warranty_length=12&returns_start=next_period"
    assert "one_status_left" not in warned(answer("warranty/forecasts", chart, query))


TEXT = st.text('ab,;=!<>" ', max_size=5).map(str.strip)


@settings(derandomize=True, max_examples=200)
@given(
    st.lists(
        st.builds(RowCondition, TEXT.filter(bool), st.lists(TEXT, min_size=1, max_size=3).map(tuple), st.booleans()),
        max_size=3,
    )
)
def test_any_condition_reads_back_as_it_was_written(conditions):
    assert read_conditions(written(conditions), "where") == tuple(conditions)


@pytest.mark.parametrize("name", ["Failure Mode", "Befund"])
def test_a_filter_on_a_failure_mode_keeps_the_other_units_as_suspensions(name):
    content = f"time,status,{name}\n10,F,seal\n20,F,shaft\n30,F,seal\n40,S,\n55,F,seal\n"
    expected = answer("fits", {"data": {"failures": [10, 30, 55], "suspensions": [20, 40]}})
    assert_same(answer("fits", content, f"where={name}=seal"), expected)


LOG = "system,site,time,what\nA,x,10,seal\nA,x,50,shaft\nA,x,90,shaft\nB,x,70,shaft\nC,y,30,seal\nC,y,60,seal\n"


def test_a_filter_on_the_kind_of_event_keeps_every_system_and_its_watch():
    systems = [{"events": [10], "end": 90}, {"events": [], "end": 70}, {"events": [30, 60]}]
    assert_same(answer("recurrences", LOG, "where=what=seal"), answer("recurrences", {"systems": systems}))


def test_a_filter_on_the_systems_drops_them_beside_one_on_the_events():
    result = answer("recurrences", LOG, "where=what=seal;site=x&watch_end=100&process=constant")
    assert result["sample"] == {"systems": 2, "events": 1, "total_time": 200}
    alone = answer("recurrences", LOG, "where=what=seal&mode_column=none&watch_end=100&process=constant")
    assert alone["sample"] == {"systems": 2, "events": 3, "total_time": 200}


def test_the_gaps_before_events_that_are_filtered_out_still_add_to_the_age():
    content = "gap,cause\n10,design\n15,operator\n20,design\n40,design\n30,operator\n"
    assert_same(
        answer("growth", content, "where=cause=design"), answer("growth", {"failures": [10, 45, 85], "end_time": 115})
    )
