"""Maximum likelihood for the families whose likelihood can have several maxima, or none."""

from collections.abc import Callable, Mapping

from service.reliability.data.binning import merged
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.estimators.compound import boundary_maxima, competing, mixture, threshold
from service.reliability.estimators.compound.multistart import BestMaximum, require_information
from service.reliability.likelihood.maximum import Maximum, find_maximum

SEARCHES: dict[str, Callable[[LifeData, Mapping[str, float]], BestMaximum]] = {
    "weibull_3p": threshold.find,
    "burr12": boundary_maxima.find_burr,
    "weibull_mixture": mixture.find,
    "weibull_competing": competing.find,
    "weibull_defective": boundary_maxima.find_defective,
}


def best_maximum(family: Family, data: LifeData, fixed: Mapping[str, float]) -> Maximum:
    """Return the best regular maximum of any family's likelihood, or raise NotEstimable with the cause."""
    return search(family, data, fixed).maximum


def search(family: Family, data: LifeData, fixed: Mapping[str, float]) -> BestMaximum:
    """Return the best regular maximum of any family's likelihood, with its warnings and what its bounds need."""
    if uses_modes(family, data):
        return competing.find_with_modes(data, fixed)
    if family.name not in SEARCHES or len(fixed) == len(family.parameters):
        return BestMaximum(find_maximum(family, data.sample, fixed))
    data = merged(data)
    require_information(family, data, fixed)
    return SEARCHES[family.name](data, fixed)


def uses_modes(family: Family, data: LifeData) -> bool:
    """Return whether the likelihood includes the failures' modes, and so cannot be compared with another family's."""
    return family.name == "weibull_competing" and bool(competing.named_modes(data))
