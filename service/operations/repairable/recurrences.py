"""POST /v1/recurrences."""

import math
import operator
from functools import partial

import numpy as np

from service.operations.legacy import Operation, Request, Result, results
from service.operations.repairable.processes import hypothesis_test_json, process_json
from service.operations.repairable.recurrence_schemas import RecurrenceRequest, RecurrenceResult
from service.operations.schemas import model_cautions
from service.reliability.bounds.normal import NormalEstimate
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice
from service.reliability.numerics.threads import threaded_map
from service.reliability.progress import Progress
from service.reliability.repairable import kijima, kijima_forecast, trend
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.mean_cumulative import mean_cumulative
from service.reliability.types import Array

MOST_STEPS = 200
# With fewer systems than these in all, or in effect over the ages of a curve, the robust variance comes out too small.
FEW_SYSTEMS, FEW_FOR_COSTS, FEW_WATCHED = 30, 50, 10


def run(request: Request, progress: Progress) -> Result:
    fleet, histories = request["systems"], request["systems"].histories
    times = np.array(request["times"], float) if request["times"] else step_ages(histories)
    parts = [partial(process_json, request, times, progress), partial(curves_json, request, times)]
    process, curves = threaded_map(operator.call, parts, histories.system.size)
    notices = [*fleet.cautions(), *curves.pop("warnings"), *process.pop("warnings")]
    if fleet.without_cost:
        message = f"Rows of events with no `cost`: {fleet.without_cost:,}. The mean cost counts them as free."
        notices.append(Notice("missing_costs", message))
    sample = {"systems": histories.systems, "events": int(histories.events), "total_time": histories.total_time}
    return {"sample": sample, **curves, **process, "trend": _trend_json(histories), "warnings": notices}


def step_ages(histories: Histories) -> Array:
    ages, _ = histories.ages
    kept = np.linspace(0, ages.size - 1, min(ages.size, MOST_STEPS)).round().astype(np.intp)
    return np.union1d(ages[kept], [histories.end.max()])


