import numpy as np
import pytest
from scipy import optimize, special, stats

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.mixture import WEIBULL_MIXTURE
from service.reliability.distributions.model import Model
from service.reliability.estimators.compound import best_maximum, mixture
from service.reliability.estimators.compound.components import ComponentOrder
from service.reliability.estimators.compound.mixture_em import MixtureEM
from service.reliability.estimators.compound.mixture_likelihood import MixtureLikelihood
from service.reliability.likelihood import GeneralLikelihood
from service.reliability.likelihood.maximum import _search, find_maximum, observed_covariance
from tests.conformance.subjects import REFERENCE, TRUTH, as_rows, field_data, true_model, weibull
from tests.support import call, refusal, warning_codes

NAME = "weibull_mixture"
METHODS = ["mle", "em", "graphical", "belonging_probability"]


def lives(theta, size, seed=0):
    return np.sort(Model(WEIBULL_MIXTURE, theta).random_lives(np.random.default_rng(seed), size))


def body(failures, **members):
    return {"distribution": NAME, "data": {"failures": list(failures)}, **members}


def theta_of(result):
    return list(result["model"]["parameters"].values())


@pytest.mark.parametrize("fixed", [{}, {"shape_1": 1.5}, {"proportion_1": 0.3, "scale_2": 110}])
def test_derivatives_by_hand_equal_those_of_the_formulas(fixed):
    sample = field_data(NAME, intervals=True, entries=True).sample
    by_hand, general = MixtureLikelihood(sample, fixed), GeneralLikelihood(WEIBULL_MIXTURE, sample, fixed, TRUTH[NAME])
    points = by_hand.point(TRUTH[NAME]) + np.random.default_rng(0).normal(0, 0.5, (6, 5 - len(fixed)))
    for found, expected in zip(
        by_hand.derivatives(points, np.arange(6)), general.derivatives(points, np.arange(6)), strict=True
    ):
        assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("theta", [(0.2, 0.7, 5, 3, 100), (0.5, 2, 60, 6, 100), (0.85, 3, 50, 4, 130)])
def test_no_independent_search_finds_a_higher_maximum(theta):
    t, random = lives(theta, 150), np.random.default_rng(1)

    def loss(x):
        shapes, scales = np.exp(x[1::2, None]), np.exp(x[2::2, None])
        parts = np.log(shapes / t) + shapes * np.log(t / scales) - (t / scales) ** shapes
        return -np.logaddexp(*(parts + special.log_expit([[x[0]], [-x[0]]]))).sum()

    box = [(-3, 3), *[(-1, 2.5), tuple(np.log(t[[0, -1]]))] * 2]
    searched = min(optimize.minimize(loss, random.uniform(*np.transpose(box)), bounds=box).fun for _ in range(6))
    assert call("/v1/fits", body(t))["log_likelihood"] >= -searched - 1e-6


def test_screening_on_a_reduced_copy_still_gives_the_maximum_of_all_rows():
    data = LifeData.right_censored(lives(TRUTH[NAME], 20_000))
    expected = _search(WEIBULL_MIXTURE, data.sample, {}, starts=np.array([TRUTH[NAME]]))
    assert best_maximum(WEIBULL_MIXTURE, data, {}).model.theta == pytest.approx(expected.model.theta, rel=1e-7)


@pytest.mark.parametrize("cluster", [[400], [400] * 6, [400, 400.01], [88.0, 88.01, 88.02]])
def test_a_spike_is_never_the_fit(cluster):
    result = call("/v1/fits", body([*lives(TRUTH[NAME], 80), *cluster]))
    assert max(theta_of(result)[1::2]) < 20


def test_a_steep_part_with_many_failures_is_not_taken_for_a_spike():
    theta = (0.5, 0.8, 30, 60, 100)
    assert theta_of(call("/v1/fits", body(lives(theta, 400)))) == pytest.approx(theta, rel=0.25)


def test_one_weibull_is_refused_or_flagged():
    t = weibull(2, 100).ppf((np.arange(60) + 0.5) / 60)
    assert "simpler_model_fits" in warning_codes(call("/v1/fits", body(t, method="graphical")))
    assert "`weibull`" in refusal("/v1/fits", body([1, 2, 3, 4, 5])).detail


