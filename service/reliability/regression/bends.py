"""Whether the effect of an x is straight: the score test of adding |x − its mean|, a second slope past the mean.

That sees a smooth curve nearly as well as x² does, and does not hang on a few outlying rows. The score is the efficient
one, which allows for the fitted parameters, so the test holds on any sample of the rows.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from service.reliability.data.life_data import LifeData
from service.reliability.numerics.newton import Derivatives
from service.reliability.regression.cox import CoxFit
from service.reliability.regression.design import Whitened
from service.reliability.regression.failure_time import FailureTimeFit
from service.reliability.regression.linear_likelihood import LinearLikelihood
from service.reliability.regression.partial_likelihood import PartialLikelihood, RiskSets
from service.reliability.regression.regressed import Regressed
from service.reliability.types import Array, Indices

ENOUGH_FAILURES = 3_000  # rows; more are thinned


def bend_p_values(fit: FailureTimeFit | CoxFit, data: LifeData, x: Array, lines: list[int]) -> Array:
    """For each of those `lines` of `x`. It is 1 where no bend could show, as with two values."""
    stride = max(int(data.failed.sum()) // ENOUGH_FAILURES, 1)
    # One row at random from each stretch, since a fixed step could fall in with the pattern of a designed test.
    rows = np.arange(0, data.rows - stride + 1, stride)
    rows += np.random.default_rng(0).integers(stride, size=rows.size)
    x = x.take(rows, axis=1)
    kinks = np.abs(x[lines] - x[lines].mean(1, keepdims=True))
    kinks /= kinks.mean(1, keepdims=True) + 1e-300
    if isinstance(fit, CoxFit):
        derivatives, first = _cox_slopes(fit, rows, x, kinks), len(x)
    else:
        derivatives, first = _failure_time_slopes(fit, replace(data, covariates={}).select(rows), x, kinks), len(x) + 1
    score, information = derivatives.gradient[0], -derivatives.hessian[0]
    if not np.isfinite(information).all():
        return np.ones(len(lines))
    added = first + np.arange(len(lines))
    fitted = np.delete(np.arange(score.size), added)
    shared = information[np.ix_(fitted, added)]
    explained = np.linalg.lstsq(information[np.ix_(fitted, fitted)], shared, rcond=1e-11)[0]
    left = information.diagonal()[added] - (explained * shared).sum(0)
    left[left < 1e-6 * max(information.diagonal().max(), 1)] = np.inf
    return special.chdtrc(1, (score[added] - score[fitted] @ explained) ** 2 / left)


def _failure_time_slopes(fit: FailureTimeFit, data: LifeData, x: Array, kinks: Array) -> Derivatives:
    own = fit.likelihood
    assert isinstance(own, LinearLikelihood)
    u = np.vstack([own.whitened.matrix.T @ (x - fit.origin[:, None]), kinks])
    plain = Whitened(u, np.zeros((len(u), 1)), np.eye(len(u)), np.ones(len(u)), ())
    near = fit.joint.theta[: fit.family.first]
    wider = LinearLikelihood(Regressed(fit.family.base, len(u)), data, plain, np.zeros(len(u)), own.fixed, near)
    # Ages are standardised by the fitted model itself, so a = 0 and b = 1.
    point = np.concatenate([[0], fit.peak.point[1 : own.locations], np.zeros(len(kinks)), [1]])
    return wider.derivatives(point[None, : wider.size], np.arange(1))


def _cox_slopes(fit: CoxFit, rows: Indices, x: Array, kinks: Array) -> Derivatives:
    strata = fit.strata[rows]
    sets = RiskSets(replace(fit.data, covariates={}).select(rows), strata if strata.any() else None)
    # Only rows at risk count, and a stratum that has none has no centre.
    centred = x[:, sets.rows] - fit.whitened.centres[:, strata[sets.rows]]
    u = np.vstack([fit.whitened.matrix.T @ centred, kinks[:, sets.rows]])
    point = np.append(fit.peak.point, np.zeros(len(kinks)))
    return PartialLikelihood(sets, u).derivatives(point[None], np.arange(1))
