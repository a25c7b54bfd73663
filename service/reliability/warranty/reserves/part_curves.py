"""An age curve for each group of claims, by penalised Poisson regression with an empirical Bayes prior.

Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of warranty claims".

    ln rate(age) = level + slope·x + curvature·x² + a rush before the cover ends,    x = 1 + ln(age/oldest)

One part's curve is simple enough to carry on past the oldest age, where the sum of several parts' curves is not: early
failures that fade can hide wear that is setting in. The slopes share a normal prior, whose mean and variance are
estimated from all the groups, so a rare part borrows from the rest. A change of design multiplies a part's rate.

The claims are counted in classes of age. A class need not be one month of age, because an age is only known roughly
without dates of service and failure. Its exposure is then spread over several months of age.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.random_effects import multiplier_of
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

STEPS, LONGEST_STEP, CONVERGED = 25, 1.5, 2e-3
LEVEL_SD = 10.0


class AgeClasses(NamedTuple):
    """The claims and the exposure in each class of age, with separate classes for each design."""

    counts: Array  # groups by classes
    exposure: Array  # classes by months of age, in unit-months
    design: Indices  # the number of changes of design that a class's units have
    lots: Array  # the effective number of lots in a class
    left_out: Mapping[int, Array]  # by group: the part of `exposure` whose claims were a burst, and are not counted


class CurveFrame(NamedTuple):
    """What the curves' terms and priors depend on."""

    oldest: int  # the months of age that the data has reached
    cover: float  # the months after which claims were no longer recorded
    is_one_part: Mask  # by group
    change_sds: Array  # by group and change of design; 0 where the change does not concern the group


class PartCurves(NamedTuple):
    """The fitted curves. The coefficients are those of `basis`, and then one for each change of design."""

    basis: Array  # months of age by coefficients
    coefficients: Array  # groups by coefficients
    covariance: Array  # one matrix for each group
    offset: Array | float = 0.0  # added to the log rate, by group and month of age

    @property
    def shapes(self) -> Array:
        """Each group's log rate by month of age, without the rush before the cover ends."""
        return self.coefficients[:, : self.basis.shape[1] - 1] @ self.basis[:, :-1].T + self.offset

    @property
    def changes(self) -> Array:
        """Which changes each design has, as a table of designs by changes."""
        return _changes(self.coefficients.shape[1] - self.basis.shape[1])

    def under_cover(self, months: float) -> "PartCurves":
        """Return the curves with their rush of claims moved to the end of a cover of this length."""
        return self._replace(basis=np.column_stack([self.basis[:, :-1], _rush(len(self.basis), months)]))

    def is_rising(self, group: int) -> bool:
        """Say whether a group's rate clearly rises at the oldest age that the data has reached."""
        at_oldest = np.array([1.0, 2.0])  # the slope there is slope + 2·curvature
        slope, variance = (
            at_oldest @ self.coefficients[group, 1:3],
            at_oldest @ self.covariance[group, 1:3, 1:3] @ at_oldest,
        )
        return bool(slope - PRIORS.rising_score * np.sqrt(variance) > PRIORS.least_rising_slope)

    def rates(self) -> Array:
        """Return the claims for each unit-month, by group, design and month of age."""
        by_age, by_change = np.split(self.coefficients, [self.basis.shape[1]], axis=1)
        return multiplier_of((by_age @ self.basis.T + self.offset)[:, None] + (by_change @ self.changes.T)[..., None])

    def gradients(self, exposure: Array, rates: Array) -> Array:
        """Return the gradient of each row's expected claims, by row, group and coefficient.

        `exposure` is by row, design and month of age. `rates` is by group, design and month of age. The first
        coefficient is the level, so the first gradient is the expected claims themselves.
        """
        by_age = np.tensordot(exposure, rates[..., None] * self.basis, ([1, 2], [1, 2]))
        return np.concatenate([by_age, np.einsum("rda,gda->rgd", exposure, rates) @ self.changes], axis=2)


@cache
def _changes(count: int) -> Array:
    return np.tri(count + 1, count, -1)


def damped_ages(ages: Array, oldest: float, reach: float) -> Array:
    """Return ages that beyond the `oldest` grow ever more slowly, and never by more than `reach` in their log."""
    return np.minimum(ages, oldest * np.exp(reach * np.tanh(np.log(np.maximum(ages / oldest, 1)) / reach)))


