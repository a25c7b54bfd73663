"""Kaplan-Meier, Nelson-Aalen, Turnbull and the actuarial life table.

With d failures of n at risk in each step, R = exp(−H), and

    Kaplan-Meier, life table     H = −Σ ln(1 − d/n)     Var H = Σ d/(n(n − d)), Greenwood's
    Nelson-Aalen                 H = Σ d/n              Var H = Σ d/n²

Turnbull's variance is from the observed information, which is Greenwood's unless intervals overlap.

References: Kaplan and Meier (1958), Nonparametric estimation from incomplete observations. Lawless (2003), Statistical
Models and Methods for Lifetime Data, for the other estimates.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.nonparametric.curve import Curve, Survivors
from service.reliability.nonparametric.risk import first_entry, risk_table, units_from, yet_to_enter
from service.reliability.nonparametric.turnbull import ACCEPTABLE, turnbull
from service.reliability.progress import Progress
from service.reliability.types import Array

METHODS = ("kaplan_meier", "nelson_aalen", "turnbull", "life_table")
DEFAULT_TABLE_ROWS = 12
THIN_SHARE = 0.1
# A cumulative hazard's variance is seldom above 1. It is above this only where the likelihood is level.
UNDETERMINED_VARIANCE = 1e3

FIT_A_DISTRIBUTION = Remedy("Fit a distribution", path="/v1/fits")
OVERLAPPING = Notice(
    "approximate_bounds",
    "The intervals overlap, so the bounds take as known the places where the estimate puts failures. "
    "They may miss the true value more often than stated. If a distribution suits the data, `likelihood_ratio` "
    "bounds at /v1/fits are more reliable.",
    (FIT_A_DISTRIBUTION,),
)


def default_method(data: LifeData) -> str:
    """Return the method to use if the caller names none: Turnbull's if there are intervals, or else Kaplan-Meier."""
    return "turnbull" if data.has_intervals else "kaplan_meier"


def survival_curve(data: LifeData, method: str, boundaries: Sequence[float], progress: Progress) -> Curve:
    """Estimate reliability by one of METHODS. `boundaries` are the ages between a life table's rows."""
    if method == "turnbull":
        curve = _turnbull(data, progress)
    elif method == "life_table":
        curve = _life_table(data, np.union1d(0, boundaries))
    else:
        curve = _from_exact_ages(data, method)
    return replace(curve, notices=[*curve.notices, *_entry_notices(data, curve)])


def default_boundaries(data: LifeData) -> list[float]:
    """Return boundaries for a life table: the inspection ages, or without intervals about a dozen round ages."""
    last = data.last_age
    if data.has_intervals:
        ages = np.union1d(data.start[data.interval], data.end[data.interval])
        return [*ages.tolist(), *([last] if last > ages[-1] else [])]
    last = last or 1.0
    decade = 10.0 ** np.floor(np.log10(last / DEFAULT_TABLE_ROWS))
    width = next(size * decade for size in (1, 2, 5, 10, 20) if size * decade * DEFAULT_TABLE_ROWS >= last)
    round_ages = (float(f"{index * width:.12g}") for index in range(DEFAULT_TABLE_ROWS + 1))
    return [*(age for age in round_ages if age < last), last]


def _from_exact_ages(data: LifeData, method: str) -> Curve:
    if data.has_intervals:
        raise InvalidInput(
            f"`{method}` needs exact ages at failure, and the data has intervals. Use `turnbull` or `life_table`.",
            "/method",
            [Remedy("Use Turnbull's estimate, with the modes pooled", {"method": "turnbull", "by_mode": "false"})],
        )
    time, failures, at_risk = risk_table(data)
    if method == "nelson_aalen":
        return _independent_steps(data, time, time, at_risk, failures, failures / at_risk, failures / at_risk**2)
    return _product_limit(data, time, time, at_risk, failures)


def _product_limit(data: LifeData, start: Array, end: Array, at_risk: Array, failures: Array) -> Curve:
    """Build the Kaplan-Meier product over the given steps, with Greenwood's variance."""
    odds = failures / (at_risk - failures)
    return _independent_steps(data, start, end, at_risk, failures, np.log1p(odds), odds / at_risk)


def _independent_steps(
    data: LifeData, start: Array, end: Array, at_risk: Array, failures: Array, hazard: Array, variance: Array
) -> Curve:
    variance = np.where(hazard < np.inf, variance, 0)
    return Curve(
        start,
        end,
        at_risk,
        failures,
        hazard.cumsum(),
        variance.cumsum(),
        lambda loads: float(loads[::-1].cumsum() ** 2 @ variance[::-1]),
        first_entry(data),
        data.last_age,
        _survivors(data, start[failures > 0]),
    )


