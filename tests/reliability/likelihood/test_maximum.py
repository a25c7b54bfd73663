import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from benchmarks import optimiser_study
from service.reliability.data.binning import coarsely_binned
from service.reliability.data.life_data import LifeData
from service.reliability.data.resampling import scheme_of
from service.reliability.data.sample import Sample, Spans, Times
from service.reliability.distributions import FAMILIES, SIMPLE_FAMILIES
from service.reliability.errors import NotEstimable
from service.reliability.likelihood import GeneralLikelihood, estimability, likelihood_of, log_likelihood
from service.reliability.likelihood.maximum import find_maximum, observed_covariance, refit

WEIBULL, GAMMA = FAMILIES["weibull"], FAMILIES["gamma"]
INF = np.inf
EVERY_KIND = LifeData.of(
    start=[3.1, 5.2, 7.7, 9.0, 12.0, 0, 4, 6.5],
    end=[3.1, 5.2, 7.7, INF, INF, 2.5, 8, 11],
    count=[1, 2, 1, 3, 1, 1, 2, 1],
    entry=[0, 2, 0, 4, 0, 0, 1, 0],
)
simple_families = pytest.mark.parametrize("family", SIMPLE_FAMILIES, ids=lambda family: family.name)


def censored(size, seed=0):
    random = np.random.default_rng(seed)
    life, limit = 100 + 100 * random.weibull(1.7, size), random.uniform(100, 350, size)
    return LifeData.right_censored(np.minimum(life, limit), life <= limit)


# Every pairing of family and censoring, then a peak below an edge and a likelihood that levels off.
@pytest.mark.parametrize("seed", [*range(72), 683, 332])
def test_agrees_with_an_independent_optimiser(seed):
    outcome, detail = optimiser_study.verdict(seed)
    assert "FAULT" not in outcome, detail
    assert outcome.startswith("refused") or seed < 72


@given(st.lists(st.floats(0.01, 1000), min_size=1, max_size=20), st.lists(st.floats(0.01, 1000), max_size=20))
def test_exponential_is_failures_over_total_time(failures, suspensions):
    data = LifeData.right_censored(failures + suspensions, np.arange(len(failures + suspensions)) < len(failures))
    model = find_maximum(FAMILIES["exponential"], data.sample).model
    rate = len(failures) / sum(failures + suspensions)
    assert model.theta[0] == pytest.approx(rate, rel=1e-9)
    assert model.covariance[0, 0] == pytest.approx(rate**2 / len(failures), rel=1e-5)


def test_lognormal_on_complete_data_has_its_closed_form():
    times = np.array([3.0, 8, 9, 15, 40])
    model = find_maximum(FAMILIES["lognormal"], LifeData.of(times, times).sample).model
    sigma = np.log(times).std()
    assert model.theta == pytest.approx((np.log(times).mean(), sigma), rel=1e-10)
    assert model.covariance == pytest.approx(np.diag([sigma**2 / 5, sigma**2 / 10]), abs=1e-6)


@simple_families
@pytest.mark.parametrize("data", [EVERY_KIND, censored(30)])
def test_hand_derivatives_equal_automatic_ones(family, data):
    maximum = find_maximum(family, data.sample)
    theta = maximum.model.theta
    general = GeneralLikelihood(family, data.sample, {}, theta)
    value, gradient, hessian = general.derivatives(general.point(theta), np.arange(1))
    assert value[0] == pytest.approx(maximum.log_likelihood, rel=1e-12)
    assert gradient[0] == pytest.approx(0, abs=1e-6)
    assert general.covariance(general.point(theta)[0], hessian[0]) == pytest.approx(maximum.model.covariance, rel=1e-4)


