"""Seconds on one core for a fit of a compound family, with its bounds."""

from service.reliability.data.life_data import LifeData
from service.reliability.data.resampling import MOST_TIED_FAILURES
from service.reliability.distributions.family import Family
from service.reliability.estimators.compound.maxima import uses_modes
from service.reliability.estimators.compound.mixture_plots import MOST_POINTS
from service.reliability.estimators.compound.modes import NODES
from service.reliability.estimators.estimator import FitOptions
from service.reliability.estimators.frequentist import DEFAULT_REFITS

# For one row, in one evaluation of the likelihood and its derivatives.
ROW_SECONDS = {"weibull_mixture": 2.5e-7, "weibull_competing": 1.2e-6}
OTHER_ROW_SECONDS = 6e-7
# By method: the fixed part, the evaluations on all the rows, and the seconds for one point in one refit.
FIXED_SECONDS = {"mle": 0.05, "em": 0.2, "graphical": 0.03, "belonging_probability": 0.2}
PASSES = {"mle": 40, "em": 200, "graphical": 15, "belonging_probability": 15}
POINT_SECONDS = {"graphical": 1e-5, "belonging_probability": 6e-5}


def cost(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that a fit of a compound family takes, with its bounds."""
    intervals = data.interval.stop - data.interval.start
    rows = data.rows + intervals * (NODES if uses_modes(family, data) else 1)
    per_row = ROW_SECONDS.get(family.name, OTHER_ROW_SECONDS)
    # Competing modes are slowest on thin data, where every search runs to its limit of steps.
    slowness = 2 if family.name == "weibull_competing" else 1
    seconds = slowness * FIXED_SECONDS[options.method] + PASSES[options.method] * rows * per_row
    if options.bounds == "likelihood_ratio":
        return seconds + 0.3 + 100 * len(family.parameters) * rows * per_row
    if options.bounds != "bootstrap":
        return seconds
    if not data.has_intervals:
        rows = max(rows, int(min(data.failures, data.rows + MOST_TIED_FAILURES)))
    refit = 10 * (rows + 20) * per_row
    if options.method in POINT_SECONDS:
        refit = POINT_SECONDS[options.method] * min(rows + 5, MOST_POINTS) + 2e-7 * rows + 1e-3 * data.has_intervals
    return seconds + (options.replications or DEFAULT_REFITS) * refit
