"""Bayesian estimators: posterior means and credible intervals."""

from service.reliability.distributions.family import Family
from service.reliability.estimators.bayesian import lindley, mcmc, quadrature, tierney_kadane
from service.reliability.estimators.bayesian.method import BayesianMethod


def _one_population(family: Family) -> bool:
    """Whether the family has one component. Two can swap places, so their posterior mean describes neither."""
    return len(family.parameters) <= 3


def _regular(family: Family) -> bool:
    """Whether the posterior has the smooth maximum that the expansions need. With a threshold it may not."""
    return _one_population(family) and not family.has_threshold


ESTIMATORS = (
    BayesianMethod("quadrature", _one_population, quadrature.fit).estimator,
    BayesianMethod("mcmc", _one_population, mcmc.fit, mcmc.planned_draws).estimator,
    BayesianMethod("lindley", _regular, lindley.fit).estimator,
    BayesianMethod("tierney_kadane", _regular, tierney_kadane.fit, lambda options, free: 10_000).estimator,
)
