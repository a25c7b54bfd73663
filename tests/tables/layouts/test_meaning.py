"""What the columns and the words of life data mean. The right answer is that of the same data as JSON."""

import numpy as np
import pytest

from tests.tables.layouts.routes import advice, answer, assert_same, refusal, warned, wording

TIMES, FAILED = [520, 610, 700, 760, 900, 980, 1200, 1300], [1, 0, 1, 1, 0, 1, 0, 1]
COUNTS, ENTRIES = [2, 5, 1, 3, 4, 1, 7, 2], [400, 100, 650, 300, 800, 720, 900, 1000]
WORDS = ["Failed" if failed else "Censored" for failed in FAILED]
OF_THE_TABLE = {"column_ignored", "column_assumed", "repeated_units", "all_failures_assumed"}


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]).lstrip("\n")


def life(failed=FAILED, **members):
    rows = [dict(zip(("time", *members), row, strict=True)) for row in zip(TIMES, *members.values(), strict=True)]
    pairs = list(zip(rows, failed, strict=True))
    return {
        "failures": [row for row, is_failure in pairs if is_failure],
        "suspensions": [row for row, is_failure in pairs if not is_failure],
    }


def spans(*rows):
    return {"intervals": [dict(zip(("start", "end", "count"), row, strict=True)) for row in rows]}


def assert_fits(text, data, query=""):
    result = answer("fits", text, query)
    expected = answer("fits", {"data": data})
    assert_same([result["parameters"], result["log_likelihood"]], [expected["parameters"], expected["log_likelihood"]])
    assert [result["sample"][name] for name in ("units", "failures")] == [
        expected["sample"][name] for name in ("units", "failures")
    ]
    return result


@pytest.mark.parametrize("name", ["n_events", "Frequencies", "LFIMG", "No. of Units", "Qty Failed", "NumObs", "Stück"])
def test_counts_under_other_names(name):
    assert_fits(table(f"time,status,{name}", TIMES, WORDS, COUNTS), life(count=COUNTS))


@pytest.mark.parametrize("counts", [COUNTS, [1, 40, 2, 1, 25, 1, 300, 1]])
@pytest.mark.parametrize("name", ["w", "ZMNG", "weight"])
def test_counts_under_unknown_names_are_named_with_the_option_that_uses_them(name, counts):
    text = table(f"time,status,{name}", TIMES, WORDS, counts)
    assert_fits(text, life(count=counts), advice(wording("fits", text), "count_column"))
    assert not warned(assert_fits(text, life(), "count_column=none")) & OF_THE_TABLE


def test_a_count_of_failures_does_not_drop_the_suspensions():
    text = table("time,status,Qty Failed", TIMES, WORDS, FAILED)
    assert_fits(text, life(), advice(refusal("fits", text).detail, "count_column"))


@pytest.mark.parametrize("name", ["Truncation Hours", "LeftTrunc", "Age at install", "entry_days"])
def test_entry_ages_under_other_names(name):
    assert_fits(table(f"Hours,status,{name}", TIMES, WORDS, ENTRIES), life(entry=ENTRIES))


@pytest.mark.parametrize("entries", [ENTRIES, [0, 0, 300, 0, 250, 0, 400, 0], [60, 110, 85, 200, 150, 95, 310, 240]])
def test_values_below_every_age_are_named_with_the_option_that_uses_them(entries):
    text = table("Hours,status,Vorlauf", TIMES, WORDS, entries)
    assert_fits(text, life(entry=entries), advice(wording("fits", text), "entry_column"))


def test_right_truncation_is_refused():
    text = table("Hours,status,Truncation Indicator,Truncation Hours", TIMES, WORDS, ["Right"] * 8, [2000] * 8)
    assert "right truncation" in refusal("fits", text).detail


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("", range(1, 9)),
        ("rownames", [3, 9, 10, 14, 15, 21, 22, 30]),
        ("Unit Number", [4, 2, 7, 1, 3, 9, 8, 12]),
        ("serial", list("abcdefgh")),
        ("Plant", [1, 2, 1, 3, 2, 1, 1, 3]),
        ("x1", [1, 2, 3, 4, 1, 2, 3, 4]),
        ("x2", [10, 10, 10, 10, 20, 20, 20, 20]),
        ("DegreesC", [85, 105, 125, 85, 105, 125, 85, 125]),
        ("age", [31, 25, 40, 28, 35, 22, 61, 47]),
        ("Weight (kg)", [1.2, 3.4, 2.2, 1.9, 4.5, 2.1, 3.3, 1.1]),
        ("sex", list("FMFFMFMM")),
        ("side", ["Left", "Right"] * 4),
        ("treated", [0, 1, 1, 0, 0, 1, 0, 1]),
        ("Machine", list("AABBABAB")),
    ],
)
def test_identifiers_and_covariates_raise_no_alarm(name, values):
    result = assert_fits(table(f"{name},time,status", values, TIMES, WORDS), life())
    assert not warned(result) & OF_THE_TABLE


