"""POST /v1/group-comparisons."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np

from service.operations.json_objects import Json, JsonObject
from service.operations.operation import Operation
from service.operations.regression import parts
from service.operations.regression.parts import RatioTest
from service.operations.regression.terms import LevelField
from service.operations.schemas import fields
from service.operations.schemas.fields import some_of
from service.operations.schemas.fitting import SampleCounts, negative_lives
from service.operations.schemas.life_data_field import LifeDataField, refuse_row
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Quantile, Reliability, Result, where_known
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates
from service.reliability.data.labels import Labels
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.estimators.frequentist import FEW_FAILURES, pass_seconds
from service.reliability.progress import Progress
from service.reliability.regression.groups import (
    FittedGroup,
    common_distribution_test,
    common_shape_test,
    quantile_ratios,
)
from service.reliability.regression.rank_tests import RankTests, rank_tests

FAMILIES = {family.name: family for family in SIMPLE_FAMILIES}
MOST_GROUPS = 200
FEW_EXPECTED = 5
NO_RANKS = Notice("no_rank_tests", "The rank tests need exact ages at failure, and the data has intervals.")
RANKS_HOLD = "The rank tests do not depend on this distribution."
NEVER_TOGETHER = Notice("no_rank_tests", "There are no rank tests: no failure came while two groups were at risk.")


class GroupComparisonRequest(LifeRequest):
    data: LifeData = member(LifeDataField("Life data in which every row has a `group`."), echoed=False)
    distribution: str = member(
        fields.Choice("The distribution to fit to each group.", FAMILIES, load_default="weibull")
    )
    reference: str | None = optional(
        LevelField("The group with which the others are compared. By default, it is the first.")
    )

    @property
    def groups(self) -> Labels:
        return self.data.group or Labels.of([])

    def resolved(self, body: Mapping[str, Any]) -> Self:
        data, names = self.data, self.groups.levels
        if data.group is None or data.group.missing.any():
            message = "Every row must be an object with a `group`."
            refuse_row(body["data"], lambda rows: rows.group is None or rows.group.missing, message)
        if len(names) > MOST_GROUPS:
            raise InvalidInput(f"The rows have {len(names):,} groups, and the limit is {MOST_GROUPS}.", "/data")
        if len(names) < 2:
            message = "The data has one group at most, so there is nothing to compare. For one, use /v1/fits."
            raise NotEstimable(message, [Remedy("Fit the one group", path="/v1/fits")])
        if self.reference not in (None, *names):
            remedy = Remedy("Choose the reference group", ask="reference")
            raise InvalidInput(f"Must be one of the groups: {some_of(names)}.", "/reference", [remedy])
        return replace(self, reference=names[0]) if self.reference is None else self


class ComparedGroup(JsonObject, component="Group"):
    group: str
    expected_failures: Annotated[
        float | None,
        "The number of failures that this group would be expected to have if all groups were alike, as in the "
        "log-rank test.",
    ]
    units: int
    failures: int
    model: Annotated[
        Model | None, "The life distribution that is fitted to this group's data alone, where that is possible."
    ]
    quantiles: Annotated[list[Quantile], "The B-lives: the age by which each fraction in `probabilities` has failed."]
    reliability: Annotated[list[Reliability], "The reliability at each age in `times`."]
    ratios: Annotated[list[Quantile], "Each B-life of this group divided by the same B-life of the reference group."]


class GroupComparisonResult(Result):
    log_rank: Annotated[
        RatioTest | None,
        "The log-rank test of whether the groups have the same life. It assumes no distribution, and is null if the "
        "data has intervals.",
    ]
    wilcoxon: Annotated[
        RatioTest | None,
        "The Gehan-Breslow-Wilcoxon test of whether the groups have the same life. It gives early failures more "
        "weight, and is null if the data has intervals.",
    ]
    common_shape_test: Annotated[
        RatioTest | None, "The test of whether all groups have the same shape, while each keeps its own scale."
    ]
    common_distribution_test: Annotated[
        RatioTest | None, "The test of whether one distribution fits all groups as well as a separate one for each."
    ]
    groups: Annotated[list[ComparedGroup], "The figures for each group, in sorted order."]
    sample: SampleCounts


def run(request: GroupComparisonRequest, progress: Progress) -> GroupComparisonResult:
    data, family = request.data, FAMILIES[request.distribution]
    if not data.failures:
        raise NotEstimable("The data has no failures, so the groups cannot be compared.")
    names, codes = request.groups.levels, request.groups.codes
    groups = {name: FittedGroup.fitted(family, data.select(codes == code), {}) for code, name in enumerate(names)}
    progress(0.3)
    ranks = None if data.has_intervals else rank_tests(data, codes, len(names))
    every = list(groups.values())
    shape_test = common_shape_test(family, every) if all(group.fit for group in every) else None
    expected = ranks.expected.tolist() if ranks else [None] * len(names)
    unlike = "No single ratio holds at every age, and the rank tests can miss curves that cross."
    return GroupComparisonResult(
        log_rank=RatioTest.of(ranks.log_rank if ranks else None),
        wilcoxon=RatioTest.of(ranks.wilcoxon if ranks else None),
        common_shape_test=RatioTest.of(shape_test),
        common_distribution_test=RatioTest.of(common_distribution_test(family, every, data)),
        groups=[_compared(request, groups, name, count) for name, count in zip(names, expected, strict=True)],
        sample=SampleCounts.of(data),
        warnings=[
            *_cautions(groups, ranks),
            *parts.poor_fit([(each.fit.model, each.data) for each in every if each.fit], RANKS_HOLD),
            *parts.rejected(shape_test, "shape_differs", "The groups' shapes differ", unlike),
        ],
    )


def _compared(
    request: GroupComparisonRequest, groups: dict[str, FittedGroup], name: str, expected: float | None
) -> ComparedGroup:
    probabilities, times, level = request.probabilities, request.times, request.level
    group, reference = groups[name], groups[str(request.reference)]
    found = [Estimates(*np.full((3, len(at)), np.nan)) for at in (probabilities, times, probabilities)]
    if model := group.model:
        found[:2] = DeltaBounds(model).estimates(request.life_quantities(model.family), level)
        if group is reference:
            found[2] = Estimates(*np.ones((3, len(probabilities))))
        elif reference.model:
            found[2] = quantile_ratios(model, reference.model, probabilities, level)
    quantiles, reliability, ratios = map(where_known, found)
    return ComparedGroup(
        group=name,
        expected_failures=expected,
        units=int(group.data.units),
        failures=int(group.data.failures),
        model=model,
        quantiles=request.quantile_rows(quantiles),
        reliability=request.reliability_rows(reliability),
        ratios=request.quantile_rows(ratios),
    )


def _cautions(groups: dict[str, FittedGroup], ranks: RankTests | None) -> Iterator[Notice]:
    if unfitted := [name for name, group in groups.items() if not group.fit]:
        first = groups[unfitted[0]]
        cause = first.refusal if first.data.failures else "It has no failures."
        message = (
            f"No distribution could be fitted to {some_of(unfitted)}, so there are no ratios with it, and no "
            "likelihood-ratio tests."
        )
        remedies = (parts.ASK_DISTRIBUTION,) if first.data.failures else ()
        yield Notice("group_not_fitted", f"{message} {fields.shown(unfitted[0])}: {cause}", remedies)
    few = FEW_FAILURES["fisher"]
    if thin := [name for name, group in groups.items() if group.fit and group.data.failures < few]:
        message = (
            f"Fewer than {few} units failed in {some_of(thin)}. With so few failures, bounds may miss the true value "
            "more often than stated. The likelihood-ratio tests also find a difference too often."
        )
        yield Notice("few_failures", message)
    if not (ranks and ranks.log_rank):
        yield NEVER_TOGETHER if ranks else NO_RANKS
    elif ranks.expected.min() < FEW_EXPECTED:
        message = f"A group expects fewer than {FEW_EXPECTED} failures, so the rank tests' p-values are rough."
        yield Notice("small_expected_counts", message)
    yield from [notice for group in groups.values() if group.fit for notice in negative_lives(group.fit.model)][:1]


def cost(request: GroupComparisonRequest) -> float:
    data, family = request.data, FAMILIES[request.distribution]
    groups, points = len(request.groups.levels), 3 * len(request.probabilities) + len(request.times)
    fits = (0.012 * groups + 60 * pass_seconds(family, data.rows)) * (1 if data.entry is None else 4)
    return fits + data.rows * (5e-7 + 2e-8 * groups + 1e-10 * groups**2) + 5e-6 * groups * points


def _rows(group: str, *times: float) -> list[Json]:
    return [{"time": time, "group": group} for time in times]


OPERATION = Operation(
    path="/v1/group-comparisons",
    summary="Tell whether groups differ in life, and by how much",
    run=run,
    title="Comparison of groups",
    main_options=("distribution", "times"),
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
    layouts=("groups",),
)
