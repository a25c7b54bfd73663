"""All the work of a reserve that involves several products: delays, gaps in the export, costs and borrowed rates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from service.reliability.types import Array
from service.reliability.warranty.reserves.batches import with_batches
from service.reliability.warranty.reserves.claim_rates import Experience, borrowed_rates
from service.reliability.warranty.reserves.costs import claim_costs
from service.reliability.warranty.reserves.fitted_claims import FittedClaims
from service.reliability.warranty.reserves.gaps import claims_window, gap_months
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.part_mix import fit_part_mix, in_bursts
from service.reliability.warranty.reserves.run_off import Cover, Task, Valuation
from service.reliability.warranty.reserves.timing import Timing, timings
from service.reliability.warranty.reserves.triangle import planned_triangle, triangle_of


def with_units(histories: Sequence[History]) -> list[History]:
    """Leave out the products whose every sale was undone."""
    return [history for history in histories if history.sales.units.any()]


def tasks_of(
    histories: Sequence[History],
    reported: Array,
    valuation: Valuation,
    delays: Mapping[str | None, Timing] | None = None,
) -> list[Task]:
    """Return a task for each product that has units.

    `reported` has the time of every claim in the export, including those that were left out. `delays` may give some
    products' delays, by name, in place of those that their own dates show.
    """
    stated = recorded = with_units(histories)
    for is_first_look in (True, False):
        estimated = timings(recorded)
        timing = [(delays or {}).get(history.product, own) for history, own in zip(recorded, estimated, strict=True)]
        triangles = list(map(triangle_of, recorded, timing))
        window = claims_window(triangles, reported)
        triangles = with_batches(triangles, window)
        gaps = [gap_months(triangle, window) for triangle in triangles]
        fitted = list(map(FittedClaims.of, recorded, triangles, timing, [window] * len(gaps), gaps))
        if not (is_first_look and any(ends := [claims.earlier_cover() for claims in fitted])):
            break
        recorded = [_under_cover(history, end) if end else history for history, end in zip(stated, ends, strict=True)]

    longest = max((cover.months for cover in valuation.scenarios), default=0)
    experiences, priced, ages = [], [], []
    for history, claims, gap in zip(stated, fitted, gaps, strict=True):
        months_of_age = math.ceil(max(history.terms.warranty_length, longest))
        mix = fit_part_mix(history, claims, months_of_age, valuation.cost_inflation)
        experiences.append(Experience.of(history, claims, window, gap, mix))
        usual = ~in_bursts(mix.bursts, mix.groups.of_claim, claims.reported)
        priced.append(replace(history, claims=history.claims.select(usual)))
        ages.append(claims.ages[usual])
    borrowed = borrowed_rates(experiences, [history.terms.family for history in stated])
    costs = claim_costs(priced, ages, valuation.cost_inflation)

    tasks = []
    for history, own, cost, experience, prior in zip(stated, timing, costs, experiences, borrowed, strict=True):
        sold, terms = experience.triangle, history.terms
        if sold.widths.size < math.ceil(terms.warranty_length):
            sold = replace(triangle_of(history, own), cycle=sold.cycle)
        planned = planned_triangle(history, history.planned, own, sold.cycle) if history.planned else None
        cover = Cover(terms.warranty_length, terms.usage_limit or experience.mix.recorded_cover.usage_limit)
        tasks.append(Task(own, cost, experience, prior, valuation, sold, planned, cover, history.standard_cover))
    return tasks


def _under_cover(history: History, months: int) -> History:
    return replace(history, terms=history.terms._replace(warranty_length=months))
