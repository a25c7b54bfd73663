"""The warnings of /v1/regressions, and its refusal of a level with no failures."""

from collections.abc import Iterator, Sequence

import numpy as np

from service.operations.regression import parts
from service.operations.regression.regression_schemas import ASK_STRATA, RegressionRequest
from service.operations.schemas.fields import shown, some_of
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.reliability.data.labels import Labels
from service.reliability.data.life_data import LifeData
from service.reliability.errors import NotEstimable, Notice, Remedy
from service.reliability.goodness_of_fit import POOR_FIT_LEVEL
from service.reliability.nonparametric.risk import UnitsAtRisk
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.cox import CoxFit
from service.reliability.regression.design import ASK_TERMS, Factor, ModelTerms, as_labels
from service.reliability.regression.failure_time import FailureTimeFit
from service.reliability.regression.groups import FittedGroup, common_shape_test, wald_shape_test
from service.reliability.regression.linearity import linearity_p_values

FEW_AT_A_LEVEL = 5
FAILURES_FOR_A_COX_COEFFICIENT = 10
FEW_AT_RISK = 5
FEWEST_FOR_A_SHAPE = 10
# Shapes are compared among at most 20 levels in all. The values of a number count as levels if there are at most 5.
MOST_LEVELS, FEW_VALUES = 20, 5


def _factors(design: ModelTerms) -> list[Factor]:
    return list({factor.name: factor for term in design.terms for factor in term.factors}.values())


def _levels_short_of(failures: int, factor: Factor, data: LifeData) -> list[str]:
    if factor.transform:
        return []
    column = as_labels(data.covariates[factor.covariate])
    failed = np.bincount(column.codes, data.count * data.failed, len(column.levels))
    return [level for level, count in zip(column.levels, failed, strict=True) if count < failures]


def require_failures_at_each_level(design: ModelTerms, data: LifeData) -> None:
    for factor in (term.factors[0] for term in design.terms if len(term.factors) == 1 and data.failures):
        if levels := _levels_short_of(1, factor, data):
            raise NotEstimable(
                f"No unit failed where `{factor.covariate}` is {some_of(levels)}, so life there has no finite "
                "estimate. Merge such a level with another, or leave out its rows. If the levels stand for numbers, "
                "send the numbers instead. To test a level that has no failures, send the levels as each row's `group` "
                "to /v1/group-comparisons.",
                [ASK_TERMS],
            )


def of_request(request: RegressionRequest) -> Iterator[Notice]:
    """The warnings that need no fit."""
    data, design, conditions = request.data, request.design, request.conditions
    beyond = []
    for factor in _factors(design):
        name = factor.covariate
        if levels := _levels_short_of(FEW_AT_A_LEVEL, factor, data):
            message = (
                f"Fewer than {FEW_AT_A_LEVEL} units failed where `{name}` is {some_of(levels)}, so bounds there are "
                "rough."
            )
            yield Notice("few_failures_at_level", message)
        if factor.transform:
            tested, wanted = np.asarray(data.covariates[name]), np.asarray(conditions[name])
            if ((wanted < tested.min()) | (wanted > tested.max())).any():
                beyond.append(name)
            if factor.transform.name == "arrhenius":
                yield from parts.doubtful_unit(wanted.min(initial=tested.min()), request.stress_unit)
    if beyond:
        message = (
            f"A prediction lies outside the data's range of {some_of(list(dict.fromkeys(beyond)))}. The prediction and "
            "its bounds assume that the fitted relation still holds there."
        )
        yield Notice("outside_data", message, (Remedy("Predict within the range of the data", ask="at"),))
    yield from _lone_interactions(design)
    if (data.stress is not None and np.nanmax(data.stress) > np.nanmin(data.stress)) or data.profile or data.group:
        message = "The rows' stress, profile or group is not in the model. Only `covariates` can be terms."
        yield Notice("unused_member", message)


def _lone_interactions(design: ModelTerms) -> Iterator[Notice]:
    alone = {term.name for term in design.terms if len(term.factors) == 1}
    for term in design.terms:
        if lacking := [factor.name for factor in term.factors if factor.name not in alone]:
            message = (
                f"The interaction {term.name} has no main effect for {some_of(lacking)}. The fit therefore depends on "
                "the zero point of each number, and on the reference level of each category."
            )
            yield Notice("interaction_alone", message, (ASK_TERMS,))


def levels_to_compare(design: ModelTerms, data: LifeData) -> dict[str, Labels]:
    found: dict[str, Labels] = {}
    for factor in _factors(design):
        column, room = data.covariates[factor.covariate], MOST_LEVELS - sum(len(each.levels) for each in found.values())
        most = min(room, FEW_VALUES) if factor.transform else room
        # The first rows rule out most measured numbers, without a sort of the whole column.
        promising = isinstance(column, Labels) or np.unique(column[:100]).size <= most
        if promising and len((labels := as_labels(column)).levels) <= most:
            found[factor.covariate] = labels
    return found


