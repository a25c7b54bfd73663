"""From the products' histories to their tasks: delays, gaps in the export, curves, costs and borrowed rates.

The products are dealt out in ranges, and are prepared in rounds (`reliability/sharing.py`). Each round does the work
of single products. What involves several of them is worked out between the rounds, from sums.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from service.reliability.progress import Progress, no_progress, within
from service.reliability.sharing import RoundStep, Workers
from service.reliability.types import Array
from service.reliability.warranty.reserves.batches import added_months, monthly_totals, shared_cycle, with_batches
from service.reliability.warranty.reserves.borrowing import Lenders, RateEvidence, lenders_of
from service.reliability.warranty.reserves.build_steps import BuildStep, parts_with_bursts, steps_to_try, with_steps
from service.reliability.warranty.reserves.claim_rates import Experience
from service.reliability.warranty.reserves.costs import Cost, PooledCosts, own_cost
from service.reliability.warranty.reserves.earlier_cover import earlier_cover
from service.reliability.warranty.reserves.fitted_claims import FittedClaims
from service.reliability.warranty.reserves.gaps import ReportingWindow, claims_window, gap_months, window_evidence
from service.reliability.warranty.reserves.history import Cover, History
from service.reliability.warranty.reserves.part_mix import fit_part_mix, in_bursts
from service.reliability.warranty.reserves.projection import Task, Valuation
from service.reliability.warranty.reserves.timing import PooledDelays, Timing, timing_of
from service.reliability.warranty.reserves.triangle import Triangle, planned_triangle, triangle_of
from service.reliability.warranty.reserves.untied import shape_error

RANGE_SIZE = 20  # products: enough to be fitted together as arrays, and few enough to take well under a second


def with_units(histories: Sequence[History]) -> list[History]:
    """Leave out the products whose every sale was undone."""
    return [history for history in histories if history.sales.units.any()]


class _FittedProduct(NamedTuple):
    experience: Experience
    cost: Cost  # from its own claims alone
    usual_claims: float  # those outside bursts
    earlier_cover: int | None  # the age at which its claims stop short
    steps: list[BuildStep]


class ProductRange(NamedTuple):
    """Consecutive products, with what the rounds so far have found. A list is empty until its round."""

    first: int  # the place of the first among all the products that have units
    histories: Sequence[History]
    timings: Sequence[Timing] = ()
    triangles: Sequence[Triangle] = ()  # held only until they are fitted
    fitted: Sequence[_FittedProduct] = ()
    counted: tuple[Array, Array] | None = None  # the answer of `_CountClaims`

    @property
    def experiences(self) -> list[Experience]:
        """What is fitted of each product."""
        return [own.experience for own in self.fitted]

    @property
    def stepped(self) -> list[History]:
        """The histories, with a change of design for each step by month of build that has been found."""
        steps = [own.steps for own in self.fitted] or [[]] * len(self.histories)
        return list(map(with_steps, self.histories, steps))


class Catalogue(NamedTuple):
    """What is known of all the products before any is fitted, and how they are to be prepared."""

    families: list[str | None]  # of each product that has units
    delays: PooledDelays
    reported: Array  # the time of every claim in the export, including those that were left out
    valuation: Valuation
    seeks_steps: bool = True  # whether to fit a change of design wherever a part's rate steps by month of build

    @classmethod
    def dealt(
        cls, workers: Workers, histories: Sequence[History], reported: Array, valuation: Valuation
    ) -> "Catalogue":
        """Deal the products that have units out to the workers, and return their catalogue."""
        sold = with_units(histories)
        workers.deal(
            [ProductRange(first, sold[first : first + RANGE_SIZE]) for first in range(0, len(sold), RANGE_SIZE)]
        )
        return cls([history.terms.family for history in sold], PooledDelays.of(sold), reported, valuation)


class SteppedTasks(NamedTuple):
    """The tasks of some products, whose parts' steps by month of build are fitted as changes of design."""

    histories: list[History]  # with those changes
    tasks: list[Task]
    steps: dict[History, list[BuildStep]]  # for each of `histories` that has units


