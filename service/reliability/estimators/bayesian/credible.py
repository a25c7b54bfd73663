"""A posterior as a fit: a model of posterior means, and credible bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Estimates, Level, Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators.bayesian.integration import Integration
from service.reliability.estimators.bayesian.posterior import Posterior
from service.reliability.estimators.bayesian.summary import LARGEST_FINITE, Marginal, WeightedPoints
from service.reliability.estimators.estimator import Fit
from service.reliability.likelihood import log_likelihood
from service.reliability.likelihood.maximum import require_representable
from service.reliability.remedies import GIVE_A_PRIOR, USE_QUADRATURE
from service.reliability.types import Array

INFINITE_MEAN = Notice(
    "infinite_posterior_mean",
    "An estimate is null because its posterior mean is infinite, or is set by a far tail that holds almost none of the "
    "probability. Its credible bounds still hold. More failures, or priors that rule out a very wide spread of lives, "
    "may give it a mean.",
    (GIVE_A_PRIOR,),
)
TOO_POOR = (
    "This method cannot give the posterior means here: the posterior is too far from normal, as it is with few "
    "failures, a strong prior, or a prior that cuts off part of the likelihood. Use `quadrature`."
)
# How far the log-likelihood of the posterior means may lie below that of the medians, for each free parameter.
MOST_MISFIT = 1.0


class PosteriorSummary(Protocol):
    """The posterior means, percentiles and covariance that one Bayesian method gives."""

    def summarise(self, quantity: Quantity, reference: Sequence[Marginal], tail: float) -> Array:
        """Return three rows: the natural mean, and the linked percentiles at `tail` and 1 − `tail`.

        There is a column for each of the quantity's `at`. `reference` holds the marginals from quadrature.
        """

    def covariance(self, means: Array) -> Array:
        """Return the posterior covariance of the parameters, given their means."""

    @property
    def notices(self) -> Sequence[Notice]: ...


@dataclass(frozen=True, eq=False)
class WeightedSummary:
    """The summary of a method that gives weighted points. `own` is false if they are the quadrature's points."""

    weighted: WeightedPoints
    posterior: Posterior
    own: bool = False
    notices: Sequence[Notice] = ()

    def summarise(self, quantity: Quantity, reference: Sequence[Marginal], tail: float) -> Array:
        marginals = self.weighted.marginals(quantity) if self.own else reference
        return np.array([[one.mean()[0], one.percentile(tail), one.percentile(1 - tail)] for one in marginals]).T

    def covariance(self, means: Array) -> Array:
        deviations = np.array([one.deviations() for one in _parameters(self.posterior, self.weighted)])
        return (deviations * self.weighted.weights) @ deviations.T


@dataclass(eq=False)
class CredibleBounds:
    """Posterior means and equal-tailed credible bounds. `reference` decides which means are finite."""

    summary: PosteriorSummary
    reference: WeightedPoints
    _infinite: bool = field(default=False, init=False)

    @property
    def notices(self) -> Sequence[Notice]:
        return [*self.summary.notices, *([INFINITE_MEAN] if self._infinite else [])]

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        return [self._estimates(quantity, level.tail) for quantity in quantities]

    def _estimates(self, quantity: Quantity, tail: float) -> Estimates:
        parts = [np.empty((3, 0))]
        for piece in self.reference.pieces(quantity):
            reference = list(self.reference.marginals(piece))
            part = self.summary.summarise(piece, reference, tail)
            infinite = np.array([np.isinf(one.mean()[0]) for one in reference])
            part[0, infinite] = np.inf
            parts.append(part)
            # A quantity that is always infinite, such as a defective population's mean, needs no warning.
            self._infinite |= bool((infinite & [one.values[0] < np.inf for one in reference]).any())
        mean, *linked = np.concatenate(parts, axis=1)
        bounds = quantity.natural(np.array(linked[::-1] if quantity.falling else linked))
        return Estimates(mean, *np.where(bounds > LARGEST_FINITE, np.inf, bounds))


def posterior_fit(
    integration: Integration,
    data: LifeData,
    summary: PosteriorSummary,
    diagnostics: Mapping[str, Any],
    *notices: Notice,
) -> Fit:
    """Return the fit whose model holds the posterior means, with credible bounds from `summary`.

    A parameter whose mean is infinite gets its median. The quadrature in `integration` decides which means are finite.
    `notices` are the method's own warnings.
    """
    posterior, reference = integration.posterior, integration.weighted
    family, names = posterior.family, list(posterior.family.parameters)
    held = np.array([name in posterior.fixed for name in names])
    marginals = _parameters(posterior, reference)
    medians = np.array([one.quantity.natural(one.percentile(0.5)) for one in marginals])
    exact_means, shares = np.array([one.mean() for one in marginals]).T
    means = np.array([summary.summarise(one.quantity, [one], 0.25)[0, 0] for one in marginals])
    infinite = np.isinf(exact_means)
    if not np.isfinite(means[~infinite]).all():
        raise NotEstimable(TOO_POOR, [USE_QUADRATURE])
    centres = np.where(infinite, medians, means)
    theta = [posterior.fixed.get(name, value) for name, value in zip(names, centres, strict=True)]
    require_representable(family, theta)

    no_variance = infinite | [not one.has_variance for one in marginals]
    covariance = None
    if not no_variance.any():
        covariance = summary.covariance(np.array(theta)) * np.outer(~held, ~held)
        covariance = (covariance + covariance.T) / 2
    at_means, at_medians = log_likelihood(family, data.sample, list(np.array([theta, medians]).T))
    cautions = _model_notices(names, infinite, no_variance, (at_medians - at_means) / len(posterior.axes))
    all_diagnostics = {
        **diagnostics,
        "posterior_medians": {name: float(medians[names.index(name)]) for name in posterior.priors},
        "far_tail_shares": {name: float(shares[names.index(name)]) for name in posterior.priors},
    }
    model = Model(family, tuple(theta), covariance, from_posterior=True)
    all_notices = [*integration.notices, *notices, *cautions]
    return Fit(model, float(at_means), CredibleBounds(summary, reference), all_diagnostics, notices=all_notices)


def _parameters(posterior: Posterior, weighted: WeightedPoints) -> list[Marginal]:
    return [next(weighted.marginals(quantity)) for quantity in quantities.parameters(posterior.family)]


def _model_notices(names: Sequence[str], infinite: Array, no_variance: Array, misfit: float) -> list[Notice]:
    def listed(chosen: Array) -> str:
        return " and ".join(f"`{name}`" for name, is_chosen in zip(names, chosen, strict=True) if is_chosen)

    notices = []
    if infinite.any():
        message = (
            f"The posterior mean of {listed(infinite)} is infinite, or is set by the far tail, so `model` holds the "
            "posterior median in its place and has no covariance. A proper prior with a light tail may give a mean."
        )
        notices.append(Notice(INFINITE_MEAN.code, message, (GIVE_A_PRIOR,)))
    elif no_variance.any():
        message = (
            f"The posterior variance of {listed(no_variance)} is infinite, or is set by the far tail, so there are no "
            "standard errors and `model` has no covariance. The credible bounds still hold."
        )
        notices.append(Notice("infinite_posterior_variance", message))
    if not misfit < MOST_MISFIT:
        message = (
            "The posterior is so curved that `model`, which combines the posterior means of the separate parameters, "
            "fits the data poorly. The B-lives and reliability here are not affected. For other routes use "
            "`diagnostics.posterior_medians` as the model."
        )
        notices.append(Notice("unrepresentative_model", message))
    return notices
