"""The request of /v1/test-plans/accelerated."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from service.operations.problems import check_limit
from service.operations.regression import parts
from service.operations.regression.relations import StressRelation, relation_field, stress_field
from service.operations.schemas import fields
from service.operations.schemas.requests import Request, RequestObject, member, nested, optional
from service.reliability.distributions.location_scale import EXPONENTIAL, LOGNORMAL, WEIBULL
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.test_plans.accelerated import CHECK_PARAMETERS, Allocation, PlanningValues
from service.reliability.types import Array, Values

FAMILIES = {family.name: family for family in (WEIBULL, LOGNORMAL, EXPONENTIAL)}
MOST_LEVELS = 50
# Lets through shares that were rounded to three digits, such as three of 0.333.
SHARE_ROUNDING = 0.002
# Lives from e^−230 to e^230 are within the range that every route takes.
GREATEST_LOG_LIFE = 230
ASK_LEVELS = Remedy("Change the levels", ask="levels")


class PlanningParameters(RequestObject):
    intercept: float = member(
        fields.Number("ln(life) where the relation's function of stress is 0.", least=-1e100, most=1e100)
    )
    slope: float = member(
        fields.Number(
            "The change in ln(life) with that function. For `arrhenius` it is 11,605 × the activation energy in eV. "
            "For the other relations it is negative.",
            least=-1e100,
            most=1e100,
        )
    )
    shape: float | None = optional(fields.Number("For `weibull`: the shape of the distribution.", least=1e-3, most=1e3))
    sigma: float | None = optional(
        fields.Number("For `lognormal`: the standard deviation of ln(life).", least=1e-3, most=1e3)
    )


class GivenLevel(RequestObject):
    stress: float = member(stress_field("The level's stress, which is not below `use_stress`."))
    share: float = member(fields.Probability("The share of the units to test at this level."))


class AcceleratedPlanRequest(Request):
    distribution: str = member(
        fields.Choice(
            "The assumed life distribution. It has the same shape at every stress.", FAMILIES, load_default="weibull"
        )
    )
    relation: str = member(relation_field())
    stress_unit: str = member(parts.stress_unit("The temperature unit of every stress, for `arrhenius`."))
    use_stress: float = member(stress_field("The stress in use, at which life is to be estimated."))
    max_stress: float | None = optional(
        stress_field("The highest stress that brings on no new failure mode. A `given` plan can do without it.")
    )
    parameters: PlanningParameters = member(
        nested(PlanningParameters, "The planning values: guesses at the parameters that an accelerated fit will give.")
    )
    units: int = member(fields.Whole("The number of units on test, at all levels together.", least=2, most=MOST_UNITS))
    test_time: float | None = optional(
        fields.positive(
            "The time at which the test stops. A `given` plan may leave it out, and then runs until all units fail."
        )
    )
    time_unit: str | None = optional(parts.time_unit())
    probability: float = member(
        fields.Probability(
            "The fraction failed at the use stress whose age the test is to estimate. 0.1 is the B10 life.",
            load_default=0.1,
        )
    )
    confidence: float = member(
        fields.Probability("The level of the two-sided bounds that `precision` describes.", load_default=0.95)
    )
    plan: str = member(
        fields.Choice(
            "`compromise` has three levels, so that the relation can be checked. `optimum` has two, and is the most "
            "precise. `given` judges your own `levels`.",
            ("compromise", "optimum", "given"),
            load_default="compromise",
        )
    )
    levels: list[GivenLevel] | None = optional(
        fields.Items(nested(GivenLevel), "For a `given` plan: its stresses, with shares that add up to 1.", fewest=2)
    )
    replications: int | None = optional(
        fields.Whole(
            "The number of tests to simulate and fit, to check the precision that the plan really gives.",
            least=2,
            limit="replications",
        )
    )
    seed: int = member(fields.seed())

    @property
    def stress_relation(self) -> StressRelation:
        return StressRelation(self.relation, self.stress_unit)

    @cached_property
    def given_levels(self) -> list[GivenLevel]:
        """The levels that were sent, lowest first."""
        return sorted(self.levels or (), key=lambda level: level.stress)

    @property
    def highest(self) -> float:
        """The plan's highest stress."""
        highest = self.given_levels[-1].stress if self.levels else self.max_stress
        assert highest is not None
        return highest

    @cached_property
    def x_range(self) -> Array:
        """The relation's function of the use stress, and of the highest stress."""
        return self.stress_relation.transform(np.array([self.use_stress, self.highest]))

    def stresses_at(self, places: Values) -> Array:
        """Convert standardised stresses to stresses. Those of the two ends are exactly as they were sent."""
        found = self.stress_relation.transform.inverse(np.interp(places, [0, 1], self.x_range))
        return np.where(places == 0, self.use_stress, np.where(places == 1, self.highest, found))

    @property
    def given_plan(self) -> Allocation:
        stresses, shares = np.array([(level.stress, level.share) for level in self.given_levels]).T
        x, (in_use, highest) = self.stress_relation.transform(stresses), self.x_range
        total = shares.sum()
        return Allocation((x - in_use) / (highest - in_use), shares if abs(total - 1) < 1e-12 else shares / total)

    @cached_property
    def planning_values(self) -> PlanningValues:
        parameters = self.parameters
        in_use, at_highest = (parameters.intercept + parameters.slope * self.x_range).tolist()
        sigma = parameters.sigma or 1 / (parameters.shape or 1)
        family, end = FAMILIES[self.distribution], self.test_time or np.inf
        return PlanningValues(family, in_use, at_highest, sigma, end, self.probability)

    def resolved(self, body: Mapping[str, Any]) -> Self:
        self.stress_relation.check([self.use_stress], "/use_stress")
        if self.max_stress is not None and self.max_stress <= self.use_stress:
            remedy = Remedy("Give the highest stress that the test may use", ask="max_stress")
            raise InvalidInput(f"Must be above `use_stress`, which is {self.use_stress:g}.", "/max_stress", [remedy])
        if self.plan == "given":
            fields.require(body, ["levels"], "A `given` plan needs its levels, each with a `stress` and a `share`.")
            self._check_levels()
        elif self.levels:
            message = (
                f"The `{self.plan}` plan chooses its own levels. To evaluate your own levels, set `plan` to `given`."
            )
            raise InvalidInput(message, "/levels", [Remedy("Judge these levels", {"plan": "given"})])
        else:
            why = "The best levels depend on the highest stress allowed, and on when the test stops."
            fields.require(body, ["max_stress", "test_time"], why)
        if self.units < (levels := len(self.levels) if self.levels else 2 + (self.plan == "compromise")):
            message = f"Must be at least {levels}, which is the number of levels."
            raise InvalidInput(message, "/units", [Remedy("Test more units", ask="units")])
        if self.replications:
            check_limit("rows", self.units, "units in a simulated test", "/units")
        self._check_parameters()
        return replace(self, levels=self.given_levels or None)

    def _check_levels(self) -> None:
        levels, seen = self.levels or [], set[float]()
        if len(levels) > MOST_LEVELS:
            raise InvalidInput(f"Must hold at most {MOST_LEVELS} levels.", "/levels", [ASK_LEVELS])
        for index, level in enumerate(levels):
            message = ""
            if level.stress < self.use_stress:
                message = f"Must not be below `use_stress`, which is {self.use_stress:g}."
            elif self.max_stress is not None and level.stress > self.max_stress:
                message = f"Must not be above `max_stress`, which is {self.max_stress:g}."
            elif level.stress in seen:
                message = "Another level has this stress too. Send them as one, with the sum of their shares."
            if message:
                raise InvalidInput(message, f"/levels/{index}/stress", [ASK_LEVELS])
            seen.add(level.stress)
        if abs((total := sum(level.share for level in levels)) - 1) > SHARE_ROUNDING:
            raise InvalidInput(f"The shares must add up to 1, not {total:g}.", "/levels", [ASK_LEVELS])

    def _check_parameters(self) -> None:
        wanted = FAMILIES[self.distribution].spread_name
        for name in ("shape", "sigma"):
            if name != wanted and getattr(self.parameters, name) is not None:
                message = f"`{self.distribution}` has no such parameter." + (f" Send `{wanted}`." if wanted else "")
                raise InvalidInput(message, f"/parameters/{name}", [CHECK_PARAMETERS, parts.ASK_DISTRIBUTION])
        if wanted and getattr(self.parameters, wanted) is None:
            remedy = Remedy(f"Give a guess at the {wanted}", ask=f"parameters.{wanted}")
            raise InvalidInput(f"Missing. `{self.distribution}` needs it.", f"/parameters/{wanted}", [remedy])
        if self.stress_relation.lengthens_life(self.parameters.slope):
            sign = "positive" if self.relation == "arrhenius" else "negative"
            message = f"Must be {sign} for `{self.relation}`. With this sign, life gets longer as stress rises."
            raise InvalidInput(message, "/parameters/slope", [CHECK_PARAMETERS])
        if not np.ptp(self.x_range) > 1e-9 * np.abs(self.x_range).max():
            raise InvalidInput(
                "`use_stress` is too close to the highest stress for the two to be distinguished.", "/use_stress"
            )
        values = self.planning_values
        if not max(abs(values.mu_in_use), abs(values.mu_at_highest)) < GREATEST_LOG_LIFE:
            message = "These give a life that is too extreme to compute with. Check them, and the unit of the stresses."
            raise InvalidInput(message, "/parameters", [CHECK_PARAMETERS, parts.ASK_STRESS_UNIT])