class Pooled(NamedTuple):
    """What the products have in common, once each has been fitted alone."""

    window: ReportingWindow
    lenders: Lenders
    costs: PooledCosts
    valuation: Valuation

    def tasks_of(self, products: ProductRange, needs_costs: bool = True) -> SteppedTasks:
        """Return the products' tasks. One that cannot be priced is refused if the caller `needs_costs`."""
        histories, tasks = products.stepped, []
        for place, (history, timing, own) in enumerate(zip(histories, products.timings, products.fitted, strict=True)):
            sold, terms = own.experience.triangle, history.terms
            prior = self.lenders.prior_of(own.experience, terms.family)
            experience = own.experience.with_usage_of(prior)
            if sold.widths.size < math.ceil(terms.warranty_length):
                sold = replace(triangle_of(history, timing), cycle=sold.cycle)
            tasks.append(
                Task(
                    timing,
                    self.costs.cost_of(products.first + place, history, own.cost, own.usual_claims, needs_costs),
                    experience,
                    prior,
                    self.valuation,
                    sold,
                    planned_triangle(history, history.planned, timing, sold.cycle) if history.planned else None,
                    Cover(terms.warranty_length, terms.usage_limit or experience.mix.recorded_cover.usage_limit),
                    history.standard_cover,
                    shape_error(history, timing.mean_delay),
                )
            )
        return SteppedTasks(
            histories, tasks, {it: own.steps for it, own in zip(histories, products.fitted, strict=True)}
        )


def fit_products(
    workers: Workers, catalogue: Catalogue, progress: Progress, timings: Mapping[str | None, Timing] | None = None
) -> Pooled:
    """Fit the delays, curves and costs of the products that were dealt, and leave them in the workers' shares.

    Products that were fitted before keep their steps by month of build. `timings` may give some products' delays, by
    name, in place of those that their own dates show.
    """
    count = _CountClaims(catalogue.delays, catalogue.reported, timings or {}, is_again=False)
    find_reporting = partial(_Reporting.of, catalogue.reported)
    reporting = workers.round(count, find_reporting, within(progress, 0, 0.25))
    fit = _FitCurves(reporting, catalogue.valuation, len(catalogue.families), catalogue.seeks_steps)
    found = workers.round(fit, _OwnFits.joined, within(progress, 0.25, 0.8))
    if found.any_earlier_cover:
        again = workers.round(replace(count, is_again=True), find_reporting, within(progress, 0.8, 0.85))
        fit = replace(fit, reporting=again, refits_all=not _is_alike(reporting, again))
        found = workers.round(fit, _OwnFits.joined, within(progress, 0.85, 0.9))
    lenders = lenders_of(workers, found.rates, catalogue.families, within(progress, 0.9, 1))
    means, dispersions, known = found.costs.T
    costs = PooledCosts.of(means, dispersions, known, catalogue.families)
    return Pooled(fit.reporting.window, lenders, costs, catalogue.valuation)


def stepped_tasks(
    histories: Sequence[History], reported: Array, valuation: Valuation, *, seeks_steps: bool = True
) -> SteppedTasks:
    """Return a task for each product that has units, in this process. One that cannot be priced has `NO_COST`.

    The other arguments are those of a `Catalogue`.
    """
    workers = Workers()
    catalogue = Catalogue.dealt(workers, histories, reported, valuation)._replace(seeks_steps=seeks_steps)
    pooled = fit_products(workers, catalogue, no_progress)
    found = [pooled.tasks_of(share, needs_costs=False) for share in workers.shares]
    steps = {history: own for some in found for history, own in some.steps.items()}
    stepped = dict(zip(with_units(histories), steps, strict=True))
    return SteppedTasks([stepped.get(it, it) for it in histories], [it for some in found for it in some.tasks], steps)


class _Reporting(NamedTuple):
    """The months that the export covers, and the cycle of batches in all products' claims together."""

    window: ReportingWindow
    cycle: Array

    @classmethod
    def of(cls, reported: Array, answers: Iterator[tuple[Array, Array]]) -> "_Reporting":
        evidence, totals = zip(*answers, strict=True)
        window = claims_window(np.sum(evidence, axis=0), reported)
        return cls(window, shared_cycle(added_months(totals), window))


def _is_alike(one: _Reporting, other: _Reporting) -> bool:
    return one.window == other.window and np.array_equal(one.cycle, other.cycle)


@dataclass(frozen=True)
class _CountClaims(RoundStep[ProductRange, tuple[Array, Array]]):
    """Estimate each product's delays and count its triangle. The answer is what `_Reporting` needs."""

    delays: PooledDelays
    reported: Array
    timings: Mapping[str | None, Timing]
    is_again: bool  # under the earlier covers that the fits have shown

    def apply(self, share: ProductRange, progress: Progress) -> tuple[ProductRange, tuple[Array, Array]]:
        if not self.is_again:
            share = ProductRange(share.first, share.stepped)
        elif share.counted and not any(own.earlier_cover for own in share.fitted):
            return share, share.counted
        timings, triangles = [], []
        for place, history in enumerate(share.histories):
            end = share.fitted[place].earlier_cover if self.is_again else None
            recorded = _under_cover(history, end)
            known = share.timings[place] if self.is_again and not end else self.timings.get(history.product)
            timings.append(known or timing_of(recorded, self.delays))
            triangles.append(triangle_of(recorded, timings[-1]))
        sums = window_evidence(triangles, self.reported), added_months(list(map(monthly_totals, triangles)))
        return share._replace(timings=timings, triangles=triangles, counted=sums), sums


