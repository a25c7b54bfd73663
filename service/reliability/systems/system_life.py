"""The life of a system whose parts have life models or fixed reliabilities.

R(t) is the diagram's value at its parts' Rᵢ(t), the mean is ∫R, and a quantile is a root of R. Bounds are percentiles
of the same figures under Monte Carlo draws of the parts' parameters.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.parameter_draws import draw_parameters, fit_identity, is_uncertain, percentiles
from service.reliability.bounds.quantities import Level
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.numerics import life_integrals
from service.reliability.progress import Progress, no_progress
from service.reliability.systems.diagram import Diagram
from service.reliability.systems.standby import Standby
from service.reliability.systems.tabulated_life import TabulatedLife
from service.reliability.types import Array, Indices

System = Diagram[Model | Standby | float]

VALUES_AT_A_TIME = 2**18
PARAMETERS_AT_A_TIME = 2**21
DRAWS_AT_A_TIME = 250
# A draw's mean and B-lives need only be well within the error of sampling.
DRAW_TOLERANCE = 1e-4
TABLE_TOLERANCE, DRAWN_TABLE_TOLERANCE = 3e-8, 2e-3


class Importance(NamedTuple):
    """The importance measures of one copy of each of the diagram's nodes."""

    reliability: Array
    birnbaum: Array  # the rise in the system's reliability for each unit of rise in this one's
    criticality: Array  # the chance, given that the system has failed, that mending this one would restore it
    improvement_potential: Array  # the rise in the system's reliability if this one never failed


class SystemFigures(NamedTuple):
    """A system's ln R at some times, its B-lives and its mean. Each has a row for each version of the system."""

    log_reliability: Array
    quantiles: Array
    mean: Array


