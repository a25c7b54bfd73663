"""Cox's proportional hazards model: hazard = a stratum's baseline × exp(Σ coefficient·x).

With S the sum of the risks at an age where d fail, and ū their mean u, Breslow's cumulative hazard of a unit of risk r
is H = r·Σ d/S. Its variance is r²·Σ d/S² + qᵀVq, where q = r·Σ (u − ū)·d/S and V is the covariance of γ.
Proportional hazards are tested as by Grambsch and Therneau: a score test of adding x·g(t) for each x, with g the
Kaplan-Meier fraction failed just before t.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.data.life_data import LifeData
from service.reliability.data.ties import with_ties_restored
from service.reliability.errors import NotEstimable
from service.reliability.nonparametric.risk import risk_table
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.design import Whitened
from service.reliability.regression.partial_likelihood import PartialLikelihood, Risks, RiskSets
from service.reliability.regression.search import NoPeak, Peak, approach, find_peak, monotone, ratio_test
from service.reliability.types import Array, Indices


class HazardCurve(NamedTuple):
    """A cumulative hazard that rises at each of some ages. Nothing is known past `last_age`."""

    time: Array
    hazard: Array
    variance: Array
    last_age: float

    def _bounded(self, level: Level) -> Array:
        """The hazard and its bounds, on the log scale."""
        spread = np.exp(-special.ndtri(level.tail) * np.sqrt(self.variance) / self.hazard)
        return np.array([self.hazard, self.hazard * spread, self.hazard / spread])

    def reliability(self, times: Array, level: Level) -> Estimates:
        levels = np.exp(-np.pad(self._bounded(level), ((0, 0), (1, 0))))
        # Before the first failure, the lower bound at it holds.
        levels[1, 0] = levels[1, 1]
        found = levels[:, self.time.searchsorted(times, "right")]
        found[1, (times == 0) & (self.time[0] > 0)] = 1
        found[:, times > self.last_age] = np.nan
        return Estimates(*found)

    def quantiles(self, probabilities: Array, level: Level) -> Estimates:
        """The ages at which the curve and its bounds reach each failed fraction; infinite where they never do."""
        ages, wanted = np.append(self.time, np.inf), -np.log1p(-probabilities)
        reached, first, last = (np.fmax.accumulate(line).searchsorted(wanted) for line in self._bounded(level))
        return Estimates(ages[reached], np.where(first > 0, np.minimum(ages[first], self.last_age), 0), ages[last])


@dataclass(frozen=True, eq=False)
class CoxFit:
    data: LifeData
    strata: Indices
    whitened: Whitened
    likelihood: PartialLikelihood
    peak: Peak

    @property
    def coefficients(self) -> Array:
        return self.whitened.matrix @ self.peak.point

    @cached_property
    def _inverse(self) -> Array:
        """The covariance of γ."""
        return np.linalg.inv(-self.peak.hessian).astype(float)

    @property
    def covariance(self) -> Array:
        return self.whitened.matrix @ self._inverse @ self.whitened.matrix.T

    @cached_property
    def _risks(self) -> Risks:
        return self.likelihood.risks(self.peak.point)

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        return self.likelihood.moments(self._risks)

    def test_of(self, coefficients: slice) -> ChiSquareTest | None:
        """The likelihood-ratio test of leaving them out."""
        return ratio_test(self.likelihood, self.peak, self.whitened.matrix[coefficients], 0 * self.peak.point)

    def proportional_hazards_tests(self, places: Sequence[slice]) -> list[ChiSquareTest | None]:
        """For each set of coefficients, that they do not change with age. None where the ages are too few to tell."""
        likelihood, sets, risks = self.likelihood, self.likelihood.sets, self._risks
        time, failures, at_risk = risk_table(self.data)
        g = 1 - np.append(1, np.cumprod(1 - failures / at_risk))[time.searchsorted(sets.time)]
        g -= np.average(g, weights=sets.failures)
        score = likelihood.u.dot(likelihood.events * g[sets.joins] - likelihood.expected(risks, g))
        joint, own = (likelihood.information(risks, self._moments, weights) for weights in (g, g * g))
        to_x = np.linalg.inv(self.whitened.matrix * self.whitened.spread[:, None]).T
        score, whole = to_x @ score, to_x @ own @ to_x.T
        left = whole - to_x @ joint @ self._inverse @ joint @ to_x.T
        tests: list[ChiSquareTest | None] = []
        for place in places:
            sizes, axes = np.linalg.eigh(left[place, place])
            known = sizes[0] > 1e-11 * max(whole[place, place].trace(), 1)
            tests.append(ChiSquareTest.of((score[place] @ axes) ** 2 @ (1 / sizes), sizes.size) if known else None)
        return tests

    def hazard_curve(self, x: Array, stratum: int) -> HazardCurve | None:
        """None where the stratum has no failures."""
        sets, (total, mean, greatest) = self.likelihood.sets, self._at_risk
        ages = np.flatnonzero(sets.stratum == stratum)[::-1]
        if not ages.size:
            return None
        u = self.whitened.at(x, stratum)
        steps = np.exp(u @ self.peak.point - greatest) * sets.failures[ages] / total[ages]
        q = ((u[:, None] - mean[:, ages]) * steps).cumsum(1)
        variance = (steps**2 / sets.failures[ages]).cumsum() + np.einsum("it,it->t", self._inverse @ q, q)
        return HazardCurve(sets.time[ages], steps.cumsum(), variance, self.data.start[self.strata == stratum].max())

    @cached_property
    def _at_risk(self) -> tuple[Array, Array, float]:
        """S and ū at each age, and the logarithm of the risk that S is in units of."""
        likelihood, (others, tied) = self.likelihood, self._moments
        total, sums = likelihood.sets.over_rows(self._risks.of_rows), others.copy()
        sums[:, likelihood.tied] += tied
        return total, sums / total, float((self.peak.point @ likelihood.u).max())

    def cox_snell_residuals(self) -> LifeData:
        """Each row's cumulative hazard at its age and its entry. Under the model these are exponential, with mean 1."""
        sets, risks = self.likelihood.sets, self._risks
        watched = self.likelihood.expected(risks) / sets.count
        # Hazard before entry is left out: an exponential has no memory.
        return LifeData.right_censored(watched, self.likelihood.events > 0, sets.count)

    def coefficients_by_age(self) -> Array:
        """Scaled Schoenfeld residuals: at each age, a noisy estimate of each coefficient there."""
        sets = self.likelihood.sets
        residuals = self.likelihood.schoenfeld_residuals(self._risks, self._moments) / sets.failures
        return self.whitened.matrix @ (self.peak.point[:, None] + self.data.failures * self._inverse @ residuals)


def fit_cox(
    data: LifeData, x: Array, owners: Sequence[str], strata: Indices | None = None, start: Array | None = None
) -> CoxFit:
    """For exact failures and suspensions. `x` has a column for each row, and `owners` names its lines."""
    if not data.failures:
        raise NotEstimable("The data has no failures, so it cannot say what drives the hazard.")
    data, codes = with_ties_restored(data), np.zeros(data.rows, np.intp) if strata is None else strata
    sets = RiskSets(data, strata)
    whitened = Whitened.of(x.take(sets.rows, axis=1), owners, None if strata is None else strata[sets.rows])
    likelihood = PartialLikelihood(sets, whitened.u)
    point: Array = np.zeros(len(x)) if start is None else np.linalg.solve(whitened.matrix, start).astype(float)
    if point.size:
        # With no effects, each failure adds about the covariance of u to the information.
        point = approach(likelihood.gradient, point, -np.eye(point.size) / data.failures)[0]
    try:
        peak = find_peak(likelihood.derivatives, point[None], iterations=80)
    except NoPeak as failure:
        raise monotone(
            whitened.terms_along(np.ones(len(x)) if failure.direction is None else failure.direction)
        ) from None
    return CoxFit(data, codes, whitened, likelihood, peak)
