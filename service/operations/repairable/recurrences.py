"""POST /v1/recurrences."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from service.operations.json_objects import Json
from service.operations.operation import Operation
from service.operations.repairable.processes import summarise_process, trend_direction
from service.operations.repairable.recurrence_schemas import (
    MeanCumulativePoint,
    MeanCurves,
    RecurrenceGroup,
    RecurrenceRequest,
    RecurrenceResult,
    RecurrenceSample,
    RecurrenceTest,
    RecurrenceTrend,
)
from service.operations.schemas.results import thinned, where_known
from service.reliability.bounds.quantities import Level, NormalEstimate
from service.reliability.errors import Notice
from service.reliability.numerics.threads import threaded_map
from service.reliability.progress import Progress
from service.reliability.repairable import kijima, kijima_forecast, trend
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.mean_cumulative import difference, mean_bounds, mean_cumulative
from service.reliability.types import Array

MOST_STEPS = 200
# The robust variance comes out too small with fewer systems than these: in all, with costs, and at risk at an age.
FEW_SYSTEMS, FEW_FOR_COSTS, FEW_WATCHED = 30, 50, 10


def run(request: RecurrenceRequest, progress: Progress) -> RecurrenceResult:
    fleet, histories = request.systems, request.systems.histories
    times = np.array(request.times, float) if request.times else step_ages(histories)
    parts: list[Callable[[], Any]] = [
        partial(summarise_process, request, times, progress),
        partial(mean_curves, request, times),
    ]
    process, (curves, curve_notices) = threaded_map(operator.call, parts, histories.system.size)
    notices = [*fleet.cautions(), *curve_notices, *process.warnings]
    if fleet.without_cost:
        message = f"Some rows of events have no `cost`: {fleet.without_cost:,}. The mean cost counts them as costing 0."
        notices.append(Notice("missing_costs", message))
    sample = RecurrenceSample(systems=histories.systems, events=int(histories.events), total_time=histories.total_time)
    members = vars(curves) | vars(process) | {"warnings": notices}
    return RecurrenceResult(sample=sample, trend=_trend(histories), **members)


def step_ages(histories: Histories) -> Array:
    """The ages of events, thinned to `MOST_STEPS`, and the last age observed."""
    ages, _ = histories.ages
    return np.union1d(ages[thinned(ages.size, MOST_STEPS)], [histories.end.max()])


def mean_curves(request: RecurrenceRequest, times: Array) -> tuple[MeanCurves, list[Notice]]:
    """The mean cumulative functions of the fleet and of its groups, and the warnings about them."""
    fleet, level = request.systems, request.level
    mcf, cost_mcf, _ = _curves_of(fleet.histories, times, level)
    # Every curve ends on few systems. If no ages were asked for, only the middle age is checked for that.
    ages = times if request.times else times[[(times.size - 1) // 2]]
    groups, means, gaps, between = [], {}, {}, None
    notices = _few_systems(fleet.histories, ages, "the fleet")
    for code, name in enumerate(fleet.groups):
        own = fleet.histories.only(fleet.group == code)
        events, costs, means[name] = _curves_of(own, times, level)
        groups.append(
            RecurrenceGroup(group=name, systems=own.systems, events=int(own.events), mcf=events, cost_mcf=costs)
        )
        notices = notices or _few_systems(own, ages, f"group {name!r}")
        if (gap := own.at_risk.first_gap) and gap != fleet.histories.at_risk.first_gap:
            gaps[name] = gap
    if len(groups) == 2:
        other, reference = sorted(means, key=lambda name: name == request.reference)
        between = _points(times, difference(means[other], means[reference]), level, positive=False)
    curves = MeanCurves(mcf=mcf, cost_mcf=cost_mcf, groups=groups or None, difference=between)
    return curves, [*_unwatched_groups(gaps), *notices]


def _unwatched_groups(gaps: dict[str, tuple[float, float]]) -> list[Notice]:
    if not gaps:
        return []
    name, (start, end) = next(iter(gaps.items()))
    others = f", and {len(gaps) - 1:,} more groups have such gaps" * (len(gaps) > 1)
    message = (
        f"No system of group {name!r} was observed from age {start:g} to {end:g}{others}. A group's mean curve leaves "
        "out any events at those ages, so it looks better than it is. To compare groups, start every system's "
        "observation after that age."
    )
    return [Notice("unwatched_ages", message)]


def _curves_of(
    histories: Histories, times: Array, level: Level
) -> tuple[list[MeanCumulativePoint], list[MeanCumulativePoint] | None, NormalEstimate]:
    """The curve of events, that of costs if there are any, and the mean events as arrays."""
    events, costs = mean_cumulative(histories, histories.count).at(times), None
    if histories.cost is not None:
        costs = _points(times, mean_cumulative(histories, histories.cost).at(times), level)
    return _points(times, events, level), costs, events


def _points(times: Array, mean: NormalEstimate, level: Level, positive: bool = True) -> list[MeanCumulativePoint]:
    estimates = where_known(mean_bounds(mean, level, positive=positive))
    errors = np.where(np.isnan(mean.error), np.array(None), mean.error)
    return MeanCumulativePoint.rows(estimates, level, time=times, standard_error=errors)


def _few_systems(histories: Histories, ages: Array, whose: str) -> list[Notice]:
    if histories.systems == 1:
        message = (
            f"With one system in {whose}, its mean curve has no bounds, because bounds are estimated from the "
            "differences between systems."
        )
    elif histories.systems < (FEW_SYSTEMS if histories.cost is None else FEW_FOR_COSTS):
        message = (
            f"With {histories.systems} systems in {whose}, the bounds on its mean curves may miss the true value more "
            "often than stated."
        )
    elif (thin := ages[histories.at_risk.effective_units(ages) < FEW_WATCHED]).size:
        message = (
            f"Up to age {thin[0]:g}, the mean curve of {whose} rests largely on ages at which fewer than {FEW_WATCHED} "
            "systems were observed, so its bounds may miss the true value much more often than stated."
        )
    else:
        return []
    return [Notice("few_systems", message)]


def _trend(histories: Histories) -> RecurrenceTrend:
    handbook, direction = trend.mil_hdbk_189(histories), "none"
    if handbook is not None:
        direction = trend_direction(handbook, handbook.statistic > (handbook.degrees_of_freedom or 0))
    laplace = RecurrenceTest.of(trend.laplace(histories))
    return RecurrenceTrend(laplace=laplace, mil_hdbk_189=RecurrenceTest.of(handbook), direction=direction)


def cost(request: RecurrenceRequest) -> float:
    fleet, histories = request.systems, request.systems.histories
    rows, groups = histories.systems + histories.time.size, len(fleet.groups)
    curves, times = 1 + (histories.cost is not None), len(request.times) or MOST_STEPS
    seconds = 0.003 + rows * (4e-7 + 2e-7 * curves * (1 + bool(groups)) + 4e-9 * groups)
    seconds += (2 + groups) * curves * (4e-4 + 6e-6 * times) + 1.5e-6 * histories.systems * bool(request.horizon)
    if request.process in kijima.KINDS:
        seconds += 0.1 + 3e-5 * rows
        if request.horizon:
            events = min(request.horizon * histories.events / histories.total_time, kijima_forecast.MOST_EVENTS)
            first_round = 4 * max(2 * histories.systems, 2048) * (10 + events)
            seconds += 1.2e-7 * (kijima_forecast.step_budget(histories.systems) + first_round)
    return seconds


def _repairs(*rows: tuple[float, float]) -> list[Json]:
    return [{"time": time, "cost": cost} for time, cost in rows]


OPERATION = Operation(
    path="/v1/recurrences",
    summary="Repairs across a fleet: the mean cumulative function, a fitted process, trend tests and a forecast",
    run=run,
    title="Repeated repairs",
    main_options=("watch_start", "watch_end", "horizon", "process"),
    cost=cost,
    examples={
        "Compressors at two sites, with costs": {
            "systems": [
                {"id": "C1", "group": "coast", "end": 900, "events": _repairs((210, 380), (540, 920), (815, 450))},
                {"id": "C2", "group": "coast", "end": 1100, "events": _repairs((395, 610), (760, 300), (1020, 1250))},
                {"id": "C3", "group": "coast", "end": 700, "events": _repairs((330, 270), (655, 840))},
                {"id": "N1", "group": "inland", "end": 1200, "events": _repairs((690, 520), (1130, 700))},
                {"id": "N2", "group": "inland", "end": 800, "events": []},
                {"id": "N3", "group": "inland", "start": 200, "end": 1000, "events": _repairs((870, 430))},
            ],
            "times": [365, 730],
            "horizon": 365,
        },
        "An MTBF with exact bounds": {
            "systems": [{"id": "A", "events": [620, 2150, 3300], "end": 4000}, {"id": "B", "events": [], "end": 2500}],
            "process": "constant",
            "confidence": 0.9,
        },
        "How good are the repairs?": {
            "systems": [
                {"id": "press 1", "events": [410, 700, 1010, 1180, 1420, 1530, 1745, 1860], "end": 1950},
                {"id": "press 2", "events": [520, 745, 1090, 1260, 1385, 1640], "end": 1700},
                {"id": "press 3", "events": [300, 690, 880, 1170], "end": 1300},
            ],
            "process": "kijima_1",
        },
    },
    layouts=("event_log",),
    model_version="2",
)