def curves_json(request: Request, times: Array) -> Result:
    """The mean cumulative functions of the fleet and of its groups."""
    fleet, level = request["systems"], results.level_of(request)
    result, _ = _curves_of(fleet.histories, times, level)
    # Every curve ends on few systems, so where no ages were asked for, the middle one speaks for them.
    ages = times if request["times"] else times[[(times.size - 1) // 2]]
    rows, means, notices = [], {}, _few_systems(fleet.histories, ages, "the fleet")
    gaps = {}
    for code, name in enumerate(fleet.groups):
        own = fleet.histories.only(fleet.group == code)
        curves, means[name] = _curves_of(own, times, level)
        rows.append({"group": name, "systems": own.systems, "events": int(own.events), **curves})
        notices = notices or _few_systems(own, ages, f"group {name!r}")
        if (gap := own.watch.first_gap) and gap != fleet.histories.watch.first_gap:
            gaps[name] = gap
    if rows:
        result["groups"] = rows
    if len(rows) == 2:
        reference = means.pop(request["reference"])
        (other,) = means.values()
        difference = NormalEstimate(other.value - reference.value, np.hypot(other.error, reference.error))
        result["difference"] = _rows(times, difference, difference.bounds(level), level)
    return result | {"warnings": [*_unwatched_groups(gaps), *notices]}


def _unwatched_groups(gaps: dict[str, tuple[float, float]]) -> list[Notice]:
    if not gaps:
        return []
    name, (start, end) = next(iter(gaps.items()))
    others = f", and {len(gaps) - 1:,} more groups have such gaps" * (len(gaps) > 1)
    message = (
        f"No system of group {name!r} was watched from age {start:g} to {end:g}{others}. A group's mean curve leaves "
        "out the events of such ages, so it looks better than it is. To compare groups, start every watch after that."
    )
    return [Notice("unwatched_ages", message)]


def _curves_of(histories: Histories, times: Array, level: Level) -> tuple[Result, NormalEstimate]:
    amounts = {"mcf": histories.count, "cost_mcf": histories.cost}
    means = {
        name: NormalEstimate(*mean_cumulative(histories, amount).at(times))
        for name, amount in amounts.items()
        if amount is not None
    }
    curves = {
        name: _rows(times, mean, NormalEstimate(np.log(mean.value), mean.error / mean.value).exp_bounds(level), level)
        for name, mean in means.items()
    }
    return curves, means["mcf"]


def _rows(times: Array, mean: NormalEstimate, ends: Estimates, level: Level) -> list[Result]:
    # An error of 0 means that no spread between systems has been seen yet, and not that there is none.
    lower, upper = np.where(mean.error > 0, ends[1:], np.nan)
    value, error = ([None if math.isnan(number) else number for number in column.tolist()] for column in mean)
    rows = results.rows_of({"time": times, "estimate": value, "standard_error": error})
    return [row | bounds for row, bounds in zip(rows, results.bounds_rows(lower, upper, level), strict=True)]


def _few_systems(histories: Histories, ages: Array, whose: str) -> list[Notice]:
    if histories.systems == 1:
        message = (
            f"With one system in {whose}, its mean curve has no bounds: they come from the spread between systems."
        )
    elif histories.systems < (FEW_SYSTEMS if histories.cost is None else FEW_FOR_COSTS):
        message = (
            f"With {histories.systems} systems in {whose}, the bounds on its mean curves can cover less than stated."
        )
    elif (thin := ages[histories.watch.effective_units(ages) < FEW_WATCHED]).size:
        message = (
            f"Up to age {thin[0]:g}, the mean curve of {whose} rests largely on ages at which under {FEW_WATCHED} "
            "systems were watched, so its bounds can cover much less than stated."
        )
    else:
        return []
    return [Notice("few_systems", message)]


def _trend_json(histories: Histories) -> Result:
    handbook, direction = trend.mil_hdbk_189(histories), "none"
    if handbook is not None and handbook.p_value < model_cautions.SIGNIFICANCE:
        direction = "improving" if handbook.statistic > (handbook.degrees_of_freedom or 0) else "worsening"
    laplace = trend.laplace(histories)
    return {
        "laplace": hypothesis_test_json(laplace),
        "mil_hdbk_189": hypothesis_test_json(handbook),
        "direction": direction,
    }


def cost(request: Request) -> float:
    fleet, histories = request["systems"], request["systems"].histories
    rows, groups = histories.systems + histories.time.size, len(fleet.groups)
    curves, times = 1 + (histories.cost is not None), len(request["times"]) or MOST_STEPS
    seconds = 0.003 + rows * (4e-7 + 2e-7 * curves * (1 + bool(groups)) + 4e-9 * groups)
    seconds += (2 + groups) * curves * (4e-4 + 6e-6 * times) + 1.5e-6 * histories.systems * ("horizon" in request)
    if request["process"] in kijima.KINDS:
        seconds += 0.1 + 3e-5 * rows
        if "horizon" in request:
            events = min(request["horizon"] * histories.events / histories.total_time, kijima_forecast.MOST_EVENTS)
            first_round = 4 * max(2 * histories.systems, 2048) * (10 + events)
            seconds += 1.2e-7 * (kijima_forecast.step_budget(histories.systems) + first_round)
    return seconds


def _repairs(*rows: tuple[float, float]) -> list[Result]:
    return [{"time": time, "cost": cost} for time, cost in rows]


OPERATION = Operation(
    path="/v1/recurrences",
    summary="Repairs across a fleet: the mean cumulative function, a fitted process, trend tests and a forecast",
    request_schema=RecurrenceRequest,
    result_schema=RecurrenceResult,
    run=run,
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
    inputs=("systems",),
    layouts=("event_log",),
)
