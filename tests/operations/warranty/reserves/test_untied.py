"""Claims that name only their product."""

import numpy as np
import pytest

from tests.support import call, refusal, warning_codes

PATH = "/v1/warranty/reserves"
AS_OF, MONTH = np.datetime64("2025-12-31"), 365.25 / 12


def fleet(shape, seed, days=1095):
    """Level sales with 0.1 claims a unit, at ages of this Weibull shape; and the claims still to come."""
    random = np.random.default_rng(seed)
    sold = random.integers(0, days, 10_800)
    claimed = sold.repeat(random.poisson(0.1, sold.size))
    ages = 24 * random.random(claimed.size) ** (1 / shape) + random.gamma(1.5, 0.5, claimed.size)
    reported = claimed - ages * MONTH
    sales, claims = (
        [
            {"date": str(day), "quantity": int(count)}
            for day, count in zip(*np.unique(days, return_counts=True), strict=True)
        ]
        for days in (AS_OF - sold, AS_OF - reported[reported >= 0].astype(int))
    )
    body = {"as_of": str(AS_OF), "warranty_length": 24, "cost_per_claim": 10, "sales": sales, "claims": claims}
    return body, (reported < 0).sum()


@pytest.mark.parametrize(
    ("shape", "days", "low", "high"),
    [
        (1, 1095, 0.92, 1.08),
        (0.5, 1095, 1.3, 1.7),
        (2, 1095, 0.68, 0.84),
        (1, 270, 0.8, 1.25),
        (0.5, 270, 2, 3),
        (2, 270, 0.1, 0.4),
    ],
)
def test_the_estimate_errs_as_the_warning_says_and_the_bounds_allow_for_it(shape, days, low, high):
    ratios = []
    for seed in range(4):
        body, to_come = fleet(shape, seed, days)
        result = call(PATH, body)
        assert result["total"]["claims"]["lower"] < to_come < result["total"]["claims"]["upper"]
        ratios.append(result["total"]["claims"]["estimate"] / to_come)
        assert result["total"]["paid"] == pytest.approx(10 * sum(claim["quantity"] for claim in body["claims"]))
        assert "claims_not_tied" in warning_codes(result)
    assert low < np.mean(ratios) < high


def test_what_needs_the_ages_refuses_them():
    body = fleet(1, 0)[0]
    assert "matched to a sale" in refusal("/v1/warranty/alerts", body).detail
    assert "matched to a sale" in refusal(PATH, body | {"usage_limit": 60_000}).detail


def test_spares_take_them():
    result = call("/v1/warranty/spares", fleet(1, 0)[0] | {"lead_time": 2})
    assert "claims_not_tied" in warning_codes(result)
    assert result["parts"][0]["stock_level"] > 0


@pytest.mark.parametrize("day", ["2025-09-01", "2025-12-01"])
def test_the_ages_that_were_assigned_show_neither_an_earlier_cover_nor_a_delay(day):
    sales = [{"date": "2024-07-15", "quantity": 1000}, {"date": "2025-07-15", "quantity": 1000}]
    claims = [{"date": "2024-12-01", "quantity": 20}, {"date": day, "quantity": 25}]
    terms = {"as_of": str(AS_OF), "warranty_length": 12, "cost_per_claim": 10}
    result = call(PATH, {"sales": sales, "claims": claims} | terms)
    assumptions = result["products"][0]["assumptions"]
    assert (assumptions["service_delay"], assumptions["service_delay_source"]) == (0, "assumed")
    assert not warning_codes(result) & {"claims_stop_at_earlier_cover", "extrapolation", "steep_rise"}
