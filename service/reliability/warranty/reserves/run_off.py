"""A product's run-off: its claims to come and their cost, month by month, and the sums that finance asks for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array
from service.reliability.warranty.rate_model import Gradients, RateFit
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.history import Cover
from service.reliability.warranty.reserves.projection import ClaimsAndCosts, ProjectedRows, Projection, Task
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.triangle import Triangle

# The places of the sums in a product's `FutureAmounts`. Its months follow them.
WHOLE, UNREPORTED, CURRENT, DISCOUNTED, EXTENDED, PER_UNIT, PER_UNIT_DISCOUNTED, MONTHS = range(8)
THIN_TAIL = 1e-3  # the share of the claims to come that is merged into the last month shown


class RunOff(NamedTuple):
    """One product's claims to come and their cost.

    `claims` and `costs` hold the sums from `WHOLE` on, and then each month ahead from the place `MONTHS` on.
    """

    claims: FutureAmounts
    costs: FutureAmounts
    groups: ClaimsAndCosts  # the whole of each group of claims
    scenarios: ClaimsAndCosts | None  # for one new unit under each of the other covers, if there are any
    budget: ClaimsAndCosts | None  # by month, with the planned sales; None without any
    cost_by_lot: Array
    extrapolated: float  # the share of the claims that come at ages which the product has not reached


def run_off(task: Task, fit: RateFit) -> RunOff:
    """Project a product's fitted claim rate over the cover that its units have left, and price the claims."""
    projection, timing, valuation = Projection(task, fit), task.timing, task.valuation
    months, cost_by_lot = projection.months(task.sold)
    extended = [projection.months(task.sold, from_age=task.standard_cover)[0]] if task.standard_cover else []
    new_unit, unreported = projection.new_unit(task.cover), projection.unreported()
    rows, (ahead, unit, waiting, *beyond) = _stacked([months, new_unit, unreported, *extended])
    shown, discount = months_shown(months), (1 + valuation.discount_rate) ** -rows.years
    weights = np.zeros((MONTHS + len(shown), rows.years.size))
    weights[WHOLE, ahead], weights[DISCOUNTED, ahead], weights[MONTHS:, ahead] = 1, discount[ahead], shown
    weights[CURRENT, ahead] = (valuation.current_months - np.arange(months.years.size)).clip(0, 1)
    weights[PER_UNIT, unit], weights[PER_UNIT_DISCOUNTED, unit] = 1, discount[unit]
    # Unreported failures are all valued in one month. That shortcut must not make them exceed the whole reserve.
    weights[UNREPORTED, waiting] = min(1.0, _cost(months) / max(_cost(unreported), 1e-300))
    for place in beyond:
        weights[EXTENDED, place] = 1
    # A delay that is a month longer moves a month's claims from the past into the future.
    shifts = np.zeros(weights.shape)
    shifts[:, ahead] = np.diff(weights[:, ahead], prepend=0) * _delay_error(timing)
    # Unreported failures are proportional to the mean lag. A lag near 0 can have an error of several times itself, so
    # its relative error is converted to the log standard deviation that the bounds take.
    shifts[UNREPORTED] = weights[UNREPORTED] * np.sqrt(np.log1p((timing.lag.error / max(timing.lag.mean, 0.05)) ** 2))
    sums = projection.amounts(rows, weights, shifts, np.isin(np.arange(len(weights)), (PER_UNIT, PER_UNIT_DISCOUNTED)))

    scenarios = _scenarios(projection, valuation.scenarios) if valuation.scenarios else None
    budget = _budget(projection, months, task.planned) if task.planned else None
    groups = projection.groups(months, ClaimsAndCosts(*(amounts.part([WHOLE]) for amounts in sums)))
    extrapolated = float(months.unseen[2].sum() / max(months.by_group[0, ..., 0].sum(), 1e-300))
    return RunOff(*sums, groups, scenarios, budget, cost_by_lot, extrapolated)


def _scenarios(projection: Projection, covers: Sequence[Cover]) -> ClaimsAndCosts:
    rows, places = _stacked([projection.new_unit(cover) for cover in covers])
    weights = np.zeros((len(covers), rows.years.size))
    for row, place in zip(weights, places, strict=True):
        row[place] = 1
    return projection.amounts(rows, weights, 0 * weights, is_mean=True)


def _budget(projection: Projection, sold: ProjectedRows, planned: Triangle) -> ClaimsAndCosts:
    rows = _with_planned(projection, sold, planned)
    return sums_of_months(projection, rows, months_shown(rows))


def budget_months(projection: Projection, from_age: float = 0) -> ProjectedRows:
    """Return a row for each month ahead, for the units that are sold and those that are planned together."""
    sold, planned = projection.months(projection.task.sold, from_age=from_age)[0], projection.task.planned
    return _with_planned(projection, sold, planned, from_age) if planned else sold


def sums_of_months(projection: Projection, months: ProjectedRows, weights: Array) -> ClaimsAndCosts:
    """Return weighted sums of the months ahead, with their errors. Each row of `weights` gives one sum."""
    return projection.amounts(months, weights, np.diff(weights, prepend=0) * _delay_error(projection.task.timing))


def _with_planned(projection: Projection, sold: ProjectedRows, planned: Triangle, from_age: float = 0) -> ProjectedRows:
    rows, _ = _stacked([sold, projection.months(planned, projection.task.sold.lots.size, from_age)[0]])
    month = np.floor(12 * rows.years).astype(np.intp)
    by_month = 1.0 * (np.arange(month.max() + 1)[:, None] == month)
    by_group = np.tensordot(by_month, rows.by_group, (1, 1)).swapaxes(0, 1)
    total = Gradients(*(by_month @ part for part in rows.total))
    return ProjectedRows((np.arange(len(by_month)) + 0.5) / 12, by_group, rows.unseen @ by_month.T, total)


def _stacked(parts: Sequence[ProjectedRows]) -> tuple[ProjectedRows, list[slice]]:
    """The rows of all the parts one after another, and the place of each part."""
    years, by_group, unseen, total = zip(*parts, strict=True)
    ends = np.cumsum([0, *map(len, years)]).tolist()
    gradients = Gradients(*map(np.concatenate, zip(*total, strict=True)))
    rows = ProjectedRows(
        np.concatenate(years), np.concatenate(by_group, axis=1), np.concatenate(unseen, axis=1), gradients
    )
    return rows, list(map(slice, ends, ends[1:]))


def months_shown(rows: ProjectedRows) -> Array:
    """Weights that add the months up into those shown. The last takes in the thin tail of late starts and reports."""
    left = rows.by_group[0, ..., 0].sum(axis=1)[::-1].cumsum()
    shown = min(max(int((left > THIN_TAIL * left[-1:]).sum()), 13), left.size)
    return 1.0 * (np.arange(shown)[:, None] == np.minimum(np.arange(left.size), shown - 1))


def _cost(rows: ProjectedRows) -> float:
    return float(rows.by_group[1, ..., 0].sum())


def _delay_error(timing: Timing) -> float:
    return float(np.hypot(timing.lag.error, 0.0 if timing.dated_service else timing.shelf.error))
