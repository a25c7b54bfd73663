"""Parts and readings as they are really recorded, on a fleet whose claims to come have a closed form."""

import numpy as np
import pytest
from pytest import approx

from tests.operations.warranty.reserves.fleets import AS_OF, PATH, estimate, joined, reserve
from tests.support import call, refusal, warning_codes

ALERTS, SPARES = "/v1/warranty/alerts", "/v1/warranty/spares"
MONTH, COVER, LIMIT, MEDIAN_USAGE = 365.25 / 12, 36, 60_000, 1_800
# The claims in a unit's first year, the Weibull shape, the power of the usage rate that ages it, and the cost.
PARTS = {"Pump": (0.15, 0.7, 0, 200), "Belt": (0.1, 2.2, 1, 400), "Board": (0.125, 1, 0, 300)}


class Fleet:
    """Each part fails as a power-law process, and is reported at once."""

    def __init__(self, product="A", units=4000, months=30, limit=LIMIT, bad_boards_since="2030"):
        random = np.random.default_rng(0)
        days = random.integers(0, int(months * MONTH), units)
        sold, self.age = np.datetime64(AS_OF) - days, (days + 0.5) / MONTH
        self.usage = MEDIAN_USAGE * random.lognormal(0, 0.5, units)
        self.end, self.is_bad = np.minimum(COVER, limit / self.usage), sold >= np.datetime64(bad_boards_since)
        sales = [
            {"product": product, "serial": f"{product}{at}", "date": str(day), "service_date": str(day)}
            for at, day in enumerate(sold)
        ]
        claims = []
        for part, (_, shape, _, cost) in PARTS.items():
            for at in np.repeat(np.arange(units), random.poisson(self.failures(part, self.age))):
                age = min(self.age[at], self.end[at]) * random.random() ** (1 / shape)
                claim = {"serial": f"{product}{at}", "date": str(sold[at] + round(age * MONTH)), "part": part}
                claims.append(claim | {"usage": round(age * self.usage[at]), "cost": cost * random.gamma(4) / 4})
        terms = {"as_of": AS_OF, "warranty_length": COVER, "usage_limit": limit, "reporting_lag": 0}
        self.body = {"sales": sales, "claims": claims} | terms

    def failures(self, part, age):
        rate, shape, power, _ = PARTS[part]
        years = np.minimum(age, self.end) * (self.usage / MEDIAN_USAGE) ** power / 12
        return rate * years**shape * np.where(self.is_bad & (part == "Board"), 5, 1)

    def to_come(self, part, months=COVER):
        return (self.failures(part, self.age + months) - self.failures(part, self.age)).sum()

    @property
    def reserve(self):
        return sum(self.to_come(part) * cost for part, (*_, cost) in PARTS.items())

    def with_claims(self, **changes):
        """Each change gives a member's value from the claim and a uniform random number."""
        random = np.random.default_rng(1)
        claims = [
            claim | {name: change(claim, random.random()) for name, change in changes.items()}
            for claim in self.body["claims"]
        ]
        return self.body | {"claims": claims}


@pytest.fixture(scope="module")
def fleet():
    return Fleet()


def days_ago(claim):
    return (np.datetime64(AS_OF) - np.datetime64(claim["date"])).astype(int)


UNRECORDED = {
    "the last quarter": lambda claim, _: claim["part"] if claim["date"] < "2025-10" else None,
    "until last year": lambda claim, _: claim["part"] if claim["date"] > "2025" else None,
    "while diagnosis is pending": lambda claim, chance: claim["part"] if chance < days_ago(claim) / 100 else None,
}


def renumbered(claim, _):
    return claim["part"] + ("-B" if claim["date"] > "2025-07" else "")


@pytest.mark.parametrize("when", UNRECORDED)
def test_months_without_parts_change_neither_the_stock_nor_the_reserve_and_raise_no_alert(fleet, when):
    body = fleet.with_claims(part=UNRECORDED[when])
    result = call(SPARES, body | {"lead_time": 6})
    parts = {row["part"]: row for row in result["parts"]}
    for part in PARTS:
        assert parts[part]["lead_time_demand"]["estimate"] == approx(fleet.to_come(part, 6), rel=0.2)
        assert parts[part]["claims_to_date"] == sum(claim["part"] == part for claim in body["claims"])
    assert "parts_assumed" in warning_codes(result)
    assert estimate(reserve(body)) == approx(fleet.reserve, rel=0.1)
    assert call(ALERTS, body)["alerts"] == []


