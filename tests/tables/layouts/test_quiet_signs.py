"""Life data whose meaning shows only in its values, its notes or the marks on its ages."""

import pytest

from tests.tables.layouts.routes import advice, answer, refusal, warned, wording
from tests.tables.layouts.test_meaning import (
    COUNTS,
    ENTRIES,
    FAILED,
    OF_THE_TABLE,
    TIMES,
    WORDS,
    assert_fits,
    life,
    spans,
    table,
)

MILES = [8200, 15100, 12050, 22400, 19800, 30500, 26100, 41000]
AS_LEFT = spans(*((age * failed, age, 1) for age, failed in zip(TIMES, FAILED, strict=True)))
LOG = [400, 950, 1710, 2300, 610, 1420, 300, 1880, 2100]


@pytest.mark.parametrize(
    ("name", "counts"),
    [("Size", COUNTS), ("Value", [1, 2, 1, 1, 3, 2, 2, 1]), ("Sample", COUNTS), ("Plant", [1, 4, 1, 2, 6, 1, 3, 1])],
)
def test_small_counts_under_vague_names(name, counts):
    text = table(f"time,status,{name}", TIMES, WORDS, counts)
    assert_fits(text, life(count=counts), advice(wording("fits", text), "count_column"))
    assert not warned(assert_fits(text, life(), "count_column=none")) & OF_THE_TABLE


def test_counts_beside_evenly_spaced_ages():
    ages, counts = [100, 150, 200, 250, 300], [2, 7, 13, 9, 3]
    text = table("Kilocycles,Specimens", ages, counts)
    assert_fits(text, spans(*zip(ages, ages, counts, strict=True)), advice(wording("fits", text), "count_column"))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Size", [[6, 8, 8, 10, 6, 6, 10, 8]]),
        ("Sample", [[3, 8, 1, 12, 5, 7, 15, 2]]),
        ("Sample", [[1, 2, 3, 1, 2, 3, 1, 2]]),
        ("Position", [[1, 4, 2, 7, 3, 1, 8, 2]]),
        ("Days", [[round(age / 24, 1) for age in TIMES]]),
        ("Test Duration", [[2000] * 8]),
        ("Age (years)", [[31, 25, 40, 28, 35, 22, 61, 47]]),
        ("var1,var2", [[age + 0.5 for age in ENTRIES], [age + 0.5 for age in MILES]]),
        ("txtime,rltime", [["NA", *ENTRIES[1:]], [*ENTRIES[:6], "NA", "NA"]]),
    ],
)
def test_columns_that_only_resemble_counts_clocks_or_entries(header, columns):
    assert not warned(assert_fits(table(f"Time,status,{header}", TIMES, WORDS, *columns), life())) & OF_THE_TABLE


@pytest.mark.parametrize("header", ["Time,Mileage", "Time (days),Odometer Reading", "Hours,Motor Starts"])
def test_a_second_clock_is_named(header):
    text, second = table(f"{header},status", MILES, TIMES, WORDS), header.split(",")[1]
    assert f"`{second}` left out. Choose with `time_column`" in wording("fits", text)
    assert not warned(assert_fits(text, life(), f"time_column={second}")) & OF_THE_TABLE


@pytest.mark.parametrize(
    "text",
    [
        table("time,Status (0=left censored 1=exact)", TIMES, FAILED),
        table("time,status,Left Censored", TIMES, FAILED, [1 - failed for failed in FAILED]),
        table("time,left_censored", TIMES, ["no" if failed else "yes" for failed in FAILED]),
    ],
)
def test_left_censoring_that_the_header_states(text):
    assert_fits(text, AS_LEFT)


@pytest.mark.parametrize(
    "text",
    [
        "0 = already failed when first seen\n" + table("time,status", TIMES, FAILED),
        table("time,status", TIMES, FAILED) + "\nNote: 0 is left-censored",
        table("time,status,Remark", TIMES, FAILED, ["" if failed else "found failed" for failed in FAILED]),
        table("time,status,Reported", TIMES, FAILED, ["" if failed else "< limit" for failed in FAILED]),
    ],
)
def test_signs_that_zero_is_left_censored(text):
    assert_fits(text, AS_LEFT, advice(wording("fits", text), "left_censored_values"))
    assert "column_ignored" not in warned(assert_fits(text, life(), advice(wording("fits", text), "suspension_values")))


def test_zeros_tied_at_the_lowest_age():
    text = table("time,status", [100] * 3 + TIMES, [0] * 3 + [1] * 8)
    data = life([1] * 8) | spans((0, 100, 3))
    assert_fits(text, data, advice(wording("fits", text), "left_censored_values"))
    assert "left_censored" not in wording("fits", text + "\n1400,0")


def test_zero_beside_the_codes_of_the_query():
    text = table("time,status", [50, *TIMES], [0, *(2 - failed for failed in FAILED)])
    query = "failure_values=1&suspension_values=2"
    assert_fits(text, life() | spans((0, 50, 1)), f"{query}&{advice(wording('fits', text, query), 'left_censored')}")


