"""All the work of a reserve that involves several products: delays, gaps in the export, costs and borrowed rates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from service.reliability.types import Array
from service.reliability.warranty.reserves.batches import with_batches
from service.reliability.warranty.reserves.build_steps import BuildStep, parts_with_bursts, steps_to_try, with_steps
from service.reliability.warranty.reserves.claim_rates import Experience, borrowed_rates
from service.reliability.warranty.reserves.costs import claim_costs
from service.reliability.warranty.reserves.earlier_cover import earlier_cover
from service.reliability.warranty.reserves.fitted_claims import FittedClaims
from service.reliability.warranty.reserves.gaps import claims_window, gap_months
from service.reliability.warranty.reserves.history import Cover, History
from service.reliability.warranty.reserves.part_mix import fit_part_mix, in_bursts
from service.reliability.warranty.reserves.projection import Task, Valuation
from service.reliability.warranty.reserves.timing import Timing, timings
from service.reliability.warranty.reserves.triangle import planned_triangle, triangle_of
from service.reliability.warranty.reserves.untied import shape_error


def with_units(histories: Sequence[History]) -> list[History]:
    """Leave out the products whose every sale was undone."""
    return [history for history in histories if history.sales.units.any()]


class SteppedTasks(NamedTuple):
    """The tasks of products whose parts' steps by month of build are fitted as changes of design."""

    histories: list[History]  # with those changes
    tasks: list[Task]
    steps: dict[History, list[BuildStep]]  # for each of `histories` that has units


def tasks_of(
    histories: Sequence[History],
    reported: Array,
    valuation: Valuation,
    delays: Mapping[str | None, Timing] | None = None,
    *,
    needs_costs: bool = True,
) -> list[Task]:
    """Return a task for each product that has units.

    `reported` has the time of every claim in the export, including those that were left out. `delays` may give some
    products' delays, by name, in place of those that their own dates show. Unless the caller `needs_costs`, a product
    that cannot be priced is not refused, and its task has `NO_COST`.
    """
    return _tasks(histories, reported, valuation, delays or {}, needs_costs, seeks_steps=False).tasks


def stepped_tasks(
    histories: Sequence[History], reported: Array, valuation: Valuation, *, needs_costs: bool = True
) -> SteppedTasks:
    """As `tasks_of`, but fit a change of design wherever a part's claim rate steps from one month of build on."""
    return _tasks(histories, reported, valuation, {}, needs_costs, seeks_steps=True)


def _tasks(
    histories: Sequence[History],
    reported: Array,
    valuation: Valuation,
    delays: Mapping[str | None, Timing],
    needs_costs: bool,
    seeks_steps: bool,
) -> SteppedTasks:
    stated, longest = with_units(histories), max((cover.months for cover in valuation.scenarios), default=0)
    found = _fit_mixes(stated, stated, reported, longest, valuation.cost_inflation, delays, seeks_steps)
    if any(own.earlier_cover for own in found):
        recorded = [_under_cover(history, own.earlier_cover) for history, own in zip(stated, found, strict=True)]
        found = _fit_mixes(stated, recorded, reported, longest, valuation.cost_inflation, delays, seeks_steps)
    timing, experiences, priced, ages, _, steps = zip(*found, strict=True)
    changed = list(map(with_steps, stated, steps))
    borrowed = borrowed_rates(experiences, [history.terms.family for history in stated])
    costs = claim_costs(priced, ages, valuation.cost_inflation, needs_costs)

    tasks = []
    for history, own, cost, experience, prior in zip(changed, timing, costs, experiences, borrowed, strict=True):
        sold, terms = experience.triangle, history.terms
        if sold.widths.size < math.ceil(terms.warranty_length):
            sold = replace(triangle_of(history, own), cycle=sold.cycle)
        planned = planned_triangle(history, history.planned, own, sold.cycle) if history.planned else None
        cover = Cover(terms.warranty_length, terms.usage_limit or experience.mix.recorded_cover.usage_limit)
        error = shape_error(history, own.mean_delay)
        tasks.append(Task(own, cost, experience, prior, valuation, sold, planned, cover, history.standard_cover, error))
    stepped = dict(zip(stated, changed, strict=True))
    every = [stepped.get(history, history) for history in histories]
    return SteppedTasks(every, tasks, dict(zip(changed, steps, strict=True)))


class _FittedProduct(NamedTuple):
    timing: Timing
    experience: Experience
    without_bursts: History
    ages: Array  # of its claims, at failure
    earlier_cover: int | None  # the age at which its claims stop short
    steps: list[BuildStep]


def _fit_mixes(
    stated: Sequence[History],
    recorded: Sequence[History],
    reported: Array,
    longest: float,
    inflation: float,
    delays: Mapping[str | None, Timing],
    seeks_steps: bool,
) -> list[_FittedProduct]:
    """`recorded` are the `stated` histories, under the covers that their claims are taken to be recorded under."""
    timing = [delays.get(history.product, own) for history, own in zip(recorded, timings(recorded), strict=True)]
    triangles = list(map(triangle_of, recorded, timing))
    window, found = claims_window(triangles, reported), []
    for history, as_recorded, own, triangle in zip(
        stated, recorded, timing, with_batches(triangles, window), strict=True
    ):
        gap, months_of_age = gap_months(triangle, window), math.ceil(max(history.terms.warranty_length, longest))
        claims = FittedClaims.of(history, triangle, own, window, gap)
        mix = fit_part_mix(history, claims, months_of_age, inflation)
        steps: list[BuildStep] = []
        for tried, must_explain in steps_to_try(history, claims, mix, len(stated)) if seeks_steps else ():
            changed, split = with_steps(history, tried), triangle_of(with_steps(as_recorded, tried), own)
            refitted = FittedClaims.of(changed, replace(split, cycle=triangle.cycle), own, window, gap)
            remixed = fit_part_mix(changed, refitted, months_of_age, inflation)
            if not must_explain & parts_with_bursts(remixed):
                history, claims, mix, steps = changed, refitted, remixed, tried
                break
        usual = ~in_bursts(mix.bursts, mix.groups.of_claim, claims.reported)
        experience, rest = Experience.of(history, claims, window, gap, mix), history.claims.select(usual)
        end = earlier_cover(history, claims, mix, own, window, gap) if recorded is stated else None
        found.append(_FittedProduct(own, experience, replace(history, claims=rest), claims.ages[usual], end, steps))
    return found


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