def test_a_steady_share_of_blank_parts_stays_blank(fleet):
    result = reserve(fleet.with_claims(part=lambda claim, chance: claim["part"] if chance < 0.4 else None))
    blank = next(row for row in result["products"][0]["parts"] if row["part"] is None)
    assert blank["reserve"]["estimate"] == approx(0.6 * fleet.reserve, rel=0.15)
    assert "parts_assumed" not in warning_codes(result)


def test_new_part_numbers_raise_no_alert(fleet):
    result = call(ALERTS, fleet.with_claims(part=renumbered))
    assert result["alerts"] == []
    [message] = [it["message"] for it in result["warnings"] if it["code"] == "part_in_some_months"]
    assert "`Belt-B` from 2025-07 to 2025-12" in message


@pytest.mark.parametrize("change", [renumbered, *UNRECORDED.values()])
def test_a_defect_is_still_found_in_such_records(change):
    """A part whose number changed amid the defect has too few builds to compare, so all parts together show it."""
    alerts = call(ALERTS, Fleet(bad_boards_since="2025-03").with_claims(part=change))["alerts"]
    part = None if change is renumbered else "Board"
    assert [(alert["part"], alert["built_from"]) for alert in alerts] == [(part, "2025-03")]


@pytest.mark.parametrize(("reading", "share"), [(1, 0.6), (1000, 0.6), (999_999, 0.6), (999_999, 0.03)])
def test_placeholder_readings_count_as_blank(fleet, reading, share):
    typed, blank = (
        reserve(fleet.with_claims(usage=lambda claim, chance, it=it: it if chance < share else claim["usage"]))
        for it in (reading, None)
    )
    assert estimate(typed) == approx(estimate(blank), rel=1e-3)
    assert estimate(typed) == approx(fleet.reserve, rel=0.1)
    assert "placeholder_readings" in warning_codes(typed)


def test_rounded_readings_are_no_placeholders(fleet):
    result = reserve(fleet.with_claims(usage=lambda claim, _: round(claim["usage"], -4)))
    assert "placeholder_readings" not in warning_codes(result)


def test_readings_past_the_limit_are_named_and_refused_if_far_past(fleet):
    assert "far past the `usage_limit` of 60." in str(refusal(PATH, fleet.body | {"usage_limit": 60}))
    past = sum(claim["usage"] > 1.01 * 37_000 for claim in fleet.body["claims"])
    [warning] = [it for it in reserve(fleet.body, usage_limit=37_000)["warnings"] if "outside" in it["code"]]
    assert f"including {past} past the usage limit" in warning["message"]
    assert "usage_limit" in [remedy["ask"] for remedy in warning["remedies"]]


def with_new_product(fleet, **terms):
    """One unit of a second product is sold on the last day."""
    new = {"sales": [{"product": "B", "date": AS_OF, "service_date": AS_OF}], "claims": []}
    return reserve(joined(fleet.body, new), products=[{"product": "B"} | terms])


def test_a_stated_cost_holds_at_every_age_of_a_product_that_borrows(fleet):
    new = with_new_product(fleet, cost_per_claim=100)["products"][1]
    assert new["reserve"]["estimate"] == approx(100 * new["claims"]["estimate"])


@pytest.mark.parametrize("limit", [LIMIT, LIMIT / 2])
def test_a_product_without_readings_borrows_the_usage_rates_with_the_claim_rate(fleet, limit):
    result, new = with_new_product(fleet, usage_limit=limit), Fleet("B", limit=limit)
    new.age[:] = 0
    claims, cost = (result["products"][1][name]["estimate"] for name in ("claims", "reserve"))
    assert claims == approx(sum(map(new.to_come, PARTS)) / new.age.size, rel=0.2)
    assert cost / claims == approx(new.reserve / sum(map(new.to_come, PARTS)), rel=0.05)
    assert warning_codes(result) & {"usage_borrowed", "usage_unknown"} == {"usage_borrowed"}


def test_usage_rates_are_not_borrowed_for_a_limit_that_may_be_in_another_unit(fleet):
    result = with_new_product(fleet, usage_limit=2000)
    assert warning_codes(result) & {"usage_borrowed", "usage_unknown"} == {"usage_unknown"}


