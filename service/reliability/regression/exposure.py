"""Nelson's cumulative exposure model: the likelihood of any family under a stress that may change in steps.

With ln(life) = c + g·u at the standardised stress u, a unit at age t has used as much life as one at u = 0 has at
E(t) = Σ time in a step × exp(−g·u). So R(t) = R₀(E(t)), and f(t) = f₀(E(t))·exp(−g·u(t)).
A constant stress is one step. The derivatives come from the family's formulas, through Jets.

Reference: Nelson (1980), Accelerated Life Testing: Step-Stress Models and Data Analyses.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import BLOCK
from service.reliability.likelihood import Likelihood
from service.reliability.likelihood.general import summed_derivatives
from service.reliability.numerics.jet import Jet
from service.reliability.numerics.log_space import log_difference
from service.reliability.numerics.newton import Derivatives
from service.reliability.regression.family import RegressionFamily
from service.reliability.types import Array, Fixed, Indices, Theta, Values


class StressProfile(NamedTuple):
    """A stress that changes in steps. Each step holds over (its start, the next start], and the last never ends."""

    starts: Array
    stresses: Array


class StepAges(NamedTuple):
    """Ages of rows, each with the step of its row's profile in which it falls."""

    time: Array
    step: Indices  # in the flattened table of steps
    elapsed: Array  # in that step
    stress: Array


@dataclass(frozen=True, eq=False)
class StressHistories:
    """The stress of every row at every age.

    `starts` and `stresses` are tables with an entry for each profile and step. Profile 0 stands for constant stress.
    """

    constant: Array  # for each row; NaN where it follows a profile
    profile_index: Indices  # for each row
    starts: Array  # of shape (1 + profiles, most steps), padded with infinity
    stresses: Array

    @classmethod
    def of(cls, data: LifeData, profiles: Mapping[str, StressProfile]) -> "StressHistories":
        """Gather each row's constant stress, or the profile that it names."""
        used = [profiles[name] for name in data.profile.levels] if data.profile else []
        shape = (1 + len(used), max((profile.starts.size for profile in used), default=1))
        starts, stresses = np.full(shape, np.inf), np.full(shape, np.nan)
        starts[0, 0] = 0
        for index, profile in enumerate(used, 1):
            starts[index, : profile.starts.size], stresses[index, : profile.starts.size] = profile
        constant = np.full(data.rows, np.nan) if data.stress is None else data.stress
        return cls(constant, data.profile.codes + 1 if data.profile else np.zeros(data.rows, np.intp), starts, stresses)

    @property
    def stepped(self) -> bool:
        """Whether any row follows a profile."""
        return len(self.starts) > 1

    def at(self, rows: slice | Indices, time: Array) -> StepAges:
        """Find the step and the stress of each of `rows` at its entry of `time`."""
        index, width = self.profile_index[rows], self.starts.shape[1]
        # Each profile's starts are ranked and given their own range of keys, so that one search serves all profiles.
        edges = np.unique(self.starts)
        keys = (np.arange(len(self.starts))[:, None] * (edges.size + 1) + edges.searchsorted(self.starts)).ravel()
        step = np.maximum(keys.searchsorted(index * (edges.size + 1) + edges.searchsorted(time)) - 1, index * width)
        stress = np.where(index > 0, self.stresses.flat[step], self.constant[rows])
        return StepAges(time, step, time - self.starts.flat[step], stress)

    def last_seen(self, data: LifeData) -> StepAges:
        """Find each row's step and stress at its failure or suspension."""
        return self.at(slice(None), data.last_seen)

    def applied(self, data: LifeData) -> Array:
        """Return the stresses at which some unit ran. Steps that no unit reached are left out."""
        furthest = np.full(len(self.starts), -1)
        np.maximum.at(furthest, self.profile_index, self.last_seen(data).step % self.starts.shape[1])
        stresses = np.append(self.stresses[np.arange(self.starts.shape[1]) <= furthest[:, None]], self.constant)
        return stresses[~np.isnan(stresses)]

    def exposure(self, ages: StepAges, rate: Array, powers: Sequence[int] = (0,)) -> list[Array]:
        """Return Σ (time in a step) × stress^power × exp(rate·stress) up to each age, for each of `powers`.

        `rate` is a column of values, and each sum has the shape (rates, ages).
        """
        lengths = np.nan_to_num(np.diff(self.starts, axis=1), posinf=0)
        whole = np.where(lengths > 0, self.stresses[:, :-1], 0)
        in_steps, now = lengths * np.exp(rate[..., None] * whole), ages.elapsed * np.exp(rate * ages.stress)
        sums = []
        for power in powers:
            before = np.pad((in_steps * whole**power).cumsum(-1), ((0, 0), (0, 0), (1, 0)))
            sums.append(before.reshape(len(rate), -1)[:, ages.step] + now * ages.stress**power)
        return sums

    def transformed(self, function: Values) -> "StressHistories":
        """Return these histories with `function` applied to every stress."""
        return StressHistories(function(self.constant), self.profile_index, self.starts, function(self.stresses))

    def at_last_stress(self, data: LifeData, slope: float) -> Array:
        """Return the age at which each row would have used as much life, had it always run at its last stress."""
        ages = self.last_seen(data)
        return self.exposure(ages, np.array([[-slope]]))[0][0] * np.exp(slope * ages.stress)

    def equivalent(self, data: LifeData, slope: float) -> LifeData:
        """Return the rows as if all had run at a stress of 0. ln(life) changes by `slope` for each unit of stress."""

        def aged(time: Array) -> Array:
            finite = np.isfinite(time)
            ages = self.at(slice(None), np.where(finite, time, 0))
            return np.where(finite, self.exposure(ages, np.array([[-slope]]))[0][0], np.inf)

        entry = None if data.entry is None else aged(data.entry)
        return LifeData.of(aged(data.start), aged(data.end), data.count, entry)


