"""Flags, codes, counts and logs under the names and in the forms that other shops keep them."""

import pytest

from tests.tables.layouts.routes import advice, answer, assert_same, refusal, warned, wording
from tests.tables.layouts.test_meaning import COUNTS, ENTRIES, FAILED, TIMES, WORDS, assert_fits, life, table

SURVIVED = [1 - failed for failed in FAILED]
PUMPS = [pump for pump in "PQRS" for _ in range(3)]
AGES = [110, 300, 480, 90, 420, 700, 250, 310, 520, 60, 400, 650]
EVENTS, COSTS = ["repair", "repair", "end"] * 4, [340, 1200.5, "", 75, 410, ""] * 2


@pytest.mark.parametrize(
    "name", ["Event (censored=1)", "Event (failure=0)", "Status (F=0 S=1)", "Status 0 fail 1 susp", "Alive", "Zensiert"]
)
def test_a_name_that_says_that_one_is_a_survivor(name):
    assert_fits(table(f"time,{name}", TIMES, SURVIVED), life())


@pytest.mark.parametrize("name", ["Result", "Condition", "Event censored", "Never failed", "Pump OK", "Survival"])
def test_a_flag_that_may_mark_survivors_is_not_quietly_reversed(name):
    text = table(f"time,{name}", TIMES, SURVIVED)
    assert name in wording("fits", text)
    assert "`failure_values=0`" in wording("fits", text, f"status_column={name}")
    assert "column_assumed" not in warned(assert_fits(text, life(), f"status_column={name}&failure_values=0"))


@pytest.mark.parametrize("label", ["Not failed yet", "kein Ausfall", "Preventive replacement", "Still in operation"])
def test_a_mode_that_says_there_was_no_failure(label):
    text = table("time,mode", TIMES, ["wear" if failed else label for failed in FAILED])
    assert_fits(text, life(), advice(refusal("fits", text).detail, "suspension_values"))


@pytest.mark.parametrize(
    ("codes", "query"),
    [("012", "left_censored_values=2"), ("210", "left_censored_values=0&failure_values=1&suspension_values=2")],
)
def test_a_code_for_left_censoring(codes, query):
    text = table("time,status", [50, *TIMES], [codes[2], *(codes[failed] for failed in FAILED)])
    assert "left_censored_values" in refusal("fits", text).detail
    assert_fits(text, life() | {"intervals": [{"start": 0, "end": 50}]}, query)


@pytest.mark.parametrize("name", ["Quantidade", "Ilość", "数量", "Anzahl Teile"])
def test_counts_in_other_languages(name):
    assert_fits(table(f"time,status,{name}", TIMES, WORDS, COUNTS), life(count=COUNTS))


@pytest.mark.parametrize("name", ["Size", "Sample", "No.", "Amount"])
def test_counts_of_survivors_under_the_name_of_a_covariate(name):
    counts = [1, 40, 2, 1, 25, 1, 300, 1]
    text = table(f"time,status,{name}", TIMES, WORDS, counts)
    assert_fits(text, life(count=counts), advice(wording("fits", text), "count_column"))


@pytest.mark.parametrize("name", ["Odometer In", "Initial Value"])
def test_entry_ages_under_the_name_of_a_clock_or_a_covariate(name):
    text = table(f"time,status,{name}", TIMES, WORDS, ENTRIES)
    assert_fits(text, life(entry=ENTRIES), advice(wording("fits", text), "entry_column"))


@pytest.mark.parametrize(
    "text",
    [
        table("Functional Location,time,status", PUMPS, AGES, "FFS" * 4),
        table("Fahrzeug,time,status", PUMPS, AGES, "F" * 12),
        table("id,time,status", PUMPS, AGES, "SFFSSSSSFSSS"),
        table("RANDID,time,status", PUMPS, sorted(AGES[:4] * 3), "FFFSSSFFFFFF"),
        table("id,etype,time,status", "AABBCCDDEEFF", "12" * 6, AGES, "FFSSFSSSFFSS"),
    ],
)
def test_several_rows_of_one_subject_are_named(text):
    assert advice(wording("fits", text), "serial_column") == "serial_column=none"
    assert "repeated_units" not in warned(answer("fits", text, "serial_column=none"))