def test_scenarios_and_planned_sales_leave_the_reserve_and_its_bounds_alone(fleet):
    extra = {"scenarios": [{"name": "Long", "warranty_length": 120}], "future_sales": [{"date": "2031-01-15"}]}
    assert reserve(fleet.body, **extra)["total"]["reserve"] == approx(reserve(fleet.body)["total"]["reserve"], rel=1e-9)


@pytest.mark.parametrize("parts", [["Hose"], ["Hose", "Clamp"]])
def test_a_campaign_does_not_make_the_other_months_look_unrecorded(fleet, parts):
    body = fleet.with_claims(part=lambda claim, chance: claim["part"] if chance < 0.5 else None)
    called = [sale["serial"] for sale in body["sales"] if sale["date"] < "2025-04"][:500]
    days = np.datetime64("2025-04-01") + np.arange(500) % 90
    for at, (serial, day) in enumerate(zip(called, days, strict=True)):
        body["claims"].append({"serial": serial, "date": str(day), "part": parts[at % len(parts)]})
    result = call(SPARES, body | {"lead_time": 6})
    assert next(row for row in result["parts"] if row["part"] == "Hose")["lead_time_demand"]["estimate"] < 1
    assert "parts_assumed" not in warning_codes(result)


def test_a_year_s_campaign_on_two_parts_is_a_burst_and_not_missing_records():
    random, days = np.random.default_rng(0), [str(np.datetime64("2021-01-16") + round(30.4 * at)) for at in range(36)]
    claims = [
        {"sale_date": days[sold], "date": days[month], "part": part, "quantity": count, "cost": 100 * count}
        for sold in range(36)
        for month in range(sold + 1, min(sold + 25, 36))
        for part, rate in (("A", 0.2), ("B", 0.2), ("C", 0.3), ("D", 0.3), (None, 2))
        if (count := int(random.poisson(rate + 3 * (part in ("A", "B") and 14 <= month < 26))))
    ]
    sales = [{"date": day, "quantity": 1000} for day in days]
    result = reserve({"sales": sales, "claims": claims, "as_of": "2023-12-31", "warranty_length": 24})
    assert warning_codes(result) & {"claims_burst", "parts_assumed"} == {"claims_burst"}
    # The lots have 1 + 2 + ... + 24 months of cover left, at 0.2 claims a month.
    by_part = {it["part"]: it["reserve"]["estimate"] for it in result["products"][0]["parts"]}
    assert by_part["A"] == approx(300 * 0.2 * 100, rel=0.25)


def test_a_backtest_counts_no_claims_outside_the_cover(fleet):
    body = fleet.body | {"warranty_length": 12, "backtest_dates": ["2025-06-30"]}
    sold = {sale["serial"]: np.datetime64(sale["date"]) for sale in body["sales"]}
    body["claims"] = [it for it in body["claims"] if np.datetime64(it["date"]) - sold[it["serial"]] < 360]
    goodwill = {"date": "2025-11-10", "cost": 300}
    late = [goodwill | {"serial": serial} for serial, day in sold.items() if day < np.datetime64("2024-06")][:20]
    young = [serial for serial, day in sold.items() if np.datetime64("2025-02") < day < np.datetime64("2025-06")]
    far = [goodwill | {"serial": serial, "usage": 70_000 + at} for at, serial in enumerate(young[:20])]
    [plain], [mixed] = (reserve(body, claims=body["claims"] + more)["backtests"] for more in ([], late + far))
    since = sum(it["date"] > "2025-07" and sold[it["serial"]] < np.datetime64("2025-07") for it in body["claims"])
    assert mixed["actual_claims"] == plain["actual_claims"] == approx(since, abs=2)
    assert mixed["actual_cost"] == approx(plain["actual_cost"])


def test_a_lag_near_zero_leaves_little_unreported(fleet):
    """The claims stop dead at the end of cover, so the lag cannot be as much as a month."""
    body = {name: value for name, value in fleet.body.items() if name != "reporting_lag"} | {"warranty_length": 12}
    sold = {sale["serial"]: np.datetime64(sale["date"]) for sale in body["sales"]}
    claims = [it for it in body["claims"] if np.datetime64(it["date"]) - sold[it["serial"]] < 365][::16]
    result = reserve(body, claims=claims)
    assert result["products"][0]["assumptions"]["reporting_lag_source"] == "end_of_cover"
    assert result["total"]["unreported"]["upper"] < result["periods"][0]["cost"]["estimate"]
