"""A refusal that gives advice names the member to change, for a program to find."""

import pytest

from tests.remedies import offered
from tests.tables.exports.fleet import PLAIN_CLAIMS, refusal

ENDLESS = {"mttr": 5, "model": {"distribution": "lognormal", "parameters": {"mu": 200, "sigma": 10}}}


@pytest.mark.parametrize("prior", [2, {"distribution": "uniform", "lower": 2, "upper": 2 + 1e-15}])
def test_a_prior_that_is_one_value_is_pointed_to_fixed(prior):
    body = {"data": {"failures": [5, 8, 13]}, "method": "quadrature", "prior": {"shape": prior}}
    assert offered("/v1/fits", body) == ["prior?", "fixed?"]


@pytest.mark.parametrize(("body", "expected"), [(ENDLESS, "mtbf?"), ({"system": {"series": [ENDLESS] * 2}}, "system?")])
def test_a_model_with_no_usable_mean_is_pointed_to_an_mtbf(body, expected):
    assert set(offered("/v1/availability", body)) == {expected}


@pytest.mark.parametrize("months", [(1, 2, 4), (2, 1, 3), (1, 2, 2)])
def test_lots_out_of_step_are_asked_for_again(months):
    lots = [
        {"period": f"2025-0{month}", "shipped": 100, "returns": [1] * (3 - place)} for place, month in enumerate(months)
    ]
    assert offered("/v1/warranty/forecasts", {"lots": lots}) == ["lots?"]


@pytest.mark.parametrize("field", ["claims", "file"])
def test_claims_alone_ask_for_the_sales(field):
    [error] = refusal(**{"sales": None, "claims": None, field: PLAIN_CLAIMS}).errors
    assert [remedy.ask for remedy in error.remedies] == ["sales"]
