"""The gamma likelihood with analytic derivatives, in ln shape and ln scale.

With shape k and scale θ, r exact failures add (k − 1)·Σ ln t − Σ t/θ − r·(k·ln θ + ln Γ(k)): three sums stand for them
all. Each suspension adds ln Q(k, t/θ).
"""

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample, blocks, take
from service.reliability.distributions.gamma import GAMMA, survival_derivatives
from service.reliability.likelihood.general import GeneralLikelihood
from service.reliability.numerics.newton import Derivatives
from service.reliability.types import Array, Indices, Theta


class GammaLikelihood(GeneralLikelihood):
    """A faster likelihood for exact failures and suspensions, with both parameters free."""

    def __init__(self, sample: Sample, near: Theta) -> None:
        super().__init__(GAMMA, sample, {}, near)
        time, count = sample.failures
        self.sums = np.array(np.broadcast_arrays(count.sum(1), np.vecdot(np.log(time), count), np.vecdot(time, count)))

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        failures, log_total, total = self.sums if self.sums.shape[1] == 1 else self.sums[:, replicates]
        shape, scale = np.exp(points.T)
        # Rows: the value, then by s, u, ss, su and uu, where s = ln shape and u = ln(t/mean).
        tails = np.zeros((6, len(points)))
        for time, count in blocks(take(self.sample.survivals, replicates), len(points)):
            tails += np.vecdot(survival_derivatives(shape[:, None], time / scale[:, None]), count)
        value, by_s, by_u, by_ss, by_su, by_uu = tails

        power, scaled = shape * (log_total - failures * points[:, 1]), total / scale
        value += self.sample.constant + power - log_total - scaled - failures * special.gammaln(shape)
        weight = failures * shape
        by_shape = power - weight * special.digamma(shape)
        cross = by_uu - by_su - weight
        curvature = by_shape - weight * shape * special.zeta(2, shape) + by_ss - 2 * by_su + by_uu
        gradient = np.array([by_shape + by_s - by_u, scaled - weight - by_u]).T
        return Derivatives(value, gradient, np.array([[curvature, cross], [cross, by_uu - scaled]]).T)
