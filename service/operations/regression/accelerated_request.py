"""The request of /v1/accelerated-fits. A row's stress is constant, or follows a named profile of steps."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np
from marshmallow import ValidationError
from marshmallow.fields import Dict

from service.operations.problems import check_limit
from service.operations.regression import parts
from service.operations.regression.relations import StressRelation, relation_field, stress_field
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, some_of
from service.operations.schemas.life_data_field import LifeColumns, LifeDataField, refuse_failure_at_zero, refuse_row
from service.operations.schemas.requests import RequestObject, member, nested
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.errors import offering
from service.reliability.regression.exposure import StressHistories, StressProfile
from service.reliability.regression.transforms import Transform
from service.reliability.types import Array, Mask

FAMILIES = {family.name: family for family in SIMPLE_FAMILIES if family.positive}


class StressStep(RequestObject):
    start: float = member(
        fields.not_negative("The age at which this step's stress begins. It holds until the next step starts.")
    )
    stress: float = member(stress_field())


class ProfilesField(Dict):
    def __init__(self) -> None:
        self.steps = fields.Items(nested(StressStep), fewest=1)
        description = (
            "The stress profiles of a step-stress test, by name. Each is a list of steps, and a row of data names "
            "its own in `profile`."
        )
        super().__init__(fields.Text(), self.steps, metadata={"description": description}, load_default=dict)

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> dict[str, StressProfile]:
        if not isinstance(value, dict):
            raise ValidationError('Must be an object of lists, such as {"steps": [{"start": 0, "stress": 2}]}.')
        longest = max((len(steps) for steps in value.values() if isinstance(steps, list)), default=1)
        check_limit("parts", len(value) * longest, "steps, with every profile counted as the longest,", "/profiles")
        return {name: fields.read_member(value, name, self._read_steps) for name in value}

    def _read_steps(self, steps: Any) -> StressProfile:
        return _profile(cast(list[StressStep], self.steps.deserialize(steps, "profiles")))


def _profile(steps: list[StressStep]) -> StressProfile:
    profile = StressProfile(*np.array([(step.start, step.stress) for step in steps]).T)
    if profile.starts[0]:
        raise ValidationError({0: {"start": ["The first step must start at 0."]}})
    for index in np.flatnonzero(np.diff(profile.starts) <= 0)[:1].tolist():
        raise ValidationError({index + 1: {"start": ["Must be after the start of the step before."]}})
    return profile


class AcceleratedRequest(parts.FailureTimeChoices):
    data: LifeData = member(LifeDataField("Life data in which every row has a `stress` or a `profile`."), echoed=False)
    distribution: str = member(
        fields.Choice(
            "The distribution to fit. It has the same shape at every stress.", FAMILIES, load_default="weibull"
        )
    )
    relation: str = member(relation_field())
    use_stress: float = member(stress_field("The stress at which to report life."))
    stress_unit: str = member(parts.stress_unit("The temperature unit of every stress, for `arrhenius`."))
    stresses: list[float] = member(
        fields.Items(stress_field(), "Further stresses at which to report life and acceleration.", load_default=list)
    )
    profiles: Mapping[str, StressProfile] = member(ProfilesField(), echoed=False)
    times: list[float] = member(fields.times("Ages at which to report reliability at the use stress."))

    @property
    def family(self) -> Family:
        return FAMILIES[self.distribution]

    @property
    def stress_relation(self) -> StressRelation:
        return StressRelation(self.relation, self.stress_unit)

    @property
    def transform(self) -> Transform:
        return self.stress_relation.transform

    @cached_property
    def histories(self) -> StressHistories:
        return StressHistories.of(self.data, self.profiles)

    @property
    def from_use(self) -> StressHistories:
        """The histories of the relation's function of stress, less its value at the use stress."""
        return self.histories.transformed(lambda at: self.transform(at) - self.transform(self.use_stress))

    def resolved(self, body: Mapping[str, Any]) -> Self:
        refuse_failure_at_zero(self.data, body["data"], self.distribution)
        fixed = parts.check_held_shape(self.family, self.fixed, "stress")
        _check_stresses(self, body["data"])
        return replace(self, fixed=fixed)


def _check_stresses(request: AcceleratedRequest, sent: dict[str, Any]) -> None:
    """Every row needs a stress or a profile, and every stress must be in the relation's range."""
    data, profiles, relation = request.data, request.profiles, request.stress_relation
    least, (message, remedy) = relation.least, relation.out_of_range

    def outside(rows: LifeColumns | LifeData) -> Mask | bool:
        return rows.stress is not None and (rows.stress < least) | (rows.stress > GREATEST_AGE)

    def unknown(rows: LifeColumns) -> Mask | bool:
        names = rows.profile
        return names is not None and np.array([*(name not in profiles for name in names.levels), False])[names.codes]

    checks = [
        (lambda rows: _sources(rows) == 0, "Every row must be an object with a `stress` or a `profile`.", ()),
        (lambda rows: _sources(rows) == 2, "Has both a `stress` and a `profile`. Give one.", ()),
        (unknown, f"Must be one of `profiles`, which has {some_of(list(profiles)) or 'none'}.", ("profile",)),
    ]
    for is_wrong, why, path in checks:
        if np.any(is_wrong(data)):
            refuse_row(sent, is_wrong, why, *path)
    if np.any(outside(data)):
        with offering(remedy):
            refuse_row(sent, outside, message, "stress")
    relation.check([request.use_stress], "/use_stress")
    relation.check(request.stresses, "/stresses/{}")
    for name, profile in profiles.items():
        for index in np.flatnonzero(profile.stresses < least)[:1].tolist():
            raise ValidationError({"profiles": {name: {index: {"stress": [message]}}}})


def _sources(rows: LifeColumns) -> Array:
    """How many of a stress and a profile each row has."""
    stress = 0 if rows.stress is None else ~np.isnan(rows.stress)
    return np.zeros(rows.start.size) + stress + (0 if rows.profile is None else ~rows.profile.missing)
