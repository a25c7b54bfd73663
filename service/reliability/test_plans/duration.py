"""How long a test runs until r of its n units have failed.

The fraction of the population that has failed by then is Beta(r, n − r + 1), whatever the model.

Reference: David and Nagaraja (2003), Order Statistics.
"""

from dataclasses import dataclass

import numpy as np

from service.reliability.bounds.parameter_draws import percentiles
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.numerics import binomial, life_integrals
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.progress import Progress, no_progress
from service.reliability.types import Array, Indices, Values

RUNS_AT_A_TIME = 2**15
PLANS_AT_A_TIME = 256
# Where some units never fail, a plan is priced only if it is this sure to end.
NEGLIGIBLE_CHANCE = 1e-9
# A 90% range that ought to be this many times as wide covers about 87%.
MUCH_WIDER = 1.08
MORE_UNITS = Remedy("Allow more units", ask="max_units")
FEWER_FAILURES = Remedy("Stop at an earlier failure", ask="failures")


@dataclass(frozen=True)
class DurationCosts:
    """The cost of each unit on test, and of each unit of time that the test runs."""

    per_unit: float
    per_time: float

    def of(self, units: Values, duration: Values) -> Values:
        """Return the total cost of a test."""
        return self.per_unit * units + self.per_time * duration


def duration_quantile(model: Model, units: Values, failures: Values, probability: Values) -> Array:
    """Return the time by which the test has reached its `failures` with this probability."""
    return model.age_at(binomial.log_reliability_at(failures, units, probability))


def chance_of_ending(model: Model, units: Values, failures: Values, time: Values) -> Array:
    """Return the probability that the test has reached its `failures` by this time."""
    return binomial.at_least(failures, units, model.log_reliability(time))


def chance_of_never_ending(model: Model, units: Values, failures: Values) -> Array:
    """Return the probability that the test never reaches its `failures`, because some units never fail."""
    return binomial.fewer_than(failures, units, model.log_reliability(np.inf))


def mean_durations(
    model: Model, units: Values, failures: Values, progress: Progress = no_progress, *, if_it_ends: bool = False
) -> Array:
    """Return the mean duration for each pair of `units` and `failures`.

    With `if_it_ends`, the mean is over only those tests that reach their failures.
    """
    units, failures = (np.ravel(part).astype(float) for part in np.broadcast_arrays(units, failures))
    found = np.empty(units.size)
    for first in range(0, units.size, PLANS_AT_A_TIME):
        part = slice(first, first + PLANS_AT_A_TIME)
        found[part] = _mean_durations(model, units[part], failures[part], if_it_ends)
        progress(min(part.stop / units.size, 1))
    return found


def _mean_durations(model: Model, units: Array, failures: Array, if_it_ends: bool) -> Array:
    never = chance_of_never_ending(model, units, failures) * if_it_ends

    def running(time: Array, plan: Indices) -> Array:
        chance = binomial.fewer_than(failures[plan], units[plan], model.log_reliability(time))
        return np.maximum(chance - never[plan], 0) / (1 - never[plan])

    def ended(time: Array, plan: Indices) -> Array:
        return chance_of_ending(model, units[plan], failures[plan], time)

    return life_integrals.means(running, None if model.family.positive else ended, units.size)


def expected_costs(model: Model, units: Values, failures: Values, means: Array, costs: DurationCosts) -> Array:
    """Return each plan's expected cost, given its mean duration. A negligible chance of never ending is ignored."""
    never = chance_of_never_ending(model, units, failures)
    priced, nearly_sure = means.copy(), (never > 0) & (never < NEGLIGIBLE_CHANCE)
    priced[nearly_sure] = mean_durations(model, units[nearly_sure], failures[nearly_sure], if_it_ends=True)
    return costs.of(units, np.maximum(priced, 0))


def is_too_narrow(model: Model, units: int, failures: int, predictive_runs: Array) -> bool:
    """Return whether the model's own range of durations is much narrower than one that allows for its error."""
    _, low, high = percentiles(predictive_runs, 0.05)
    plain_low, plain_high = duration_quantile(model, units, failures, np.array([0.05, 0.95]))
    return bool(high - low > MUCH_WIDER * (plain_high - plain_low))


def simulate(
    model: Model,
    units: int,
    failures: int,
    runs: int,
    random: np.random.Generator,
    progress: Progress = no_progress,
    *,
    draws: Array | None = None,
) -> Array:
    """Return the durations of `runs` simulated tests. With `draws`, each test uses its own row of parameters."""
    durations = np.empty(runs)
    for first in range(0, runs, RUNS_AT_A_TIME):
        part = slice(first, min(first + RUNS_AT_A_TIME, runs))
        # The odds of a beta variable are a ratio of gamma ones, so no unit is drawn singly.
        failed, others = random.standard_gamma([[failures], [units - failures + 1]], (2, part.stop - first))
        theta = model.theta if draws is None else list(draws[part].T)
        durations[part] = model.family.age_at(-np.log1p(failed / others), theta)
        progress(part.stop / runs)
    return durations


def fewest_units(log_reliability: Values, failures: int, probability: float) -> int | None:
    """Return the fewest units that reach `failures` with this probability, or None if over MOST_UNITS are needed.

    `log_reliability` is ln R at the deadline. If it holds several draws, the probability is averaged over them.
    """

    def enough(units: int) -> bool:
        return bool(binomial.at_least(failures, units, log_reliability).mean() >= probability)

    return binomial.fewest_units(enough, failures)


def cheapest_units(model: Model, failures: int, costs: DurationCosts, least: int, most: int = MOST_UNITS) -> int:
    """Return the number of units, from `least` to `most`, with the lowest expected cost. The search refines a grid."""
    sure = binomial.fewest_units(lambda n: bool(chance_of_never_ending(model, n, failures) < NEGLIGIBLE_CHANCE), least)
    if sure is None or sure > most:
        raise NotEstimable(
            f"Under this model some units never fail, and even with {most:,} the test may never end, so it has no "
            "expected cost. Allow more units, or ask for fewer `failures`.",
            [MORE_UNITS, FEWER_FAILURES] if sure else [FEWER_FAILURES],
        )
    low, high = sure, most
    while True:
        # The mean changes fastest where few units are spare.
        units = np.unique(np.rint(np.geomspace(1, high - low + 1, 48))) + low - 1
        exhaustive = high - low < 48
        if exhaustive:
            units = np.arange(low, high + 1.0)
        elif (low, high) != (sure, most):
            units = np.rint(np.linspace(low, high, 24))
        cost = costs.of(units, np.maximum(mean_durations(model, units, failures, if_it_ends=True), 0))
        if not np.isfinite(cost).any():
            message = "The mean duration is infinite for every number of units allowed. Allow more units."
            raise NotEstimable(message, [MORE_UNITS] if most < MOST_UNITS else [])
        best = int(np.nanargmin(cost))
        if exhaustive:
            return int(units[best])
        low, high = int(units[max(best - 1, 0)]), int(units[min(best + 1, units.size - 1)])
