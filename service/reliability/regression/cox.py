"""Cox's proportional hazards model: hazard = a stratum's baseline × exp(Σ coefficient·x).

With S the sum of the risks at an age where d fail, and ū their mean u, Breslow's cumulative hazard of a unit of risk r
is H = r·Σ d/S. Its variance is r²·Σ d/S² + qᵀVq, where q = r·Σ (u − ū)·d/S and V is the covariance of γ.
Proportional hazards are tested as by Grambsch and Therneau: a score test of adding x·g(t) for each x, with g the
Kaplan-Meier fraction failed just before t.

References: Cox (1972), Regression Models and Life-Tables; Grambsch and Therneau (1994), Proportional Hazards Tests
and Diagnostics Based on Weighted Residuals.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.data.life_data import LifeData
from service.reliability.data.ties import with_ties_restored
from service.reliability.errors import NotEstimable
from service.reliability.nonparametric.risk import risk_table
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.design import Whitened
from service.reliability.regression.partial_likelihood import PartialLikelihood, Risks, RiskSets
from service.reliability.regression.search import (
    NoMaximum,
    Optimum,
    find_optimum,
    monotone_refusal,
    quasi_newton,
    ratio_test,
)
from service.reliability.types import Array, Indices


class HazardCurve(NamedTuple):
    """A cumulative hazard that steps up at each of `time`. Nothing is known past `last_age`."""

    time: Array
    hazard: Array
    variance: Array
    last_age: float

    def _with_bounds(self, level: Level) -> Array:
        """Return the cumulative hazard and its upper and lower bounds, taking its logarithm to be normal."""
        factor = np.exp(level.z * np.sqrt(self.variance) / self.hazard)
        return np.array([self.hazard, self.hazard * factor, self.hazard / factor])

    def reliability(self, times: Array, level: Level) -> Estimates:
        """Return exp(−hazard) at each time, with bounds. All are NaN past `last_age`."""
        levels = np.exp(-np.pad(self._with_bounds(level), ((0, 0), (1, 0))))
        # Before the first failure, the lower bound at it holds.
        levels[1, 0] = levels[1, 1]
        found = levels[:, self.time.searchsorted(times, "right")]
        found[1, (times == 0) & (self.time[0] > 0)] = 1
        found[:, times > self.last_age] = np.nan
        return Estimates(*found)

    def quantiles(self, probabilities: Array, level: Level) -> Estimates:
        """Return the ages at which the curve and its bounds reach each failed fraction, or else infinity."""
        ages, wanted = np.append(self.time, np.inf), -np.log1p(-probabilities)
        reached, first, last = (np.fmax.accumulate(line).searchsorted(wanted) for line in self._with_bounds(level))
        return Estimates(ages[reached], np.where(first > 0, np.minimum(ages[first], self.last_age), 0), ages[last])


@dataclass(frozen=True, eq=False)
class CoxFit:
    """A fitted Cox model. `optimum` holds the coefficients γ of the whitened x's, which the formulas call u."""

    data: LifeData
    strata: Indices
    whitened: Whitened
    likelihood: PartialLikelihood
    optimum: Optimum

    @property
    def coefficients(self) -> Array:
        """The change in ln(hazard) for each unit of each x."""
        return self.whitened.matrix @ self.optimum.point

    @cached_property
    def _inverse(self) -> Array:
        """The covariance of γ."""
        return np.linalg.inv(-self.optimum.hessian).astype(float)

    @property
    def covariance(self) -> Array:
        """The covariance of `coefficients`, from the observed information."""
        return self.whitened.matrix @ self._inverse @ self.whitened.matrix.T

    @cached_property
    def _risks(self) -> Risks:
        return self.likelihood.risks(self.optimum.point)

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        return self.likelihood.moments(self._risks)

    def test_of(self, coefficients: slice) -> ChiSquareTest | None:
        """Return the likelihood-ratio test that the chosen coefficients are 0, or None if its search fails."""
        return ratio_test(self.likelihood, self.optimum, self.whitened.matrix[coefficients], 0 * self.optimum.point)

    def proportional_hazards_tests(self, slices: Sequence[slice]) -> list[ChiSquareTest | None]:
        """Test, for each slice of coefficients, that they do not change with age.

        A test is None if there are too few distinct ages at failure.
        """
        likelihood, sets, risks = self.likelihood, self.likelihood.sets, self._risks
        time, failures, at_risk = risk_table(self.data)
        g = 1 - np.append(1, np.cumprod(1 - failures / at_risk))[time.searchsorted(sets.time)]
        g -= np.average(g, weights=sets.failures)
        score = likelihood.u.dot(likelihood.events * g[sets.joins] - likelihood.expected(risks, g))
        joint, own = (likelihood.information(risks, self._moments, weights) for weights in (g, g * g))
        to_x = np.linalg.inv(self.whitened.matrix * self.whitened.standard_deviation[:, None]).T
        score, whole = to_x @ score, to_x @ own @ to_x.T
        left = whole - to_x @ joint @ self._inverse @ joint @ to_x.T
        tests: list[ChiSquareTest | None] = []
        for chosen in slices:
            sizes, axes = np.linalg.eigh(left[chosen, chosen])
            known = sizes[0] > 1e-11 * max(whole[chosen, chosen].trace(), 1)
            tests.append(ChiSquareTest.of((score[chosen] @ axes) ** 2 @ (1 / sizes), sizes.size) if known else None)
        return tests

    def hazard_curve(self, x: Array, stratum: int) -> HazardCurve | None:
        """Return Breslow's cumulative hazard for a unit with these x's, or None if its stratum has no failures."""
        sets, (total, mean, greatest) = self.likelihood.sets, self._at_risk
        ages = np.flatnonzero(sets.stratum == stratum)[::-1]
        if not ages.size:
            return None
        u = self.whitened.at(x, stratum)
        steps = np.exp(u @ self.optimum.point - greatest) * sets.failures[ages] / total[ages]
        q = ((u[:, None] - mean[:, ages]) * steps).cumsum(1)
        variance = (steps**2 / sets.failures[ages]).cumsum() + np.einsum("it,it->t", self._inverse @ q, q)
        return HazardCurve(sets.time[ages], steps.cumsum(), variance, self.data.start[self.strata == stratum].max())

    @cached_property
    def _at_risk(self) -> tuple[Array, Array, float]:
        """S and ū at each age, and the log of the greatest risk, by which S has been divided."""
        likelihood, (others, tied) = self.likelihood, self._moments
        total, sums = likelihood.sets.over_rows(self._risks.of_rows), others.copy()
        sums[:, likelihood.tied] += tied
        return total, sums / total, float((self.optimum.point @ likelihood.u).max())

    def cox_snell_residuals(self) -> LifeData:
        """Return each row's cumulative hazard from its entry to its age. Under the model, these are Exp(1) lives."""
        sets, risks = self.likelihood.sets, self._risks
        hazard = self.likelihood.expected(risks) / sets.count
        # Hazard before entry is left out: an exponential has no memory.
        return LifeData.right_censored(hazard, self.likelihood.events > 0, sets.count)

    def coefficients_by_age(self) -> Array:
        """Return the scaled Schoenfeld residuals: a noisy estimate of each coefficient at each age of failure."""
        sets = self.likelihood.sets
        residuals = self.likelihood.schoenfeld_residuals(self._risks, self._moments) / sets.failures
        return self.whitened.matrix @ (self.optimum.point[:, None] + self.data.failures * self._inverse @ residuals)


