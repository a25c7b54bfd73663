"""Each refusal and warning of a reserve that has a way out says so, and taking that way settles it."""

import numpy as np
import orjson
import pytest

from service.pipeline.messages import Submission
from tests.operations.warranty.reserves.fleets import AS_OF, PATH, day, joined, steady
from tests.remedies import answer_to, apply_remedies

SOUND = steady(months=18, cover=12)
SALES, CLAIMS = SOUND["sales"], SOUND["claims"]
PAIR = joined(SOUND, steady("B", months=18, cover=12))
DATED = [row | {"service_date": row["date"]} for row in SALES]
ORDERED = [row | {"order": "all"} for row in SALES]
FIRST_DAY = {"product": "A", "date": "2025-12-16", "order": "N"}
STALE = [row for row in CLAIMS if row["date"] < "2025-09"]
RISING = [
    row | {"cost": row["cost"] * 1.12 ** ((np.datetime64(row["date"]) - np.datetime64(AS_OF)).astype(int) / 365.25)}
    for row in CLAIMS
]


def each(rows, **members):
    return [row | members for row in rows]


def claim(**members):
    return {"claims": [*CLAIMS, CLAIMS[-1] | {"quantity": 1, "cost": 51} | members]}


def sale(**members):
    return {"sales": [*SALES, SALES[0] | members]}


def answer(changes):
    body = {name: value for name, value in (SOUND | changes).items() if value is not None}
    return answer_to(Submission(PATH, orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY), "application/json", {}))


def asked(question):
    return {remedy.get("ask") for remedy in question.get("remedies", ())}


# The warning's code, the members that bring it on, and a member that it asks for with a value that settles it.
WARNINGS = [
    (
        "assumed_reporting_lag",
        {"reporting_lag": None}
        | {name: steady(months=12, cover=24)[name] for name in ("sales", "claims", "warranty_length")},
        "reporting_lag",
        0.5,
    ),
    ("assumed_shelf_time", {"service_delay": None}, "service_delay", 0),
    ("backtest_skipped", {"backtest_dates": ["2020-01-01"]}, "backtest_dates", ["2025-06-30"]),
    ("before_sale", claim(date="2025-12-01"), "claims", CLAIMS),
    ("borrowed_cost", joined(SOUND, steady("B", months=1, units=20)), "cost_per_claim", 50),
    ("claims_gap", PAIR | {"claims": STALE + PAIR["claims"][len(CLAIMS) :]}, "claims", PAIR["claims"]),
    ("claims_missing", PAIR | {"claims": CLAIMS}, "claims", PAIR["claims"]),
    ("claims_outside_cover", {"warranty_length": 6}, "warranty_length", 12),
    ("claims_start_late", {"claims": [row for row in CLAIMS if row["date"] > "2025-04"]}, "claims", CLAIMS),
    ("claims_without_cost", claim(cost=None), "cost_per_claim", 50),
    ("cost_trend", {"claims": RISING}, "cost_inflation", 0.12),
    ("costly_claim", claim(cost=1e6), "claims", CLAIMS),
    ("credit_without_sale", sale(date="2020-01-02", quantity=-1), "sales", sale(date="2020-01-01")["sales"]),
    ("failure_after_report", claim(failure_date=AS_OF), "claims", CLAIMS),
    ("long_on_the_shelf", {"sales": [*DATED, SALES[0] | {"date": day(24)}]}, "sales", DATED),
    ("loose_ties", {"sales": ORDERED, "claims": each(CLAIMS, order="all", sale_date=None)}, "claims", CLAIMS),
    ("many_credits", {"sales": SALES + each(SALES, quantity=-4000)}, "sales", SALES),
    ("no_matching_sale", claim(sale_date="2001-01-01"), "claims", CLAIMS),
    ("no_tie", claim(sale_date=None), "claims", CLAIMS),
    ("product_not_sold", {"products": [{"product": "AA"}]}, "products", [{"product": "A"}]),
    ("repeated_claims", {"claims": CLAIMS * 2}, "claims", CLAIMS),
    ("repeated_sales", {"sales": SALES * 2}, "sales", SALES),
    ("reversal_without_claim", claim(date=day(1), quantity=-1, cost=-50), "claims", CLAIMS),
    ("service_before_sale", {"sales": [*DATED[1:], DATED[0] | {"service_date": "2000-01-01"}]}, "sales", DATED),
    ("service_dates_incomplete", {"sales": DATED[::2] + SALES[1::2]}, "sales", DATED),
    ("stale_claims", {"claims": STALE}, "claims", CLAIMS),
    ("stale_sales", {"sales": SALES[:-4]}, "sales", SALES),
]