@pytest.mark.parametrize(
    "header",
    [
        *("Kilometers,Censoring Indicator", "Thousands of Cycles,Befund", "Toaster Cycles,status", "futime,status"),
        *("Millions of Operations,Result", "Betriebsstunden,Zustand", "Strength (MPa),status", "x,y", ""),
    ],
)
def test_ordinary_names_and_no_names(header):
    assert_fits(table(header, TIMES, WORDS), life())


@pytest.mark.parametrize("name", ["death", "E", "fustat", "Machine failure"])
def test_flags_under_other_names(name):
    assert_fits(table(f"Type,T,{name}", list("MLHMLHML"), TIMES, FAILED), life())


def test_a_time_that_is_only_a_guess_is_named():
    result = assert_fits(table("id,Tool wear [min],status", range(8), TIMES, WORDS), life())
    assert "column_assumed" in warned(result)
    assert "`a` (column 1), `b`" not in wording("fits", table("a,status", TIMES, WORDS))
    assert "time_column" in refusal("fits", table("a,b,status", TIMES, ENTRIES, WORDS)).detail


def test_age_does_not_outrank_another_time_in_silence():
    ages = [31, 25, 40, 28, 35, 22, 61, 47]
    assert_fits(table("age,futime,status", ages, TIMES, WORDS), life())
    assert "`week`" in refusal("fits", table("week,status,age", TIMES, WORDS, ages)).detail
    assert "`T`" in refusal("fits", table("Age,T,status", ages, TIMES, WORDS)).detail
    assert "`edrel`" in wording("fits", table("edrel,status,age", TIMES, WORDS, ages))
    assert_fits(table("start,stop,event,age", ENTRIES, TIMES, FAILED, ages), life(entry=ENTRIES))


def test_covariates_do_not_stop_a_table_with_no_status():
    result = assert_fits(table("Minutes,Voltage (kV),Supplier", TIMES, [26, 30] * 4, "AB" * 4), life([1] * 8))
    assert warned(result) & OF_THE_TABLE == {"all_failures_assumed"}


@pytest.mark.parametrize("values", [FAILED, ["", "x"] * 4, ["good", "bad"] * 4, [*"abcdefg", "still running at end"]])
def test_a_column_that_might_be_the_status_stops_it(values):
    assert "`q`" in refusal("fits", table("time,q", TIMES, values)).detail


def test_a_second_status_that_disagrees_is_named():
    assert "`Befund`" in wording("fits", table("time,status,Befund", TIMES, [1] * 8, WORDS))


@pytest.mark.parametrize("mark", ["Censored", "suspended", "No failure", "Right censored"])
def test_a_mode_that_is_a_suspension(mark):
    modes = ["Seal" if failed else mark for failed in FAILED]
    assert_fits(table("Weeks,Failure Mode", TIMES, modes), life())
    assert "contradicts" in refusal("fits", table("t,mode,status", TIMES, ["Censored"] * 8, WORDS)).detail


def test_modes_may_be_letters_or_a_vehicles_suspension():
    assert_fits(table("time,mode,status", TIMES, ["Suspension"] * 8, WORDS), life())
    assert_fits(table("time,mode", TIMES, "ABCABCAB"), life([1] * 8))


@pytest.mark.parametrize(
    ("header", "failure", "suspension", "option"),
    [
        ("time,mode", "Seal", "", "suspension_values"),
        ("time,mode", "Seal", "Removed", "suspension_values"),
        ("time,status", "2025-03-01", "", "suspension_values"),
        ("time,cause", "2", "0", "suspension_values"),
        ("time,status", "2", "1", "failure_values"),
        ("time,cens", "1", "0", "failure_values=1"),
        ("time,cens", "0", "1", "failure_values=0"),
        ("time,event", "Seal", "Censored", "mode_column"),
    ],
)
def test_following_the_advice_on_statuses(header, failure, suspension, option):
    text = table(header, TIMES, [failure if failed else suspension for failed in FAILED])
    assert_fits(text, life(), advice(refusal("fits", text).detail, option))


def test_the_querys_words_find_their_column():
    text = table("time,verdict", TIMES, ["bad" if failed else "good" for failed in FAILED])
    assert_fits(text, life(), "failure_values=bad&suspension_values=good")


def test_left_and_right_beside_one_age():
    text = "Months,Censoring,Count\n3,Left,2\n6,L,9\n7,Exact,1\n3,Right,98\n6,R,91"
    assert_fits(text, spans((0, 3, 2), (0, 6, 9), (7, 7, 1), (3, None, 98), (6, None, 91)))
    assert "start_column" in refusal("fits", "Months,Censoring\n3,Interval\n4,Right").detail
    assert "suspension_values=left" in wording("fits", "time,status\n3,Left\n4,Failed\n6,Failed\n9,Censored")