class _OwnFits(NamedTuple):
    """What the other products need to know of some products' own fits."""

    rates: RateEvidence
    costs: Array  # by product: the mean, the dispersion and the number of costs
    any_earlier_cover: bool

    @classmethod
    def joined(cls, answers: Iterator["_OwnFits"]) -> "_OwnFits":
        rates, costs, earlier = zip(*answers, strict=True)
        return cls(RateEvidence.joined(rates), np.concatenate(costs), any(earlier))


@dataclass(frozen=True)
class _FitCurves(RoundStep[ProductRange, _OwnFits]):
    """Fit each product's curves and costs. A second time, only those with an earlier cover need it, as a rule."""

    reporting: _Reporting
    valuation: Valuation
    products: int  # in all the shares
    seeks_steps: bool
    refits_all: bool = False

    def apply(self, share: ProductRange, progress: Progress) -> tuple[ProductRange, _OwnFits]:
        if share.triangles or self.refits_all:
            share = share._replace(triangles=(), fitted=list(self._fits(share, progress)))
        costs = np.array([(own.cost.mean, own.cost.dispersion, own.cost.known) for own in share.fitted])
        any_earlier_cover = any(own.earlier_cover for own in share.fitted)
        return share, _OwnFits(RateEvidence.of(share.experiences), costs, any_earlier_cover)

    def _fits(self, share: ProductRange, progress: Progress) -> Iterator[_FittedProduct]:
        triangles = share.triangles or map(triangle_of, share.histories, share.timings)
        for place, (history, timing, triangle) in enumerate(
            zip(share.histories, share.timings, triangles, strict=True)
        ):
            last = share.fitted[place] if share.fitted else None
            stands = last if last and not (last.earlier_cover or self.refits_all) else None
            yield stands or self._fit(history, timing, with_batches(triangle, *self.reporting), last)
            progress((place + 1) / len(share.histories))

    def _fit(self, history: History, timing: Timing, triangle: Triangle, last: _FittedProduct | None) -> _FittedProduct:
        window, inflation = self.reporting.window, self.valuation.cost_inflation
        recorded, gap = _under_cover(history, last.earlier_cover if last else None), gap_months(triangle, window)
        months_of_age = math.ceil(max([history.terms.warranty_length, *(it.months for it in self.valuation.scenarios)]))
        claims = FittedClaims.of(history, triangle, timing, window, gap)
        mix = fit_part_mix(history, claims, months_of_age, inflation)
        steps: list[BuildStep] = []
        for tried, must_explain in steps_to_try(history, claims, mix, self.products) if self.seeks_steps else ():
            changed, split = with_steps(history, tried), triangle_of(with_steps(recorded, tried), timing)
            refitted = FittedClaims.of(changed, replace(split, cycle=triangle.cycle), timing, window, gap)
            remixed = fit_part_mix(changed, refitted, months_of_age, inflation)
            if not must_explain & parts_with_bursts(remixed):
                history, claims, mix, steps = changed, refitted, remixed, tried
                break
        usual = ~in_bursts(mix.bursts, mix.groups.of_claim, claims.reported)
        experience, rest = Experience.of(history, claims, window, gap, mix), history.claims.select(usual)
        end = None if last else earlier_cover(history, claims, mix, timing, window, gap)
        cost = own_cost(rest, claims.ages[usual], inflation)
        return _FittedProduct(experience, cost, float(rest.number.sum()), end, steps)


def over_service_life(task: Task, history: History, months: float) -> Task:
    """Return the task of all the failures, at any usage, until each unit has served so many `months`.

    The task's valuation must have a scenario of that length, so that its curves reach those ages. Any rush of claims
    stays at the end of the real cover.
    """
    longer, cycle = _under_cover(history, months), task.sold.cycle
    sold = replace(triangle_of(longer, task.timing), cycle=cycle)
    planned = planned_triangle(longer, history.planned, task.timing, cycle) if history.planned else None
    return task._replace(sold=sold, planned=planned, cover=Cover(task.cover.months, None))


def _under_cover(history: History, months: float | None) -> History:
    return replace(history, terms=history.terms._replace(warranty_length=months)) if months else history
