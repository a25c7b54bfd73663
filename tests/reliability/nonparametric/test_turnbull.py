import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from service.reliability.data.life_data import LifeData
from service.reliability.nonparametric import information
from service.reliability.nonparametric.turnbull import turnbull
from tests.reliability.life_tests import observed


def masses(estimate):
    """The probability in each cell, and last that beyond them all."""
    return -np.diff(np.exp(-np.append(0, estimate.hazard.cumsum())), append=0)


@pytest.mark.parametrize("scheme", ["random", "inspected", "once", "overlapping", "mixed"])
def test_no_age_would_gain_from_more_probability(scheme):
    data = observed(scheme, 700, np.random.default_rng(1))
    estimate = turnbull(data)

    def holds(ages):
        start, end = data.start[:, None], data.end[:, None]
        return ((start < ages) & (ages <= end)) | ((start == ages) & (end == ages))

    chance = holds(np.append(estimate.cells.end, 1e9)) @ masses(estimate)
    ages = np.unique(np.concatenate([data.start, data.start + 1e-9, data.end[data.failed], [1e9]]))
    assert ((data.count / chance) @ holds(ages)).max() == pytest.approx(data.units, rel=1e-7)
    shares = holds(estimate.cells.end) * masses(estimate)[:-1] / chance[:, None]
    assert estimate.expected_failures() == pytest.approx(data.count[data.failed] @ shares[data.failed], abs=1e-6)


def test_one_inspection_each_gives_the_isotonic_regression():
    data = observed("once", 2000, np.random.default_rng(2))
    seen = np.where(data.failed, data.end, data.start)
    order = seen.argsort()
    expected = optimize.isotonic_regression(1.0 * data.failed[order]).x
    assert -np.expm1(-turnbull(data).cumulative_hazard(seen[order])) == pytest.approx(expected, abs=1e-7)


ROW = st.tuples(st.integers(0, 8), st.sampled_from([1, 2, 4, np.inf]), st.integers(1, 30), st.integers(0, 8))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(ROW, min_size=1, max_size=8))
def test_with_entry_ages_no_hazards_are_more_likely(rows):
    start, width, count, entry = np.array([*rows, (1, 1, 1, 0)], float).T
    data = LifeData.of(start, start + width, count, np.minimum(entry, start))
    ages = np.arange(1, 14)
    survived = (ages <= data.start[:, None]) & (ages > (0 if data.entry is None else data.entry[:, None]))
    spanned = ((ages > data.start[:, None]) & (ages <= data.end[:, None]))[data.failed]

    def loss(hazard):
        return data.count @ survived @ hazard - data.count[data.failed] @ np.log(-np.expm1(-(spanned @ hazard)))

    estimate = turnbull(data)
    ours = np.bincount(estimate.cells.end.astype(int) - 1, np.minimum(estimate.hazard, 50), ages.size)
    rival = optimize.minimize(loss, np.full(ages.size, 0.3), bounds=[(1e-9, 50)] * ages.size)
    assert loss(ours) <= rival.fun + 1e-7


def test_a_flat_maximum_has_a_huge_variance_and_no_error():
    start, end = [2.8, 9.28, 99, 23.5, 0, 11], [np.inf, np.inf, np.inf, 33.5, 10, 14.6]
    data = LifeData.of(start, end, [4, 5, 3, 3, 2, 2], [1.4, 2.3, 0, 0, 0, 9.9])
    variances = turnbull(data).information.variances()
    assert variances[0] > 1e6 and variances[1:].max() < 1


def test_counts_of_very_different_sizes():
    data = LifeData.of([0, 1, 1, 2, 3, 4], [1, 3, 2, 3, 4, np.inf], [293_400, 1, 5, 7, 1, 7e8], [0, 0, 0, 0, 3, 3])
    assert turnbull(data).hazard[[0, -1]] == pytest.approx([np.log1p(293_400 / 13), np.log1p(1 / 7e8)], rel=1e-6)


@pytest.mark.parametrize("scheme", ["overlapping", "mixed"])
def test_every_form_of_the_information_agrees_with_its_dense_inverse(scheme, monkeypatch):
    matrix = turnbull(observed(scheme, 1500, np.random.default_rng(3))).information
    incidence = (np.eye(matrix.size + 1)[matrix.stop] - np.eye(matrix.size + 1)[matrix.first])[:, 1:]
    inverse = np.linalg.inv(incidence.T * matrix.edge_weights @ incidence)
    assert matrix.variances() == pytest.approx(inverse.diagonal(), rel=0.03)
    loads = np.ones((matrix.size, 1))
    with monkeypatch.context() as patch:
        for name, value in ("STIFF", 0), ("MOST_DENSE", matrix.size), ("MOST_KNOTS", matrix.size):
            patch.setattr(information, name, value)
        assert matrix.solve(loads) == pytest.approx(inverse @ loads, rel=1e-6)
        assert matrix.variances() == pytest.approx(inverse.diagonal(), rel=1e-6)
    monkeypatch.setattr(information, "MOST_BANDED_STEPS", 0)
    assert matrix.solve(loads) == pytest.approx(inverse @ loads, rel=1e-4)


def test_a_step_that_entry_ages_leave_open_has_no_finite_variance():
    """Three units leave at 12 and three enter at 10, so the failures before 40 fit either side of them equally well."""
    start, end = np.array([0, 12, 50, 100.0]), np.array([40, np.inf, np.inf, np.inf])
    estimate = turnbull(LifeData.of(start, end, np.array([5, 3, 3, 17.0]), np.array([0, 0, 10, 0.0])))
    between, after = estimate.information.variances()
    assert estimate.cumulative_hazard(np.array([40])) == pytest.approx(np.log(25 / 20))
    assert between > 1e9
    assert after == pytest.approx(5 / (25 * 20))