@pytest.mark.parametrize(
    "bounds", ["Years Lower,Years Upper", "lower_bound_days,upper_bound_days", "l,u", "Km From,Km To"]
)
def test_words_for_censoring_beside_two_ages(bounds):
    text = f"{bounds},Censoring Indicator,Count\n1,1,Left,2\n,2,Left,1\n1,2,Interval,3\n2.5,,Exact,1\n"
    text += "3,3,Right,9\n4,,Right,8"
    assert_fits(text, spans((0, 1, 2), (0, 2, 1), (1, 2, 3), (2.5, 2.5, 1), (3, None, 9), (4, None, 8)))


def test_limits_beside_a_time_are_no_interval():
    assert_fits(table("Hours,status,Lower Spec,Upper Spec", TIMES, WORDS, [1] * 8, [5] * 8), life())


def test_a_row_of_data_is_never_the_header():
    assert_fits(table("Laufzeit,Befund", TIMES, WORDS), life(), "time_column=1")
    assert_fits(table("", TIMES, WORDS), life(), "time_column=1&status_column=2")
    assert_fits(table("", WORDS, TIMES), life(), "time_column=2&status_column=1")
    assert_fits(table("a,x,b", ["hours"] * 8, TIMES, WORDS), life())


def test_a_refusal_quotes_the_header_and_no_row_of_data():
    text = "Rig 4\nid,p,q\n" + "1,2.5,3.5\n" * 10 + "Seal leak,Motor,Bearing\n"
    assert "Row 2 has `id`, `p`, `q`" in refusal("fits", text).detail


def test_a_refusal_names_every_doubt_at_once():
    text = table("week,age,q,w", TIMES, range(30, 70, 5), FAILED, COUNTS)
    detail = refusal("fits", text).detail
    assert all(option in detail for option in ("time_column", "status_column", "count_column=w"))
    assert_fits(text, life(count=COUNTS), "time_column=week&status_column=q&count_column=w")


@pytest.mark.parametrize(
    ("text", "query", "rows"),
    [
        ("hours,inspected,failed\n4,40,1\n9,50,6", "", [(0, 4, 1), (4, None, 39), (0, 9, 6), (9, None, 44)]),
        ("hours,n,failures\n4,40,1\n9,50,6", "", [(0, 4, 1), (4, None, 39), (0, 9, 6), (9, None, 44)]),
        ("hours,Number Tested,Number Failed\n4,40,1\n9,39,6", "", [(0, 4, 1), (4, 9, 6), (9, None, 33)]),
        (
            "hours,tested,failed\n4,40,1\n9,30,6",
            "inspections=repeated",
            [(0, 4, 1), (4, None, 9), (4, 9, 6), (9, None, 24)],
        ),
        ("hours,tested,failed\n4,40,1\n9,40,7", "inspections=cumulative", [(0, 4, 1), (4, 9, 6), (9, None, 33)]),
        ("time,n.risk,n.event\n4,40,1\n9,30,6", "", [(4, 4, 1), (4, None, 9), (9, 9, 6), (9, None, 24)]),
        ("time,status,failures,suspensions\n4,F,2,0\n5,F,1,0\n9,S,0,7", "", [(4, 4, 2), (5, 5, 1), (9, None, 7)]),
        ("hours,failures\n4,3\n9,6", "", [(4, 4, 3), (9, 9, 6)]),
        ("time,failed,censored\n4,1,9\n9,6,", "", [(4, 4, 1), (4, None, 9), (9, 9, 6)]),
        ("from,to,failures,removed\n0,4,1,9\n4,9,6,24", "", [(0, 4, 1), (4, None, 9), (4, 9, 6), (9, None, 24)]),
    ],
)
def test_numbers_failed_among_numbers_seen(text, query, rows):
    assert_fits(text, spans(*rows), query)


def test_counts_that_could_be_of_the_same_units_say_so():
    assert "inspections=cumulative" in wording("fits", "hours,tested,failed\n4,40,1\n9,40,7")
    assert refusal("fits", "hours,tested,failed\n4,40,41\n9,40,7").errors[0].row == 2


@pytest.mark.parametrize("header", ["failures,right_censored", "Failure times (h),Suspension times (h)"])
def test_failures_and_suspensions_in_two_lists(header):
    assert_fits(f"{header}\n520,610\n700,900\n760,1200\n980,\n1300,", life())


def test_a_planned_end_beside_a_status_is_no_list_of_suspensions():
    assert_fits(table("Failure Time,Censoring Time,Status", TIMES, [1500] * 8, WORDS), life())


