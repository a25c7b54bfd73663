import numpy as np
import pytest
from scipy import integrate, special, stats

from service.operations.warranty.examples import MODEL
from tests.support import call, refusal, warning_codes

PATH = "/v1/warranty/policies"


def policies(distribution, parameters, **body):
    model = {"distribution": distribution, "parameters": parameters}
    return call(PATH, {"model": model, "cost_per_return": 1} | body)


@pytest.mark.parametrize("shape", [0.4, 1, 2, 8])
def test_replacements_match_the_gamma_renewal_series(shape):
    lengths = shape * np.array([1e-3, 0.3, 1, 5, 2000])
    rows = policies("gamma", {"shape": shape, "scale": 1}, warranty_lengths=lengths)["lengths"]
    series = special.gammainc(shape * np.arange(1, 3000)[:, None], lengths).sum(0)
    assert [row["free_replacement"]["claims_per_unit"]["estimate"] for row in rows] == pytest.approx(series, rel=1e-3)


def test_pro_rata_matches_its_integral():
    (row,) = policies("weibull", {"shape": 0.6, "scale": 400}, warranty_lengths=[24], price=300, units=50)["lengths"]
    refund, _ = integrate.quad(lambda t: 300 * (1 - t / 24) * stats.weibull_min.pdf(t, 0.6, scale=400), 0, 24)
    assert row["pro_rata"]["total_cost"]["estimate"] == pytest.approx(50 * refund, rel=1e-6)


def test_the_longest_warranty_and_its_bounds_in_closed_form():
    model = {"distribution": "exponential", "parameters": {"rate": 0.01}, "covariance": [[1e-6]]}
    result = call(PATH, {"model": model, "cost_per_return": 50, "target_total_cost": 6000, "units": 1000})
    factor = np.exp(stats.norm.ppf(0.975) * 0.1)
    expected = {"estimate": 12, "lower": 12 / factor, "upper": 12 * factor}
    assert result["longest_warranty"]["free_replacement"] == pytest.approx(expected, rel=1e-5)


def test_the_stricter_target_decides():
    result = policies("weibull", MODEL["parameters"], target_cost_per_unit=0.5, target_failed_fraction=0.05)
    expected = stats.weibull_min.ppf(0.05, 1.3, scale=110)
    assert [row["estimate"] for row in result["longest_warranty"].values()] == pytest.approx([expected] * 2)


def test_targets_that_no_length_settles():
    never = policies("weibull_defective", {"proportion": 0.02, "shape": 1.5, "scale": 9}, target_cost_per_unit=0.1)
    assert never["longest_warranty"]["free_replacement"]["estimate"] is None
    assert "target_always_met" in warning_codes(never)
    always = policies("normal", {"mu": 10, "sigma": 10}, target_failed_fraction=0.01, warranty_lengths=[5])
    assert always["longest_warranty"]["pro_rata"]["estimate"] == 0
    assert {"target_not_met", "negative_lives"} <= warning_codes(always)


def test_a_total_needs_units():
    assert refusal(PATH, {"model": MODEL, "cost_per_return": 1, "target_total_cost": 9}).errors[0].pointer == "/units"
