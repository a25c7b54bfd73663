"""Every family's formulas, against scipy, quadrature and finite differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from service.reliability.distributions import FAMILIES
from service.reliability.distributions.model import Model
from service.reliability.likelihood import likelihood_of, log_likelihood
from tests.conformance.subjects import REFERENCE, TRUTH, field_data, reference_log_likelihood, true_model

pytestmark = pytest.mark.parametrize("name", FAMILIES)

PROBABILITIES = np.array([1e-12, 1e-4, 0.1, 0.3, 0.55, 0.9, 1 - 1e-9])


def varied(name, shifts):
    """The true parameters, each moved on its own scale."""
    parts = zip(FAMILIES[name].parameters.values(), TRUTH[name], shifts, strict=False)
    return Model(FAMILIES[name], tuple(scale.back(scale.forward(value) + shift) for scale, value, shift in parts))


def finite_ages(model):
    ages = model.quantile(PROBABILITIES)
    return ages[np.isfinite(ages)]


shifts = st.lists(st.floats(-1.5, 1.5), min_size=5, max_size=5)


@given(shifts=shifts)
def test_formulas_match_scipy(name, shifts):
    model = varied(name, shifts)
    family, lives, ages = model.family, REFERENCE[name](*model.theta), finite_ages(model)
    assert np.exp(family.log_cdf(ages, model.theta)) == pytest.approx(lives.cdf(ages), rel=1e-8, abs=0)
    assert model.unreliability(ages) == pytest.approx(lives.cdf(ages), rel=1e-8, abs=0)
    assert model.reliability(ages) == pytest.approx(lives.sf(ages), rel=1e-8, abs=0)
    assert model.density(ages) == pytest.approx(lives.pdf(ages), rel=1e-8, abs=0)
    assert model.hazard(ages) == pytest.approx(lives.pdf(ages) / lives.sf(ages), rel=1e-8, abs=0)
    standardised = family.standardised(ages, model.theta)
    assert family.standard_reliability(standardised) == pytest.approx(lives.sf(ages), rel=1e-8, abs=0)
    between = np.exp(family.log_between(ages[:-1], ages[1:], model.theta))
    assert between == pytest.approx(np.diff(lives.cdf(ages)), rel=1e-8, abs=0)


@given(shifts=shifts)
def test_ages_invert_reliability_far_into_both_tails(name, shifts):
    model = varied(name, shifts)
    wanted = -np.array([1e-6, 1e-3, 0.1, 0.7, 3, 30, 100])
    ages = model.age_at(wanted)
    reached = wanted > model.log_reliability(1e300)
    assert (np.isfinite(ages) == reached).all()
    # An age is only known to its last digit, which matters just past a threshold.
    earlier, later = (ages[reached] + side * 1e-11 * np.abs(ages[reached]) for side in (-1, 1))
    assert (model.log_reliability(earlier) >= wanted[reached] * (1 + 1e-10)).all()
    assert (model.log_reliability(later) <= wanted[reached] * (1 - 1e-10)).all()


@pytest.mark.parametrize("shifts", [[0] * 5, [-0.4, 0.5, 1, -1, 0.5], [1, -0.5, 1.5, 1, -1]])
def test_the_mean_is_the_integral_of_the_quantiles(name, shifts):
    model = varied(name, shifts)
    if model.quantile(0.999) == np.inf:
        assert model.mean == np.inf
        return
    edges = [0, 1e-3, 0.1, 0.3, 0.6, 1, 3, 10, 100]
    pieces = integrate.tanhsinh(lambda h: model.age_at(-h) * np.exp(-h), edges[:-1], edges[1:], rtol=1e-10)
    assert model.mean == pytest.approx(pieces.integral.sum(), rel=1e-7)


def test_the_ends_of_life(name):
    model, ages = true_model(name), np.array([0, 1e-100, 1e-20, 1, 1e3, 1e20, 1e100])
    for values in (model.reliability(ages), model.density(ages), model.hazard(ages)):
        assert (values >= 0).all()
    assert (np.diff(model.reliability(ages)) <= 0).all()
    assert model.density(0.0) == pytest.approx(REFERENCE[name](*model.theta).pdf(0.0))
    assert model.reliability(0.0) == 1 or not model.family.positive
    assert model.quantile(1.0) == np.inf


def test_formulas_broadcast_over_parameters(name):
    family, models = FAMILIES[name], [varied(name, [shift] * 5) for shift in (-0.3, 0, 0.4)]
    theta, ages = np.array([model.theta for model in models]).T[:, :, None], np.array([50.0, 90.0])
    for formula, at in [(family.log_pdf, ages), (family.log_sf, ages), (family.quantile, ages / 400)]:
        assert formula(at, theta) == pytest.approx(np.array([formula(at, model.theta) for model in models]))
    assert np.ravel(family.mean(theta)) == pytest.approx([model.mean for model in models])


def test_the_likelihood_matches_scipy(name):
    data = field_data(name, intervals=True, entries=True)
    expected = reference_log_likelihood(name, TRUTH[name], data)
    assert log_likelihood(FAMILIES[name], data.sample, TRUTH[name])[0] == pytest.approx(expected, rel=1e-11)


def test_derivatives_match_finite_differences(name):
    data, step = field_data(name, intervals=True, entries=True), 1e-5
    likelihood = likelihood_of(FAMILIES[name], data.sample, {}, TRUTH[name])
    point = likelihood.point(TRUTH[name]) - 0.02
    size = point.shape[1]
    points = point + step * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    value, gradient, hessian = likelihood.derivatives(points, np.zeros(len(points), int))
    assert value[0] == pytest.approx(reference_log_likelihood(name, likelihood.theta(point[0]), data), rel=1e-11)
    up, down = slice(1, size + 1), slice(size + 1, None)
    assert gradient[0] == pytest.approx((value[up] - value[down]) / (2 * step), rel=1e-5, abs=1e-5)
    assert hessian[0] == pytest.approx((gradient[up] - gradient[down]) / (2 * step), rel=1e-4, abs=1e-3)


def test_the_parameter_that_places_lives_has_a_name_that_the_searches_know(name):
    assert {parameter.removesuffix("_1") for parameter in FAMILIES[name].parameters} & {"scale", "mu", "rate"}
