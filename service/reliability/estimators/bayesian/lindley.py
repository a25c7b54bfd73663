"""Lindley's approximation: a posterior mean, expanded about the maximum of the likelihood.

In coordinates where the maximum's covariance is the identity, with L the log-likelihood and ρ the log prior,

    E[g] ≈ g + ½·Σ g_ii + Σ g_k·(ρ_k + ½·Σ L_iik)

Those coordinates keep every covariance in the formula. Wang and Lin's form has none, and its intervals are several
times too narrow. Bounds are Cornish-Fisher, from the cumulants

    κ₂ = Σ g_i²        κ₃ = Σ L_ijk·g_i·g_j·g_k + 3·Σ g_ij·g_i·g_j

Reference: Lindley (1980), Approximate Bayesian methods.
"""

from collections.abc import Sequence

import numpy as np

from service.reliability.bounds.quantities import Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators.bayesian.checking import CheckedSummary
from service.reliability.estimators.bayesian.credible import posterior_fit
from service.reliability.estimators.bayesian.expansions import percentiles, step_for
from service.reliability.estimators.bayesian.integration import Integration
from service.reliability.estimators.bayesian.posterior import Posterior
from service.reliability.estimators.bayesian.summary import Marginal
from service.reliability.estimators.compound import best_maximum
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import PointEstimate
from service.reliability.likelihood import log_likelihood
from service.reliability.numerics.differences import differences, stencil
from service.reliability.progress import Progress
from service.reliability.remedies import USE_QUADRATURE
from service.reliability.types import Array


class Lindley:
    """A PosteriorSummary from Lindley's expansion about the given maximum of the likelihood."""

    notices: Sequence[Notice] = ()

    def __init__(self, posterior: Posterior, maximum: PointEstimate) -> None:
        self.model, family = maximum.model, posterior.family
        assert self.model.covariance is not None
        self.scales = list(family.parameters.values())
        self.free = np.array([name in posterior.priors for name in family.parameters])
        self.size, self.step = len(posterior.priors), step_for(maximum.log_likelihood)
        jacobian = self._jacobian(self.model.theta)
        self.linked_covariance = self.model.covariance / jacobian / jacobian[:, None]
        self.factor = np.linalg.cholesky(self.linked_covariance[np.ix_(self.free, self.free)])
        offsets = self.step * stencil(self.size)
        self.thetas = self._thetas(offsets)

        # Third derivatives are differences of the second, a step each way along each axis.
        shifts = self.step * np.concatenate([np.eye(self.size), -np.eye(self.size)])
        around = self._thetas((shifts[:, None] + offsets).reshape(-1, self.size))
        log_likelihoods = log_likelihood(family, posterior.sample, list(around.T)).reshape(len(shifts), -1)
        forward, backward = np.split(differences(log_likelihoods, self.size, self.step).hessian, 2)
        self.third = (forward - backward) / (2 * self.step)

        log_prior = sum(
            posterior.priors[name].log_density(values, np.log(values)) + np.log(scale.slope(values))
            for (name, scale), values in zip(family.parameters.items(), self.thetas.T, strict=True)
            if name in posterior.priors
        )
        prior_slope = differences(np.atleast_2d(log_prior), self.size, self.step).gradient[0]
        self.shift = prior_slope + np.einsum("kii->k", self.third) / 2

    def summarise(self, quantity: Quantity, reference: Sequence[Marginal], tail: float) -> Array:
        linked = quantity.over(self.thetas).T
        _, gradient, hessian = differences(linked, self.size, self.step)
        skew = np.einsum("ijk,pi,pj,pk->p", self.third, gradient, gradient, gradient)
        skew += 3 * np.einsum("pij,pi,pj->p", hessian, gradient, gradient)
        bounds = percentiles(self._mean(linked), np.vecdot(gradient, gradient), skew, tail)
        return np.array([self._mean(quantity.natural(linked)), *bounds])

    def covariance(self, means: Array) -> Array:
        jacobian = self._jacobian(means)
        return self.linked_covariance * jacobian * jacobian[:, None]

    def _mean(self, values: Array) -> Array:
        value, gradient, hessian = differences(values, self.size, self.step)
        return value + np.einsum("pii->p", hessian) / 2 + gradient @ self.shift

    def _jacobian(self, theta: Sequence[float] | Array) -> Array:
        return np.array([scale.slope(value) for scale, value in zip(self.scales, theta, strict=True)])

    def _thetas(self, offsets: Array) -> Array:
        moves = np.zeros((len(self.scales), len(offsets)))
        moves[self.free] = self.factor @ offsets.T
        parts = zip(self.scales, self.model.theta, moves, strict=True)
        return np.stack([scale.back(scale.forward(value) + move) for scale, value, move in parts], axis=1)


def fit(integration: Integration, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by Lindley's approximation, checked against the quadrature. The likelihood must have a maximum."""
    posterior = integration.posterior
    advice = "`lindley` expands about the maximum of the likelihood, {}. Use `quadrature` or `mcmc`, which need none."
    try:
        maximum = best_maximum(posterior.family, data, options.fixed)
    except NotEstimable:
        raise NotEstimable(advice.format("and this data has none"), [USE_QUADRATURE]) from None
    at_maximum = maximum.model.parameters
    for axis in posterior.axes:
        if not axis.low < at_maximum[axis.name] < axis.high:
            cause = f"but the prior rules out its `{axis.name}`, {at_maximum[axis.name]:.4g}"
            raise NotEstimable(advice.format(cause), [USE_QUADRATURE])
    summary = CheckedSummary(Lindley(posterior, maximum), integration)
    diagnostics = {"maximum_likelihood_estimates": at_maximum}
    return posterior_fit(integration, data, summary, diagnostics)
