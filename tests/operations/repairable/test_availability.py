import itertools

import numpy as np
import pytest

from tests.support import call, refusal

PATH = "/v1/availability"


def test_one_item():
    result = call(PATH, {"mtbf": 990, "mttr": 2, "mean_down_time": 10})
    assert (result["inherent"], result["operational"]) == pytest.approx((990 / 992, 0.99))
    expected = {"unavailability": 0.01, "down_hours_per_year": 87.6, "mtbf": 990, "mean_outage": 10}
    assert result["details"]["operational"] == pytest.approx(expected)
    assert call(PATH, {"mtbf": 990, "mttr": 0})["inherent"] == 1


def test_a_system_against_its_markov_chain():
    mtbf, mttr = np.array([500.0, 80, 120, 60]), np.array([3.0, 10, 25, 4])
    first, *others = ({"mtbf": up, "mttr": down} for up, down in zip(mtbf, mttr, strict=True))
    result = call(PATH, {"system": {"series": [first, {"k_of_n": {"k": 2, "of": others}}]}})

    states = np.array(list(itertools.product([False, True], repeat=4)))
    changed = states[:, None] != states[None]
    rates = (changed * np.where(states, 1 / mtbf, 1 / mttr)[:, None]).sum(2) * (changed.sum(2) == 1)
    balance = np.vstack([(rates - np.diag(rates.sum(1))).T, np.ones(16)])
    chance = np.linalg.lstsq(balance, np.eye(17)[-1])[0]
    up = states[:, 0] & (states[:, 1:].sum(1) >= 2)
    frequency = chance[up] @ rates[up][:, ~up].sum(1)
    assert result["inherent"] == pytest.approx(chance[up].sum(), rel=1e-10)
    assert result["details"]["inherent"]["mtbf"] == pytest.approx(chance[up].sum() / frequency, rel=1e-9)
    assert result["details"]["inherent"]["mean_outage"] == pytest.approx(chance[~up].sum() / frequency, rel=1e-9)


def test_many_nines_keep_their_digits():
    result = call(PATH, {"system": {"parallel": [{"mtbf": 999_999, "mttr": 1, "count": 5}]}})
    assert result["details"]["inherent"]["unavailability"] == pytest.approx(1e-30, rel=1e-10, abs=0)
    assert result["details"]["inherent"]["mean_outage"] == pytest.approx(0.2)


def test_a_fitted_model_passes_on_the_bounds_of_its_mean():
    fit = call("/v1/fits", {"data": {"failures": [410, 675, 820, 1010, 1185, 1390]}})
    result = call(PATH, {"model": fit["model"], "mttr": 12})
    found = {"estimate": result["inherent"], **result["bounds"]["inherent"]}
    assert found == pytest.approx({name: mean / (mean + 12) for name, mean in fit["mean_life"].items()})


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"mtbf": 5}, "/mttr"),
        ({"mttr": 5}, "/mtbf"),
        ({"mtbf": 50, "mttr": 5, "mean_down_time": 4}, "/mean_down_time"),
        ({"model": {"distribution": "loglogistic", "parameters": {"shape": 0.9, "scale": 5}}, "mttr": 1}, "/model"),
        ({"system": {"mtbf": 5, "mttr": 1}, "mttr": 1}, "/mttr"),
        (
            {"system": {"series": [{"mtbf": 5, "mttr": 1, "mean_down_time": 2}, {"mtbf": 5, "mttr": 1}]}},
            "/system/series/1/mean_down_time",
        ),
    ],
)
def test_refusals(body, pointer):
    assert refusal(PATH, body).errors[0].pointer == pointer