@pytest.mark.parametrize("method", METHODS)
def test_diagnostics_follow_bayes_rule_and_scipy(method):
    t = lives(TRUTH[NAME], 50)
    result = call("/v1/fits", body(t, method=method))
    theta, diagnostics = theta_of(result), result["diagnostics"]
    reference = REFERENCE[NAME](*theta)
    first = theta[0] * reference.first.pdf(t) / reference.pdf(t)
    rows = [[row["time"], row["part_1"], row["part_2"]] for row in diagnostics["belonging_probabilities"]]
    assert np.array(rows) == pytest.approx(np.column_stack([t, first, 1 - first]), abs=1e-12)
    assert diagnostics["kolmogorov_smirnov"] == pytest.approx(stats.kstest(t, reference.cdf).statistic)


@pytest.mark.parametrize("method", METHODS)
def test_grouped_millions(method):
    ends = np.arange(10.0, 150, 10)
    counts = np.diff(true_model(NAME).unreliability(ends), prepend=0, append=1) * 5e6
    data = LifeData.of(np.append(0, ends), np.append(ends, np.inf), counts.round())
    result = call("/v1/fits", {"distribution": NAME, "method": method, "data": {"intervals": as_rows(data)}})
    assert theta_of(result) == pytest.approx(TRUTH[NAME], rel=1e-4 if method in ("mle", "em") else 0.2)


def test_too_many_failures_to_list(monkeypatch):
    monkeypatch.setattr(mixture, "MOST_LISTED", 10)
    result = call("/v1/fits", body(lives(TRUTH[NAME], 50)))
    assert result["diagnostics"]["belonging_probabilities"] is None
    assert "belonging_probabilities_omitted" in warning_codes(result)


def test_every_em_step_raises_the_likelihood():
    em = MixtureEM(field_data(NAME, intervals=True, entries=True).sample, {})
    point, values = em.likelihood.point((0.6, 1, 60, 2, 100))[0], []
    for _ in range(15):
        expected = em.likelihood.derivatives(point[None], np.arange(1)).value[0]
        point, value = em.step(point)
        assert value == pytest.approx(expected)
        values.append(value)
    assert (np.diff(values) > 0).all()


def test_swapping_the_parts_carries_the_covariance():
    sample, ordering = field_data(NAME).sample, ComponentOrder(WEIBULL_MIXTURE, {})
    model = find_maximum(WEIBULL_MIXTURE, sample).model
    model = ordering.arranged_model(model)
    theta = tuple(ordering.swapped(np.array(model.theta)))
    back = ordering.arranged_model(
        Model(WEIBULL_MIXTURE, theta, observed_covariance(WEIBULL_MIXTURE, sample, {}, theta))
    )
    assert back.theta == pytest.approx(model.theta)
    assert back.covariance == pytest.approx(model.covariance, rel=1e-4)


def test_bootstrap_refits_keep_the_order_of_the_scales():
    found = mixture.find(LifeData.right_censored(lives((0.5, 1, 95, 8, 100), 120)), {})
    data = found.likelihood.sample.failures.time[0]
    counts = np.random.default_rng(0).multinomial(120, np.full(120, 1 / 120), 40)
    refits = found.refit(LifeData.right_censored(data).sample_with(1.0 * counts))
    refits = refits[np.isfinite(refits).all(1)]
    assert (refits[:, 2] <= refits[:, 4]).all()
    assert 0 < (refits[:, 1] > refits[:, 3]).sum() < len(refits)


def test_a_value_fixed_on_the_wrong_part_is_explained():
    problem = refusal("/v1/fits", body(lives((0.4, 3, 10, 5, 120), 100), fixed={"scale_1": 120}))
    assert "other part" in problem.detail


@pytest.mark.parametrize("method", METHODS[2:])
def test_plots_refuse_data_with_no_unit_seen_from_new(method):
    rows = [{"time": t, "entry": 0.01} for t in lives(TRUTH[NAME], 30)]
    assert "`mle` or `em`" in refusal("/v1/fits", body(rows, method=method)).detail


def test_parts_far_apart_are_regressed_with_weights():
    theta = (0.4, 3, 10, 5, 200)
    result = call("/v1/fits", body(lives(theta, 200), method="belonging_probability"))
    assert result["diagnostics"]["regression"] == "weighted"
    assert theta_of(result) == pytest.approx(theta, rel=0.25)