class SystemLife:
    """The life of a system under its parts' own parameters.

    With `random`, there are `versions` versions of the system, each with parameters drawn from the parts' covariances.
    `shared` holds the draws so far, so that parts with the same fit get the same draws.
    """

    def __init__(
        self,
        diagram: System,
        random: np.random.Generator | None = None,
        versions: int = 1,
        shared: dict[Hashable, Array] | None = None,
    ) -> None:
        self.diagram, self.versions, self.drawn = diagram, versions, random is not None
        self.fixed = np.log([part if isinstance(part, float) else 1.0 for part in diagram.parts])[:, None]
        self.standbys: list[tuple[int, list[TabulatedLife]]] = []
        groups: dict[tuple[Family, bool], list[tuple[int, Array]]] = defaultdict(list)
        shared = {} if shared is None else shared
        for row, part in enumerate(diagram.parts):
            if isinstance(part, Standby):
                self._add_standby(row, part, [SystemLife(each, random, versions, shared) for each in part.members])
            if not isinstance(part, Model):
                continue
            if random is not None and is_uncertain(part):
                # Parts that carry the same fit are wrong together.
                if (fit := fit_identity(part)) not in shared:
                    shared[fit] = draw_parameters(part, random, versions, refits=True)
                groups[part.family, True].append((row, shared[fit]))
            else:
                groups[part.family, False].append((row, np.array([part.theta])))
        # Parameters have the shape (parameters, parts, versions), or 1 for the last where they do not vary.
        self.families = [
            (family, np.array([row for row, _ in group]), np.array([theta for _, theta in group]).transpose(2, 0, 1))
            for (family, _), group in groups.items()
        ]

    def _add_standby(self, row: int, standby: Standby, members: list["SystemLife"]) -> None:
        """Its life is tabulated for each version, or once where none of its models is drawn."""
        if not (models := [model for member in members for model in models_in(member.diagram)]):
            self.fixed[row] = standby.fixed_log_reliability([each.log_reliability(np.zeros(1))[0] for each in members])
            return
        varies = self.drawn and any(map(is_uncertain, models))
        tolerance = DRAWN_TABLE_TOLERANCE if varies else TABLE_TOLERANCE
        lives = [
            standby.life([member._table(version, tolerance) for member in members], tolerance)
            for version in range(self.versions if varies else 1)
        ]
        self.standbys.append((row, lives))

    def _table(self, version: int, tolerance: float) -> TabulatedLife:
        return TabulatedLife(lambda age: self.log_reliability(age, np.full(age.size, version)), tolerance)

    def of_parts(self, time: Array, version: Indices) -> Array:
        """Return ln R of each part (rows) at each time (columns). `version` says which version each time is for."""
        values = np.where(time < 0, 0, self.fixed)
        for family, rows, theta in self.families:
            age = np.maximum(time, 0) if family.positive else time
            values[rows] = family.log_sf(age, list(theta if theta.shape[2] == 1 else theta[:, :, version]))
        for row, lives in self.standbys:
            for index in np.unique(version) if len(lives) > 1 else [0]:
                own = version == index if len(lives) > 1 else slice(None)
                values[row, own] = lives[index].log_reliability(time[own])
        return values

    def log_reliability(self, time: Array, version: Indices | None = None) -> Array:
        """Return the system's ln R at each time, in the version given for it, or else in the first."""
        version = np.zeros(time.size, np.intp) if version is None else version
        found, width = np.empty(time.size), max(VALUES_AT_A_TIME // self.diagram.values_in_a_case, 16)
        for first in range(0, time.size, width):
            part = slice(first, first + width)
            found[part] = self.diagram.log_reliabilities(self.of_parts(time[part], version[part]))[-1]
        return found

    def quantiles(self, probabilities: Array) -> Array:
        """Return the ages by which these fractions of systems have failed, with a row for each version."""
        targets, version = self._for_each_version(np.log1p(-probabilities))
        tolerance = DRAW_TOLERANCE / 100 if self.drawn else 1e-12
        return life_integrals.ages_at(self.log_reliability, targets, version, tolerance).reshape(self.versions, -1)

    def means(self) -> Array:
        """Return the mean life of each version."""

        def failed(time: Array, version: Indices) -> Array:
            return -np.expm1(self.log_reliability(time, version))

        def surviving(time: Array, version: Indices) -> Array:
            return np.exp(self.log_reliability(time, version))

        below_zero = None if all(family.positive for family, _, _ in self.families) else failed
        return life_integrals.means(surviving, below_zero, self.versions, DRAW_TOLERANCE if self.drawn else 1e-8)

    def summary(self, times: Array, probabilities: Array) -> SystemFigures:
        """Return the reliability at the times, the B-lives at the probabilities, and the mean, for each version."""
        log_reliability = self.log_reliability(*self._for_each_version(times)).reshape(self.versions, -1)
        return SystemFigures(log_reliability, self.quantiles(probabilities), self.means()[:, None])

    def typical_age(self, median: float | None = None) -> float:
        """Return the median life, which the caller may know already.

        If half the systems fail at once or never fail, return the median of the other failures, or else 0.
        """
        median = self.quantiles(np.array([0.5]))[0, 0] if median is None else median
        if 0 < median < np.inf:
            return float(median)
        first, last = np.exp(self.log_reliability(np.array([0, np.inf])))
        halfway = self.quantiles(np.array([1 - (first + last) / 2]))[0, 0] if first > last else 0.0
        return float(halfway) if 0 < halfway < np.inf else 0.0

    def importance(self, time: float) -> Importance:
        """Return the importance of each node at this time."""
        values = self.diagram.log_reliabilities(self.of_parts(np.array([time]), np.zeros(1, np.intp)))
        birnbaum, failed = np.exp(self.diagram.log_birnbaum(values)[:, 0]), 0 - np.expm1(values[:, 0])
        potential = birnbaum * failed
        return Importance(np.exp(values[:, 0]), birnbaum, np.minimum(potential / failed[-1], 1), potential)

    def _for_each_version(self, values: Array) -> tuple[Array, Indices]:
        return np.tile(values, self.versions), np.repeat(np.arange(self.versions), values.size)


def diagrams_in(system: System) -> Iterator[System]:
    """Yield the system, and then each member of every standby block within it."""
    yield system
    for part in system.parts:
        if isinstance(part, Standby):
            for member in part.members:
                yield from diagrams_in(member)


def models_in(system: System) -> list[Model]:
    """Return the life models of all the system's parts, including those in standby blocks."""
    return [part for diagram in diagrams_in(system) for part in diagram.parts if isinstance(part, Model)]


def draws_at_a_time(system: System) -> int:
    """Return the number of versions of the system that fit in memory together."""
    # A standby block's table holds about as many numbers as 300 parts' parameters.
    size = sum(300 if isinstance(part, Standby) else 1 for diagram in diagrams_in(system) for part in diagram.parts)
    return min(max(PARAMETERS_AT_A_TIME // size, 1), DRAWS_AT_A_TIME)


def simulate(
    diagram: System, times: Array, probabilities: Array, draws: int, seed: int, progress: Progress = no_progress
) -> SystemFigures:
    """Return the system's figures under each of `draws` draws of the parts' parameters."""
    random, parts = np.random.default_rng(seed), []
    chunk = draws_at_a_time(diagram)
    for done in range(0, draws, chunk):
        parts.append(SystemLife(diagram, random, min(chunk, draws - done)).summary(times, probabilities))
        progress(min(done + chunk, draws) / draws)
    return SystemFigures(*map(np.concatenate, zip(*parts, strict=True)))


def bounds(estimate: SystemFigures, draws: SystemFigures, level: Level) -> SystemFigures:
    """Return a row of lower bounds and a row of upper bounds for each figure.

    The small biases of many fits add up, while their random errors cancel. Plain percentiles of the draws can then
    exclude the estimate itself. So the percentiles are centred on the estimate, and then widened by the bias on the
    side where it would put the true value.
    """
    hazard = _centred(np.log(-estimate.log_reliability), np.log(-draws.log_reliability), level.tail, falling=True)
    ages = []
    for own, drawn in zip(estimate[1:], draws[1:], strict=True):
        on_log_scale = np.exp(_centred(np.log(own), np.log(drawn), level.tail))
        ages.append(np.where((own > 0) & (drawn >= 0).all(0), on_log_scale, _centred(own, drawn, level.tail)))
    return SystemFigures(-np.exp(hazard), *ages)


def is_biased(estimate: SystemFigures, draws: SystemFigures) -> bool:
    """Return whether any estimate lies more than a standard error from the middle of its draws."""
    for own, drawn in zip(estimate, draws, strict=True):
        _, low, high = percentiles(drawn, 0.16)
        if ((high - low > 10 * DRAW_TOLERANCE * np.abs(own[0])) & ((own[0] < low) | (own[0] > high))).any():
            return True
    return False


def _centred(estimate: Array, draws: Array, tail: float, falling: bool = False) -> Array:
    middle, low, high = percentiles(draws, tail)
    bias = np.nan_to_num(middle - estimate[0], posinf=0, neginf=0)
    ends = np.array([low - bias - np.maximum(bias, 0), high - bias - np.minimum(bias, 0)])
    return ends[::-1] if falling else ends
