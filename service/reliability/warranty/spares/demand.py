"""The demand for each part: the claims that the reserve's projection gives, by part and added over the products.

Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of warranty claims".

A part is needed in the month in which its claim is reported. A part's demand has the relative errors of its product's
claims, those of its group's curve, and those of its share of the group.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.progress import Progress
from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_fitting import fit_rate_models
from service.reliability.warranty.reserves.claim_rates import product_model
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.projection import ProjectedRows, Projection, Task
from service.reliability.warranty.reserves.reserve import Reserve, reserve_of
from service.reliability.warranty.reserves.run_off import RunOff, budget_months, months_shown, run_off, sums_of_months
from service.reliability.warranty.reserves.tasks import over_service_life, with_units
from service.reliability.warranty.spares.counts import Demand
from service.reliability.warranty.spares.priors import SPARES_PRIORS as PRIORS
from service.reliability.warranty.spares.shared_wear import SharedWear, SpanDemand, exposure_ahead, shared_wear
from service.reliability.warranty.spares.shares import PartShares, part_shares

LONG_DELAY = 3  # times the mean delay; 95% of exponential delays are shorter


class SupplyTerms(NamedTuple):
    """The spans of time that a stock must last, in months from `as_of`, and the months that a unit serves."""

    lead_time: float  # 0 if none is asked for, as is `support`
    support: float
    service_life: float | None  # without it, a unit needs parts only while it is covered


@dataclass(frozen=True, eq=False)
class PartDemands:
    """The demand for the parts of all products. Each array has a row for each of `parts`."""

    reserve: Reserve  # whose claims these are
    parts: Indices  # the claims that name no part count as one, which is `NO_PART`
    claims_to_date: Array  # with those of campaigns
    fitted_claims: Array
    packs: Indices
    months: Demand  # under cover, in each month ahead
    past_cover: Array  # the mean in each month of the support, of units whose cover has ended
    lead_time: Demand  # under cover; it has one column, as have the members below
    support: Demand
    lead_time_unseen: Array  # the mean of `lead_time` at ages that the product's claims have not reached
    support_unseen: Array  # that of `support`, at such ages or past the usage limit
    shares: dict[History, PartShares]  # of each product
    shared_wear: dict[History, list[SharedWear]]  # up to the end of support, or without one, over the lead time


class _ProductDemand(NamedTuple):
    """As `PartDemands`, with a row for each entry of `shares`."""

    shares: PartShares
    months: Demand
    past_cover: Array
    lead_time: Demand
    support: Demand
    lead_time_unseen: Array
    support_unseen: Array


def part_demands(
    histories: Sequence[History], tasks: Sequence[Task], terms: SupplyTerms, progress: Progress
) -> PartDemands:
    """Fit and project the tasks that `stepped_tasks` made of these histories. It refuses what a reserve would.

    With a `service_life`, the tasks' valuation must have a scenario of that length.
    """
    found: list[_ProductDemand] = []
    spans: list[SpanDemand] = []
    sold = with_units(histories)

    def solver(task: Task) -> RunOff:
        history = sold[len(found)]
        lifelong = over_service_life(task, history, terms.service_life) if terms.service_life else task
        model = product_model(task.experience, task.prior, max(task.months_ahead, lifelong.months_ahead))
        [fit] = fit_rate_models([model])
        shares, covered = part_shares(history, task, fit, len(sold)), Projection(task, fit)
        found.append(_project(shares, covered, Projection(lifelong, fit) if terms.service_life else covered, terms))
        longest = found[-1].support if terms.support else found[-1].lead_time
        exposure = exposure_ahead(lifelong, terms.support or terms.lead_time)
        spans.append(SpanDemand(shares, longest.mean[:, 0], exposure, lifelong.cover))
        return run_off(task, fit)

    reserve = reserve_of(histories, tasks, progress, solver)
    claimed, number = (
        np.concatenate([getattr(history.all_claims, name) for history in histories]) for name in ("part", "number")
    )
    owners = np.concatenate([own.shares.part for own in found])
    parts = np.union1d(owners, claimed[number > 0])
    places, packs = [parts.searchsorted(own.shares.part) for own in found], np.zeros(parts.size, np.intp)
    np.gcd.at(packs, np.concatenate(places), np.concatenate([own.shares.pack for own in found]))

    def added(tables: Sequence[Array]) -> Array:
        total = np.zeros((parts.size, max(table.shape[1] for table in tables)))
        for rows, table in zip(places, tables, strict=True):
            np.add.at(total[:, : table.shape[1]], rows, table)
        return total

    def together(demands: Sequence[Demand]) -> Demand:
        return Demand(*map(added, zip(*demands, strict=True)))

    return PartDemands(
        reserve=reserve,
        parts=parts,
        claims_to_date=summed(parts.searchsorted(claimed[number > 0]), number[number > 0], parts.size),
        fitted_claims=added([own.shares.claims[:, None] for own in found])[:, 0],
        packs=packs.clip(1),
        months=together([own.months for own in found]),
        past_cover=added([own.past_cover for own in found]),
        lead_time=together([own.lead_time for own in found]),
        support=together([own.support for own in found]),
        lead_time_unseen=added([own.lead_time_unseen for own in found]),
        support_unseen=added([own.support_unseen for own in found]),
        shares={history: own.shares for history, own in zip(sold, found, strict=True)},
        shared_wear=dict(zip(sold, shared_wear(reserve.products, spans), strict=True)),
    )


def _project(shares: PartShares, covered: Projection, lifelong: Projection, terms: SupplyTerms) -> _ProductDemand:
    rows = budget_months(covered)
    every = rows if lifelong is covered else budget_months(lifelong)
    under_cover, in_all = _by_part(shares, rows), _by_part(shares, every)
    # The share of each group's claims that come at ages and usages which the product's own claims have reached.
    seen = _widened((_claims(rows) - _claims(budget_months(covered, covered.oldest))).clip(0), every.years.size)
    unseen = (1 - seen / np.maximum(_claims(every), 1e-300)).clip(0, 1)[shares.group] * in_all

    def over(projection: Projection, months: ProjectedRows, span: float, extrapolated: Array) -> Demand:
        return _demand(projection, months, shares, _first_months(span, months), extrapolated)

    beyond_ages = (under_cover - (in_all - unseen)[:, : rows.years.size]).clip(0)
    supported = int(np.ceil(terms.support)) if terms.service_life else 0
    return _ProductDemand(
        shares=shares,
        months=_demand(covered, rows, shares, months_shown(rows), beyond_ages),
        past_cover=(in_all - _widened(under_cover, every.years.size)).clip(0)[:, :supported],
        lead_time=over(covered, rows, terms.lead_time, beyond_ages),
        support=over(lifelong, every, terms.support, unseen),
        lead_time_unseen=beyond_ages @ _first_months(terms.lead_time, rows).T,
        support_unseen=unseen @ _first_months(terms.support, every).T,
    )


def _demand(projection: Projection, months: ProjectedRows, shares: PartShares, weights: Array, unseen: Array) -> Demand:
    """Weighted sums of the months' demand. `unseen` is the demand in each month that is extrapolated."""
    by_month = _by_part(shares, months)
    mean, whole = by_month @ weights.T, sums_of_months(projection, months, weights).claims
    total, by_group = np.maximum(whole.mean, 1e-100), np.tensordot(weights, months.by_group[0], 1).swapaxes(0, 1)
    claims = np.maximum(by_group[..., 0], 1e-100)
    covariance, dispersion = projection.mix.curves.covariance, shares.dispersion[:, None]
    of_curve = (by_group @ covariance * by_group).sum(axis=2) / claims**2
    # Dispersion multiplies only that share of a curve's variance which comes from the noise of counting.
    of_counting = (np.linalg.inv(covariance)[:, :1, 0] / np.maximum(projection.mix.counts, 1)[:, None]).clip(0, 1)
    beyond_product = (1 - claims / total).clip(0)[shares.group] + (dispersion - 1) * of_counting[shares.group]
    variation = whole.independent_variance / total**2 + of_curve[shares.group] * beyond_product
    variation += shares.squared_variation(by_group[..., 1] / claims)
    variation += shares.departures.squared_variation(by_month, weights)
    variation += PRIORS.part_level_sd**2 * (1 - mean / total).clip(0)
    common = np.sqrt((whole.correlated_errors**2).sum(axis=0)) * mean / total
    common = np.hypot(common, PRIORS.extrapolation_sd * unseen @ weights.T)
    independent = np.minimum(variation, PRIORS.most_squared_variation) * mean**2
    return Demand(mean, dispersion * mean, independent, common, _unseen_wear(projection, months, shares) @ weights.T)


