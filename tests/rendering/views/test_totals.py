import numpy as np
import pytest
from scipy import stats

from service.operations.schemas.results import (
    Estimate,
)
from service.rendering.views.totals import guide


def shown_bounds(parts):
    found = []
    guide(parts, lambda value: found.append(value) or "")
    return found


def test_the_guide_matches_independent_and_shared_errors():
    shapes = np.array([20, 45, 80])
    parts = [Estimate(estimate=a, lower=stats.gamma.ppf(0.05, a), upper=stats.gamma.ppf(0.95, a)) for a in shapes]
    apart = stats.gamma.ppf([0.05, 0.95], shapes.sum())
    together = stats.gamma.ppf([[0.05], [0.95]], shapes).sum(axis=1)
    assert shown_bounds(parts) == pytest.approx([*apart, *together], rel=0.005)


def test_there_is_no_guide_from_counts_that_are_nearly_always_zero():
    assert guide([Estimate(estimate=0.05, lower=None, upper=0)] * 100, str) == ""
