"""POST /v1/group-comparisons."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from marshmallow import Schema, post_load
from scipy import special

from service.operations.legacy import ModelSchema, Operation, Request, Result, model_json, results
from service.operations.legacy.fitting import SampleSchema, negative_lives
from service.operations.regression import parts
from service.operations.regression.parts import RatioTestSchema
from service.operations.regression.terms import LevelField
from service.operations.schemas import fields
from service.operations.schemas.fields import some_of
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero, refuse_row
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates, Level, Quantity
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice
from service.reliability.estimators.frequentist import FEW_FAILURES, pass_seconds
from service.reliability.numerics.scales import POSITIVE
from service.reliability.progress import Progress
from service.reliability.regression.groups import FittedGroup, common_distribution_test, common_shape_test
from service.reliability.regression.rank_tests import RankTests, rank_tests

FAMILIES = {family.name: family for family in SIMPLE_FAMILIES}
MOST_GROUPS = 200
FEW_EXPECTED = 5
NO_RANKS = Notice("no_rank_tests", "The rank tests need exact ages at failure, and the data has intervals.")
RANKS_HOLD = "The rank tests do not rest on it."
NEVER_TOGETHER = Notice("no_rank_tests", "The rank tests are null: no failure came while two groups were at risk.")


class GroupComparisonRequest(fields.Strict):
    data = LifeDataField("Life data in which every row has a `group`.", required=True)
    distribution = fields.Choice("The family to fit to each group.", FAMILIES, load_default="weibull")
    reference = LevelField("The group that the others are set against; by default the first.")
    confidence = fields.confidence()
    sides = fields.sides()
    probabilities = fields.probabilities()
    times = fields.times()

    @post_load(pass_original=True)
    def _consistent(self, request: Request, body: Any, **_: Any) -> Request:
        data = request["data"]
        if data.group is None or data.group.missing.any():
            message = "Every row must be an object with a `group`."
            refuse_row(body["data"], lambda rows: rows.group is None or rows.group.missing, message)
        if FAMILIES[request["distribution"]].positive:
            refuse_failure_at_zero(data, body["data"], request["distribution"])
        names = data.group.levels if data.group else []
        if len(names) > MOST_GROUPS:
            raise InvalidInput(f"The rows have {len(names):,} groups, and the most is {MOST_GROUPS}.", "/data")
        if len(names) < 2:
            raise NotEstimable("The data has one group at most, so there is nothing to compare. For one, use /v1/fits.")
        if request.setdefault("reference", names[0]) not in names:
            raise InvalidInput(f"Must be one of the groups: {some_of(names)}.", "/reference")
        return request


class GroupSchema(Schema):
    group = results.text(required=True)
    units = results.whole(required=True)
    failures = results.whole(required=True)
    expected_failures = results.number("If all groups were alike, as the log-rank test counts them.", required=True)
    model = results.nested(ModelSchema, "Fitted to this group alone, where it can be.", required=True, allow_none=True)
    quantiles = results.listed(results.QuantileSchema, "B-lives at `probabilities`.", required=True)
    reliability = results.listed(results.ReliabilitySchema, "At `times`.", required=True)
    ratios = results.listed(results.QuantileSchema, "Each B-life over the reference's.", required=True)


def _test(description: str) -> Any:
    return results.nested(RatioTestSchema, description, required=True, allow_none=True)


class GroupComparisonResult(results.ResultSchema):
    log_rank = _test("That the groups are alike, with no family assumed. Null with intervals.")
    wilcoxon = _test("Gehan and Breslow's, which weighs early failures more. Null with intervals.")
    common_shape_test = _test("Of one shape with separate scales, against separate fits.")
    common_distribution_test = _test("Of one fit for all, against separate fits.")
    groups = results.listed(GroupSchema, "In sorted order.", required=True)
    sample = results.nested(SampleSchema, required=True)


def run(request: Request, progress: Progress) -> Result:
    data, family, level = request["data"], FAMILIES[request["distribution"]], results.level_of(request)
    if not data.failures:
        raise NotEstimable("The data has no failures, so nothing tells the groups apart.")
    names, codes = data.group.levels, data.group.codes
    groups = {name: FittedGroup.fitted(family, data.select(codes == code), {}) for code, name in enumerate(names)}
    progress(0.3)
    ranks = None if data.has_intervals else rank_tests(data, codes, len(names))
    every = list(groups.values())
    shape_test = common_shape_test(family, every) if all(group.fit for group in every) else None
    reference = groups[request["reference"]]
    expected: Any = ranks.expected if ranks else [None] * len(names)
    unlike = "No one ratio holds at every age, and the rank tests can miss curves that cross."
    return {
        "log_rank": parts.chi_square_json(ranks and ranks.log_rank),
        "wilcoxon": parts.chi_square_json(ranks and ranks.wilcoxon),
        "common_shape_test": parts.chi_square_json(shape_test),
        "common_distribution_test": parts.chi_square_json(common_distribution_test(family, every, data)),
        "groups": [
            {"group": name, "expected_failures": count, **_group_json(group, reference, request, level)}
            for (name, group), count in zip(groups.items(), expected, strict=True)
        ],
        "sample": parts.sample_json(data),
        "warnings": [
            *_cautions(groups, ranks),
            *parts.poor_fit([(each.fit.model, each.data) for each in every if each.fit], RANKS_HOLD),
            *parts.rejected(shape_test, "shape_differs", "The groups' shapes differ", unlike),
        ],
    }


def _group_json(group: FittedGroup, reference: FittedGroup, request: Request, level: Level) -> Result:
    probabilities, times = request["probabilities"], request["times"]
    found = [Estimates(*np.full((3, len(at)), np.nan)) for at in (probabilities, times, probabilities)]
    if group.fit:
        model = group.fit.model
        wanted = [quantities.quantiles(model.family, probabilities), quantities.reliability(model.family, times)]
        found[:2] = DeltaBounds(model).estimates(wanted, level)
        if group is reference:
            found[2] = Estimates(*np.ones((3, len(probabilities))))
        elif reference.fit:
            found[2] = _ratios(model, reference.fit.model, probabilities, level)
    quantiles, reliability, ratios = map(results.where_known, found)
    return {
        "units": int(group.data.units),
        "failures": int(group.data.failures),
        "model": group.fit and model_json(group.fit.model),
        **results.life_json(request, level, quantiles, reliability),
        "ratios": results.estimates_json(ratios, level, "probability", probabilities),
    }


def _ratios(model: Model, reference: Model, probabilities: list[float], level: Level) -> Estimates:
    """The fits are independent, so the variances of their quantiles' logarithms add."""
    quantile = Quantity.on(POSITIVE, lambda theta, p: model.family.quantile(p, theta), probabilities)
    one_error = Level(float(special.ndtr(1)), "upper")
    own, other = (DeltaBounds(each).estimates([quantile], one_error)[0] for each in (model, reference))
    error = np.hypot(np.log(own.upper / own.estimate), np.log(other.upper / other.estimate))
    ratio, spread = own.estimate / other.estimate, np.exp(-special.ndtri(level.tail) * error)
    return Estimates(ratio, ratio / spread, ratio * spread)