@pytest.mark.parametrize(("code", "changes", "member", "value"), WARNINGS, ids=[case[0] for case in WARNINGS])
def test_a_warning_is_settled_by_the_member_that_it_asks_for(code, changes, member, value):
    [warning] = (one for one in answer(changes)["warnings"] if one["code"] == code)
    assert member in asked(warning)
    assert code not in [one["code"] for one in answer(changes | {member: value})["warnings"]]


REFUSALS = {
    "no date": ({"as_of": None}, "as_of", AS_OF),
    "nothing sold yet": ({"as_of": "2020-01-01"}, "as_of", AS_OF),
    "no sales": ({"sales": []}, "sales", SALES),
    "a placeholder date": (sale(date="1970-01-01"), "sales", SALES),
    "no cover": ({"warranty_length": None}, "warranty_length", 12),
    "no product's cover": ({"warranty_length": None}, "products", [{"product": "A", "warranty_length": 12}]),
    "a product twice": ({"products": [{"product": "A"}, {"product": "a"}]}, "products", [{"product": "A"}]),
    "no costs": ({"claims": each(CLAIMS, cost=None)}, "cost_per_claim", 50),
    "no matches": ({"claims": each(CLAIMS, sale_date="2001-01-01")}, "claims", CLAIMS),
    "too many claims": (claim(quantity=10**7), "claims", CLAIMS),
    "a late backtest": ({"backtest_dates": [AS_OF]}, "backtest_dates", ["2025-06-30"]),
}


@pytest.mark.parametrize(("changes", "member", "value"), REFUSALS.values(), ids=REFUSALS)
def test_a_refusal_is_settled_by_the_member_that_it_asks_for(changes, member, value):
    [error] = answer(changes)["errors"]
    assert member in asked(error)
    assert answer(changes | {member: value})["total"]["claims"] == answer({})["total"]["claims"]


def test_a_late_opening_asks_for_its_date():
    [error] = answer({"opening": {"date": AS_OF, "reserve": 1}})["errors"]
    assert asked(error) == {"opening.date"}


@pytest.mark.parametrize("claims", [[], [FIRST_DAY | {"cost": 50}]], ids=["no claims", "one early claim"])
def test_a_product_with_no_rate_of_its_own_asks_for_a_similar_product(claims):
    new = SOUND | {"sales": [FIRST_DAY], "claims": claims}
    problem = answer(new)
    assert (problem["code"], problem["errors"][0]["remedies"][0]["ask"]) == ("not_estimable", "sales")
    assert "borrowed_rate" in [one["code"] for one in answer(joined(new, steady("Similar")))["warnings"]]


def test_with_no_claims_the_forecast_route_is_offered():
    paths = [applied.remedy.get("path") for applied in apply_remedies(PATH, SOUND | {"claims": []})]
    assert "/v1/warranty/forecasts" in paths


@pytest.mark.parametrize(
    ("changes", "members"),
    [
        ({"claims": RISING}, {"cost_inflation": "0.12"}),
        ({"claims": STALE}, {"as_of": max(row["date"] for row in STALE)}),
        ({"discount_rate": 4}, {"discount_rate": "0.04"}),
    ],
)
def test_a_value_that_is_offered_settles_its_question(changes, members):
    [applied] = (one for one in apply_remedies(PATH, SOUND | changes) if one.answer)
    assert applied.remedy["set"] == members
    assert applied.question.get("code") not in [warning["code"] for warning in applied.answer["warnings"]]


@pytest.mark.parametrize(
    "later", [{"opening": {"date": "2025-09-30", "reserve": 1}}, {"backtest_dates": ["2025-09-30"]}]
)
def test_an_earlier_day_is_not_offered_where_it_would_be_refused(later):
    assert [one for one in apply_remedies(PATH, SOUND | {"claims": STALE} | later) if one.answer] == []


@pytest.mark.parametrize(
    ("changes", "pointers"),
    [
        ({"sales": each(SALES, warranty_length=730)}, ["/sales/0/warranty_length"]),
        ({"claims": [row | {"date": row["date"].replace("-", "/")} for row in CLAIMS]}, ["/claims/0/date"]),
        (
            {"products": [*({"product": n, "warranty_length": 400 + n} for n in range(30)), {"cover": 1}]},
            ["/products/0/warranty_length", "/products/30/cover"],
        ),
    ],
)
def test_a_fault_in_a_whole_column_is_reported_once(changes, pointers):
    assert [error["pointer"] for error in answer(changes)["errors"]] == pointers