def of_family(fit: FailureTimeFit, request: RegressionRequest) -> list[Notice]:
    """Whether one family, with one shape, suits the rows once their terms' effects are taken out."""
    data, design, family = request.data, request.design, fit.family
    rescaled = fit.at_origin(data, request.x)
    cause = "A missing term, or coarsely rounded ages, can cause this too."
    notices = parts.poor_fit([(fit.model_at(fit.origin), rescaled)], cause)
    # Rescaling can round a row away or into another kind. The covariates then no longer line up with the rows.
    in_place = (rescaled.rows, rescaled.interval) == (data.rows, data.interval)
    compared = levels_to_compare(design, data) if family.shape_name and in_place and not fit.likelihood.fixed else {}
    for name, labels in compared.items():
        levels = [rescaled.select(labels.codes == code) for code in range(len(labels.levels))]
        groups = [FittedGroup.fitted(family.base, rows, {}) for rows in levels if rows.failures >= FEWEST_FOR_A_SHAPE]
        # Wald's test rejects too often under late entry, so it only says where the slower one is worth making.
        quick, level = wald_shape_test(family.base, groups), POOR_FIT_LEVEL / len(compared)
        test = common_shape_test(family.base, groups) if quick and quick.p_value < level else None
        if test and test.p_value < level:
            message = (
                f"The spread of lives changes with `{name}` (p = {test.p_value:.2g}), but the model has one shape. "
                "Early B-lives and their bounds can then be badly wrong. Fit each level separately."
            )
            return [*notices, Notice("shape_differs", message)]
    return notices


def of_linearity(fit: FailureTimeFit | CoxFit, request: RegressionRequest) -> list[Notice]:
    """Whether the effect of each numeric term is linear."""
    design = request.design
    numbers = {
        place.start: term.factors[0]
        for term, place in zip(design.terms, design.slices, strict=True)
        if len(term.factors) == 1 and term.factors[0].transform
    }
    if not numbers:
        return []
    p_values = len(numbers) * linearity_p_values(fit, request.data, request.x, list(numbers))
    if not p_values.min() < POOR_FIT_LEVEL:
        return []
    # Only the smallest p-value is named, since one curved effect can make linear ones seem curved too.
    bent = list(numbers.values())[p_values.argmin()]
    message = (
        f"The effect of {shown(bent.name)} is curved by more than chance explains, but the model assumes a straight "
        "line. Predictions and their bounds can be badly wrong. Try another `transform`, or add a squared term: the "
        "interaction of this term with itself."
    )
    return [Notice("term_bends", message, (ASK_TERMS,))]


def of_cox(fit: CoxFit, request: RegressionRequest, hazard_tests: Sequence[ChiSquareTest | None]) -> Iterator[Notice]:
    """`hazard_tests` holds the proportional hazards test of each term, and then that of all terms."""
    data, design = fit.data, request.design
    *tests, overall = hazard_tests
    if data.failures < FAILURES_FOR_A_COX_COEFFICIENT * max(len(design.term_names), 2):
        message = (
            f"The number of failures in the fit is only {data.failures:.0f}. With so few, bounds may miss the true "
            "value more often than stated."
        )
        yield Notice("few_failures", message)
    # Each term's test has Bonferroni's correction for the number of terms.
    tested = zip(design.terms, tests, strict=True)
    changing = [term.name for term, test in tested if test and test.p_value < SIGNIFICANCE / len(tests)]
    if changing or (overall and overall.p_value < SIGNIFICANCE):
        message = (
            f"The effect of {some_of(changing) or 'the terms'} changes with age, so a hazard ratio is only an average, "
            "and predictions can be badly wrong. Use a category as the `strata`, or choose a distribution such as "
            "`weibull` in place of `cox`."
        )
        yield Notice("hazards_not_proportional", message, (ASK_STRATA, *request.use_a_family))


def of_entry(fit: CoxFit, request: RegressionRequest) -> list[Notice]:
    """Warn of ages at which few units or none were at risk, since a stratum's baseline cannot cover those."""
    data, notices = fit.data, {}
    if data.entry is None:
        return []
    for stratum in sorted(set(request.strata_of_conditions), reverse=True):
        rows = fit.strata == stratum
        watch = UnitsAtRisk.of(data.entry[rows], data.start[rows], data.count[rows])
        whose = f" of stratum {shown(request.stratum.levels[stratum])}" if request.stratum else ""
        ages = np.append(request.times, np.median(data.start[rows]))
        if (gap := watch.first_gap) and gap[0] == 0:
            notices["late_entry"] = (
                f"No unit{whose} was observed before age {gap[1]:g}. Predictions are for units that reach it."
            )
        elif gap:
            notices["gap_in_observation"] = (
                f"No unit{whose} was observed from age {gap[0]:g} to {gap[1]:g}. Predictions assume that none would "
                "have failed then, so they may be too high from there on."
            )
        if data.entry[rows].any() and (watch.effective_units(ages) < FEW_AT_RISK).any():
            notices["few_at_risk"] = (
                f"Predictions rest largely on ages at which fewer than {FEW_AT_RISK} units{whose} were observed, so "
                "their bounds may miss the true value much more often than stated. A distribution such as `weibull` "
                "can be fitted across such ages."
            )
    return [Notice(code, message, request.use_a_family) for code, message in notices.items()]
