"""Columns whose names suggest one reading and whose values another, and ages that must be worked out."""

import pytest

from tests.tables.layouts.routes import answer, assert_same, refusal, warned, wording

VOLTS, LIVES = [40, 50, 60, 75] * 3, [1123, 282, 334, 163, 802, 259, 183, 93, 467, 162, 126, 96]
POWER = "relation=inverse_power&use_stress=20&stress_column=V"


def oven_table(header):
    return f"{header}\n" + "".join(f"{VOLTS[at]},{125 + 15 * (at // 4)},{LIVES[at]}\n" for at in range(12))


@pytest.mark.parametrize("header", ["V,T,MTTF", "V,T (°C),Nf", "V,t,Breakdown time (s)", "V,T [K],Hours to fail"])
def test_a_temperature_called_t_is_not_taken_for_the_time(header):
    first = refusal("accelerated-fits", oven_table(header), POWER).errors[0].remedies[0]
    assert first.set == {"time_column": header.split(",")[2]}


@pytest.mark.parametrize("header", ["V,T,y", "V,T [K],y"])
def test_such_a_t_beside_an_unknown_measure_is_warned_of(header):
    assert "looks like a stress" in wording("accelerated-fits", oven_table(header), POWER)


def test_t_is_the_stress_of_an_arrhenius_fit():
    result = answer("accelerated-fits", oven_table("V,T,Life"), "relation=arrhenius&use_stress=50&stress_unit=celsius")
    assert result["settings"]["file"]["columns"]["stress"] == "T"


def test_totals_for_each_asset_are_not_quietly_lives():
    assert "its total" in wording("fits", "Asset,Hours,Failures\nA,5000,2\nB,7000,5\nC,2000,3\n")


def test_a_t_that_varies_is_still_the_time():
    content = "T,MTTF\n" + "".join(f"{life},{life // 2}\n" for life in LIVES)
    assert_same(answer("fits", content, "status_column=none"), answer("fits", {"data": {"failures": LIVES}}))


@pytest.mark.parametrize(
    "header", ["Left Tyre km,Right Tyre km", "Upper Bearing Hours,Lower Bearing Hours", "Left,Right", "pad_L,pad_R"]
)
def test_the_lives_of_two_parts_are_not_quietly_an_interval(header):
    content = f"{header}\n" + "".join(f"{life},{life + 700}\n" for life in LIVES)
    assert "two parts" in wording("fits", content)


def test_true_intervals_are_not_taken_for_two_parts():
    assert "two parts" not in wording("fits", "left,right\n0,100\n100,250\n250,400\n100,400\n400,\n")
    assert "two parts" not in wording("fits", "Hours Lower,Hours Upper\n12,31\n45,77\n80,133\n")


def test_run_outs_are_pointed_out_and_run_out_suspends_them():
    content = "Cycles\n" + "".join(f"{life}\n" for life in [*LIVES, 2000, 2000])
    assert "possible_run_outs" in warned(answer("fits", content))
    expected = answer("fits", {"data": {"failures": LIVES, "suspensions": [2000, 2000]}})
    assert_same(answer("fits", content, "run_out=2000"), expected)
    counted = "Cycles,Qty\n" + "".join(f"{life},1\n" for life in LIVES) + "1234,6\n"
    assert "possible_run_outs" in warned(answer("fits", counted))
    assert "age above 0" in refusal("fits", content, "run_out=soon").detail


@pytest.mark.parametrize(
    "content",
    [
        "Months\n" + "1\n2\n2\n3\n3\n3\n4\n4\n5\n5\n5\n",
        "Hours,Status\n113,F\n257,F\n391,F\n2000,F\n2000,F\n2000,S\n",
        "Hours\n113\n257\n391\n478\n478\n",
    ],
)
def test_ordinary_ties_are_not_run_outs(content):
    assert "possible_run_outs" not in warned(answer("fits", content))


DAYS = {"data": {"failures": [31, 59, 120], "suspensions": [151]}}
UNTIL = "watch_end=2025-06-01"


@pytest.mark.parametrize(
    ("header", "failed", "last", "query"),
    [
        ("install_date,end_date,Status", "2025-01-01,2025-{}-01,F", "2025-01-01,2025-06-01,S", ""),
        ("Einbau;Ausbau;Zustand", "01.01.2025;01.{}.2025;defekt", "01.01.2025;01.06.2025;intakt", ""),
        ("Installed,Failure Date", "2025-01-01,2025-{}-01", "2025-01-01,", UNTIL),
        ("Start,End", "2025-01-01,2025-{}-01", "2025-01-01,2025-09-01", UNTIL),
        ("Date In,Removed,Last Seen", "2025-01-01,2025-{}-01,2025-07-01", "2025-01-01,,2025-06-01", ""),
        ("a,b,failed", "2025-01-01,2025-{}-01,1", "2025-01-01,2025-06-01,0", "start_column=a&end_column=b"),
    ],
)
def test_two_dates_give_an_age_in_days(header, failed, last, query):
    content = "\n".join([header, *map(failed.format, ("02", "03", "05")), last])
    assert_same(answer("fits", content, query), answer("fits", DAYS))


def test_two_dates_that_give_no_age_are_refused():
    header = "install_date,end_date,Status\n2025-01-01,2025-02-01,F\n"
    assert "`watch_end`" in refusal("fits", header + "2025-01-01,,S\n").detail
    assert "needs its date" in refusal("fits", header + "2025-01-01,,F\n", "watch_end=2025-06-01").detail
    assert "is before" in refusal("fits", header + "2025-03-01,2025-02-01,F\n").detail
    assert "does not apply" in refusal("fits", "time\n1\n2\n3\n", "watch_end=5").detail


def test_a_reason_for_removal_beside_two_dates_is_asked_about():
    content = "Installed,Removed,Why\n2025-01-01,2025-02-01,worn\n2025-01-01,2025-03-01,upgrade\n2025-01-01,,\n"
    assert "`Why`" in refusal("fits", content, "watch_end=2025-06-01").detail


def test_a_forecast_is_not_given_ages_in_days():
    content = "date_in,date_out,Status\n2025-01-01,2025-02-01,F\n2025-01-01,2025-03-01,F\n2025-01-01,2025-06-01,S\n"
    assert answer("fits", content)["sample"]["units"] == 3
    assert "sale_date" in refusal("warranty/forecasts", content).detail


@pytest.mark.parametrize("name", ["cycle", "cycle_number", "Cycle_Index", "Zyklus", "Cycle No."])
def test_readings_by_cycle(name):
    rows = "".join(f"B{unit},{cycle},{2 - cycle * (3 + unit) / 1000}\n" for unit in range(4) for cycle in (1, 50, 99))
    expected = answer("degradations", f"unit,time,value\n{rows}", "threshold=1.4")
    assert_same(answer("degradations", f"battery_id,{name},capacity\n{rows}", "threshold=1.4"), expected)
