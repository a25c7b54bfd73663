"""Filters, dates and marks that could lose the time for which units ran without failing."""

from datetime import date, timedelta

import pytest

from tests.tables.layouts.routes import advice, answer, assert_same, refusal, warned, wording

SEALS, SHAFTS, RUNNING = [110, 240, 305, 420], [150, 275, 390], [500, 505, 510, 515, 520, 525]
BY_SEAL = {"data": {"failures": SEALS, "suspensions": SHAFTS + RUNNING}}
LIVES = [(age, part) for part, ages in {"seal": SEALS, "shaft": SHAFTS, "": RUNNING}.items() for age in ages]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def before_end(days):
    return date(2024, 12, 31) - timedelta(days)


def test_a_filter_on_the_part_keeps_units_that_have_no_end_date():
    rows = [(before_end(age), before_end(0) if part else "", part) for age, part in LIVES]
    result = answer("fits", table("Installed,Failure date,Part", rows), "where=Part=seal&watch_end=2024-12-31")
    assert_same(result, answer("fits", BY_SEAL))


def test_one_suspension_with_a_part_does_not_lose_the_others():
    rows = [(age, int(bool(part)), "seal" if age == 500 else part) for age, part in LIVES]
    content = table("hours,status,Part", rows)
    assert_same(answer("fits", content, "where=Part=seal"), answer("fits", BY_SEAL))
    assert "modes_kept_apart" in warned(answer("fits", content, "group_by=Part"))
    seals = answer("fits", content, "group_by=Part&mode_column=Part")["results"][0]
    assert_same(seals["body"], answer("fits", BY_SEAL))


def test_where_every_unit_failed_the_columns_name_raises_the_question():
    content = table("hours,Failed part", LIVES[:7])
    remedy = advice(wording("fits", content, "where=Failed part=seal"), "mode_column")
    expected = answer("fits", {"data": {"failures": SEALS, "suspensions": SHAFTS}})
    assert_same(answer("fits", content, f"where=Failed part=seal&{remedy}"), expected)


def test_components_with_their_own_suspensions_are_other_units():
    rows = [(age, int(bool(part)), ["pump", "fan"][row % 2]) for row, (age, part) in enumerate(LIVES)]
    result = answer("fits", table("hours,status,Component", rows), "where=Component=pump")
    assert result["sample"]["units"] == 7
    assert not warned(result) & {"modes_kept_apart", "events_filtered"}


def test_a_scrapped_unit_is_not_watched_to_the_end():
    ends = {"seal": (before_end(100), ""), "shaft": ("", before_end(100)), "": ("", "")}
    rows = [(before_end(age + 100 * bool(part)), *ends[part]) for age, part in LIVES]
    result = answer("fits", table("Installed,Failure date,Scrapped on", rows), "watch_end=2024-12-31")
    assert_same(result, answer("fits", BY_SEAL))


def test_run_outs_just_past_the_limit():
    failures, stopped = [123_400, 456_000, 789_100, 2_345_000], [10_000_012, 10_000_450, 10_001_000]
    content = table("Specimen,Cycles", enumerate(failures + stopped))
    result = answer("fits", content, advice(wording("fits", content), "run_out=1"))
    assert_same(result, answer("fits", {"data": {"failures": failures, "suspensions": stopped}}))


def test_a_temperature_called_t_is_not_swapped_with_the_life():
    content = table(
        "T,y", [(kelvin, life * k) for kelvin, life in {330: 900, 360: 400, 390: 90}.items() for k in (3, 4, 7)]
    )
    query = "relation=arrhenius&use_stress=300&stress_unit=kelvin"
    remedy = advice(refusal("accelerated-fits", content, query).detail, "stress_column=T")
    named = answer("accelerated-fits", content.replace("T,y", "stress,time"), query)
    assert_same(answer("accelerated-fits", content, f"{query}&{remedy}"), named)


def test_model_years_that_differ_are_named():
    rows = [(scale * (10 + k), 1, year) for year, scale in {2021: 10, 2022: 40}.items() for k in range(10)]
    assert "groups_pooled" in warned(answer("fits", table("hours,status,Model year", rows)))


WATCH = "watch_start=2023-01-01&watch_end=2023-12-31&process=constant"


@pytest.mark.parametrize("header", ["Machine,Start,End", "Machine,Start Time,End Time"])
def test_stoppages_in_a_spreadsheets_day_numbers(header):
    content = table(header, [(f"M{k % 2}", 44930.25 + 17 * k, 44930.5 + 17 * k) for k in range(20)])
    assert answer("recurrences", content, WATCH)["mtbf"]["estimate"] == pytest.approx(2 * 364 / 20)
    assert "late_first_event" in warned(answer("recurrences", content, "process=constant"))


def test_a_mark_on_breakdowns_shows_that_the_rest_are_not():
    rows = [(f"M{k % 2}", before_end(400 + 9 * k), "" if k % 3 else "X") for k in range(30)]
    content = table("Machine,Date,Breakdown", rows)
    remedy = advice(wording("recurrences", content, WATCH), "where=")
    assert answer("recurrences", content, f"{WATCH}&{remedy}")["sample"]["events"] == 10


def test_false_among_text_is_a_blank():
    rows = [{"hours": age, "failed": bool(part), "part": part or False} for age, part in LIVES]
    assert_same(answer("fits", rows, "where=part=seal"), answer("fits", BY_SEAL))


@pytest.mark.parametrize(("count", "is_short"), [(13, False), (40, True), ("40", True)])
def test_a_table_with_fewer_rows_than_its_count(count, is_short):
    rows = [{"hours": age, "failed": bool(part)} for age, part in LIVES]
    for body in {"@odata.count": count, "value": rows}, {"d": {"__count": count, "results": rows}}:
        assert ("table_incomplete" in warned(answer("fits", body))) == is_short
