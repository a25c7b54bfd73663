"""The cumulative-exposure likelihood of any family, under a stress that may change in steps.

With ln(life) = c + g·u at the standardised stress u, a unit at age t has used as much life as one at u = 0 has at
E(t) = Σ time in a step × exp(−g·u). So R(t) = R₀(E(t)), and f(t) = f₀(E(t))·exp(−g·u(t)).
A constant stress is one step. The derivatives come from the family's formulas, through Jets.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import BLOCK, weighted_sum
from service.reliability.likelihood import Likelihood
from service.reliability.numerics.jet import Jet
from service.reliability.numerics.log_space import log_difference
from service.reliability.numerics.newton import Derivatives
from service.reliability.regression.regressed import Regressed
from service.reliability.types import Array, Indices, Theta, Values


class Profile(NamedTuple):
    """A step holds over (its start, the next start], and the last for ever."""

    starts: Array
    stresses: Array


class Ages(NamedTuple):
    """Ages of rows, each placed in its row's profile."""

    time: Array
    step: Indices  # in the flattened table of steps
    elapsed: Array  # in that step
    stress: Array


@dataclass(frozen=True, eq=False)
class Histories:
    """The stress of every row at every age. The first line of the tables of steps is for rows at a constant stress."""

    constant: Array  # for each row; NaN where it follows a profile
    line: Indices  # for each row
    starts: Array  # of shape (1 + profiles, most steps), padded with infinity
    stresses: Array

    @classmethod
    def of(cls, data: LifeData, profiles: Mapping[str, Profile]) -> "Histories":
        used = [profiles[name] for name in data.profile.levels] if data.profile else []
        shape = (1 + len(used), max((profile.starts.size for profile in used), default=1))
        starts, stresses = np.full(shape, np.inf), np.full(shape, np.nan)
        starts[0, 0] = 0
        for line, profile in enumerate(used, 1):
            starts[line, : profile.starts.size], stresses[line, : profile.starts.size] = profile
        constant = np.full(data.rows, np.nan) if data.stress is None else data.stress
        return cls(constant, data.profile.codes + 1 if data.profile else np.zeros(data.rows, np.intp), starts, stresses)

    @property
    def stepped(self) -> bool:
        return len(self.starts) > 1

    def at(self, rows: slice | Indices, time: Array) -> Ages:
        line, width = self.line[rows], self.starts.shape[1]
        # Ranks let one search serve every profile.
        edges = np.unique(self.starts)
        keys = (np.arange(len(self.starts))[:, None] * (edges.size + 1) + edges.searchsorted(self.starts)).ravel()
        step = np.maximum(keys.searchsorted(line * (edges.size + 1) + edges.searchsorted(time)) - 1, line * width)
        stress = np.where(line > 0, self.stresses.flat[step], self.constant[rows])
        return Ages(time, step, time - self.starts.flat[step], stress)

    def last_seen(self, data: LifeData) -> Ages:
        return self.at(slice(None), np.where(data.failed, data.end, data.start))

    def undergone(self, data: LifeData) -> Array:
        """Every stress that some unit ran at."""
        furthest = np.full(len(self.starts), -1)
        np.maximum.at(furthest, self.line, self.last_seen(data).step % self.starts.shape[1])
        stresses = np.append(self.stresses[np.arange(self.starts.shape[1]) <= furthest[:, None]], self.constant)
        return stresses[~np.isnan(stresses)]

    def exposure(self, ages: Ages, rate: Array, powers: Sequence[int] = (0,)) -> list[Array]:
        """Σ time in a step × stress^power × exp(rate·stress), for each power. `rate` is a column of values."""
        lengths = np.nan_to_num(np.diff(self.starts, axis=1), posinf=0)
        whole = np.where(lengths > 0, self.stresses[:, :-1], 0)
        in_steps, now = lengths * np.exp(rate[..., None] * whole), ages.elapsed * np.exp(rate * ages.stress)
        sums = []
        for power in powers:
            before = np.pad((in_steps * whole**power).cumsum(-1), ((0, 0), (0, 0), (1, 0)))
            sums.append(before.reshape(len(rate), -1)[:, ages.step] + now * ages.stress**power)
        return sums

    def transformed(self, function: Values) -> "Histories":
        return Histories(function(self.constant), self.line, self.starts, function(self.stresses))

    def equivalent(self, data: LifeData, slope: float) -> LifeData:
        """The rows as if all had run at a stress of 0, where ln(life) changes by `slope` for each unit of stress."""

        def aged(time: Array) -> Array:
            finite = np.isfinite(time)
            ages = self.at(slice(None), np.where(finite, time, 0))
            return np.where(finite, self.exposure(ages, np.array([[-slope]]))[0][0], np.inf)

        return LifeData.of(
            aged(data.start), aged(data.end), data.count, None if data.entry is None else aged(data.entry)
        )


