"""Goodness of fit on exact failures and suspensions, against the Kaplan-Meier estimate.

A cell has O failures, where the units at risk ran through the cumulative hazard E. Given O, E is gamma, so the cell's
residual is the cube-root one, 3·√O·(1 − (E/O)^⅓).
"""

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.goodness_of_fit.events import Events, events_of
from service.reliability.goodness_of_fit.statistics import (
    TINY,
    ChiSquare,
    GoodnessOfFit,
    cell_ends,
    cell_targets,
    grid_distances,
    perturbed_hazards,
    projected_test,
)
from service.reliability.types import Array


def exact_statistics(model: Model, data: LifeData, free: int) -> GoodnessOfFit:
    """Return the goodness of fit on data with no intervals. `free` is the number of estimated parameters."""
    events = events_of(data)
    targets = cell_targets(data.failures, free)
    hazards = perturbed_hazards(model, events.time, 0 if targets is None else free)
    if data.entry is not None and data.entry.all():
        hazards = hazards - hazards[:, :1]
    at_risk = events.leaving[::-1].cumsum()[::-1]
    # Entries and binning can leave events with nobody at risk.
    plain = data.entry is None and events.on_grid is None
    divisor = at_risk if plain else np.maximum(np.maximum(at_risk, events.failing), 1)
    estimate = np.empty(at_risk.size + 1)
    estimate[0] = 1
    (1 - events.failing / divisor).cumprod(out=estimate[1:])
    if (grid := events.on_grid) is None:
        distances = _distances(hazards[0], estimate, data.units)
    else:
        distances = grid_distances(hazards[0, grid], estimate[:-1][grid], estimate[1:][grid], data.units)
    test = None if targets is None else _chi_square(events, at_risk, hazards, targets)
    return GoodnessOfFit(*distances, grid is not None, test)


def _distances(hazard: Array, estimate: Array, units: float) -> tuple[float, float]:
    """Return the Kolmogorov-Smirnov and Anderson-Darling distances, up to the last age seen."""
    failed, below = -np.expm1(-hazard), 1 - estimate
    largest = np.maximum(failed - below[:-1], below[1:] - failed).max()
    # The integral of (F̂ − F)²/(F(1 − F)) dF, summed by parts, leaves a term for each jump and one for the end.
    log_failed, low_squared, high_squared = np.log(failed + TINY), below * below, estimate * estimate
    area = log_failed @ (low_squared[:-1] - low_squared[1:]) + hazard @ (high_squared[:-1] - high_squared[1:])
    area += low_squared[-1] * log_failed[-1] + high_squared[-1] * hazard[-1] - failed[-1] if estimate[-1] else -1
    return float(largest), max(units * float(area), 0.0)


def _chi_square(events: Events, at_risk: Array, hazards: Array, targets: Array) -> ChiSquare | None:
    """Cells of about equal failures, each against the hazard that units ran through in it."""
    time, failed = events.time, events.failing.cumsum()
    ages = time[failed.searchsorted(targets)]
    if events.on_grid is not None:
        ages = time[events.on_grid][time[events.on_grid].searchsorted(ages)]
    firsts = np.array([0] + [end + 1 for end in cell_ends(time.searchsorted(ages, "right") - 1, failed)])
    rises = hazards.copy()
    rises[:, 1:] -= hazards[:, :-1]
    observed = np.add.reduceat(events.failing, firsts)
    # The hazard run through for a given number of failures is gamma, whose cube root is very nearly normal.
    scaled = np.cbrt(np.add.reduceat(rises * at_risk, firsts, axis=1) / observed)
    root = 3 * np.sqrt(observed)
    return projected_test((1 - scaled[0]) * root, (scaled[1:] / scaled[0] - 1) * root)
