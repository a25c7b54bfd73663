"""A simulation's totals as the members of its result."""

import math

import numpy as np
from scipy import special

from service.operations.plants import result
from service.operations.plants.request import PlantRequest
from service.operations.schemas.results import Bounds, rows_of
from service.reliability.plants.mean_bounds import MeanBounds, plant_means
from service.reliability.plants.totals import PERIODS, LeafTotals, PlantTotals, RunSummary

PERCENTILES = np.array([1, 2, *range(5, 100, 5), 98, 99]) / 100


def figures(request: PlantRequest, totals: PlantTotals) -> result.PlantResult:
    plant, level, runs = request.laid_out.plant, request.level, request.replications
    means, leaves = plant_means(plant, totals, level.tail), LeafTotals(*np.array(totals.leaves) / runs)

    def estimate(found: MeanBounds) -> result.PlantMean:
        error = None if math.isnan(found.standard_error) else found.standard_error
        return result.PlantMean.of(found.mean, found.lower, found.upper, level, standard_error=error)

    def quantiles(summary: RunSummary) -> list[result.PlantQuantile]:
        values = summary.sketch.quantiles(np.array(request.probabilities))
        return rows_of(result.PlantQuantile, probability=request.probabilities, value=values)

    edges, down = np.linspace(0, plant.horizon, PERIODS + 1), np.clip(totals.down_in_periods / runs, 0, 1)
    return result.PlantResult(
        availability=estimate(means.down_time.complement(plant.horizon)),
        system_failures=estimate(means.system_failures),
        down_time=estimate(means.down_time),
        cost=estimate(means.cost),
        production=None if plant.demand is None else estimate(means.shortfall.complement(1)),
        down_time_quantiles=quantiles(totals.down_time),
        cost_quantiles=quantiles(totals.cost),
        down_time_causes=result.DownTimeCauses(
            repair=leaves.lost_to_repair.sum(),
            waiting_for_spare=leaves.lost_to_spare.sum(),
            waiting_for_crew=leaves.lost_to_crew.sum(),
            planned_stop=leaves.lost_to_renewal.sum(),
            other_parts=leaves.lost_to_overlap.sum(),
        ),
        costs=result.PlantCosts(
            repairs=(leaves.failures * plant.repair_cost).sum(),
            preventive=(leaves.renewals * plant.planned_cost).sum(),
            down_time=plant.downtime_cost * means.down_time.mean,
        ),
        parts=_parts(request, leaves),
        spares=_spares(request, leaves),
        crews=_crews(request, leaves),
        points=_points(request, totals),
        periods=rows_of(result.PlantPeriod, start=edges[:-1], end=edges[1:], availability=1 - down),
        percentiles=rows_of(
            result.PlantPercentile,
            probability=PERCENTILES,
            down_time=totals.down_time.sketch.quantiles(PERCENTILES),
            cost=totals.cost.sketch.quantiles(PERCENTILES),
        ),
    )


def _parts(request: PlantRequest, leaves: LeafTotals) -> list[result.SimulatedPart]:
    plant, nodes, _ = request.laid_out
    lost_to_failures = leaves.lost_to_spare + leaves.lost_to_crew + leaves.lost_to_repair
    return rows_of(
        result.SimulatedPart,
        name=[node.name for node in nodes],
        pointer=[node.pointer for node in nodes],
        copies=np.bincount(plant.leaf),
        failures=leaves.failures,
        down_time=leaves.spare_wait + leaves.crew_wait + leaves.repair_time + leaves.renewal_time,
        system_failures=leaves.system_failures,
        system_down_time=lost_to_failures + leaves.lost_to_renewal + leaves.lost_to_overlap,
        planned_stops=leaves.renewals,
        spare_wait_time=leaves.spare_wait,
        crew_wait_time=leaves.crew_wait,
        cost=leaves.failures * plant.repair_cost + leaves.renewals * plant.planned_cost,
    )


def _spares(request: PlantRequest, leaves: LeafTotals) -> list[result.PoolUse]:
    pools, pool = request.spares or {}, request.laid_out.plant.pool
    columns = leaves.failures, leaves.spare_waits, leaves.spare_wait, leaves.lost_to_spare
    sums = [np.bincount(pool + 1, column, len(pools) + 1)[1:].tolist() for column in columns]
    return [
        result.PoolUse(
            name=name,
            stock=stock,
            lead_time=lead_time,
            used=used,
            fill_rate=1 - waits / used if used else None,
            waits=waits,
            wait_time=wait_time,
            mean_wait=wait_time / waits if waits else None,
            system_down_time=lost,
        )
        for (name, (stock, lead_time)), used, waits, wait_time, lost in zip(pools.items(), *sums, strict=True)
    ]


def _crews(request: PlantRequest, leaves: LeafTotals) -> result.CrewLoad:
    busy, waits, wait_time = leaves.repair_time.sum(), leaves.crew_waits.sum(), leaves.crew_wait.sum()
    return result.CrewLoad(
        count=request.crews,
        busy_time=busy,
        utilisation=busy / (request.crews * request.horizon) if request.crews else None,
        waits=waits,
        wait_time=wait_time,
        mean_wait=wait_time / waits if waits else None,
        system_down_time=leaves.lost_to_crew.sum(),
    )


def _points(request: PlantRequest, totals: PlantTotals) -> list[result.PlantPoint]:
    level, down = request.level, totals.down_at_times
    up = request.replications - down
    # Clopper and Pearson's bounds.
    lower = np.where(up > 0, special.betaincinv(up, down + 1, level.tail), 0)
    upper = np.where(down > 0, special.betainccinv(up + 1, down, level.tail), 1)
    bounds = [{"availability": it} for it in Bounds.rows(lower, upper, level)]
    return rows_of(result.PlantPoint, time=request.times, availability=up / request.replications, bounds=bounds)