class ExposureLikelihood(Likelihood):
    """Coordinates are c, g and, unless the shape is held, its logarithm. The histories hold x less its origin."""

    reach = 2.0

    def __init__(self, family: Regressed, data: LifeData, histories: Histories, fixed: Mapping[str, float]) -> None:
        super().__init__(family, data.sample, fixed)
        self.regressed, self.data = family, data
        self.middle = histories.last_seen(data).stress[data.failed].mean()
        self.half_range = np.ptp(histories.undergone(data)) / 2
        self.histories = histories.transformed(lambda x: (x - self.middle) / self.half_range)
        self.size = 3 if family.shape_name and not fixed else 2
        self.groups = [
            ([self.histories.at(rows, time[0]) for time in times], count[0])
            for (*times, count), rows in zip(data.sample.groups, data.sample_rows, strict=True)
        ]

    def starts(self) -> Array:
        """Under steps, shape and slope trade against each other and the likelihood can have several peaks."""
        found = []
        for g in (0, -1, 1, -3, 3, -8, 8) if self.histories.stepped else (0,):
            rough = self.regressed.base.starts(self.histories.equivalent(self.data, g).sample, self.fixed)[0]
            found.append([self.regressed.log_life(rough), g, np.log(self.regressed.shape(rough))])
        return np.array(found)[:, : self.size]

    def point(self, theta: Theta) -> Array:
        family = self.regressed
        columns = family.log_life(theta) + theta[-1] * self.middle, theta[-1] * self.half_range
        return np.column_stack(np.broadcast_arrays(*columns, np.log(family.shape(theta))))[:, : self.size]

    def theta(self, points: Array) -> Theta:
        c, g, *shape = np.moveaxis(points, -1, 0)
        slope = g / self.half_range
        return (*self.regressed.of_base(c - slope * self.middle, self._shape(shape)), slope)

    def jacobian(self, point: Array) -> Array:
        family, theta = self.regressed, self.theta(point)
        jacobian = np.zeros((family.first + 1, self.size))
        jacobian[family.life_index, :2] = family.life_slope(theta) * np.array([1, -self.middle / self.half_range])
        jacobian[1 - family.life_index, 2:], jacobian[-1, 1] = family.shape(theta), 1 / self.half_range
        return jacobian

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        count, size = points.shape
        value = np.full(count, self.sample.constant)
        gradient, hessian = np.zeros((size, count)), np.zeros((size, size, count))
        for term, weights in self._terms(Jet.variables(points), max(BLOCK // count, 64)):
            value += weighted_sum(term.value, weights)
            gradient += weighted_sum(term.gradient, weights)
            hessian += weighted_sum(term.hessian, weights)
        return Derivatives(value, gradient.T, hessian.transpose(2, 0, 1))

    def _terms(self, coordinates: list[Jet], width: int) -> Iterator[tuple[Jet, Array]]:
        c, g, *log_shape = coordinates
        base, shape = self.regressed.base, self._shape(log_shape)

        def model(ages: Ages) -> tuple[Array, Theta, Values]:
            """The age; the constant-stress model with the same reliability there; and ln(E(t)/t)."""
            total, first, second = self.histories.exposure(ages, -g.value, (0, 1, 2))
            speed: Values = g.chain(np.log(total / ages.time), -first / total, second / total - (first / total) ** 2)
            return ages.time, self.regressed.of_base(c - speed, shape), speed

        for kind, (ends, weights) in enumerate(self.groups):
            for first in range(0, weights.size, width):
                part = slice(first, first + width)
                (time, theta, speed), *end = (model(Ages._make(column[part] for column in ages)) for ages in ends)
                if kind == 0:
                    term = base.log_pdf(time, theta) - speed - g * ends[0].stress[part]
                elif end:
                    term = log_difference(base.log_sf(time, theta), base.log_sf(*end[0][:2]))
                else:
                    term = base.log_cdf(time, theta) if kind == 2 else base.log_sf(time, theta)
                yield term, -weights[part] if kind == 4 else weights[part]

    def _shape(self, coordinate: Sequence[Values]) -> Values:
        return np.exp(coordinate[0]) if len(coordinate) else np.float64(next(iter(self.fixed.values()), 1.0))
