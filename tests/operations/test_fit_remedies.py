"""The remedies of the estimators and their bounds, applied as a client would apply them."""

import numpy as np
import pytest
from scipy import stats

from tests.remedies import apply_remedies

FITS = "/v1/fits"


def lives(count, shape=2.0):
    return (100 * stats.weibull_min(shape).ppf((np.arange(count) + 0.5) / count)).tolist()


FEW, SOME = {"failures": lives(6)}, {"failures": lives(25)}
TIED, UNFAILED = {"failures": [5, 5, 5]}, {"suspensions": [50, 60, 70]}
PRIOR = {"shape": {"distribution": "gamma", "shape": 4, "rate": 2}}
MLE, WEIBULL, QUADRATURE = {"method": "mle"}, {"distribution": "weibull"}, {"method": "quadrature"}
EXPONENTIAL = {"distribution": "exponential"}


def offered(applied):
    return [it.remedy.get("set") or it.remedy.get("ask") or it.remedy["path"] for it in applied]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"data": TIED}, ["fixed", EXPONENTIAL]),
        ({"data": UNFAILED}, [EXPONENTIAL | {"sides": "lower"}]),
        ({"data": UNFAILED, "fixed": {"shape": 2}}, [{"sides": "lower"}]),
        ({"data": UNFAILED, "method": "rrx"}, [EXPONENTIAL | MLE | {"sides": "lower"}]),
        ({"data": {"failures": [5], "suspensions": [9]}, "method": "rry"}, [MLE, "fixed", EXPONENTIAL]),
        ({"data": FEW, "method": "graphical"}, [MLE]),
        ({"data": FEW, "bounds": "bootstrap", "replications": 10}, [{"replications": "1950"}]),
        ({"data": FEW, "method": "mcmc", "replications": 10}, [{"replications": "5000"}]),
        ({"data": FEW, "method": "quadrature", "bounds": "wald"}, [{"bounds": "fisher"}]),
        ({"data": TIED, "method": "quadrature"}, ["prior", "fixed"]),
        ({"data": TIED, "method": "lindley", "prior": PRIOR}, [QUADRATURE]),
        ({"data": {"failures": lives(30, 0.6)}, "distribution": "weibull_3p"}, [WEIBULL, "fixed.location"]),
        ({"data": SOME, "distribution": "weibull_defective"}, [WEIBULL, "fixed"]),
        ({"data": TIED, "distribution": "weibull_mixture"}, [WEIBULL, "fixed"]),
        # A Weibull cannot be fitted by this method, and has no parameter `k`.
        ({"data": TIED, "distribution": "weibull_mixture", "method": "graphical"}, ["fixed"]),
        ({"data": {"failures": [5]}, "distribution": "burr12", "fixed": {"k": 2}}, ["fixed"]),
    ],
)
def test_a_refusal_offers_what_suits_the_other_options(body, expected):
    applied = apply_remedies(FITS, body)
    assert all("detail" in it.question for it in applied)
    assert offered(applied) == expected


@pytest.mark.parametrize(
    ("body", "code", "expected"),
    [
        ({"data": SOME}, "few_failures", [{"bounds": "bootstrap"}]),
        ({"data": FEW}, "few_failures", []),
        (
            {"data": SOME, "method": "rrx", "bounds": "likelihood_ratio"},
            "bounds_around_maximum",
            [{"bounds": "bootstrap"}],
        ),
        ({"data": SOME, "distribution": "weibull_3p"}, "approximate_bounds", [{"bounds": "likelihood_ratio"}]),
        ({"data": SOME, "method": "mcmc", "replications": 100}, "poor_convergence", [QUADRATURE, "replications"]),
        ({"data": {"failures": lives(3)}, "method": "lindley"}, "poor_approximation", [QUADRATURE]),
        ({"data": {"failures": lives(300, 6)}, **EXPONENTIAL}, "poor_fit", ["/v1/comparisons"]),
    ],
)
def test_a_warning_is_gone_once_its_remedy_is_applied(body, code, expected):
    applied = [it for it in apply_remedies(FITS, body) if it.question["code"] == code]
    assert offered(applied) == expected
    for it in applied:
        assert it.answer is None or code not in [warning["code"] for warning in it.answer["warnings"]]


def test_the_weibayes_remedy_gives_the_bound():
    (applied,) = apply_remedies(FITS, {"data": UNFAILED})
    assert applied.answer["mean_life"]["lower"] == pytest.approx(180 / -np.log(0.05))


@pytest.mark.parametrize("by_mode", [False, True])
def test_intervals_send_kaplan_meier_to_turnbull(by_mode):
    data = {"intervals": [{"start": 1, "end": 3, "mode": "a"}, {"start": 2, "end": 5, "mode": "b"}]}
    (applied,) = apply_remedies("/v1/survival-curves", {"data": data, "method": "kaplan_meier", "by_mode": by_mode})
    assert applied.answer["settings"]["method"] == "turnbull"
