"""The terms of a regression in a request, checked against the rows' covariates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from marshmallow import ValidationError, validate
from marshmallow.fields import Field

from service.operations.json_objects import schema_of
from service.operations.problems import check_limit
from service.operations.regression.parts import ASK_STRESS_UNIT
from service.operations.schemas import fields
from service.operations.schemas.fields import LEAST_AGE, nearest, shown, some_of
from service.operations.schemas.life_data_field import LifeColumns, refuse_row
from service.operations.schemas.requests import RequestObject, member, nested, optional
from service.operations.schemas.row_columns import GREATEST_COVARIATE
from service.reliability.data.labels import Labels
from service.reliability.data.life_data import Covariate, LifeData
from service.reliability.errors import InvalidInput, NotEstimable, offering
from service.reliability.regression.design import ASK_TERMS, Factor, ModelTerms, Term, as_labels
from service.reliability.regression.transforms import Transform
from service.reliability.types import Mask

TRANSFORMS = ("linear", "log", "arrhenius", "category")
MOST_COEFFICIENTS = 200
MOST_FACTORS = 3
# A unit's covariates, by name.
Condition = dict[str, str | float]
_LABEL: dict[str, Any] = {"type": ["string", "number"]}
_FACTOR = fields.object_schema(
    {
        "covariate": {"type": "string"},
        "transform": {
            "enum": list(TRANSFORMS),
            "description": "The transform to apply to a numeric covariate. `category` treats its values as levels.",
        },
        "reference": {**_LABEL, "description": "The level that the others are compared with; by default the first."},
    },
    "covariate",
)
_FACTORS = {"type": "array", "items": _FACTOR, "minItems": 2, "maxItems": MOST_FACTORS}
_SHORT = {
    "type": "string",
    "description": "A term in short form: `volts`, `volts:log`, or `volts:log*lot` for an interaction.",
}


class LevelField(fields.DescribedField[str]):
    """A level or a group, which may be a number."""

    json_schema = _LABEL

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> str:
        if type(value) not in (str, int, float):
            raise ValidationError(f"Must be text, not {shown(value)}.")
        return value if isinstance(value, str) else as_labels(np.array([float(value)])).levels[0]


class FactorChoice(RequestObject):
    covariate: str = member(fields.Text())
    transform: str | None = optional(fields.Choice("", TRANSFORMS))
    reference: str | None = optional(LevelField())


class InteractionChoice(RequestObject):
    interaction: list[FactorChoice] = member(
        fields.Items(nested(FactorChoice), validate=validate.Length(2, MOST_FACTORS))
    )


TermChoice = FactorChoice | InteractionChoice


def factors_of(term: TermChoice) -> list[FactorChoice]:
    return term.interaction if isinstance(term, InteractionChoice) else [term]


class TermField(Field[TermChoice | str]):
    """Text stays text until the covariates are known, since a covariate's own name may hold `:` or `*`."""

    json_schema = {"anyOf": [_FACTOR, fields.object_schema({"interaction": _FACTORS}, "interaction"), _SHORT]}  # noqa: RUF012
    factor, interaction = schema_of(FactorChoice)(), schema_of(InteractionChoice)()

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> TermChoice | str:
        if isinstance(value, str):
            return value
        return (self.interaction if isinstance(value, dict) and "interaction" in value else self.factor).load(value)


class CovariatesField(Field[Condition]):
    json_schema: dict[str, Any] = {"type": "object", "additionalProperties": _LABEL}  # noqa: RUF012

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Condition:
        if not isinstance(value, dict):
            raise ValidationError('Must be an object of covariates, such as {"volts": 150, "lot": "east"}.')
        value = fields.without_nulls(value)
        for name, given in value.items():
            if not (isinstance(given, str) or (type(given) in (int, float) and abs(given) <= GREATEST_COVARIATE)):
                raise ValidationError({name: [f"Must be text, or a number within ±{GREATEST_COVARIATE:g}."]})
        return value