def fit_part_curves(classes: AgeClasses, frame: CurveFrame, covered: Array) -> PartCurves:
    """Fit a curve to each group. `covered` is the share of failures that a usage limit left on record, by age."""
    (groups, size), oldest, designs = covered.shape, frame.oldest, np.arange(frame.change_sds.shape[1] + 1)
    x = np.log(damped_ages(np.arange(0.5, size), oldest, PRIORS.extrapolation_reach) / oldest) + 1
    basis = np.column_stack([np.ones(size), x, x**2, _rush(size, frame.cover)])
    sds = np.tile([LEVEL_SD, PRIORS.part_slope_sd, PRIORS.band_curvature_sd, PRIORS.rush_sd], (groups, 1))
    sds = np.hstack([sds, np.maximum(frame.change_sds, 1e-6)])
    is_design = (classes.design[:, None] == designs)[..., None]

    def gradients(curves: PartCurves) -> Array:
        rates = curves.rates() * covered[:, None]
        found = curves.gradients(classes.exposure[:, None] * is_design, rates)
        for group, left_out in classes.left_out.items():
            found[:, group] -= curves.gradients(left_out[:, None] * is_design, rates[[group]])[:, 0]
        return found.swapaxes(0, 1)

    means = np.zeros(sds.shape)
    curves = PartCurves(basis, means, np.zeros(0))
    exposure = gradients(curves)[..., 0].sum(axis=1)
    means[:, 0] = np.log(np.maximum(classes.counts.sum(axis=1), 1e-3) / np.maximum(exposure, 1e-9))
    for _ in range(STEPS):
        found = gradients(curves)
        expected = np.maximum(found[..., 0], 1e-300)
        # Lots differ, so a class that few lots have reached says less than its count would suggest.
        weights = (expected > 1e-9) / (1 + expected * PRIORS.class_variance / classes.lots)
        of_log = found / expected[..., None]
        information = (of_log * (weights * expected)[..., None]).swapaxes(1, 2) @ of_log
        covariance = np.linalg.inv(information + np.eye(sds.shape[1]) / sds[:, None] ** 2)
        score = np.einsum("gc,gck->gk", weights * (classes.counts - expected), of_log)
        step = np.einsum("gjk,gk->gj", covariance, score - (curves.coefficients - means) / sds**2)
        longest = np.abs(step[:, : basis.shape[1]] @ basis[: int(oldest) + 1].T).max(axis=1)
        longest = np.maximum(longest, np.abs(step).max(axis=1))[:, None]
        curves = PartCurves(basis, curves.coefficients + step * np.minimum(1, LONGEST_STEP / longest), covariance)
        if longest.max() < CONVERGED:
            break
        means = means.copy()
        # A change to the whole product has a shared mean effect, so it also reaches parts that have not yet claimed.
        whole = np.flatnonzero((frame.change_sds > 0).all(axis=0) & (groups > 1)) + basis.shape[1]
        prior_weight = (sds[0, whole] / PRIORS.part_change_sd) ** 2
        means[:, whole] = curves.coefficients[:, whole].sum(axis=0) / (groups + prior_weight)
        is_concave = curves.coefficients[frame.is_one_part, 2] < 0
        sds[frame.is_one_part, 2] = np.where(is_concave, PRIORS.part_curvature_sd, PRIORS.part_convexity_sd)
        means[:, 1], sds[:, 1] = _slope_prior(curves.coefficients[:, 1], covariance[:, 1, 1], sds[0, 1])
    return curves


def _rush(size: int, cover: float) -> Array:
    """The share of each month of age that lies in the last months of the cover. A short cover has no such months."""
    ages, start = np.arange(size), cover - PRIORS.rush_months
    return ((ages + 1 - start).clip(0, 1) if cover > 4 * PRIORS.rush_months else 0.0 * ages) * (ages < cover)


def _slope_prior(slopes: Array, variances: Array, sd: float) -> tuple[float, float]:
    """One Fellner-Schall step for the mean and the standard deviation of the groups' slopes."""
    weight, usual = PRIORS.part_slope_weight, PRIORS.part_slope_sd
    mean = slopes.sum() / (slopes.size + (sd / usual) ** 2)
    effective_df = (1 - variances / sd**2).sum()
    return mean, float(np.sqrt((((slopes - mean) ** 2).sum() + weight * usual**2) / (effective_df + weight)))
