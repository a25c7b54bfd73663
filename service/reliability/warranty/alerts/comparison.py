"""The claim rate of some units over that of the others at equal ages, with an allowance for ordinary lots.

Given the claims in a development month, those on the chosen units are binomial. The likelihood of the log ratio is the
product over the months, as in the conditional analysis of rates in Breslow and Day (1987), "Statistical Methods in
Cancer Research, Volume II". Ordinary differences between lots add a normal error to the log ratio. The test is the
signed root of the likelihood ratio, with that error profiled out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array

LARGEST_LOG_RATIO = 15.0
STEPS, LONGEST_STEP, CONVERGED = 40, 1.5, 1e-7


class Comparisons(NamedTuple):
    """Several comparisons, with a row for each and a column for each development month."""

    observed: Array  # the claims on the chosen units
    claims: Array  # those on all units
    logits: Array  # of the chosen units' share of the exposure

    @classmethod
    def of(cls, observed: Array, claims: Array, inside: Array, exposure: Array) -> "Comparisons":
        """`inside` is the chosen units' part of the `exposure`. A month that lacks either kind of unit says nothing."""
        share = np.atleast_2d(inside / np.maximum(exposure, 1e-300))
        has_both = (share > 1e-9) & (share < 1 - 1e-9)
        return cls(observed * has_both, claims * has_both, special.logit(np.where(has_both, share, 0.5)))

    @classmethod
    def pooled(cls, parts: Sequence["Comparisons"]) -> "Comparisons":
        """Join the comparisons of several products, which then share one ratio."""
        return cls(*(np.hstack(columns) for columns in zip(*parts, strict=True)))

    def log_likelihood(self, log_ratios: Array) -> Array:
        """Return each comparison's log-likelihood at its log ratio, less that at a ratio of 1."""
        change = np.logaddexp(0, self.logits + log_ratios[:, None]) - np.logaddexp(0, self.logits)
        return self.observed.sum(axis=1) * log_ratios - (self.claims * change).sum(axis=1)

    def best(self, mean: float = 0.0, variances: Array | float = np.inf) -> Array:
        """Return the log ratios of the highest likelihood, under a normal penalty if it has finite `variances`."""
        found, observed = np.zeros(len(self.logits)), self.observed.sum(axis=1)
        for _ in range(STEPS):
            shares = special.expit(self.logits + found[:, None])
            score = observed - (self.claims * shares).sum(axis=1) - (found - mean) / variances
            information = (self.claims * shares * (1 - shares)).sum(axis=1) + 1 / np.asarray(variances) + 1e-12
            step = (score / information).clip(-LONGEST_STEP, LONGEST_STEP)
            found, last = (found + step).clip(-LARGEST_LOG_RATIO, LARGEST_LOG_RATIO), found
            if np.abs(found - last).max(initial=0) < CONVERGED:
                break
        return found

    def scores(self, variances: Array | float, log_ratio: float = 0.0) -> Array:
        """Return the normal score of each comparison against this log ratio. `variances` are those of ordinary lots."""
        free, held = self.best(), self.best(log_ratio, variances)
        fall = self.log_likelihood(free) - self.log_likelihood(held) + (held - log_ratio) ** 2 / variances / 2
        return np.sign(free - log_ratio) * np.sqrt(2 * fall.clip(0))

    @property
    def ratio(self) -> float:
        """The ratio of a single comparison. If the other units have no claim, they are taken to have half a one."""
        observed, claims = self.observed.sum(), self.claims.sum()
        if not observed:
            return 0.0 if claims else np.nan
        return float(np.exp(self._replace(observed=self.observed * min(1, (claims - 0.5) / observed)).best()[0]))

    def estimate(self, variance: float, level: Level) -> Estimates:
        """Return the ratio of a single comparison, with its likelihood-ratio bounds."""

        def bound(score: float) -> float:
            def beyond(log_ratio: float) -> float:
                return float(self.scores(variance, log_ratio)[0]) - score

            if beyond(-LARGEST_LOG_RATIO) <= 0:
                return 0.0
            if beyond(LARGEST_LOG_RATIO) >= 0:
                return np.inf
            return float(np.exp(optimize.brentq(beyond, -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO, xtol=1e-7)))

        return Estimates(*np.array([[self.ratio], [bound(level.z)], [bound(-level.z)]]))