def log(name, values):
    return table(f"system,time,status,{name}", PUMPS, AGES, EVENTS, values)


@pytest.mark.parametrize(("name", "form"), [("cost", "${}"), ("Repair Cost", "{} €"), ("Coût", "EUR {}")])
def test_costs_with_a_currency(name, form):
    result = answer("recurrences", log(name, [form.format(cost) if cost else "" for cost in COSTS]))
    assert_same(result, answer("recurrences", log("cost", COSTS)))


def test_costs_in_two_currencies_are_not_added():
    assert "one currency" in refusal("recurrences", log("cost", ["$3", "€4", ""] * 4)).detail


@pytest.mark.parametrize(
    ("name", "role", "values"), [("Seals replaced", "count", [1, 3, ""] * 4), ("Total (USD)", "cost", COSTS)]
)
def test_a_log_s_counts_and_costs_under_unknown_names(name, role, values):
    query = advice(wording("recurrences", log(name, values)), f"{role}_column")
    assert_same(answer("recurrences", log(name, values), query), answer("recurrences", log(role, values)))


@pytest.mark.parametrize("label", ["keine", "End of test"])
def test_modes_keep_the_other_units_whatever_the_suspensions_are_called(label):
    causes = ["seal", label, "gear", "seal", label, "gear", label, "seal"]
    results = answer("fits", table("time,status,Ursache", TIMES, WORDS, causes), "group_by=Ursache")["results"]
    assert {entry["id"]: entry["body"]["sample"]["units"] for entry in results} == {"seal": 8, "gear": 8}


SOLD = [f"2025-{month:02}-10" for month in range(1, 7)] * 3
BACK = ["2025-03-20", "2025-07-02", "2025-05-11", "2025-09-30", "2025-11-15", "2025-12-01"] + [""] * 12
FORECAST = "as_of=2025-12-31&interval=poisson&distribution=weibull"


def total(text, query=""):
    return answer("warranty/forecasts", text, f"{FORECAST}&{query}")["total"]


def claims_table(name, upheld, refused):
    return table(f"sale_date,return_date,{name}", SOLD, BACK, [refused] + [upheld] * 5 + [""] * 12)


@pytest.mark.parametrize(
    "words", [("Approved", "Yes", "No"), ("Decision", "Paid", "Not covered"), ("Décision", "accepté", "refusé")]
)
def test_refused_claims_among_records_are_no_returns(words):
    text = claims_table(*words)
    counted = total(text, advice(wording("warranty/forecasts", text, FORECAST), ""))
    assert total(text) == total(table("sale_date,return_date", SOLD, ["", *BACK[1:]])) != counted


def test_claims_with_no_fault_found_are_named():
    text = claims_table("Finding", "Defect", "No trouble found")
    query = advice(wording("warranty/forecasts", text, FORECAST), "status_column")
    assert total(text, query) == total(table("sale_date,return_date", SOLD, ["", *BACK[1:]])) != total(text)


def test_an_unknown_status_of_a_claim_must_be_listed():
    text = claims_table("Status", "Closed", "Declined - misuse")
    assert "'Declined - misuse'" in wording("warranty/forecasts", text, FORECAST)
    expected = total(table("sale_date,return_date", SOLD, ["", *BACK[1:]]))
    assert total(text, "rejected_values=Declined - misuse") == expected


@pytest.mark.parametrize("header", ["Lieferdatum,Ausfalldatum", "Date de livraison,Date de panne"])
def test_records_under_other_names(header):
    assert total(table(header, SOLD, BACK)) == total(table("sale_date,return_date", SOLD, BACK))


@pytest.mark.parametrize("name", ["Failed Yes/No", "Failure_Suspension", "Failed/Censored"])
def test_one_is_a_failure_where_the_name_lists_both_values(name):
    assert_fits(table(f"time,{name}", TIMES, FAILED), life(), f"status_column={name}")


def test_an_operating_condition_of_two_levels_is_no_status():
    assert_fits(table("time,Operating Temp", TIMES, [40, 60] * 4), life([1] * 8))
