"""The likelihood of two competing risks where some failures' modes are known and the rest are masked.

A failure of mode k adds ln(hₖ(t)·R(t)), or in an interval ln ∫ hₖ·R dt, where R = R₁·R₂. A masked one has h₁ + h₂ in
place of hₖ, which assumes that masking does not depend on the mode.

Reference: Crowder (2001), Classical Competing Risks.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from service.reliability.data.sample import BLOCK, Sample
from service.reliability.distributions.competing import WEIBULL_COMPETING, WeibullCompeting
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.likelihood import GeneralLikelihood
from service.reliability.numerics.jet import Jet, value_of
from service.reliability.numerics.newton import Derivatives
from service.reliability.types import Array, Fixed, Indices, Theta, Values

# The tanh-sinh rule on (0, 1), which is not troubled by a hazard that is infinite at age 0.
_STEPS = np.linspace(-3, 3, 61)
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = np.cosh(_STEPS) * _NODES * _NODES[::-1]
_LOG_WEIGHTS = np.log(_WEIGHTS / _WEIGHTS.sum())
NODES = _NODES.size


@dataclass(frozen=True, eq=False)
class ModeSample(Sample):
    """A Sample with failure modes. The inherited groups hold the rows that have no known mode."""

    labelled: tuple[Sample, ...] = ()  # the failures, with their entry ages, of mode 1 and of mode 2


class OneMode(WeibullCompeting):
    """The sub-distribution of one mode: its density and probabilities are those of failing by that mode first."""

    def __init__(self, index: int) -> None:
        self.own, self.other = slice(2 * index, 2 * index + 2), slice(2 - 2 * index, 4 - 2 * index)

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return WEIBULL.log_hazard(t, theta[self.own]) + self.log_sf(t, theta)

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        return self.log_between(0 * t, t, theta)

    def log_between(self, start: Values, end: Values, theta: Theta) -> Values:
        """Integrate the mode's density over the interval, with nodes at quantiles of the mode's own life."""
        values = [np.asarray(value_of(parameter))[..., None] for parameter in theta]
        own, other, start = values[self.own], values[self.other], start[..., None]
        # No ages are spent where the other mode has left no survivors.
        end = np.minimum(end[..., None], WEIBULL.age_at(WEIBULL.log_sf(start, other) - 25, other))
        before = WEIBULL.log_sf(start, own)
        lost = np.expm1(WEIBULL.log_sf(end, own) - before)
        left = np.log1p(_NODES * lost)
        ages = np.maximum(WEIBULL.age_at(before + left, own), 1e-300)
        log_widths = _LOG_WEIGHTS + np.log(-lost) - left - WEIBULL.log_hazard(ages, own)
        flat = (len(ages), -1)
        return _log_sum(self.log_pdf(ages.reshape(flat), theta) + log_widths.reshape(flat))


def _log_sum(terms: Values) -> Values:
    """ln Σ exp over each run of NODES along the last axis."""

    def runs(part: Array) -> Array:
        whole = np.broadcast_to(part, (*part.shape[:-2], *value_of(terms).shape))
        return whole.reshape(*whole.shape[:-1], -1, NODES)

    value = special.logsumexp(runs(value_of(terms)), axis=-1)
    if not isinstance(terms, Jet):
        return value
    share = np.exp(runs(terms.value) - value[..., None])
    gradients, hessians = (np.where(share > 0, runs(part), 0) for part in (terms.gradient, terms.hessian))
    gradient = np.vecdot(gradients, share)
    spread = gradients - gradient[..., None]
    return Jet(value, gradient, np.vecdot(hessians + spread[:, None] * spread, share))


MODES = OneMode(0), OneMode(1)


class ModeLikelihood(GeneralLikelihood):
    """The sum of the log-likelihoods of the unlabelled rows and of each mode's failures."""

    def __init__(self, sample: ModeSample, fixed: Fixed) -> None:
        near = [1.0] * 4
        super().__init__(WEIBULL_COMPETING, sample, fixed, near)
        self.parts = [
            GeneralLikelihood(family, part, fixed, near)
            for family, part in zip((WEIBULL_COMPETING, *MODES), (sample, *sample.labelled), strict=True)
            if part.rows
        ]
        spans = sum(part.left_censored.count.shape[1] + part.intervals.count.shape[1] for part in sample.labelled)
        self.at_a_time = max(BLOCK // (NODES * spans + 1), 1)

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        pieces = []
        for first in range(0, len(points), self.at_a_time):
            some = slice(first, first + self.at_a_time)
            each = [part.derivatives(points[some], replicates[some]) for part in self.parts]
            pieces.append([np.sum(members, axis=0) for members in zip(*each, strict=True)])
        return Derivatives(*map(np.concatenate, zip(*pieces, strict=True)))
