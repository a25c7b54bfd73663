"""Maximum likelihood for the families whose likelihood can have several maxima, or none."""

from collections.abc import Callable

from service.reliability.data.binning import merged
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.estimators.compound import boundary_maxima, competing, mixture, threshold
from service.reliability.estimators.compound.multistart import require_information
from service.reliability.estimators.frequentist import PointEstimate
from service.reliability.likelihood.maximum import find_maximum
from service.reliability.types import Fixed

SEARCHES: dict[str, Callable[[LifeData, Fixed], PointEstimate]] = {
    "weibull_3p": threshold.find,
    "burr12": boundary_maxima.find_burr,
    "weibull_mixture": mixture.find,
    "weibull_competing": competing.find,
    "weibull_defective": boundary_maxima.find_defective,
}


def best_maximum(family: Family, data: LifeData, fixed: Fixed) -> PointEstimate:
    """Return the best regular maximum of any family's likelihood, or raise NotEstimable with the cause."""
    if uses_modes(family, data):
        return competing.find_with_modes(data, fixed)
    if family.name not in SEARCHES or len(fixed) == len(family.parameters):
        found = find_maximum(family, data.sample, fixed)
        return PointEstimate(found.model, found.log_likelihood)
    data = merged(data)
    require_information(family, data, fixed)
    return SEARCHES[family.name](data, fixed)


def uses_modes(family: Family, data: LifeData) -> bool:
    """Return whether the likelihood includes the failures' modes, and so cannot be compared with another family's."""
    return family.name == "weibull_competing" and bool(competing.named_modes(data))
