"""Rao's score test that the effect of an x is linear. The alternative adds |x − its mean|, a second slope.

That term detects a smooth curve nearly as well as x² does, and depends less on a few outlying rows. The test uses the
efficient score, which allows for the fitted parameters. It therefore holds on any random sample of the rows.

Reference: Cox and Hinkley (1974), Theoretical Statistics.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from service.reliability.data.life_data import LifeData
from service.reliability.numerics.newton import Derivatives
from service.reliability.regression.cox import CoxFit
from service.reliability.regression.design import Whitened
from service.reliability.regression.failure_time import FailureTimeFit
from service.reliability.regression.family import RegressionFamily
from service.reliability.regression.linear_likelihood import LinearLikelihood
from service.reliability.regression.partial_likelihood import PartialLikelihood, RiskSets
from service.reliability.types import Array, Indices

ENOUGH_FAILURES = 3_000  # with more rows of failures than this, the test uses a sample of the rows


def linearity_p_values(fit: FailureTimeFit | CoxFit, data: LifeData, x: Array, indices: list[int]) -> Array:
    """Return a p-value for each x that `indices` picks. It is 1 if no curve could show, as with only two values."""
    stride = max(int(data.failed.sum()) // ENOUGH_FAILURES, 1)
    # Take one row at random from each block, since a fixed stride could match the pattern of a designed test.
    rows = np.arange(0, data.rows - stride + 1, stride)
    rows += np.random.default_rng(0).integers(stride, size=rows.size)
    x = x.take(rows, axis=1)
    kinks = np.abs(x[indices] - x[indices].mean(1, keepdims=True))
    kinks /= kinks.mean(1, keepdims=True) + 1e-300
    if isinstance(fit, CoxFit):
        derivatives, first = _cox_derivatives(fit, rows, x, kinks), len(x)
    else:
        sampled = replace(data, covariates={}).select(rows)
        derivatives, first = _failure_time_derivatives(fit, sampled, x, kinks), len(x) + 1
    score, information = derivatives.gradient[0], -derivatives.hessian[0]
    if not np.isfinite(information).all():
        return np.ones(len(indices))
    added = first + np.arange(len(indices))
    fitted = np.delete(np.arange(score.size), added)
    shared = information[np.ix_(fitted, added)]
    explained = np.linalg.lstsq(information[np.ix_(fitted, fitted)], shared, rcond=1e-11)[0]
    left = information.diagonal()[added] - (explained * shared).sum(0)
    left[left < 1e-6 * max(information.diagonal().max(), 1)] = np.inf
    return special.chdtrc(1, (score[added] - score[fitted] @ explained) ** 2 / left)


def _failure_time_derivatives(fit: FailureTimeFit, data: LifeData, x: Array, kinks: Array) -> Derivatives:
    own = fit.likelihood
    assert isinstance(own, LinearLikelihood)
    u = np.vstack([own.whitened.matrix.T @ (x - fit.origin[:, None]), kinks])
    plain = Whitened(u, np.zeros((len(u), 1)), np.eye(len(u)), np.ones(len(u)), ())
    near = fit.joint.theta[: fit.family.first]
    wider = LinearLikelihood(RegressionFamily(fit.family.base, len(u)), data, plain, np.zeros(len(u)), own.fixed, near)
    # Ages are standardised by the fitted model itself, so a = 0 and b = 1.
    point = np.concatenate([[0], fit.optimum.point[1 : own.locations], np.zeros(len(kinks)), [1]])
    return wider.derivatives(point[None, : wider.size], np.arange(1))


def _cox_derivatives(fit: CoxFit, rows: Indices, x: Array, kinks: Array) -> Derivatives:
    strata = fit.strata[rows]
    sets = RiskSets(replace(fit.data, covariates={}).select(rows), strata if strata.any() else None)
    # Only rows at risk count, and a stratum that has none has no centre.
    centred = x[:, sets.rows] - fit.whitened.centres[:, strata[sets.rows]]
    u = np.vstack([fit.whitened.matrix.T @ centred, kinks[:, sets.rows]])
    point = np.append(fit.optimum.point, np.zeros(len(kinks)))
    return PartialLikelihood(sets, u).derivatives(point[None], np.arange(1))
