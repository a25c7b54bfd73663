"""A forecast of events under a virtual-age model, by conditional Monte Carlo.

Each step of a run draws the next event on the condition that it falls in the time that is left. It then multiplies the
run's weight by the probability of that condition:

    E[events] = E[p₁ + p₁·p₂ + p₁·p₂·p₃ + ...]        pₖ = 1 − exp(−the hazard over the time left after k − 1 events)

This estimate is smooth in the parameters. Runs that share random numbers therefore give the derivatives for the delta
method.

References: Kijima (1989), Some Results for Repairable Systems with General Repair; Asmussen and Glynn (2007),
Stochastic Simulation: Algorithms and Analysis.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import NormalEstimate
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.progress import Progress, no_progress
from service.reliability.repairable.kijima import KijimaFit
from service.reliability.repairable.poisson_process import USE_POWER_LAW
from service.reliability.types import Array, Indices, Values

WANTED_ERROR = 0.0025  # relative standard error of each system's forecast
MOST_EVENTS = 2_000  # of one system
RUNS_AT_A_TIME = 2**13
NEGLIGIBLE_WEIGHT = 1e-5
DERIVATIVE_STEP = 0.01


class SimulatedEvents(NamedTuple):
    """The events expected of each system, and the log of their total with its standard error."""

    systems: Array
    log_total: NormalEstimate
    simulation_error: float  # the largest relative standard error among `systems`


def step_budget(systems: int) -> float:
    """Return the number of simulated events after which no further round of runs begins."""
    return min(4e5 * systems, 2e7)


def forecast(fit: KijimaFit, horizon: float, seed: int, progress: Progress = no_progress) -> SimulatedEvents:
    """Estimate the events of each system in the `horizon` after its end.

    Runs are added until each estimate is within `WANTED_ERROR`, or the budget is spent. The total's standard error is
    that of the fitted parameters. A horizon that holds over `MOST_EVENTS` events of one system is refused.
    """
    random, gaps = np.random.default_rng(seed), fit.gaps
    steps = DERIVATIVE_STEP / np.maximum(np.abs(fit.error_axes).max(1), 1)
    points = fit.point + np.vstack([np.zeros(3), fit.error_axes * steps[:, None]])
    virtual = np.array([gaps.virtual_ages(special.expit(logit))[gaps.last] for logit in points[:, 2]])
    # Systems are taken in order of their state, so the order of the request does not matter.
    states, state_of, copies = np.unique(
        np.vstack([virtual, gaps.length[gaps.last]]), axis=1, return_inverse=True, return_counts=True
    )

    def simulate(rows: Indices, variants: int) -> tuple[Array, int]:
        parts = [
            _runs(gaps.kind, points[:variants], states[:variants, part], states[-1, part], horizon, random)
            for part in np.array_split(rows, -(-rows.size // RUNS_AT_A_TIME))
        ]
        return np.hstack([events for events, _ in parts]), sum(spent for _, spent in parts)

    # A few runs first, so that a horizon with too many events is refused at little cost.
    simulate(np.linspace(0, copies.size - 1, 16).astype(np.intp), 1)
    rows = np.arange(copies.size).repeat(max(2, 2048 // copies.size))
    events, spent = simulate(rows, len(points))
    totals = events @ copies[rows]
    error = np.linalg.norm(np.log(totals[1:] / totals[0]) / steps)

    sums, budget = np.zeros((3, copies.size)), step_budget(gaps.last.size)
    while True:
        sums += [np.bincount(rows, events[0] ** power, copies.size) for power in range(3)]
        mean = sums[1] / sums[0]
        errors = np.nan_to_num(np.sqrt(np.maximum(sums[2] / sums[0] / mean**2 - 1, 0) / (sums[0] - 1)))
        (rough,) = ((errors > WANTED_ERROR) | (sums[0] < 200)).nonzero()
        total_is_rough = np.linalg.norm(errors * mean * copies) > WANTED_ERROR * (mean @ copies)
        if not rough.size or spent > budget * (4 if total_is_rough else 1):
            return SimulatedEvents(mean[state_of], NormalEstimate(np.log(mean @ copies), error), float(errors.max()))
        progress(min(spent / budget, 1))
        rows = rough.repeat(max(1, int(min(RUNS_AT_A_TIME, budget / 4 * sums[0].sum() / spent)) // rough.size))
        events, more = simulate(rows, 1)
        spent += more


def from_new(kind: str, shape: float, scale: float, q: float, ages: Array, runs: int = 200) -> Array:
    """Estimate the events expected of a new system by each of `ages`. The default `runs` are enough for a plot."""
    point, new = np.array([[np.log(shape), np.log(scale), special.logit(q)]]), np.zeros(ages.size * runs)
    events, _ = _runs(kind, point, new[None], new, ages.repeat(runs), np.random.default_rng(0))
    return events.reshape(ages.size, runs).mean(1)


def _runs(
    kind: str, points: Array, virtual: Array, elapsed: Array, horizon: Values, random: np.random.Generator
) -> tuple[Array, int]:
    """Simulate a run for each column of `virtual`, under each row of `points`. Return the events and the step count."""
    shape, scale, q = np.exp(points[:, :1]), np.exp(points[:, 1:2]), special.expit(points[:, 2:])
    virtual, age = virtual / scale, (virtual + elapsed) / scale
    left, weight = np.broadcast_to(horizon / scale, age.shape), np.ones(age.shape)
    events, active, spent = np.zeros(age.shape), np.arange(elapsed.size), 0
    for _ in range(MOST_EVENTS):
        hazard = age**shape
        ahead = np.where(left < age, hazard * np.expm1(shape * np.log1p(left / age)), (age + left) ** shape - hazard)
        probability = -np.expm1(-ahead)
        weight = weight * probability
        events[:, active] += weight
        reached = (hazard - np.log1p(-probability * random.random(active.size))) ** (1 / shape)
        left = np.maximum(left - (reached - age), 0)
        virtual = virtual + q * (reached - virtual) if kind == "kijima_1" else q * reached
        spent += weight.size
        if not (going := weight[0] > NEGLIGIBLE_WEIGHT * np.minimum(events[0, active], 1)).all():
            active, virtual, left, weight = active[going], virtual[:, going], left[:, going], weight[:, going]
        if not active.size:
            return events, spent
        age = virtual
    raise InvalidInput(
        f"A system would have over {MOST_EVENTS:,} events in that time, which is the limit of a simulated forecast. "
        "Shorten it, or use the `power_law` process.",
        "/horizon",
        [Remedy("Choose a shorter horizon", ask="horizon"), USE_POWER_LAW],
    )
