"""The request and the result of /v1/degradations."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np

from service.operations.degradation.units_field import GREATEST_READING, Units, UnitsField
from service.operations.json_objects import InJson, JsonObject
from service.operations.regression import parts
from service.operations.regression.accelerated_request import FAMILIES as ACCELERATED_FAMILIES
from service.operations.regression.parts import RatioTest
from service.operations.regression.relations import StressRelation, relation_field, stress_field
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability, Result
from service.reliability.degradation.destructive import TIME_POWERS, DestructiveForm
from service.reliability.degradation.paths import PATHS, PathForm
from service.reliability.degradation.processes import ASK_INITIAL_VALUE, ASK_THRESHOLD
from service.reliability.distributions import FAMILIES, SIMPLE_FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Remedy, offering
from service.reliability.estimators.estimator import FitOptions
from service.reliability.estimators.frequentist import BOUNDS
from service.reliability.regression.transforms import TEMPERATURE_UNITS
from service.reliability.remedies import USE_FISHER
from service.reliability.types import Array, Mask

METHODS = ("pseudo_failures", "wiener", "gamma_process", "destructive")
# The level of the tests of curvature and of reversing steps.
STRICT_SIGNIFICANCE = 0.01
USE_PATHS = Remedy("Fit a path to each unit", {"method": "pseudo_failures"})
USE_DESTRUCTIVE = Remedy("Each unit was read once", {"method": "destructive"})
SECOND_READING = "A `destructive` test reads each unit once, and this is the unit's second reading."


def _reading(description: str) -> fields.Number:
    return fields.Number(description, least=-GREATEST_READING, most=GREATEST_READING)


class DegradationRequest(LifeRequest):
    units: Units = member(UnitsField(metadata={"description": "Each unit's readings."}), echoed=False)
    threshold: float = member(
        _reading("The reading at which a unit fails. It fails when it first rises, or falls, to this value.")
    )
    initial_value: float | None = optional(
        _reading(
            "The reading of a new unit. By default, it is the mean of the units' first readings. The `destructive` "
            "method estimates it."
        )
    )
    method: str = member(
        fields.Choice(
            "The model of wear. `pseudo_failures` fits a path to each unit. `wiener` and `gamma_process` fit one "
            "random process to all units. `destructive` is for tests in which each unit gives one reading.",
            METHODS,
            load_default=METHODS[0],
        )
    )
    path: str | None = optional(
        fields.Choice(
            "For `pseudo_failures`: the form of each unit's path over age t. It is a + b·t (the default), a·e^(b·t) "
            "or a·t^b.",
            PATHS,
        )
    )
    distribution: str | None = optional(
        fields.Choice(
            "For `pseudo_failures`: the distribution to fit to the projected ages at failure. The default is "
            "`weibull`.",
            [each.name for each in SIMPLE_FAMILIES],
        )
    )
    value_transform: str | None = optional(
        fields.Choice(
            "For `destructive`: the transform of the readings that makes the path straight. The default is `linear`.",
            ("linear", "log"),
        )
    )
    time_transform: str | None = optional(
        fields.Choice(
            "For `destructive`: the transform of the ages that makes the path straight. The default is `linear`.",
            TIME_POWERS,
        )
    )
    relation: str | None = optional(relation_field("Only for units that have a `stress`. "))
    use_stress: float | None = optional(
        stress_field("The stress in normal use, at which life is reported. It applies where the units have a `stress`.")
    )
    stress_unit: str | None = optional(
        fields.Choice("The temperature unit of every stress, for `arrhenius`; by default `kelvin`.", TEMPERATURE_UNITS)
    )
    time_unit: str | None = optional(parts.time_unit())
    bounds: str = member(
        fields.Choice(
            "The method for the confidence bounds. Methods other than `fisher` apply only to `pseudo_failures`.",
            BOUNDS,
            load_default="fisher",
        )
    )
    seed: int = member(fields.seed())

    @property
    def by_paths(self) -> bool:
        return self.method == "pseudo_failures"

    @property
    def form(self) -> PathForm:
        """The form of the units' paths. A process has a linear mean."""
        return PATHS[self.path if self.by_paths and self.path else "linear"]

    @property
    def is_destructive(self) -> bool:
        return self.method == "destructive"

    @property
    def destructive_form(self) -> DestructiveForm:
        return DestructiveForm(self.value_transform == "log", TIME_POWERS[self.time_transform or "linear"])

    @property
    def stress_relation(self) -> StressRelation:
        assert self.relation
        return StressRelation(self.relation, self.stress_unit or "kelvin")

    def distances(self, stresses: Array) -> Array:
        """The relation's function of each stress, less its value in use."""
        transform = self.stress_relation.transform
        return transform(stresses) - transform(self.use_stress)

    @cached_property
    def has_aged(self) -> Mask:
        """Marks the units that were read after age 0. The stress of any other has had no effect."""
        readings = self.units.readings
        return readings.time[readings.last] > 0

    @cached_property
    def from_use(self) -> Array | None:
        """Each unit's `distances`, if units have stresses. It is 0 for a unit that never aged."""
        stress = self.units.stress
        return None if stress is None else self.distances(np.where(self.has_aged, stress, self.use_stress or 0))

    @property
    def family(self) -> Family:
        return FAMILIES[self.distribution or "weibull"]

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions(bounds=self.bounds, level=self.level, seed=self.seed)

    @property
    def use_wiener(self) -> Remedy:
        bounds = {} if self.bounds == "fisher" else {"bounds": "fisher"}
        return Remedy("Fit a Wiener process", {"method": "wiener", **bounds})

    @cached_property
    def new_value(self) -> float:
        readings = self.units.readings
        return float(readings.value[readings.first].mean()) if self.initial_value is None else self.initial_value

    @property
    def gap(self) -> float:
        """The change in value that makes a new unit fail."""
        return self.threshold - self.new_value

    def resolved(self, body: Mapping[str, Any]) -> Self:
        request = self._with_stresses(body)
        if not self.by_paths and self.bounds != "fisher":
            message = f"`{self.method}` has `fisher` bounds alone."
            raise InvalidInput(message, "/bounds", [USE_FISHER, *[USE_PATHS] * (not self.is_destructive)])
        return request._as_destructive() if self.is_destructive else request._as_repeated_readings()

    def _with_stresses(self, body: Mapping[str, Any]) -> Self:
        stress, readings = self.units.stress, self.units.readings
        if stress is None and not body.keys() & {"relation", "use_stress"}:
            return self
        if self.method == "gamma_process":
            remedies = [self.use_wiener, USE_PATHS]
            raise InvalidInput(
                "`gamma_process` takes no stress. Use `wiener` or `pseudo_failures`.", "/method", remedies
            )
        fields.require(body, ["relation", "use_stress"], "An accelerated test needs `relation` and `use_stress`.")
        stress, relation = np.full(readings.units, np.nan) if stress is None else stress, self.stress_relation
        needs_stress = self.has_aged | (not self.is_destructive)
        if (missing := np.isnan(stress) & needs_stress).any() or self.units.stress is None:
            message = "Missing. With a `relation`, every unit needs a `stress`."
            raise InvalidInput(message, f"/units/{missing.argmax()}/stress")
        message, remedy = relation.out_of_range
        if (outside := needs_stress & ((stress < relation.least) | (stress > GREATEST_AGE))).any():
            raise InvalidInput(message, f"/units/{outside.argmax()}/stress", [remedy])
        relation.check([body["use_stress"]], "/use_stress")
        if self.by_paths and self.family.name not in ACCELERATED_FAMILIES:
            message = f"With stresses, it must be one of {', '.join(ACCELERATED_FAMILIES)}."
            raise InvalidInput(message, "/distribution", [parts.ASK_DISTRIBUTION])
        if self.by_paths and self.bounds not in parts.BOUNDS:
            raise InvalidInput(f"With stresses, it must be {' or '.join(parts.BOUNDS)}.", "/bounds", [USE_FISHER])
        return replace(self, stress_unit=relation.unit)

    def _as_destructive(self) -> Self:
        message = f"{SECOND_READING} If the readings are of different specimens, send each as its own unit."
        with offering(USE_PATHS):
            self.units.refuse(self.units.readings.follows, "times", message)
        if self.destructive_form.log_value:
            self._require_positive(
                "its logarithm is fitted", True, Remedy("Fit the values", {"value_transform": "linear"})
            )
        return replace(
            self, value_transform=self.value_transform or "linear", time_transform=self.time_transform or "linear"
        )

    def _require_positive(self, why: str, used: Mask | bool, remedy: Remedy) -> None:
        with offering(remedy):
            self.units.refuse(used & (self.units.readings.value <= 0), "values", f"Must be above 0: {why}.")
        if self.threshold <= 0:
            raise InvalidInput(f"Must be above 0: {why}.", "/threshold", [remedy, ASK_THRESHOLD])

    def _as_repeated_readings(self) -> Self:
        readings = self.units.readings
        if np.isclose(self.threshold, self.new_value, rtol=1e-12, atol=1e-100):
            message = "Must differ from a new unit's value, or every unit fails at once."
            raise InvalidInput(message, "/threshold", [ASK_THRESHOLD, ASK_INITIAL_VALUE])
        if not self.by_paths:
            repeated = readings.follows & (np.diff(readings.time, prepend=-1) == 0)
            message = (
                "The unit has two readings at this time, and a degradation process needs just one. Send their mean."
            )
            with offering(USE_PATHS):
                self.units.refuse(repeated, "times", message)
            return replace(self, initial_value=self.new_value)
        if self.form.log_value:
            why = f"the `{self.path}` path is fitted to logarithms"
            straight = Remedy("Fit straight lines", {"path": "linear"})
            self._require_positive(why, self.form.uses(readings), straight)
        return replace(self, initial_value=self.new_value, path=self.path or "linear", distribution=self.family.name)


