"""One estimator applied to many samples.

Plain maximum likelihood fits all the samples together as arrays. Any other method fits them one at a time.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from service.reliability.bounds.delta import STEP
from service.reliability.bounds.quantities import Quantity, from_linked
from service.reliability.data.life_data import LifeData
from service.reliability.data.replicates import replicate_data
from service.reliability.data.sample import Sample
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.estimators import fit_life_data, fit_seconds
from service.reliability.estimators.estimator import FitOptions
from service.reliability.estimators.frequentist import pass_seconds
from service.reliability.likelihood import likelihood_of
from service.reliability.likelihood.maximum import refit
from service.reliability.progress import Progress
from service.reliability.types import Array


@dataclass(frozen=True, eq=False)
class Trial:
    """A family and options to fit samples with, and the quantities to estimate from each fit."""

    truth: Model
    family: Family  # the one that is fitted
    options: FitOptions
    # This takes the fitted model's family, which can differ from `family` in whether lives may be negative.
    quantities: Callable[[Family], Sequence[Quantity]]

    @property
    def batched(self) -> bool:
        """Whether all the samples can be fitted together."""
        plain = self.options.method == "mle" and self.options.bounds in ("fisher", "wald")
        return plain and self.family is self.truth.family and self.family in SIMPLE_FAMILIES

    @property
    def width(self) -> int:
        """The number of values that are estimated from each sample."""
        return sum(quantity.at.size for quantity in self.quantities(self.family))

    @property
    def true_values(self) -> Array:
        """The values that the trial estimates, under the true model."""
        theta = np.array([self.truth.theta])
        return np.concatenate([it.natural(it.over(theta)[0]) for it in self.quantities(self.truth.family)])

    def seconds(self, typical: LifeData) -> float:
        """Estimate the seconds for one sample like `typical`."""
        if self.batched:
            return 8 * pass_seconds(self.family, typical.rows + 20 + self.width)
        searches = self.width / 5 if self.options.bounds == "likelihood_ratio" else 1
        return 5e-4 + fit_seconds(self.family, typical, self.options) * max(searches, 1)

    def run(self, samples: Sample, first: int, progress: Progress) -> Array:
        """Return estimates, lower bounds and upper bounds, with the shape (3, samples, values).

        They are NaN where a fit failed. `first` is the number of the first sample in the study, which sets its seed.
        """
        found = np.full((3, samples.replicates, self.width), np.nan)
        if self.batched:
            self._together(samples, found)
            return found
        for index in range(samples.replicates):
            with suppress(NotEstimable):
                found[:, index] = self._alone(replicate_data(samples, index), first + index)
            progress((index + 1) / samples.replicates)
        return found

    def _alone(self, data: LifeData, number: int) -> Array:
        if self.family.positive and not data.start[data.exact].min(initial=1) > 0:
            raise NotEstimable("A life is not positive.")
        # Each sample's own bootstrap or chains get random numbers that no other sample, and no other seed, shares.
        options = replace(self.options, seed=self.options.seed + (number + 1) * 2**54)
        fit = fit_life_data(self.family, data, options)
        return np.concatenate(fit.uncertainty.estimates(self.quantities(fit.model.family), options.level), axis=1)

    def _together(self, samples: Sample, found: Array) -> None:
        fixed = self.options.fixed
        start = Model(self.family, tuple({**self.truth.parameters, **fixed}.values()))
        estimates = refit(start, samples, fixed)
        solved = np.flatnonzero(np.isfinite(estimates).all(1))
        if not solved.size:
            return
        likelihood = likelihood_of(self.family, samples, fixed, start.theta)
        points = likelihood.point(list(estimates[solved].T))
        curvature, axes = np.linalg.eigh(np.nan_to_num(-likelihood.derivatives(points, solved).hessian))
        # The delta method, by steps along the axes of each sample's own covariance.
        steps = STEP * np.moveaxis(axes / np.sqrt(curvature)[:, None], 2, 0)
        stencil = likelihood.theta(points + np.concatenate([0 * steps[:1], steps, -steps]))
        thetas = np.stack(np.broadcast_arrays(*stencil), axis=2).reshape(-1, len(start.theta))
        parts = [self._bounded(quantity, thetas, solved.size) for quantity in self.quantities(self.family)]
        found[:, solved] = np.concatenate(parts, axis=2)

    def _bounded(self, quantity: Quantity, thetas: Array, samples: int) -> Array:
        values = quantity.over(thetas).reshape(len(thetas) // samples, samples, quantity.at.size)
        centre, (above, below) = values[0], np.split(values[1:], 2)
        margin = np.sqrt(((above - below) ** 2).sum(0)) * self.options.level.z / (2 * STEP)
        margin[(values == centre).all(0)] = 0
        if self.options.bounds == "fisher":
            return np.array(from_linked(quantity, centre, centre - margin, centre + margin))
        estimate, low, high = from_linked(quantity, centre, centre - STEP * margin, centre + STEP * margin)
        return estimate + (high - low) / (2 * STEP) * np.array([0, -1, 1])[:, None, None]
