"""The censoring designs of life tests, and samples drawn under them.

Survivors are kept as counts where possible, so the work depends on the number of failures and not of units.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from service.reliability.data.resampling import first_failures
from service.reliability.data.sample import Sample, Spans, Times
from service.reliability.distributions.model import Model
from service.reliability.types import Array


@dataclass(frozen=True, eq=False)
class CensoringDesign(ABC):
    """A test of `units` units whose lives follow `model`."""

    model: Model
    units: int

    @property
    @abstractmethod
    def rows(self) -> float:
        """The approximate number of rows in one sample."""

    @abstractmethod
    def draw(self, random: np.random.Generator, replicates: int) -> Sample:
        """Simulate the test `replicates` times."""


@dataclass(frozen=True, eq=False)
class UntilAge(CensoringDesign):
    """Type I: every survivor is suspended at one age."""

    time: float

    @property
    def rows(self) -> float:
        return self.units * float(self.model.unreliability(self.time)) + 1

    def draw(self, random: np.random.Generator, replicates: int) -> Sample:
        failing = self.model.unreliability(self.time)
        failed = random.binomial(self.units, failing, (replicates, 1))
        present = np.arange(max(failed.max(), 1)) < failed
        lives = np.full(present.shape, self.time)
        lives[present] = np.minimum(self.model.quantile(failing * (1 - random.random(failed.sum()))), self.time)
        return Sample(
            Times(lives, present.astype(float)), Times(np.array([[self.time]]), (self.units - failed).astype(float))
        )


@dataclass(frozen=True, eq=False)
class UntilFailure(CensoringDesign):
    """Type II: the test ends at a given failure. If that is the last, the sample is complete."""

    failures: int

    @property
    def rows(self) -> float:
        return self.failures + 1

    @property
    def may_end_before_zero(self) -> bool:
        """Whether a model with negative lives could end the test, and so suspend units, at a negative age."""
        survivors = self.units - self.failures
        return bool(survivors and special.betainc(self.failures, survivors + 1, self.model.unreliability(0.0)) > 1e-6)

    def draw(self, random: np.random.Generator, replicates: int) -> Sample:
        return first_failures(self.model, self.units, self.failures, random, replicates)


@dataclass(frozen=True, eq=False)
class RandomCensoring(CensoringDesign):
    """Each unit is suspended at an age of its own, drawn from another model, unless it fails first."""

    censoring: Model

    @property
    def rows(self) -> float:
        return 2 * self.units

    def draw(self, random: np.random.Generator, replicates: int) -> Sample:
        lives, limits = (model.random_lives(random, (replicates, self.units)) for model in (self.model, self.censoring))
        seen, failed = np.minimum(lives, limits), lives <= limits
        return Sample(Times(seen, failed.astype(float)), Times(seen, (~failed).astype(float)))


@dataclass(frozen=True, eq=False)
class Inspections(CensoringDesign):
    """Every unit is inspected at the same ages, and the survivors are suspended at the last."""

    times: Array

    @property
    def rows(self) -> float:
        return self.times.size + 1

    def draw(self, random: np.random.Generator, replicates: int) -> Sample:
        shares = np.diff(np.maximum.accumulate(self.model.unreliability(self.times)), prepend=0, append=1)
        counts, ages = random.multinomial(self.units, shares, replicates).astype(float), self.times[None]
        return Sample(
            survivals=Times(ages[:, -1:], counts[:, -1:]),
            left_censored=Times(ages[:, :1], counts[:, :1]),
            intervals=Spans(ages[:, :-1], ages[:, 1:], counts[:, 1:-1]),
        )
