"""An approximate method's answers, checked against the quadrature of the posterior."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Quantity
from service.reliability.errors import Notice
from service.reliability.estimators.bayesian.credible import PosteriorSummary, WeightedSummary
from service.reliability.estimators.bayesian.integration import Integration
from service.reliability.estimators.bayesian.summary import WINSORISING_TAILS, Marginal
from service.reliability.remedies import USE_QUADRATURE
from service.reliability.types import Array

# An error above these, in posterior standard deviations, gives a warning. They are for the mean and each bound.
TOLERATED = np.array([[0.1], [0.2], [0.2]])
# A value with a larger error than this is withheld.
LARGEST_REPORTED_ERROR = 0.75
TOLERATED_IN_DEVIATION = 0.2
# A reliability is never judged against a smaller spread than this.
LEAST_PROBABILITY = 1e-6


@dataclass(eq=False)
class CheckedSummary:
    """A PosteriorSummary that compares another with the quadrature. It warns of errors, and withholds large ones."""

    summary: PosteriorSummary
    integration: Integration
    _worst: float = field(default=0.0, init=False)  # of the errors that are not tolerated

    @property
    def notices(self) -> Sequence[Notice]:
        if not self._worst:
            return []
        size = (
            f"up to {self._worst:.2f} posterior standard deviations"
            if self._worst < LARGEST_REPORTED_ERROR
            else f"over {LARGEST_REPORTED_ERROR} posterior standard deviations, and those are given as null"
        )
        message = f"Checked against numerical integration, some results are off by {size}. Use `quadrature`."
        return [Notice("poor_approximation", message, (USE_QUADRATURE,))]

    def summarise(self, quantity: Quantity, reference: Sequence[Marginal], tail: float) -> Array:
        found = self.summary.summarise(quantity, reference, tail)
        errors = np.zeros_like(found)
        for index, exact in enumerate(reference):
            if exact.values[0] == exact.values[-1]:
                found[:, index] = exact.mean()[0], exact.values[0], exact.values[0]
            else:
                errors[:, index] = _errors(found[:, index], exact, tail)
        errors = np.where(np.isnan(errors), np.inf, errors)
        self._worst = max(self._worst, errors.max(where=errors > TOLERATED, initial=0))
        return np.where(errors < LARGEST_REPORTED_ERROR, found, np.nan)

    def covariance(self, means: Array) -> Array:
        covariance = self.summary.covariance(means)
        exact = WeightedSummary(self.integration.weighted, self.integration.posterior).covariance(means)
        free = [name in self.integration.posterior.priors for name in self.integration.posterior.family.parameters]
        error = float(np.abs(np.sqrt(covariance.diagonal() / exact.diagonal()) - 1)[free].max())
        if error > TOLERATED_IN_DEVIATION:
            self._worst = max(self._worst, min(error, LARGEST_REPORTED_ERROR - 0.01))
        return covariance


def _errors(found: Array, exact: Marginal, tail: float) -> list[float]:
    mean, natural = exact.mean()[0], exact.winsorised(WINSORISING_TAILS[1])
    # A normal's standard deviation is this multiple of its mean absolute deviation, which heavy tails inflate less.
    standard_deviation = np.sqrt(np.pi / 2) * exact.weights @ np.abs(natural - mean) + 1e-12 * abs(mean) + 1e-300
    least, most = np.sort(exact.quantity.natural(np.array([-np.inf, np.inf])))
    standard_deviation += LEAST_PROBABILITY if most == 1 else 0
    of_mean = abs(found[0] - mean) / standard_deviation if least <= found[0] <= most else np.inf
    errors = [0.0 if np.isinf(mean) else of_mean]
    for bound, probability in zip(found[1:], (tail, 1 - tail), strict=True):
        same = bound == exact.percentile(probability)
        errors.append(0.0 if same else abs(exact.score(bound) - special.ndtri(probability)))
    return errors