class DegradingUnit(JsonObject):
    id: Annotated[str | int, "The unit's `id`, as it was sent.", {"type": ["string", "integer"]}]
    stress: Annotated[
        float | None,
        "The stress at which the unit was tested. The unit's own times are at this stress, and not at the use stress.",
    ] = None
    last_time: float
    last_value: float
    parameters: Annotated[
        dict[str, float | None] | None, "For `pseudo_failures`: the parameters `a` and `b` of the unit's path."
    ] = None
    failure_time: Annotated[
        float | None,
        "For `pseudo_failures`: the age at which the unit's path meets the threshold. It is null if the path never "
        "does.",
        InJson.ALWAYS,
    ] = None
    remaining_life: Annotated[
        Estimate,
        "The time from the unit's last reading to its failure. For a process, it is the median with its range. For a "
        "path, it has no bounds. Its estimate is null for `destructive`.",
    ]


class DegradationLevel(JsonObject):
    stress: float
    units: Annotated[int, "The number of units at this stress that have a reading after age 0."]
    acceleration_factor: Annotated[Estimate, "The life at the use stress divided by the life at this stress."]


class DegradationResult(Result):
    model: Annotated[
        Model | None,
        "For `pseudo_failures`: the fitted life distribution. You can send it to any route that takes a `model`.",
    ] = None
    parameters: Annotated[
        dict[str, Parameter],
        "The parameters of the process, of the destructive path, or of `model`. With stresses, they are the values "
        "at the use stress, together with `slope`. For `pseudo_failures` with stresses, they are those of an "
        "accelerated fit.",
    ]
    activation_energy: Annotated[Estimate | None, "For `arrhenius`: the activation energy, in electronvolts."] = None
    log_likelihood: Annotated[
        float | None,
        "The log-likelihood of the fit. Depending on the method, it is that of the changes between readings, of the "
        "pseudo failure times, or of the untransformed destructive readings.",
    ]
    mean_life: Annotated[
        Estimate,
        "The mean life of a new unit. With stresses, this and the other figures for a new unit are at `use_stress`.",
    ]
    quantiles: Annotated[
        list[Quantile], "The B-lives of a new unit: the age by which each fraction in `probabilities` has failed."
    ]
    reliability: Annotated[list[Reliability], "The reliability of a new unit at each age in `times`."]
    levels: Annotated[
        list[DegradationLevel] | None,
        "The figures for each test stress, lowest first. The list is empty if there are more than 50 stresses.",
    ] = None
    relation_test: Annotated[
        RatioTest | None, "The test of whether the life-stress relation holds, where the stress levels allow a test."
    ] = None
    units: Annotated[list[DegradingUnit], "The figures for each unit, in the order in which the units were sent."]
