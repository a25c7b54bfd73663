import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.reliability.data.life_data import LifeData
from service.reliability.distributions import FAMILIES
from service.reliability.errors import NotEstimable
from service.reliability.likelihood.maxima import find_maxima
from service.reliability.likelihood.maximum import find_maximum, known_maxima

FORMS = [FAMILIES[name] for name in ("weibull", "lognormal", "loglogistic")]


def inspected(seed):
    """Lives that are known to the period, each watched for its own number of periods."""
    random = np.random.default_rng(seed)
    periods = random.integers(5, 60)
    lives = periods * random.uniform(0.5, 3) * random.weibull(random.uniform(0.6, 6), 3000)
    watched = random.integers(1, periods + 1, lives.size)
    rows = np.where(lives < watched, [np.floor(lives), np.floor(lives) + 1], [watched, watched * np.inf])
    (start, end), count = np.unique(rows, axis=1, return_counts=True)
    return LifeData.of(start, end, count).sample


@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_maxima_match_the_single_search_and_do_not_depend_on_their_company(seed):
    seeds = range(seed, seed + 8)
    with np.errstate(all="ignore"):
        find_maxima(FORMS, samples := list(map(inspected, seeds)))
        assert sum(len(known_maxima(sample)) == len(FORMS) for sample in samples) >= 4
        for own, sample in zip(seeds, samples, strict=True):
            find_maxima(FORMS, [by_itself := inspected(own)])
            for family, found in known_maxima(sample).items():
                same, single = known_maxima(by_itself)[family], find_maximum(family, inspected(own))
                assert (found.model.theta, found.iterations) == (same.model.theta, same.iterations)
                assert np.array_equal(found.model.covariance, same.model.covariance)
                assert found.model.theta == pytest.approx(single.model.theta, rel=1e-7)
                assert found.log_likelihood == pytest.approx(single.log_likelihood, rel=1e-10)
                assert found.model.covariance == pytest.approx(single.model.covariance, rel=1e-4)


def test_data_with_no_maximum_is_still_refused_and_the_rest_are_found():
    sound = LifeData.of([1, 2, 3], [2, 3, np.inf], [4, 6, 90]).sample
    one_age = LifeData.of([1, 1], [2, np.inf], [4, 90]).sample
    with np.errstate(all="ignore"):
        find_maxima(FORMS, [one_age, sound])
    assert list(known_maxima(sound)) == FORMS
    with pytest.raises(NotEstimable, match="one age"):
        find_maximum(FORMS[0], one_age)