def _unseen_wear(projection: Projection, months: ProjectedRows, shares: PartShares) -> Array:
    """Each month's allowance grows with the part's slope at the oldest age, and with the log age beyond that one."""
    curves, prior, at_oldest = projection.mix.curves, projection.task.prior, np.array([1.0, 2.0])
    is_shared = np.bincount(shares.group)[shares.group] > 1
    slope = (curves.coefficients[:, 1:3] @ at_oldest)[shares.group] + is_shared * shares.tilt
    variance = (curves.covariance[:, 1:3, 1:3] @ at_oldest @ at_oldest)[shares.group] + is_shared * shares.tilt_variance
    rise = (slope + PRIORS.wear_score * np.sqrt(variance)).clip(0, PRIORS.steepest_wear)
    # The curves' log age is 1 at the product's oldest age. A product that borrows has the lenders' ages to go by.
    reached = 1 + (np.log(max(prior.oldest / projection.oldest, 1)) if prior else 0)
    beyond = (_log_ages(months) - reached).clip(0)[shares.group]
    return PRIORS.unseen_wear * rise[:, None] * beyond * _by_part(shares, months)


def _claims(months: ProjectedRows) -> Array:
    """The expected claims, by group and month."""
    return months.by_group[0, ..., 0].T


def _log_ages(months: ProjectedRows) -> Array:
    """The mean log age of those claims. The gradient for a curve's slope is the sum of their log ages."""
    return months.by_group[0, ..., 1].T / np.maximum(_claims(months), 1e-300)


def _by_part(shares: PartShares, months: ProjectedRows) -> Array:
    return _claims(months)[shares.group] * shares.at(log_ages := _log_ages(months)) * shares.course(log_ages)


def _first_months(span: float, months: ProjectedRows) -> Array:
    """One row of weights. A part of a month has that part of the month's demand."""
    return (span - np.arange(months.years.size)).clip(0, 1)[None]


def _widened(by_month: Array, months: int) -> Array:
    return np.pad(by_month, ((0, 0), (0, max(months - by_month.shape[1], 0))))[:, :months]


def cover_ends(histories: Sequence[History], tasks: Sequence[Task]) -> tuple[float, float]:
    """Return the time at which the first unit's cover ends, and that by which the last claims under cover are due."""
    ends = []
    for history, task in zip(with_units(histories), tasks, strict=True):
        for sales in filter(None, (history.sales, history.planned)):
            expected = (sales.sold + task.timing.shelf.mean).clip(0 if task.timing.dated_service else -np.inf)
            starts = np.where(np.isnan(sales.started), expected, sales.started)[sales.units > 0]
            last = starts.max() + LONG_DELAY * task.timing.mean_delay
            ends += [starts.min() + task.cover.months, last + task.cover.months]
    return float(min(ends)), float(max(ends))
