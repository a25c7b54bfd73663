import pytest

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from tests.support import call

BODY = {"data": {"failures": [12, 30, 41, 55, 68, 90]}, "method": "quadrature"}


def uniform(lower, upper):
    return {"distribution": "uniform", "lower": lower, "upper": upper}


@pytest.mark.parametrize(
    ("prior", "members", "pointer", "words"),
    [
        ([], {}, "/prior", "by parameter name"),
        ({"distribution": "gamma"}, {}, "/prior", "by parameter name"),
        ({"shpe": uniform(1, 2)}, {}, "/prior/shpe", "`shape`"),
        ({"mu": uniform(1, 2)}, {}, "/prior/mu", "shape, scale"),
        ({"shape": 2}, {}, "/prior/shape", "`fixed`"),
        ({"shape": {}}, {}, "/prior/shape/distribution", "Missing"),
        ({"shape": {"distribution": "gama"}}, {}, "/prior/shape/distribution", "`gamma`"),
        ({"shape": {"distribution": ["gamma"]}}, {}, "/prior/shape/distribution", "a list"),
        ({"shape": {"distribution": "gamma", "shape": 2}}, {}, "/prior/shape/rate", "Missing"),
        ({"shape": {"distribution": "exponential", "mean": 1, "rate": 1}}, {}, "/prior/shape/rate", "Unknown"),
        ({"shape": {"distribution": "exponential", "mean": 0}}, {}, "/prior/shape/mean", "above 0"),
        ({"shape": {"distribution": "exponential", "mean": "one"}}, {}, "/prior/shape/mean", "a number"),
        ({"shape": {"distribution": "lognormal", "mu": 900, "sigma": 1}}, {}, "/prior/shape/mu", "at most"),
        ({"shape": uniform(2, 1)}, {}, "/prior/shape/upper", "above `lower`"),
        ({"shape": uniform(2, 2 + 1e-12)}, {}, "/prior/shape/upper", "`fixed`"),
        ({"shape": uniform(-1, 2)}, {}, "/prior/shape/lower", "at least 0"),
        ({"shape": uniform(1, 2)}, {"fixed": {"shape": 2}}, "/prior/shape", "`fixed`"),
        ({"shape": uniform(1, 2)}, {"method": "mle"}, "/prior", "no prior"),
        ({"mu": {"distribution": "reciprocal"}}, {"distribution": "normal"}, "/prior/mu/distribution", "`flat`"),
        ({"proportion": uniform(0, 2)}, {"distribution": "weibull_defective"}, "/prior/proportion/upper", "at most 1"),
        ({"location": uniform(-1, 2)}, {"distribution": "weibull_3p"}, "/prior/location/lower", "at least 0"),
    ],
)
def test_a_bad_prior_is_refused_before_any_work(prior, members, pointer, words):
    with pytest.raises(Problem) as caught:
        OPERATIONS["/v1/fits"].load({**BODY, "prior": prior, **members})
    (error,) = caught.value.errors
    assert error.pointer == pointer
    assert words in error.detail


def test_the_priors_in_force_can_be_sent_back():
    body = {**BODY, "distribution": "lognormal"}
    first = call("/v1/fits", body)
    assert call("/v1/fits", {**body, "prior": first["settings"]["prior"]}) == first
