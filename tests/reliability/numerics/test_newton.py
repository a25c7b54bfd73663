import numpy as np
import pytest
from scipy import optimize

from service.reliability.numerics.newton import Derivatives, maximise


def each_point(value, gradient, hessian):
    return lambda points, _: Derivatives(*(np.array([f(x) for x in points]) for f in (value, gradient, hessian)))


@pytest.mark.parametrize("size", [2, 3])
def test_climbs_a_curved_valley_from_every_start(size):
    objective = each_point(*(lambda x, f=f: -f(x) for f in (optimize.rosen, optimize.rosen_der, optimize.rosen_hess)))
    ascent = maximise(objective, np.random.default_rng(0).uniform(-2, 2, (20, size)))
    assert ascent.converged.all()
    assert ascent.point == pytest.approx(np.ones((20, size)), abs=1e-8)


def test_a_supremum_at_infinity_is_not_a_maximum():
    objective = each_point(lambda x: -np.exp(-x[0]), lambda x: np.exp(-x), lambda x: -np.exp(-x)[None])
    assert not maximise(objective, np.zeros((1, 1))).converged[0]


@pytest.mark.parametrize("hessian", [[[-1.0, 0], [0, 1]], [[-1.0, 1], [1, -1]], [[1.0, 0], [0, 1]]])
def test_a_saddle_ridge_or_trough_is_not_a_maximum(hessian):
    hessian = np.array(hessian)
    objective = each_point(lambda x: x @ hessian @ x / 2, lambda x: hessian @ x, lambda x: hessian)
    assert not maximise(objective, np.zeros((1, 2))).converged[0]
