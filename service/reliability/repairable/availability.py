"""Steady-state availability of a system whose parts are repaired independently, each as soon as it fails.

A part's availability is A = MTBF/(MTBF + down time). The system's is its reliability formula at those values. The
system fails at the frequency Σ Bᵢ/(MTBFᵢ + down timeᵢ), where Bᵢ is the Birnbaum importance of part i.

Reference: Barlow and Proschan (1975), Statistical Theory of Reliability and Life Testing.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds import quantities
from service.reliability.bounds.delta import ONE_STANDARD_ERROR, DeltaBounds
from service.reliability.bounds.parameter_draws import fit_identity, is_uncertain
from service.reliability.bounds.quantities import Level
from service.reliability.distributions.model import Model
from service.reliability.systems.diagram import Diagram
from service.reliability.types import Array

HOURS_IN_A_YEAR = 8760


class Repairable(NamedTuple):
    """A part that is repaired after each failure, described by its mean times."""

    mtbf: float
    mttr: float
    mean_down_time: float | None = None  # repair, and every wait for it
    model: Model | None = None  # where `mtbf` is a model's mean


class Availability(NamedTuple):
    """The long-run shares of time up and down, and the system's mean times between and in outages.

    Each array has an entry for one copy of each of the diagram's nodes. The last entry is the whole system.
    """

    up: Array
    down: Array
    birnbaum: Array
    mtbf: float
    mean_outage: float
    log_odds_error: float | None  # the standard error of ln(up/down), where models have covariances

    @property
    def criticality(self) -> Array:
        """For each node, the share of the system's down time in which repairing that node would end the outage."""
        return np.minimum(self.birnbaum * self.down / self.down[-1], 1)

    def bounds(self, level: Level) -> tuple[float, float]:
        """Return the lower and upper bounds on the system's availability, taking its log odds to be normal."""
        assert self.log_odds_error is not None
        margin = level.z * self.log_odds_error
        lower, upper = special.expit(np.log(self.up[-1] / self.down[-1]) + np.array([-margin, margin]))
        return lower, upper


def availability(diagram: Diagram[Repairable], down_times: Array) -> Availability:
    """Compute the availability of every node, where each failure puts a part down for its entry of `down_times`."""
    mtbf = np.array([part.mtbf for part in diagram.parts])
    values = diagram.log_reliabilities(-np.log1p(down_times / mtbf)[:, None])
    up, down = np.exp(values[:, 0]), 0 - np.expm1(values[:, 0])
    birnbaum = np.exp(diagram.log_birnbaum(values)[:, 0])
    parts = slice(mtbf.size)
    critical = diagram.copies()[parts] * birnbaum[parts]
    # The system fails whenever a part fails while it is critical.
    frequency = (critical / (mtbf + down_times)).sum()
    by_log_mtbf = critical * up[parts] * down[parts] / (up[-1] * down[-1])
    error = _log_odds_error(diagram.parts, by_log_mtbf if up[-1] * down[-1] > 0 else np.zeros(mtbf.size))
    return Availability(up, down, birnbaum, up[-1] / frequency, down[-1] / frequency, error)


def _log_odds_error(parts: list[Repairable], by_log_mtbf: Array) -> float | None:
    """Apply the delta method. Parts that carry the same fitted model share one error, so their derivatives add."""
    derivatives: dict[Hashable, float] = defaultdict(float)
    models = {}
    for part, derivative in zip(parts, by_log_mtbf, strict=True):
        if part.model is not None and is_uncertain(part.model):
            fit = fit_identity(part.model)
            derivatives[fit] += derivative
            models[fit] = part.model
    if not models:
        return None
    return float(np.linalg.norm([derivatives[fit] * _log_mean_error(model) for fit, model in models.items()]))


def _log_mean_error(model: Model) -> float:
    ((mean, _, upper),) = DeltaBounds(model).estimates([quantities.mean_life(model.family)], ONE_STANDARD_ERROR)
    return float(np.log(upper[0] / mean[0]) if model.family.positive else upper[0] / mean[0] - 1)
