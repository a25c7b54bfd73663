"""EM and differential evolution: alternatives to Newton's method for maximising the likelihood."""

from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.estimators.estimator import Estimator
from service.reliability.estimators.search import differential_evolution, em


def _bounded_likelihood(family: Family) -> bool:
    """Whether the family's likelihood is bounded. If it is not, a global search ends at a spurious maximum."""
    return len(family.parameters) <= 3 and not family.has_threshold


ESTIMATORS = (
    Estimator("em", lambda family: family in SIMPLE_FAMILIES, em.fit, em.cost),
    Estimator("differential_evolution", _bounded_likelihood, differential_evolution.fit, differential_evolution.cost),
)