def _life_table(data: LifeData, boundaries: Array) -> Curve:
    """A unit that leaves or enters strictly inside a row counts as at risk for half of it."""
    start, end = boundaries[:-1], boundaries[1:]
    row = np.maximum(boundaries.searchsorted(data.end[data.failed]) - 1, 0)
    if (crossing := data.start[data.failed] < boundaries[row]).any():
        first = crossing.argmax()
        raise InvalidInput(
            f"The interval ({data.start[data.failed][first]:g}, {data.end[data.failed][first]:g}] crosses the "
            f"boundary at {boundaries[row[first]]:g}, so a life table cannot place it. Send `boundaries` that no "
            "interval crosses, or use `turnbull` without `by_mode`.",
            "/method",
            [Remedy("Choose boundaries that no interval crosses", ask="boundaries")],
        )
    failures = np.bincount(row, data.count[data.failed], boundaries.size).astype(float)
    suspended, just_after = (data.start[data.suspended], data.count[data.suspended]), np.nextafter(start, np.inf)
    present = sum(units_from(*suspended, ages) - yet_to_enter(data, ages) for ages in (just_after, end)) / 2
    at_risk = np.maximum(failures[::-1].cumsum()[:0:-1] + present, failures[:-1])
    used = at_risk > 0
    curve = _product_limit(data, start[used], end[used], at_risk[used], failures[:-1][used])
    return replace(curve, last_age=float(curve.end.max(initial=0)))


def _turnbull(data: LifeData, progress: Progress) -> Curve:
    estimate = turnbull(data, progress)
    cells, information = estimate.cells, estimate.information
    used = (estimate.hazard > 0) & (np.append(0, estimate.hazard.cumsum())[:-1] < np.inf)
    start, end, hazard = cells.start[used], cells.end[used], estimate.hazard[used]
    nodes = estimate.nodes(end)

    def variance_of_sum(loads: Array) -> float:
        at_nodes = np.bincount(nodes, loads, information.size + 1)[1:].astype(float)
        return float(at_nodes @ information.solve(at_nodes[:, None])[:, 0])

    failures = estimate.expected_failures()[used]
    return Curve(
        start,
        end,
        failures / -np.expm1(-hazard),
        failures,
        hazard.cumsum(),
        np.append(0, information.variances())[nodes],
        variance_of_sum,
        first_entry(data),
        max(float(data.start.max()), float(end.max(initial=0))),
        _survivors(data, start),
        {"iterations": estimate.iterations, "optimality_gap": estimate.optimality_gap},
        [] if information.chained else [OVERLAPPING],
        search_error=ACCEPTABLE if estimate.iterations else 0,
    )


def _survivors(data: LifeData, falls: Array) -> Survivors:
    """The units known to have reached each age, up to the first of `falls`.

    Late entrants missed the early ages, so they count for no more than the mean number watched so far.
    """
    first, until = first_entry(data), falls[0] if falls.size else data.last_age
    changes = data.start if data.entry is None else np.append(data.start, data.entry)
    ages = np.union1d(changes[(changes > first) & (changes < until)], until)
    units = _under_observation(data, ages)
    if data.entry is not None and until > first:
        units = np.minimum(units, (units * np.diff(ages, prepend=first)).cumsum() / (ages - first))
    return Survivors(ages, np.maximum.accumulate(units[::-1])[::-1])


def _under_observation(data: LifeData, ages: Array) -> Array:
    entered_by = np.maximum(ages, np.nextafter(first_entry(data), np.inf))
    sooner = data.start < ages.max()  # The others count at every age, and need no sorting.
    reached = units_from(data.start[sooner], data.count[sooner], ages) + (data.units - data.count[sooner].sum())
    return reached - yet_to_enter(data, entered_by)


def _entry_notices(data: LifeData, curve: Curve) -> list[Notice]:
    if data.entry is None:
        return []
    notices = []
    if curve.first_age > 0:
        message = f"No unit was observed before age {curve.first_age:g}: the curve is for units that reach that age."
        notices.append(Notice("conditional_on_entry", message))
    observed = _under_observation(data, curve.survivors.ages)
    if (thin := (observed > 0) & (observed < THIN_SHARE * curve.survivors.units)).any():
        message = (
            f"At age {curve.survivors.ages[thin.argmax()]:g} the units under observation numbered only "
            f"{observed[thin.argmax()]:,.0f}. The bounds assume that failure is no more likely at such ages than "
            "at ages with more units under observation."
        )
        notices.append(Notice("few_at_risk", message))
    if (undetermined := curve.variance > UNDETERMINED_VARIANCE).any():
        message = (
            f"The data does not determine the curve at age {curve.end[undetermined.argmax()]:g}, where a unit entered "
            "inside another's interval. Any value between those of the steps before and after it may fit as well. "
            "Do not rely on that step's estimate or its standard error."
        )
        notices.append(Notice("undetermined_step", message, (FIT_A_DISTRIBUTION,)))
    order = data.entry.argsort()
    observed_to = np.maximum.accumulate(data.last_seen[order])[:-1]
    if (gaps := data.entry[order][1:] > observed_to).any():
        message = (
            f"No unit was under observation just after age {observed_to[gaps.argmax()]:g}. The curve assumes that "
            "none would have failed until the next one entered, so it may be too high from there on."
        )
        notices.append(Notice("gap_in_observation", message))
    if (ended := curve.end[curve.hazard == np.inf]).size and ended[0] < data.start.max():
        message = (
            f"Every unit at risk failed by age {ended[0]:g}, so the curve falls to 0 there although later entrants "
            "outlived it. Start at a later age, when more units were at risk, or fit a distribution."
        )
        notices.append(Notice("curve_ends_early", message, (FIT_A_DISTRIBUTION,)))
    return notices
