"""The request and the result of /v1/degradations."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np

from service.operations.degradation.units_field import GREATEST_READING, Units, UnitsField
from service.operations.json_objects import InJson, JsonObject
from service.operations.schemas import fields
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability, Result
from service.reliability.degradation.paths import PATHS, PathForm
from service.reliability.degradation.processes import ASK_INITIAL_VALUE, ASK_THRESHOLD
from service.reliability.distributions import FAMILIES, SIMPLE_FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Remedy, offering
from service.reliability.estimators.estimator import FitOptions
from service.reliability.estimators.frequentist import BOUNDS
from service.reliability.remedies import USE_FISHER

METHODS = ("pseudo_failures", "wiener", "gamma_process")
USE_PATHS = Remedy("Fit a path to each unit", {"method": "pseudo_failures"})


def _reading(description: str) -> fields.Number:
    return fields.Number(description, least=-GREATEST_READING, most=GREATEST_READING)


class DegradationRequest(LifeRequest):
    units: Units = member(UnitsField(metadata={"description": "Each unit's readings."}), echoed=False)
    threshold: float = member(_reading("A unit fails on first rising, or falling, to this value."))
    initial_value: float | None = optional(
        _reading("A new unit's value; by default the mean of the units' first values.")
    )
    method: str = member(
        fields.Choice("A path for each unit, or one random process for all.", METHODS, load_default=METHODS[0])
    )
    path: str | None = optional(
        fields.Choice("For `pseudo_failures`: a + b·t (the default), a·e^(b·t) or a·t^b.", PATHS)
    )
    distribution: str | None = optional(
        fields.Choice(
            "For `pseudo_failures`: the family of the lives; by default `weibull`.",
            [each.name for each in SIMPLE_FAMILIES],
        )
    )
    bounds: str = member(
        fields.Choice("How bounds are drawn. A process has `fisher` alone.", BOUNDS, load_default="fisher")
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
    def family(self) -> Family:
        return FAMILIES[self.distribution or "weibull"]

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions(bounds=self.bounds, level=self.level, seed=self.seed)

    @cached_property
    def new_value(self) -> float:
        readings = self.units.readings
        return float(readings.value[readings.first].mean()) if self.initial_value is None else self.initial_value

    @property
    def gap(self) -> float:
        """The change in value that makes a new unit fail."""
        return self.threshold - self.new_value

    def resolved(self, body: Mapping[str, Any]) -> Self:
        readings = self.units.readings
        if np.isclose(self.threshold, self.new_value, rtol=1e-12, atol=1e-100):
            message = "Must differ from a new unit's value, or every unit fails at once."
            raise InvalidInput(message, "/threshold", [ASK_THRESHOLD, ASK_INITIAL_VALUE])
        if not self.by_paths:
            if self.bounds != "fisher":
                raise InvalidInput("A process has `fisher` bounds alone.", "/bounds", [USE_FISHER, USE_PATHS])
            repeated = readings.follows & (np.diff(readings.time, prepend=-1) == 0)
            message = "The unit has two readings at this time. A process needs one: their mean."
            with offering(USE_PATHS):
                self.units.refuse(repeated, "times", message)
            return replace(self, initial_value=self.new_value)
        if self.form.log_value:
            message = f"Must be above 0: the `{self.path}` path is fitted to logarithms."
            straight = Remedy("Fit straight lines", {"path": "linear"})
            with offering(straight):
                self.units.refuse(self.form.uses(readings) & (readings.value <= 0), "values", message)
            if self.threshold <= 0:
                raise InvalidInput(message, "/threshold", [straight, ASK_THRESHOLD])
        return replace(self, initial_value=self.new_value, path=self.path or "linear", distribution=self.family.name)


class DegradingUnit(JsonObject):
    id: Annotated[str | int, "As sent.", {"type": ["string", "integer"]}]
    last_time: float
    last_value: float
    parameters: Annotated[dict[str, float | None] | None, "For `pseudo_failures`: `a` and `b` of its path."] = None
    failure_time: Annotated[
        float | None,
        "For `pseudo_failures`: where its path meets the threshold; null if it never does.",
        InJson.ALWAYS,
    ] = None
    remaining_life: Annotated[
        Estimate,
        "From the last reading. For a process, the median and its range; for a path, what is left, with no bounds.",
    ]


class DegradationResult(Result):
    model: Annotated[Model | None, "For `pseudo_failures`. Every route that takes a `model` takes it."] = None
    parameters: Annotated[dict[str, Parameter], "Of the process, or of `model`."]
    log_likelihood: Annotated[float | None, "Of the steps, or of the pseudo failure times."]
    mean_life: Annotated[Estimate, "Of a new unit."]
    quantiles: Annotated[list[Quantile], "A new unit's B-lives."]
    reliability: Annotated[list[Reliability], "A new unit's, at `times`."]
    units: Annotated[list[DegradingUnit], "In the order sent."]
