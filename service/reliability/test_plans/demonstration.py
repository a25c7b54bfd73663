"""Tests that show, at a confidence, that a product meets a requirement if no more than some units fail.

With c failures allowed, the binomial (success-run) plan solves 1 − confidence = P(Binomial(units, 1 − R_test) ≤ c),
where R_test is the required reliability carried to the test's length: R^((test/mission)^shape) for a Weibull.
With a Beta(a, b) prior on R, the confidence is P(R ≥ required) under the posterior Beta(a + units − c, b + c).
The MTBF plan solves 1 − confidence = P(Poisson(total time/MTBF) ≤ c).

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.numerics import binomial
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.types import Values

# A plan that gives exactly the confidence must not gain a unit through rounding.
ROUNDING = 1e-12
MOST_SEARCHED_FAILURES = 1_000
LOWER_CONFIDENCE = Remedy("Ask for less confidence", ask="confidence")


class BetaPrior(NamedTuple):
    """A beta prior on the reliability in the test. It is worth about `a` successes and `b` failures."""

    a: float
    b: float

    def as_binomial(self, failures: int, units: int) -> tuple[float, float]:
        """Return the r and n for which P(r or more of n fail) is the posterior's upper tail after this test."""
        return self.b + failures, self.a + self.b + units - 1

    def confidence(self, failures: int, units: int, log_reliability: float) -> float:
        """Return the posterior probability that ln R is at least this, after so many of the units have failed."""
        return float(binomial.at_least(*self.as_binomial(failures, units), log_reliability))


# Under this limit of beta priors, the posterior probability equals the classical confidence.
NO_PRIOR = BetaPrior(0, 1)


@dataclass(frozen=True)
class Ageing:
    """How reliability at one age fixes it at another, for products whose lives have the same form.

    The form is a Weibull's `shape`; or a `model` with all its lives stretched by one factor, or shifted by one amount
    where they can be negative; or with neither, the test lasts one mission.
    """

    shape: float | None = None
    model: Model | None = None

    def carry(self, log_reliability: Values, age: Values, other_age: Values) -> Values:
        """Return ln R at `other_age`, given ln R at `age`."""
        if self.model is None:
            return log_reliability if self.shape is None else log_reliability * np.power(other_age / age, self.shape)
        own = self.model.age_at(log_reliability)
        moved = own * (other_age / age) if self.model.family.positive else own + (other_age - age)
        return np.where(np.isfinite(own), self.model.log_reliability(moved), np.nan)

    def age_for(self, log_reliability: float, age: float, wanted: float) -> float:
        """Return the age at which ln R is `wanted`, given ln R at `age`."""
        if self.model is None:
            assert self.shape is not None
            return float(age * np.power(wanted / log_reliability, 1 / self.shape))
        own, other = self.model.age_at(np.array([log_reliability, wanted]))
        return float(age * other / own if self.model.family.positive else age + other - own)


@dataclass(frozen=True)
class SurvivalPlan:
    """Each unit runs for `test_time` or until it fails, to show `reliability` over `mission_time`."""

    ageing: Ageing
    mission_time: float
    allowed_failures: int
    reliability: float
    confidence: float
    units: int
    test_time: float

    @property
    def total_time(self) -> float:
        return self.units * self.test_time

    def chance_of_passing(self, reliability: Values) -> Values:
        """Return the probability that a product with this true reliability over the mission passes the test."""
        in_test = self.ageing.carry(np.log(reliability), self.mission_time, self.test_time)
        return binomial.fewer_than(self.allowed_failures + 1, self.units, in_test)

    def passing_with(self, chance: Values) -> Values:
        """Return the true reliability at which a product passes with this probability."""
        in_test = binomial.log_reliability_at(self.allowed_failures + 1, self.units, 1 - chance)
        return np.exp(self.ageing.carry(in_test, self.test_time, self.mission_time))

    def chance_for_model(self, model: Model) -> float:
        """Return the probability that a product whose lives follow this model passes the test."""
        return float(binomial.fewer_than(self.allowed_failures + 1, self.units, model.log_reliability(self.test_time)))


