"""The stresses of an accelerated test in a request: constant for a row, or a named profile of steps."""

from typing import Any

import numpy as np
from marshmallow import ValidationError, post_load
from marshmallow.fields import Dict, Nested

from service.operations.legacy import Request
from service.operations.problems import check_limit
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE, some_of
from service.operations.schemas.life_data_field import LifeColumns, refuse_row
from service.reliability.errors import InvalidInput
from service.reliability.regression.acceleration import RELATIONS
from service.reliability.regression.exposure import StressHistories, StressProfile
from service.reliability.regression.transforms import Transform
from service.reliability.types import Array, Mask


def stress_field(description: str = "", **options: Any) -> fields.Number:
    return fields.Number(description, least=-GREATEST_AGE, most=GREATEST_AGE, **options)


class StressStep(fields.Strict):
    start = fields.Number(
        "The step holds after this age, up to the next start.", least=0, most=GREATEST_AGE, required=True
    )
    stress = stress_field(required=True)

    @post_load
    def _pair(self, step: dict[str, float], **_: Any) -> tuple[float, float]:
        return step["start"], step["stress"]


class ProfilesField(Dict):
    def __init__(self) -> None:
        self.steps = fields.Items(Nested(StressStep), fewest=1)
        description = "For a step-stress test: lists of steps, by the names that rows give as their `profile`."
        super().__init__(fields.Text(), self.steps, metadata={"description": description}, load_default=dict)

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> dict[str, StressProfile]:
        if not isinstance(value, dict):
            raise ValidationError('Must be an object of lists, such as {"steps": [{"start": 0, "stress": 2}]}.')
        longest = max((len(steps) for steps in value.values() if isinstance(steps, list)), default=1)
        check_limit("parts", len(value) * longest, "steps, with every profile counted as the longest,", "/profiles")
        profiles = {}
        for name, steps in value.items():
            try:
                profiles[name] = _profile(self.steps.deserialize(steps, "profiles"))
            except ValidationError as error:
                raise ValidationError({name: error.messages}) from None
        return profiles


def _profile(steps: Any) -> StressProfile:
    profile = StressProfile(*np.array(steps).T)
    if profile.starts[0]:
        raise ValidationError({0: {"start": ["The first step must start at 0."]}})
    for index in np.flatnonzero(np.diff(profile.starts) <= 0)[:1].tolist():
        raise ValidationError({index + 1: {"start": ["Must be after the start of the step before."]}})
    return profile


def relation_of(request: Request) -> Transform:
    return Transform(RELATIONS[request["relation"]], request["stress_unit"])


def checked_histories(request: Request, sent: dict[str, Any]) -> StressHistories:
    """Every row's stresses, once each stress in the request is one that the relation takes."""
    data, profiles, floor = request["data"], request["profiles"], relation_of(request).floor
    least = max(floor + (1e-9 if floor else LEAST_AGE), -GREATEST_AGE)
    message = f"Must be between {least:g} and {GREATEST_AGE:g} for `{request['relation']}`."
    if request["relation"] == "arrhenius":
        message = f"Must be above absolute zero, which is {floor:g} where `stress_unit` is {request['stress_unit']}."

    def outside(rows: LifeColumns) -> Mask | bool:
        return rows.stress is not None and (rows.stress < least) | (rows.stress > GREATEST_AGE)

    def unknown(rows: LifeColumns) -> Mask | bool:
        names = rows.profile
        return names is not None and np.array([*(name not in profiles for name in names.levels), False])[names.codes]

    checks = [
        (lambda rows: _sources(rows) == 0, "Every row must be an object with a `stress` or a `profile`.", ()),
        (lambda rows: _sources(rows) == 2, "Has both a `stress` and a `profile`. Give one.", ()),
        (unknown, f"Must be one of `profiles`, which has {some_of(list(profiles)) or 'none'}.", ("profile",)),
        (outside, message, ("stress",)),
    ]
    for is_wrong, why, member in checks:
        if np.any(is_wrong(data)):
            refuse_row(sent, is_wrong, why, *member)
    others = {"/use_stress": [request["use_stress"]], "/stresses/{}": request["stresses"]}
    for pointer, stresses in others.items():
        for index in np.flatnonzero(np.less(stresses, least))[:1]:
            raise InvalidInput(message, pointer.format(index))
    for name, profile in profiles.items():
        for index in np.flatnonzero(profile.stresses < least)[:1].tolist():
            raise ValidationError({"profiles": {name: {index: {"stress": [message]}}}})
    return StressHistories.of(data, profiles)


def _sources(rows: LifeColumns) -> Array:
    """How many of a stress and a profile each row has."""
    stress = 0 if rows.stress is None else ~np.isnan(rows.stress)
    return np.zeros(rows.start.size) + stress + (0 if rows.profile is None else ~rows.profile.missing)