class ExposureLikelihood(Likelihood):
    """The likelihood in the coordinates c, g and, unless the shape is held, ln(shape).

    The histories must hold the relation's x less its value at the origin.
    """

    reach = 2.0

    def __init__(self, family: RegressionFamily, data: LifeData, histories: StressHistories, fixed: Fixed) -> None:
        super().__init__(family, data.sample, fixed)
        self.regressed, self.data = family, data
        self.middle = histories.last_seen(data).stress[data.failed].mean()
        self.half_range = np.ptp(histories.applied(data)) / 2
        self.histories = histories.transformed(lambda x: (x - self.middle) / self.half_range)
        self.size = 3 if family.shape_name and not fixed else 2
        self.groups = [
            ([self.histories.at(rows, time[0]) for time in times], count[0])
            for (*times, count), rows in zip(data.sample.groups, data.sample_rows, strict=True)
        ]

    def starts(self) -> Array:
        """Return starting points. Under steps the likelihood can have several maxima, so several slopes are tried."""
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
        jacobian[family.life_index, :2] = family.life_derivative(theta) * np.array([1, -self.middle / self.half_range])
        jacobian[1 - family.life_index, 2:], jacobian[-1, 1] = family.shape(theta), 1 / self.half_range
        return jacobian

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        terms = self._terms(Jet.variables(points), max(BLOCK // len(points), 64))
        return summed_derivatives(terms, self.sample.constant, points)

    def _terms(self, coordinates: list[Jet], width: int) -> Iterator[tuple[Jet, Array]]:
        c, g, *log_shape = coordinates
        base, shape = self.regressed.base, self._shape(log_shape)

        def model(ages: StepAges) -> tuple[Array, Theta, Values]:
            """Return the age, the constant-stress model that has the same reliability there, and ln(E(t)/t)."""
            total, first, second = self.histories.exposure(ages, -g.value, (0, 1, 2))
            mean = first / total
            log_factor: Values = g.chain(np.log(total / ages.time), -mean, second / total - mean**2)
            return ages.time, self.regressed.of_base(c - log_factor, shape), log_factor

        for kind, (ends, weights) in enumerate(self.groups):
            for first in range(0, weights.size, width):
                part = slice(first, first + width)
                (time, theta, log_factor), *end = (
                    model(StepAges._make(column[part] for column in ages)) for ages in ends
                )
                if kind == 0:
                    term = base.log_pdf(time, theta) - log_factor - g * ends[0].stress[part]
                elif end:
                    term = log_difference(base.log_sf(time, theta), base.log_sf(*end[0][:2]))
                else:
                    term = base.log_cdf(time, theta) if kind == 2 else base.log_sf(time, theta)
                yield term, -weights[part] if kind == 4 else weights[part]

    def _shape(self, coordinate: Sequence[Values]) -> Values:
        return np.exp(coordinate[0]) if len(coordinate) else np.float64(next(iter(self.fixed.values()), 1.0))