def survival_plan(
    ageing: Ageing,
    mission_time: float,
    allowed_failures: int,
    reliability: float | None,
    confidence: float | None,
    units: int | None,
    test_time: float | None,
    prior: BetaPrior = NO_PRIOR,
) -> SurvivalPlan:
    """Solve the binomial plan for whichever one of `reliability`, `confidence`, `units` and `test_time` is None."""
    if reliability is None or test_time is None:
        assert units is not None
        in_test = float(binomial.log_reliability_at(*prior.as_binomial(allowed_failures, units), confidence))
        if reliability is None:
            reliability = float(np.exp(_reachable(ageing.carry(in_test, test_time, mission_time))))
        else:
            test_time = _reachable(ageing.age_for(math.log(reliability), mission_time, in_test), above=0)
    else:
        in_test = _reachable(ageing.carry(math.log(reliability), mission_time, test_time))
        if units is None:
            assert confidence is not None
            units = _units(allowed_failures, in_test, confidence, prior)
        else:
            confidence = prior.confidence(allowed_failures, units, in_test)
    assert confidence is not None and units is not None and test_time is not None
    return SurvivalPlan(ageing, mission_time, allowed_failures, reliability, confidence, units, test_time)


def _units(allowed_failures: int, log_reliability: float, confidence: float, prior: BetaPrior) -> int:
    def enough(units: int) -> bool:
        test = prior.as_binomial(allowed_failures, units)
        if confidence < 0.5:
            return bool(binomial.at_least(*test, log_reliability) >= confidence * (1 - ROUNDING))
        return bool(binomial.fewer_than(*test, log_reliability) <= (1 - confidence) * (1 + ROUNDING))

    return _countable(binomial.fewest_units(enough, allowed_failures + 1))


def _countable(units: float | None) -> int:
    if units is None or units > MOST_UNITS:
        message = f"The plan needs over {MOST_UNITS:,} units. Test for longer, or ask for less."
        raise NotEstimable(message, [LOWER_CONFIDENCE])
    return math.ceil(units)


def _reachable(value: Values, above: float = -np.inf) -> float:
    if not above < value < np.inf:
        raise NotEstimable(
            "No such plan exists for this life distribution. It would need a share of failures that the distribution "
            "never reaches, or an age that is not positive or is too extreme to compute with. Change the number of "
            "units, the test time or the distribution."
        )
    return float(value)


@dataclass(frozen=True)
class MtbfPlan:
    """Units with a constant failure rate run for `total_time` between them, and those that fail are replaced."""

    allowed_failures: int
    mtbf: float
    confidence: float
    total_time: float
    units: int | None
    test_time: float | None

    def chance_of_passing(self, mtbf: Values) -> Values:
        """Return the probability that a product with this true MTBF passes the test."""
        return special.gammaincc(self.allowed_failures + 1, self.total_time / mtbf)

    def passing_with(self, chance: Values) -> Values:
        """Return the true MTBF at which a product passes with this probability."""
        return self.total_time / special.gammainccinv(self.allowed_failures + 1, chance)


def mtbf_plan(
    allowed_failures: int,
    mtbf: float | None,
    confidence: float | None,
    total_time: float | None,
    units: int | None,
    test_time: float | None,
) -> MtbfPlan:
    """Solve the Poisson plan for whichever one of `mtbf`, `confidence` and `total_time` is None.

    If only one of `units` and `test_time` is given, the other is then found from the total time.
    """
    fatal = allowed_failures + 1
    if confidence is None:
        assert total_time is not None and mtbf is not None
        confidence = float(special.gammainc(fatal, total_time / mtbf))
    elif mtbf is None:
        mtbf = float(total_time / special.gammaincinv(fatal, confidence))
    else:
        total_time = float(mtbf * special.gammaincinv(fatal, confidence))
    assert total_time is not None and mtbf is not None
    if units is None and test_time is not None:
        units = max(_countable(total_time / test_time * (1 - ROUNDING)), 1)
        total_time = units * test_time
    elif units is not None and test_time is None:
        test_time = total_time / units
    return MtbfPlan(allowed_failures, mtbf, confidence, total_time, units, test_time)


DemonstrationPlan = SurvivalPlan | MtbfPlan


def smallest_passable_plan(
    plan_allowing: Callable[[int], DemonstrationPlan],
    is_passable: Callable[[DemonstrationPlan], bool],
    units: int | None,
) -> DemonstrationPlan:
    """Return the plan that allows the fewest failures, among those that a good product is likely enough to pass.

    `plan_allowing` gives the plan for a number of failures. `units` limits that number, unless failures are replaced.
    """
    most = min(MOST_SEARCHED_FAILURES, units - 1) if units else MOST_SEARCHED_FAILURES
    # With whole units the probability of passing does not rise steadily, so every number is tried in turn.
    for plan in filter(is_passable, map(plan_allowing, range(most + 1))):
        return plan
    raise NotEstimable(
        f"No plan that allows up to {most:,} failures gives the good product that chance. Lower "
        "`pass_probability` or `confidence`, or allow more units.",
        [Remedy("Accept a lower chance of passing", ask="pass_probability"), LOWER_CONFIDENCE],
    )