def _cautions(groups: dict[str, FittedGroup], ranks: RankTests | None) -> Iterator[Notice]:
    if unfitted := [name for name, group in groups.items() if not group.fit]:
        first = groups[unfitted[0]]
        cause = first.refusal.partition(". ")[0].rstrip(".") if first.data.failures else "It has no failures"
        message = f"No fit to {some_of(unfitted)}, so ratios with it, and both likelihood-ratio tests, are null."
        yield Notice("group_not_fitted", f"{message} {fields.shown(unfitted[0])}: {cause}.")
    few = FEW_FAILURES["fisher"]
    if thin := [name for name, group in groups.items() if group.fit and group.data.failures < few]:
        message = (
            f"Under {few} units failed in {some_of(thin)}. On so few, bounds can cover less than stated, and the "
            "likelihood-ratio tests find a difference too often."
        )
        yield Notice("few_failures", message)
    if not (ranks and ranks.log_rank):
        yield NEVER_TOGETHER if ranks else NO_RANKS
    elif ranks.expected.min() < FEW_EXPECTED:
        message = f"A group expects under {FEW_EXPECTED} failures, so the rank tests' p-values are rough."
        yield Notice("small_expected_counts", message)
    yield from [notice for group in groups.values() if group.fit for notice in negative_lives(group.fit.model)][:1]


def cost(request: Request) -> float:
    data, family = request["data"], FAMILIES[request["distribution"]]
    groups, points = len(data.group.levels), 3 * len(request["probabilities"]) + len(request["times"])
    fits = (0.012 * groups + 60 * pass_seconds(family, data.rows)) * (1 if data.entry is None else 4)
    return fits + data.rows * (5e-7 + 2e-8 * groups + 1e-10 * groups**2) + 5e-6 * groups * points


def _rows(group: str, *times: float) -> list[Result]:
    return [{"time": time, "group": group} for time in times]


OPERATION = Operation(
    path="/v1/group-comparisons",
    summary="Tell whether groups differ in life, and by how much",
    request_schema=GroupComparisonRequest,
    result_schema=GroupComparisonResult,
    run=run,
    cost=cost,
    examples={
        "Two suppliers": {
            "data": {
                "failures": [
                    *_rows("Acme", 310, 460, 540, 620, 710, 790, 880, 960, 1090, 1240, 1410),
                    *_rows("Borel", 580, 820, 1010, 1150, 1290, 1380, 1470),
                ],
                "suspensions": [{"time": 1500, "group": "Acme"}, {"time": 1500, "count": 5, "group": "Borel"}],
            },
            "times": [500],
        }
    },
    inputs=("data",),
    layouts=("groups",),
)
