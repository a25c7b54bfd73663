"""The estimators, and the one way to run them."""

from collections.abc import Iterable
from dataclasses import replace

from service.reliability.data.life_data import LifeData, failure_at_zero
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.errors import InvalidInput, Refusal, Remedy
from service.reliability.estimators import bayesian, compound, mle, rank_regression, search
from service.reliability.estimators.estimator import Estimator, Fit, FitOptions
from service.reliability.progress import Progress, no_progress
from service.reliability.remedies import USE_MLE

# Those for particular families come before the general ones.
_SOURCES = (compound, mle, rank_regression, search, bayesian)
ESTIMATORS = tuple(estimator for source in _SOURCES for estimator in source.ESTIMATORS)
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
        [USE_MLE],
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
    estimator = estimator_for(family, options.method)
    try:
        fit = estimator.fit(family, data, options, progress)
    except Refusal as refusal:
        weibayes = [mle.weibayes_remedy(family, options)] if data.rows and not data.failures else []
        refusal.remedies = _compatible([*refusal.remedies, *weibayes], family, options)
        raise
    if not any(notice.remedies for notice in fit.notices):
        return fit
    return replace(fit, notices=[replace(it, remedies=_compatible(it.remedies, family, options)) for it in fit.notices])


def fit_seconds(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that `fit_life_data` would take on one core."""
    return estimator_for(family, options.method).cost(family, data, options)


def _compatible(remedies: Iterable[Remedy], family: Family, options: FitOptions) -> tuple[Remedy, ...]:
    """Keep the remedies that change something, and whose changes go with the other options."""
    in_force = {
        "distribution": family.name,
        "method": options.method,
        "bounds": options.bounds,
        "sides": options.level.sides,
    }

    def is_compatible(changes: dict[str, str]) -> bool:
        after = in_force | changes
        name, method = after["distribution"], after["method"]
        # `fixed` and `prior` name the parameters of one family.
        if after == in_force or (name != family.name and (options.fixed or options.prior)):
            return False
        suits_options = after["bounds"] == FitOptions.bounds if method in BAYESIAN_METHODS else not options.prior
        return suits_options and any(it.method == method and it.takes(FAMILIES[name]) for it in ESTIMATORS)

    return tuple(remedy for remedy in remedies if not remedy.set or is_compatible(remedy.set))