def test_failures_at_age_zero():
    text = table("time,status", [0, *TIMES], ["F", *WORDS])
    assert_fits(text, life(), advice(refusal("fits", text).detail, "failures_at_zero"))
    assert_fits(text, life() | {"intervals": [[0, 24]]}, "failures_at_zero=24")
    assert "failures_at_zero" in refusal("fits", text, "failures_at_zero=-1").detail


@pytest.mark.parametrize("name", ["mode", "Component"])
def test_a_fit_for_each_mode_keeps_the_other_units(name):
    modes = ["seal", "", "coil", "Seal", "", "coil", "", "seal"]
    results = answer("fits", table(f"time,status,{name}", TIMES, WORDS, modes), f"group_by={name}")["results"]
    assert [entry["id"] for entry in results] == ["seal", "coil"]
    for entry in results:
        expected = answer("fits", {"data": life([mode.lower() == entry["id"] for mode in modes])})
        assert_same(entry["body"]["parameters"], expected["parameters"])
    assert "status" in refusal("fits", table("time,status", TIMES, WORDS), "group_by=status").detail


def test_one_systems_repairs_are_not_separate_units():
    text = table("Engine,Days,status", "AAABBCCD", TIMES, [1, 1, 0, 1, 0, 1, 0, 0])
    detail = refusal("fits", text).detail
    assert "/v1/recurrences" in detail
    assert_fits(text, life([1, 1, 0, 1, 0, 1, 0, 0]), advice(detail, "serial_column"))
    assert "repeated_units" in warned(answer("fits", table("serial,time,status", "AAABBCCD", TIMES, [1] * 8)))


def test_a_long_table_is_judged_beyond_its_first_rows():
    size = 6000
    times = np.random.default_rng(0).weibull(2, size).round(6)
    words = ["Failed"] * (size - 3) + ["Censored"] * 3
    assert answer("fits", table("time,Befund", times, words))["sample"]["failures"] == size - 3
    assert "`q`" in refusal("fits", table("time,q", times, ["x"] * 7 + ["ok"] + ["x"] * (size - 8))).detail


CELSIUS = [85, 85, 85, 105, 105, 125, 125, 125]


@pytest.mark.parametrize("name", ["DegreesC", "Temperature (°C)", "temp_c", "Stress [C]"])
def test_a_temperature_in_celsius(name):
    request = {"data": life(stress=[degrees + 273.15 for degrees in CELSIUS]), "relation": "arrhenius"}
    expected = answer("accelerated-fits", request | {"use_stress": 313.15})
    text = table(f"Hours,status,{name}", TIMES, WORDS, CELSIUS)
    result = answer("accelerated-fits", text, "relation=arrhenius&use_stress=40")
    assert_same(result["quantiles"], expected["quantiles"])
    assert "stress_unit" in refusal("accelerated-fits", text, "relation=arrhenius&use_stress=313").detail


def test_stresses_that_are_in_doubt():
    text = table("Hours,status,Temp,Volts", TIMES, WORDS, CELSIUS, [5, 9] * 4)
    query = "relation=arrhenius&use_stress=40"
    unit = advice(refusal("accelerated-fits", text, query).detail, "stress_unit")
    assert "`Volts` varies too" in wording("accelerated-fits", text, f"{query}&{unit}")
    assert "stress_column" in refusal("accelerated-fits", text, "relation=exponential&use_stress=1").detail


def test_a_column_of_step_stress_profiles():
    steps = '{"up":[{"start":0,"stress":2},{"start":600,"stress":3}],"flat":[{"start":0,"stress":2}]}'
    query, profiles = f"relation=inverse_power&use_stress=1&profiles={steps}", ["up"] * 5 + ["flat"] * 3
    expected = answer("accelerated-fits", {"data": life(profile=profiles)}, query)
    assert_same(answer("accelerated-fits", table("time,status,Plan", TIMES, WORDS, profiles), query), expected)


def test_a_row_for_each_sighting_is_not_a_unit_for_each():
    rows = [f"{unit},{age},{int(age == 5 + unit)}" for unit in range(6) for age in range(1, 6 + unit)]
    assert "last row" in refusal("fits", "\n".join(["machine,cycles,failed", *rows])).detail


def test_kinds_of_truncation_are_no_statuses():
    text = table("t,status,Truncation Indicator,Truncation Hours", TIMES, WORDS, ["Left", "Exact"] * 4, ENTRIES)
    assert not warned(assert_fits(text, life(entry=ENTRIES))) & OF_THE_TABLE


@pytest.mark.parametrize("rest", ["", ",2"])
def test_a_first_row_with_no_age_is_not_taken_for_the_lower_half_of_the_header(rest):
    text = f"Hours,Befund{rest and ',n'}\n,Failed{rest}\n5,Censored{rest}\n7,Failed{rest}"
    assert refusal("fits", text).errors[0].row == 2