@pytest.mark.parametrize("name", ["weibull", "smallest_extreme_value"])
def test_the_profile_short_cut_is_the_general_maximum(name):
    family, sample = FAMILIES[name], censored(40).sample
    maximum = find_maximum(family, sample)
    likelihood = likelihood_of(family, sample, {}, maximum.model.theta)
    value, gradient, _ = likelihood.derivatives(likelihood.point(maximum.model.theta), np.arange(1))
    assert value[0] == pytest.approx(maximum.log_likelihood, rel=1e-12)
    assert gradient[0] == pytest.approx(0, abs=1e-8)
    assert maximum.model.covariance == pytest.approx(
        observed_covariance(family, sample, {}, maximum.model.theta), rel=1e-5
    )


@simple_families
def test_a_large_sample_is_fitted_on_all_its_rows(family):
    exact = censored(40_000)
    blurred = np.arange(exact.rows) % 5 == 0
    data = LifeData.of(exact.start * np.where(blurred, 0.9, 1), exact.end)
    maximum = find_maximum(family, data.sample)
    assert maximum.log_likelihood == pytest.approx(
        log_likelihood(family, data.sample, maximum.model.theta)[0], rel=1e-12
    )
    nudge = 0.01 * np.sqrt(maximum.model.covariance.diagonal())
    beside = np.array(maximum.model.theta) + np.vstack([np.diag(nudge), -np.diag(nudge)])
    assert (log_likelihood(family, data.sample, list(beside.T)) < maximum.log_likelihood).all()


def test_a_binned_sample_has_nearly_the_same_likelihood():
    sample = censored(20_000).sample
    assert coarsely_binned(sample).rows < 600
    assert log_likelihood(WEIBULL, coarsely_binned(sample), (4, 220)) == pytest.approx(
        log_likelihood(WEIBULL, sample, (4, 220)), rel=1e-7
    )


@simple_families
def test_refits_equal_single_fits(family):
    data = censored(25)
    model = find_maximum(family, data.sample).model
    samples = scheme_of(data, model).draw(np.random.default_rng(1), 6)
    singly = [find_maximum(family, samples.take(slice(i, i + 1))).model.theta for i in range(6)]
    assert refit(model, samples, {}) == pytest.approx(np.array(singly), rel=1e-6)


def test_a_refit_with_no_maximum_is_nan():
    model = find_maximum(WEIBULL, censored(25).sample).model
    counts = np.array([[1.0, 1], [0, 1], [0, 0]])
    samples = Sample(Times(np.array([[150.0, 200]]), counts), Times(np.array([[180.0]]), np.ones((1, 1))))
    assert np.isnan(refit(model, samples, {})).all(1).tolist() == [False, True, True]


@simple_families
def test_holding_a_parameter_at_its_estimate_changes_nothing_else(family):
    free = find_maximum(family, EVERY_KIND.sample)
    for index, (name, value) in enumerate(free.model.parameters.items()):
        held = find_maximum(family, EVERY_KIND.sample, {name: value})
        assert held.model.theta == pytest.approx(free.model.theta, rel=1e-6)
        assert held.log_likelihood == pytest.approx(free.log_likelihood)
        assert not held.model.covariance[index].any()
        if len(free.model.theta) == 2:
            information = np.linalg.inv(free.model.covariance)[1 - index, 1 - index]
            assert held.model.covariance[1 - index, 1 - index] == pytest.approx(1 / information, rel=1e-4)


@pytest.mark.parametrize(
    ("start", "end", "reason"),
    [
        ([5, 7], [INF, INF], estimability.Obstacle.NO_FAILURES),
        ([0, 0], [3, 8], estimability.Obstacle.NO_SURVIVAL),
        ([5, 5], [5, 5], estimability.Obstacle.ONE_AGE),
        ([2, 5], [INF, 5], estimability.Obstacle.ONE_AGE),
        ([0, 4, 3], [6, 9, 5], estimability.Obstacle.ONE_AGE),
        ([0, 1], [1, 2], estimability.Obstacle.ONE_AGE),
        ([0, 5], [5, INF], estimability.Obstacle.ONE_AGE),
        ([0, 0, 3, 9], [2, 4, INF, INF], estimability.Obstacle.NO_AGEING),
    ],
)
@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "normal"])
def test_data_with_no_maximum_is_refused_with_its_cause(name, start, end, reason):
    with pytest.raises(NotEstimable) as refusal:
        find_maximum(FAMILIES[name], LifeData.of(start, end).sample)
    assert str(refusal.value) == " ".join(reason.value)


