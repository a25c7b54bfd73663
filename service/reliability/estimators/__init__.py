"""The estimators, and the one way to run them."""

from service.reliability.data.life_data import LifeData, failure_at_zero
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.errors import InvalidInput
from service.reliability.estimators import bayesian, compound, mle, rank_regression, search
from service.reliability.estimators.estimator import Estimator, Fit, FitOptions
from service.reliability.progress import Progress, no_progress

# Those for particular families come before the general ones.
ESTIMATORS = (
    *compound.ESTIMATORS,
    *mle.ESTIMATORS,
    *rank_regression.ESTIMATORS,
    *search.ESTIMATORS,
    *bayesian.ESTIMATORS,
)
METHODS = tuple(dict.fromkeys(["mle", *sorted(estimator.method for estimator in ESTIMATORS)]))
BAYESIAN_METHODS = frozenset(estimator.method for estimator in ESTIMATORS if estimator.bayesian)


def estimator_for(family: Family, method: str) -> Estimator:
    """Return the estimator that fits the family by this method, or raise InvalidInput if there is none."""
    for estimator in ESTIMATORS:
        if estimator.method == method and estimator.takes(family):
            return estimator
    families = [name for name, other in FAMILIES.items() if method in methods_for(other)]
    raise InvalidInput(
        f"`{method}` does not fit `{family.name}`. For `{family.name}` use {', '.join(methods_for(family))}; "
        f"`{method}` fits {', '.join(families)}.",
        "/method",
    )


def methods_for(family: Family) -> list[str]:
    """Return the names of the methods that can fit the family."""
    return [method for method in METHODS if any(e.method == method and e.takes(family) for e in ESTIMATORS)]


def fit_life_data(family: Family, data: LifeData, options: FitOptions, progress: Progress = no_progress) -> Fit:
    """Fit the family to the data, by the method and with the bounds that the options name.

    Raises InvalidInput if the options do not suit the family or the data, and NotEstimable if the data cannot determine
    the parameters.
    """
    if family.positive and data.has_failure_at_zero:
        raise InvalidInput(failure_at_zero(family.name), "/data")
    return estimator_for(family, options.method).fit(family, data, options, progress)


def fit_seconds(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that `fit_life_data` would take on one core."""
    return estimator_for(family, options.method).cost(family, data, options)
