"""Competing risks: independent failure modes in one unit, which fails when the first of them occurs.

With Hₖ each mode's cumulative hazard, R = exp(−ΣHₖ), and mode k's cumulative incidence is ∫R dHₖ. The modes' fits are
independent, so a figure's variance is the sum of its squared changes along each axis of each fit's covariance.

Reference: Crowder (2001), Classical Competing Risks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.delta import STEP, stencil
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.distributions.inversion import increasing_root
from service.reliability.distributions.model import Model
from service.reliability.types import Array, Indices, Mask

# The integrals run over ln(age), in panels that end where a mode's cumulative hazard reaches each of these.
_HAZARDS = np.exp(np.concatenate([np.arange(-36, -6, 2), np.arange(-6, 1, 0.7), np.arange(1, 6.6, 0.35)]))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_LOG_AGES = (-600, 600)


class Sensitivities(NamedTuple):
    """A function's values at some ages, and how they change with the errors of the fits.

    `value` has a row for each mode. `change` has a row for each axis of each mode's covariance, and holds the change
    over one standard error along that axis.
    """

    value: Array
    change: Array


class SeriesLife(NamedTuple):
    """The mean life, B-lives and reliability of a unit with several failure modes."""

    mean: Estimates
    quantiles: Estimates
    reliability: Estimates


class Series:
    """The life of a unit whose failure modes have the given models, with delta-method bounds at the given times."""

    def __init__(self, models: Sequence[Model], times: Array, level: Level) -> None:
        self.models, self.times, self.z = models, times, level.z
        self.thetas = [stencil(model) if model.covariance is not None else np.array([model.theta]) for model in models]
        self.owner = np.repeat(np.arange(len(models)), [len(thetas) // 2 for thetas in self.thetas])
        if any(model.covariance is None for model in models):
            self.z = np.nan
        ages = np.concatenate([times[times > 0], *(model.age_at(-_HAZARDS) for model in models)])
        self.edges = np.unique(np.log(ages).clip(*_LOG_AGES))
        half = np.diff(self.edges)[:, None] / 2
        self.ages = np.exp(self.edges[:-1, None] + half * (1 + _NODES)).ravel()
        self.widths = (half * _WEIGHTS).ravel() * self.ages
        self.hazards, self.at_times = self._sensitivities("log_sf", self.ages), self._sensitivities("log_sf", times)

    def _sensitivities(self, formula: str, ages: Array) -> Sensitivities:
        """Evaluate the family's method named `formula`. `log_sf` is negated, to give the cumulative hazard."""
        values, changes = [], []
        for model, thetas in zip(self.models, self.thetas, strict=True):
            found = getattr(model.family, formula)(ages, list(thetas.T[:, :, None]))
            found = np.broadcast_to(-found if formula == "log_sf" else found, (len(thetas), ages.size))
            axes = len(thetas) // 2
            values.append(found[0])
            # Only ages that no unit reaches give a change that is not finite.
            changes.append(np.nan_to_num((found[1 : 1 + axes] - found[1 + axes :]) / (2 * STEP), posinf=0, neginf=0))
        return Sensitivities(np.array(values), np.concatenate(changes))

    def _bounded(self, estimate: Array, relative_changes: Array) -> Estimates:
        """Put bounds on the log scale. `relative_changes` has a row for each axis of the covariances."""
        error_factor = np.exp(self.z * np.sqrt(np.square(relative_changes).sum(0)))
        return Estimates(estimate, estimate / error_factor, estimate * error_factor)

    def _total(self, hazards: Sensitivities, present: Mask) -> tuple[Array, Array]:
        return hazards.value[present].sum(0), hazards.change[present[self.owner]]

    def life(self, present: Mask, probabilities: Array) -> SeriesLife:
        """Return the life of a unit that has only the modes marked in `present`."""
        hazard, change = self._total(self.hazards, present)
        areas = np.exp(-hazard) * self.widths
        mean = np.exp(self.edges[0]) + areas.sum(keepdims=True)
        # A tail too heavy for a mean still adds to it at the last panel.
        mean = np.where(areas[-_NODES.size :].sum() > 1e-7 * mean, np.inf, mean)
        hazard_at, change_at = self._total(self.at_times, present)
        estimate, lower, upper = np.exp(-np.array(self._bounded(hazard_at, np.nan_to_num(change_at / hazard_at))))
        mean_life = self._bounded(mean, np.where(areas > 0, change * areas, 0).sum(1, keepdims=True) / mean)
        quantiles = self._quantiles(present, -np.log1p(-probabilities))
        return SeriesLife(mean_life, quantiles, Estimates(estimate, upper, lower))

    def _quantiles(self, present: Mask, wanted: Array) -> Estimates:
        models = [model for model, kept in zip(self.models, present, strict=True) if kept]

        def rise(ages: Array) -> Array:
            """The derivative of the cumulative hazard with respect to ln(age)."""
            return ages * sum(model.hazard(ages) for model in models)

        def residual(x: Array, problems: Indices) -> tuple[Array, Array]:
            hazard = -sum(model.log_reliability(np.exp(x)) for model in models)
            return np.log(hazard / wanted[problems]), rise(np.exp(x)) / hazard

        low, high = (np.log([model.age_at(-wanted / share) for model in models]).min(0) for share in (len(models), 1))
        ages = np.exp(increasing_root(residual, np.maximum(low, _LOG_AGES[0]), high))
        return self._bounded(ages, self._total(self._sensitivities("log_sf", ages), present)[1] / rise(ages))

    def incidences(self) -> list[Estimates]:
        """Return each mode's cumulative incidence at each of the times, followed by its limit at infinite age."""
        rates, reliability = self._sensitivities("log_hazard", self.ages), np.exp(-self.hazards.value.sum(0))
        places = np.append(self.edges.searchsorted(np.log(self.times).clip(*_LOG_AGES)), self.edges.size - 1)
        started = np.append(self.times > 0, True)
        before = self._sensitivities("log_sf", np.exp(self.edges[:1])).value

        def integral(parts: Array) -> Array:
            finite = np.nan_to_num(parts, posinf=0, neginf=0)
            panels = finite.reshape(len(parts), self.edges.size - 1, _NODES.size).sum(2)
            return np.pad(panels.cumsum(1), ((0, 0), (1, 0)))[:, places]

        found = []
        for mode, log_rate in enumerate(rates.value):
            failing = reliability * np.exp(log_rate) * self.widths
            share = np.minimum((before[mode] + integral(failing[None])[0]) * started, 1)
            changes = integral(failing * (rates.change * (self.owner == mode)[:, None] - self.hazards.change))
            # The bounds are on the odds.
            odds = self._bounded(share / (1 - share), np.nan_to_num(changes / (share * np.maximum(1 - share, 1e-6))))
            found.append(Estimates(share, 1 / (1 + 1 / odds.lower), 1 / (1 + 1 / odds.upper)))
        return found