def test_rs_codes_for_intervals():
    text = "time1,time2,status\n100,,1\n200,,0\n50,,2\n120,180,3\n260,260,1"
    data = spans((100, 100, 1), (200, None, 1), (0, 50, 1), (120, 180, 1), (260, 260, 1))
    assert_fits(text, data, advice(refusal("fits", text).detail, "failure_values"))


@pytest.mark.parametrize(("name", "codes"), [("c", [-1, 0, 1, 0] * 2), ("Cause Code", [9, 0, 4, 0] * 2)])
def test_codes_that_may_be_statuses(name, codes):
    assert f"`{name}`" in refusal("fits", table(f"time,{name}", TIMES, codes)).detail


@pytest.mark.parametrize(
    "text",
    [
        table("Tag,time,status", ["A1", "B7", "C3"] * 3, sorted(LOG), "F" * 9),
        table("Schiff,time,status", ["Anna"] * 4 + ["Berta"] * 2 + ["Clara"] * 3, LOG, "F" * 9),
        table("Fzg,time,status", [17] * 4 + [23] * 2 + [41] * 3, LOG, "F" * 9),
        table(
            "RANDID,time,status",
            sorted("ABCDE" * 3),
            [10, 700, 1400, 20, 690, 1380] * 2 + LOG[:3],
            "FFFSSS" * 2 + "FFF",
        ),
    ],
)
def test_a_label_whose_ages_rise_from_row_to_row(text):
    assert "repeated_units" in warned(answer("fits", text))
    assert "repeated_units" not in warned(answer("fits", text, advice(wording("fits", text), "serial_column")))


@pytest.mark.parametrize("name", ["Supplier", "Subset ID", "Failure Symptom"])
def test_samples_sorted_by_age_are_no_logs(name):
    text = table(f"{name},time,status", ["A1"] * 4 + ["B2"] * 2 + ["C3"] * 3, LOG, "F" * 9)
    assert "repeated_units" not in warned(answer("fits", text))


@pytest.mark.parametrize("population", [[50, 48, 43], [50, 50, 50], [48, 43, 34]])
def test_failures_among_a_population(population):
    text = table("Months,Failures,Population", [3, 6, 9], [2, 5, 9], population)
    data = spans((3, 3, 2), (6, 6, 5), (9, 9, 9), (9, None, 34))
    assert_fits(text, data, advice(refusal("fits", text).detail, "at_risk_column"))


def test_a_population_for_each_row_or_beside_single_failures():
    text = "Months,Failures,Fleet\n3,2,40\n6,9,55"
    data = spans((0, 3, 2), (3, None, 38), (0, 6, 9), (6, None, 46))
    assert_fits(text, data, advice(refusal("fits", text).detail, "inspected_column"))
    text = "Weeks,Failures,Population\n10,1,90\n20,0,89\n30,1,89"
    assert_fits(text, spans((10, 10, 1), (30, 30, 1), (30, None, 88)), advice(wording("fits", text), "failed_column"))


def test_survivors_so_far_are_not_suspended_on_every_row():
    text = "Hours,Failures,Survivors\n100,2,18\n250,3,14\n400,4,10"
    failures = (100, 100, 2), (250, 250, 3), (400, 400, 4)
    assert_fits(text, spans(*failures, (100, None, 1), (400, None, 10)))
    each = spans(*failures, (100, None, 18), (250, None, 14), (400, None, 10))
    assert_fits(text, each, advice(wording("fits", text), "suspended_column"))


@pytest.mark.parametrize(
    ("failure", "suspension"), [("{}", "{}+"), ("{}", "> {}"), ("{} h", "{}+ hrs"), ("{}km", "{}km+")]
)
def test_ages_with_marks_and_units(failure, suspension):
    ages = [(failure if failed else suspension).format(age) for age, failed in zip(TIMES, FAILED, strict=True)]
    assert not warned(assert_fits(table("Life", ages), life())) & OF_THE_TABLE
    assert_fits(table("Life,status", ages, WORDS), life())


def test_an_age_below_which_a_unit_failed():
    assert_fits(
        table("time", [f"{'' if failed else '<'}{age}" for age, failed in zip(TIMES, FAILED, strict=True)]), AS_LEFT
    )


@pytest.mark.parametrize(
    ("ages", "remedy"), [("5 h\n7 days", "same unit"), ("5\n7 min", "same unit"), ("5\n7*", "`+`"), ("5\n7k", "'7k'")]
)
def test_marks_and_units_in_doubt_are_refused(ages, remedy):
    assert remedy in refusal("fits", f"time\n{ages}").detail


def test_one_mark_in_a_long_table_is_found():
    ages = [*range(1, 3000), "77+", *range(1, 2000)]
    assert answer("fits", table("time", ages))["sample"]["failures"] == len(ages) - 1
