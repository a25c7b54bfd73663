"""EM for a Weibull mixture, accelerated by SQUAREM. The missing data is the part that each unit belongs to.

The E-step gives each row's belonging probabilities. The M-step takes their mean as the proportion, and fits each
Weibull with them as weights. With M that map, r = M(θ) − θ and v = M(M(θ)) − 2·M(θ) + θ, a cycle ends at

    M(θ + 2α·r + α²·v), where α = |r|/|v|, kept between 1 and a limit that grows with success

Aitken's steps, which heavy censoring needs in `search.em`, are slower on a mixture and can miss its regular maximum.

Reference: Varadhan and Roland (2008), Simple and globally convergent methods for accelerating the convergence of any EM
algorithm.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from service.reliability.data.sample import NO_TIMES, Sample, Spans, blocks
from service.reliability.estimators.compound.mixture_likelihood import (
    MixtureLikelihood,
    TermsOf,
    age_terms,
    linked_parts,
    span_terms,
)
from service.reliability.numerics.newton import Derivatives, ascent_direction, maximise
from service.reliability.types import Array, Fixed, Indices

MOST_CYCLES = 200
# The size of an EM step says little about the distance left, so EM stops on the gain that Newton's method predicts.
GAIN_TOLERANCE = 1e-9


class EmRun(NamedTuple):
    """Where a run of EM ended, its log-likelihood there, and the steps that it took."""

    theta: Array
    value: float
    steps: int
    converged: bool


class MixtureEM:
    """EM on one sample, with the parameters in `fixed` held at their values."""

    def __init__(self, sample: Sample, fixed: Fixed) -> None:
        self.likelihood = MixtureLikelihood(sample, fixed)
        seen = MixtureLikelihood(replace(sample, entries=NO_TIMES), fixed).groups
        self.seen = [(terms_of, rows) for terms_of, group in seen for rows in blocks(group, 2)]
        self.entries = [Spans(np.log(time), time + np.inf, count) for time, count in blocks(sample.entries, 2)]
        self.constant, self.free = sample.constant, self.likelihood.kept[1:].reshape(2, 2)

    def run(self, start: Array) -> EmRun:
        """Iterate from the parameters `start` until convergence, or for MOST_CYCLES cycles."""
        point, longest, steps = self.likelihood.point(list(start))[0], 1.0, 0
        for _ in range(MOST_CYCLES):
            value, gradient, hessian = self.likelihood.derivatives(point[None], np.arange(1))
            if not np.isfinite(value + hessian.sum()):
                break
            direction, concave = ascent_direction(gradient, hessian)
            if concave[0] and direction[0] @ gradient[0] / 2 < GAIN_TOLERANCE + 1e-15 * abs(value[0]):
                return EmRun(np.array(self.likelihood.theta(point)), float(value[0]), steps, True)
            once = self.step(point)[0]
            twice, reached = self.step(once)
            change, second_difference = once - point, twice - 2 * once + point
            length = np.clip(np.sqrt((change @ change) / (second_difference @ second_difference + 1e-300)), 1, longest)
            stabilised, at_extrapolated = self.step(point + 2 * length * change + length**2 * second_difference)
            # An extrapolation is kept only if the likelihood rose, so the iteration never goes down.
            if at_extrapolated >= reached and np.isfinite(stabilised).all():
                point, longest = stabilised, longest * (4 if length == longest else 1)
            else:
                point, longest = twice, max(length / 4, 1)
            steps += 3
        return EmRun(np.array(self.likelihood.theta(point)), float(value[0]), steps, False)

    def step(self, point: Array) -> tuple[Array, float]:
        """Take one plain EM step. Return the next point, and the log-likelihood at the given one."""
        log_share, u, m = linked_parts(self.likelihood.theta(point))
        value, weighted = self.constant, []
        for terms_of, rows in self.seen:
            joint = log_share + terms_of(rows, u, m).value
            mixed = np.logaddexp(*joint)
            value += float(np.vecdot(mixed, rows.count)[0])
            weighted.append((terms_of, rows, (np.exp(joint - mixed) * rows.count)[:, 0]))
        for rows in self.entries:
            # Each late entrant stands for others that failed before they could be seen.
            survived = np.logaddexp(*(log_share + age_terms(rows, u, m).value))
            unseen = Spans(rows.start - np.inf, rows.start, rows.count)
            joint = log_share + span_terms(unseen, u, m).value
            value -= float(np.vecdot(survived, rows.count)[0])
            weighted.append((span_terms, unseen, (np.exp(joint - survived) * rows.count)[:, 0]))
        members = sum(units.sum(1) for _, _, units in weighted)
        parts = self._weibulls(weighted, np.hstack([u[:, 0], m[:, 0]]))
        return np.append(-np.diff(np.log(members)), parts)[self.likelihood.kept], value

    def _weibulls(self, weighted: list[tuple[TermsOf, Spans, Array]], start: Array) -> Array:
        """The M-step: each part's Weibull, fitted to its share of every row."""

        def expected(points: Array, parts: Indices) -> Derivatives:
            sums = np.zeros((6, len(parts)))
            for terms_of, rows, units in weighted:
                sums += np.vecdot(np.array(terms_of(rows, points[:, :1], points[:, 1:])), units[parts])
            free = self.free[parts]
            hessian = sums[[3, 4, 4, 5]].T.reshape(-1, 2, 2)
            hessian = np.where(free[:, None] & free[:, :, None], hessian, -np.eye(2))
            return Derivatives(sums[0], sums[1:3].T * free, hessian)

        return maximise(expected, start, reach=1.0, iterations=12).point
