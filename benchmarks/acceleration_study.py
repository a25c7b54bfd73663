"""How often the 90% bounds of accelerated and destructive degradation hold the truth, and how often they warn.

    python -m benchmarks.acceleration_study [--trials 400] [paths wiener destructive plans]

Units run at 80, 100 and 120 °C with an activation energy of 0.7 eV, and are used at 50 °C. Some cases break the route's
assumptions. "warned" leaves out `extrapolation`, which says nothing of these faults. The plans are judged by running
each through /v1/accelerated-fits. The study is seeded.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import optimize, stats

from benchmarks.planning_study import Case, Outcome, ask, holds, main
from benchmarks.regression_study import READ_AT, THRESHOLD, censored, true_b10, wear
from service.operations.problems import Problem

ENERGY, USE, OVENS = 0.7, 50.0, np.array([80.0, 100, 120])
SLOPE = ENERGY / 8.617333262e-5
RELATION = {"relation": "arrhenius", "stress_unit": "celsius", "use_stress": USE}


def pace(celsius: Any) -> Any:
    """The rate of wear, which is 1 in the middle oven."""
    return np.exp(SLOPE * (1 / (OVENS[1] + 273.15) - 1 / (celsius + 273.15)))


def judged(result: dict[str, Any], b10: float) -> Outcome:
    """`b10` is the true B10 life at a rate of 1."""
    b10 = b10 / pace(USE)
    return {
        "energy": holds(result["activation_energy"], ENERGY),
        "factor": holds(result["levels"][-1]["acceleration_factor"], pace(OVENS[-1]) / pace(USE)),
        "B10": holds(result["quantiles"][0], b10),
        "reliability": holds(result["reliability"][0], 0.9),
        "B10 too long": (result["quantiles"][0]["lower"] or 0) > b10,
        "warned": any(warning["code"] != "extrapolation" for warning in result["warnings"]),
    }


def analysed(stress: np.ndarray, times: Any, values: np.ndarray, b10: float, **members: Any) -> dict[str, Any]:
    rows = zip(stress, np.broadcast_to(times, values.shape).copy(), values, strict=True)
    units = [{"stress": celsius, "times": ages, "values": own} for celsius, ages, own in rows]
    return ask("degradations", units=units, threshold=THRESHOLD, times=[b10 / pace(USE)], **RELATION, **members)


def path_trial(random: Generator, units: int, noise: float, bounds: str = "fisher") -> Outcome:
    """Straight paths whose lognormal rates differ by 25%."""
    stress, b10 = OVENS.repeat(units), THRESHOLD * np.exp(0.25 * stats.norm.ppf(0.1))
    rates = pace(stress) * np.exp(random.normal(0, 0.25, stress.size))
    values = rates[:, None] * READ_AT + random.normal(0, noise, (stress.size, READ_AT.size))
    return judged(analysed(stress, READ_AT, values, b10, distribution="lognormal", bounds=bounds), b10)


def path_cases() -> Iterator[Case]:
    for units, noise in ((4, 0.1), (10, 0.1), (25, 0.1), (25, 0.5), (25, 1.0)):
        yield f"{units} units an oven, error {noise}", partial(path_trial, units=units, noise=noise)


def wiener_trial(random: Generator, units: int, spread: float = 0.0, noise: float = 0.0) -> Outcome:
    rates = np.exp(random.normal(0, spread, (OVENS.size, units)))
    values = np.vstack([wear(random, "wiener", own, READ_AT * pace(it)) for it, own in zip(OVENS, rates, strict=True)])
    values += random.normal(0, noise, values.shape) * (READ_AT > 0)
    b10 = true_b10("wiener", spread)
    result = analysed(OVENS.repeat(units), READ_AT, values, b10, method="wiener")
    return judged(result, b10) | {"drift": holds(result["parameters"]["drift"], pace(USE) * np.exp(spread**2 / 2))}


def wiener_cases() -> Iterator[Case]:
    for units in (1, 5):
        yield f"{units} units an oven", partial(wiener_trial, units=units)
    yield "5 units an oven, rates differ by 25%", partial(wiener_trial, units=5, spread=0.25)
    for noise in (0.2, 0.5):
        yield f"5 units an oven, error {noise}", partial(wiener_trial, units=5, noise=noise)


@cache
def destructive_b10(scatter: float, spread: float) -> float:
    rates = np.exp(spread * stats.norm.ppf((np.arange(400) + 0.5) / 400))
    return optimize.brentq(lambda t: stats.norm.sf(THRESHOLD, rates * t, scatter).mean() - 0.1, 0, 100)


def destructive_trial(
    random: Generator, units: int, scatter: float = 1.0, spread: float = 0.0, noise: float = 0.0, longest: float = 6.0
) -> Outcome:
    """`units` are broken when new, and at each of three ages in each oven."""
    stress = np.append(OVENS[0], OVENS.repeat(3)).repeat(units)
    ages = np.append(0, np.tile([1, 2, 3], 3) * longest / 3).repeat(units)
    rates = pace(stress) * np.exp(random.normal(0, spread, stress.size))
    values, b10 = rates * ages + random.normal(0, np.hypot(scatter, noise), ages.size), destructive_b10(scatter, spread)
    result = analysed(stress, ages[:, None], values[:, None], b10, method="destructive")
    return judged(result, b10) | {"rate": holds(result["parameters"]["rate"], pace(USE) * np.exp(spread**2 / 2))}


def unstressed_trial(random: Generator, units: int, spread: float = 0.0, noise: float = 0.0) -> Outcome:
    ages, b10 = np.linspace(0, 15, 5).repeat(units // 5), destructive_b10(1.0, spread)
    values = np.exp(random.normal(0, spread, units)) * ages + random.normal(0, np.hypot(1, noise), units)
    sent = [{"times": [age], "values": [value]} for age, value in zip(ages, values, strict=True)]
    result = ask("degradations", units=sent, threshold=THRESHOLD, method="destructive", times=[b10])
    return {
        "B10": holds(result["quantiles"][0], b10),
        "reliability": holds(result["reliability"][0], 0.9),
        "B10 too long": (result["quantiles"][0]["lower"] or 0) > b10,
        "warned": bool(result["warnings"]),
    }


def destructive_cases() -> Iterator[Case]:
    for units in (2, 4, 10):
        yield f"{10 * units} units", partial(destructive_trial, units=units)
    yield "40 units, a sixth as long", partial(destructive_trial, units=4, longest=1.0)
    yield "100 units, rates differ by 25%", partial(destructive_trial, units=10, spread=0.25)
    yield "100 units, error as large as the scatter", partial(destructive_trial, units=10, noise=1.0)
    for units in (15, 60):
        yield f"no stress, {units} units", partial(unstressed_trial, units=units)
    yield "no stress, 60 units, rates differ by 25%", partial(unstressed_trial, units=60, spread=0.25)
    yield "no stress, 60 units, error as large as the scatter", partial(unstressed_trial, units=60, noise=1.0)


PLANNING_VALUES = {"intercept": -14.0, "slope": SLOPE, "shape": 2.0}


@cache
def planned(units: int) -> dict[str, Any]:
    return ask(
        "test-plans/accelerated", **RELATION, parameters=PLANNING_VALUES, max_stress=120, units=units, test_time=1000
    )


def plan_trial(random: Generator, units: int) -> Outcome:
    """Run the compromise plan, and see whether its estimate is within the promised factor of the truth."""
    plan = planned(units)
    stress = np.repeat([level["stress"] for level in plan["levels"]], [level["units"] for level in plan["levels"]])
    lives = np.exp(PLANNING_VALUES["intercept"] + SLOPE / (stress + 273.15)) * random.weibull(2.0, units)
    try:
        result = ask("accelerated-fits", data=censored(lives, 1000, [{"stress": it} for it in stress]), **RELATION)
    except Problem:
        return {"within the precision": False, "not fitted": True, "warned": bool(plan["warnings"])}
    error = abs(np.log(result["quantiles"][0]["estimate"] / plan["quantile"]))
    return {
        "within the precision": error < np.log(plan["precision"]),
        "not fitted": False,
        "warned": bool(plan["warnings"]),
    }


def plan_cases() -> Iterator[Case]:
    for units in (12, 40, 160):
        yield f"{units} units", partial(plan_trial, units=units)


STUDIES: dict[str, Callable[[], Iterator[Case]]] = {
    "paths": path_cases,
    "wiener": wiener_cases,
    "destructive": destructive_cases,
    "plans": plan_cases,
}

if __name__ == "__main__":
    main(STUDIES, __doc__)