def fit_cox(
    data: LifeData, x: Array, term_names: Sequence[str], strata: Indices | None = None, start: Array | None = None
) -> CoxFit:
    """Fit the model to exact failures and suspensions, by maximum partial likelihood.

    `x` has the shape (x's, rows), and `term_names` names each x's term for use in messages. `strata` gives each row's
    stratum. `start` is a first guess at the coefficients. Raise `NotEstimable` if a coefficient has no finite estimate.
    """
    if not data.failures:
        raise NotEstimable("The data has no failures, so it cannot say what drives the hazard.")
    data, codes = with_ties_restored(data), np.zeros(data.rows, np.intp) if strata is None else strata
    sets = RiskSets(data, strata)
    whitened = Whitened.of(x.take(sets.rows, axis=1), term_names, None if strata is None else strata[sets.rows])
    likelihood = PartialLikelihood(sets, whitened.u)
    point: Array = np.zeros(len(x)) if start is None else np.linalg.solve(whitened.matrix, start).astype(float)
    if point.size:
        # With no effects, each failure adds about the covariance of u to the information.
        point = quasi_newton(likelihood.gradient, point, -np.eye(point.size) / data.failures)[0]
    try:
        optimum = find_optimum(likelihood.derivatives, point[None], iterations=80)
    except NoMaximum as failure:
        direction = np.ones(len(x)) if failure.direction is None else failure.direction
        raise monotone_refusal(whitened.terms_along(direction)) from None
    return CoxFit(data, codes, whitened, likelihood, optimum)