def checked_design(chosen: Sequence[TermChoice], data: LifeData, sent: dict[str, Any], stress_unit: str) -> ModelTerms:
    """Check the chosen terms against the rows. `sent` is the request's `data` as it came."""
    terms = []
    for index, term in enumerate(chosen):
        pointer = f"/terms/{index}" + "/interaction/{}" * isinstance(term, InteractionChoice)
        numbered = enumerate(factors_of(term))
        terms.append(Term([_factor(each, pointer.format(n), data, sent, stress_unit) for n, each in numbered]))
    if (size := sum(term.size for term in terms)) > MOST_COEFFICIENTS:
        largest = max(terms, key=lambda term: term.size).name
        raise InvalidInput(
            f"The terms have {size:,} coefficients, and the limit is {MOST_COEFFICIENTS}. `{largest}` has the most. "
            "Leave it out, merge its levels, or make it the `strata` of a Cox model.",
            "/terms",
        )
    check_limit("rows", data.rows * size // 5, "rows of five coefficients", "/terms")
    return ModelTerms(terms)


def spelled_out(term: TermChoice | str, known: Mapping[str, Covariate], index: int) -> TermChoice:
    """Read a term's short form, such as `volts:log*lot`."""
    if not isinstance(term, str):
        return term
    factors = []
    for part in [term] if term in known else map(str.strip, term.split("*")):
        name, _, transform = part.rpartition(":")
        plain = part in known or transform not in TRANSFORMS
        factors.append(FactorChoice(covariate=part) if plain else FactorChoice(covariate=name, transform=transform))
    if len(factors) > MOST_FACTORS:
        raise InvalidInput(f"An interaction has at most {MOST_FACTORS} covariates.", f"/terms/{index}")
    return factors[0] if len(factors) == 1 else InteractionChoice(interaction=factors)


def complete_covariate(name: str, pointer: str, data: LifeData, sent: dict[str, Any]) -> Covariate:
    """The covariate that the member at `pointer` names. Every row must have it."""
    if name not in data.covariates:
        hint = f" The nearest is {shown(nearest(name, data.covariates))}." if data.covariates else ""
        raise InvalidInput(f"No row has the covariate {shown(name)}.{hint}", pointer)

    def lacking(rows: LifeColumns | LifeData) -> Mask | bool:
        column = (rows.covariates or {}).get(name)
        return True if column is None else column.missing if isinstance(column, Labels) else np.isnan(column)

    if np.any(lacking(data)):
        refuse_row(sent, lacking, "Missing. Every row needs each covariate that the model uses.", "covariates", name)
    return data.covariates[name]


def _factor(given: FactorChoice, pointer: str, data: LifeData, sent: dict[str, Any], stress_unit: str) -> Factor:
    name, kind = given.covariate, given.transform or "linear"
    column = complete_covariate(name, f"{pointer}/covariate", data, sent)
    if isinstance(column, Labels) or kind == "category":
        if kind not in ("linear", "category"):
            raise InvalidInput(
                f"{shown(name)} is text, so it is a category and cannot take `{kind}`.", f"{pointer}/transform"
            )
        return _category(name, as_labels(column), given, pointer)
    if given.reference is not None:
        hint = 'To take its values as levels, add "transform": "category".'
        raise InvalidInput(f"{shown(name)} is a number, so it has no levels. {hint}", f"{pointer}/reference")
    transform = Transform(kind, stress_unit)

    def outside(rows: LifeColumns | LifeData) -> Mask | bool:
        values: Any = (rows.covariates or {}).get(name)
        return values is not None and _outside(values, transform)

    if np.any(outside(data)):
        with offering(ASK_STRESS_UNIT if kind == "arrhenius" else ASK_TERMS):
            refuse_row(sent, outside, _range_of(transform), "covariates", name)
    return Factor(name, transform)


def _category(name: str, column: Labels, given: FactorChoice, pointer: str) -> Factor:
    reference = column.levels[0] if given.reference is None else given.reference
    if reference not in column.levels:
        raise InvalidInput(f"Must be a level of {shown(name)}: {some_of(column.levels)}.", f"{pointer}/reference")
    if len(column.levels) == 1:
        message = f"`{name}` is {shown(reference)} in every row, so its effect cannot be estimated. Leave it out."
        raise NotEstimable(message)
    return Factor(name, None, [reference, *(level for level in column.levels if level != reference)])


def _outside(values: Any, transform: Transform) -> Any:
    return values - transform.floor < (1e-9 if transform.name == "arrhenius" else LEAST_AGE)


def _range_of(transform: Transform) -> str:
    if transform.name == "log":
        return "Must be above 0 to have a logarithm."
    return f"Must be above absolute zero, which is {transform.floor:g} where `stress_unit` is {transform.unit}."


def checked_conditions(
    conditions: list[Condition], factors: list[Factor], known: Mapping[str, Covariate]
) -> dict[str, Covariate]:
    """The request's `at` as columns, for these factors. It may name no covariate that the rows lack."""
    columns: dict[str, Covariate] = {}

    def refuse(index: int, name: str, message: str) -> ValidationError:
        return ValidationError({"at": {index: {name: [message]}}})

    for index, condition in enumerate(conditions):
        for name in condition.keys() - known.keys():
            raise refuse(index, name, "No row has this covariate.")
    for factor in factors:
        name, numeric = factor.covariate, not isinstance(known[factor.covariate], Labels)
        values: list[Any] = [condition.get(name) for condition in conditions]
        levels = set(factor.levels)
        for index, value in enumerate(values):
            if value is None:
                raise refuse(index, name, "Missing. A prediction needs each covariate that the model uses.")
            if factor.transform is None:
                if (level := LevelField().deserialize(value)) not in levels:
                    raise refuse(index, name, f"Must be a level that the rows have: {some_of(sorted(levels))}.")
                values[index] = float(level) if numeric else level
            elif isinstance(value, str):
                raise refuse(index, name, f"Must be a number, not {shown(value)}.")
            elif _outside(value, factor.transform):
                raise refuse(index, name, _range_of(factor.transform))
        columns[name] = np.array(values, float) if numeric else Labels.of(values)
    return columns