@simple_families
@pytest.mark.parametrize("unit", [1e-95, 1e95])
def test_standard_errors_follow_the_unit_to_the_ends_of_its_range(family, unit):
    times = np.array([4.0, 4, 5, 7])
    plain, scaled = (find_maximum(family, LifeData.of(ages, ages).sample).model for ages in (times, times * unit))
    relative = [np.sqrt(model.covariance[-1, -1]) / model.theta[-1] for model in (plain, scaled)]
    assert relative[1] == pytest.approx(relative[0], rel=1e-5)


def test_a_ridge_under_entry_ages_is_refused():
    # A hazard that falls with age: the nearest that this family comes is constant, as mu goes to minus infinity.
    entry = np.linspace(1, 2, 8)
    ages = entry + np.array([0.01, 0.02, 0.05, 0.1, 0.3, 0.9, 2.5, 7])
    with pytest.raises(NotEstimable, match="entry ages"):
        find_maximum(FAMILIES["largest_extreme_value"], LifeData.of(ages, ages, entry=entry).sample)


def test_a_very_narrow_interval_is_a_density_times_its_width():
    times, width = np.array([3.0, 8, 9, 15]), 2.0**-40
    exact = find_maximum(WEIBULL, LifeData.of(times, times).sample)
    narrow = find_maximum(WEIBULL, LifeData.of(times, times + width).sample)
    assert narrow.model.theta == pytest.approx(exact.model.theta, rel=1e-9)
    assert narrow.log_likelihood == pytest.approx(exact.log_likelihood + 4 * np.log(width))


@pytest.mark.parametrize("name", ["normal", "largest_extreme_value"])
def test_an_interval_that_is_narrow_only_beside_the_spread(name):
    family, others = FAMILIES[name], [30.0, 45, 80, 120]
    exact = find_maximum(family, LifeData.of([1.5e-15, *others], [1.5e-15, 33, *others[1:]]).sample)
    sample = LifeData.of([1e-15, *others], [2e-15, 33, *others[1:]]).sample
    narrow = find_maximum(family, sample)
    assert narrow.model.covariance == pytest.approx(exact.model.covariance, rel=1e-6)
    assert narrow.model.theta == pytest.approx(exact.model.theta, rel=1e-9)
    assert narrow.log_likelihood == pytest.approx(exact.log_likelihood + np.log(1e-15))
    assert log_likelihood(family, sample, narrow.model.theta)[0] == pytest.approx(narrow.log_likelihood)


def test_an_interval_far_in_the_lower_tail_keeps_its_probability():
    sample = Sample(intervals=Spans(np.array([[40.0]]), np.array([[50.0]]), np.ones((1, 1))))
    family, expected = FAMILIES["normal"], stats.norm.logcdf(-50)
    assert log_likelihood(family, sample, (100, 1))[0] == pytest.approx(expected)
    likelihood = likelihood_of(family, sample, {}, (100, 1))
    assert likelihood.derivatives(likelihood.point((100, 1)), np.arange(1)).value[0] == pytest.approx(expected)


def test_gamma_tails_beyond_underflow():
    # With shape 2, R = (1 + x)·e^−x, and F → x²/2.
    assert GAMMA.log_sf(np.array([2000.0]), (2.0, 1.0)) == pytest.approx(np.log(2001) - 2000, rel=1e-12)
    assert GAMMA.age_at(np.log(2001) - 2000, (2.0, 1.0)) == pytest.approx(2000, rel=1e-10)
    assert GAMMA.log_cdf(np.array([1e-200]), (2.0, 1.0)) == pytest.approx(2 * np.log(1e-200) - special.gammaln(3))
