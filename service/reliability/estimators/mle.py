"""Maximum likelihood by Newton's method, and Weibayes where there are no failures.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

from service.reliability.bounds.weibayes import WeibayesBounds, weibayes_model
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import Weibull
from service.reliability.errors import Remedy
from service.reliability.estimators.estimator import Estimator, Fit, FitOptions
from service.reliability.estimators.frequentist import PointEstimate, bounds_seconds, pass_seconds, with_bounds
from service.reliability.likelihood.maximum import BINNED_ABOVE_ROWS, find_maximum, require_representable
from service.reliability.progress import Progress


def fit(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by maximum likelihood. With no failures, a known Weibull shape and a lower bound, give the Weibayes bound."""
    if not data.failures and data.rows and isinstance(family, Weibull) and options.level.sides == "lower":
        mu, sigma = family.held(options.fixed)
        if mu is None and sigma is not None:
            model = weibayes_model(family, data, sigma, options.level.confidence)
            require_representable(family, model.theta)
            return Fit(model, float("nan"), WeibayesBounds(model), settings={"bounds": "weibayes"})
    maximum = find_maximum(family, data.sample, options.fixed)
    point = PointEstimate(maximum.model, maximum.log_likelihood, {"iterations": maximum.iterations})
    return with_bounds(point, data, options, progress)


def weibayes_remedy(family: Family, options: FitOptions) -> Remedy:
    """Return the changes to the options that give a Weibayes bound on data with no failures."""
    changes = {"sides": "lower"} | ({} if options.method == "mle" else {"method": "mle"})
    if family.name == "weibull" and options.fixed.keys() == {"shape"}:
        return Remedy("Give a lower bound on life", changes)
    return Remedy("Give a lower bound on life at a constant failure rate", changes | {"distribution": "exponential"})


def cost(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that `fit` takes, with its bounds."""
    return 1e-3 + _search_seconds(family, data) + bounds_seconds(family, data, options)


def _search_seconds(family: Family, data: LifeData) -> float:
    one_pass = pass_seconds(family, data.rows)
    if data.entry is not None:  # several starts
        return 30 * one_pass
    if data.rows <= BINNED_ABOVE_ROWS:
        return 8 * one_pass
    # Binning leaves a few passes over intervals, and one over exact rows.
    return 4 * one_pass if data.has_intervals else data.rows * max(family.row_seconds, 1e-7)


ESTIMATORS = (Estimator("mle", lambda family: True, fit, cost),)
