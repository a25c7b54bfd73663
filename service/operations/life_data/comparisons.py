"""POST /v1/comparisons."""

import math
from collections.abc import Mapping
from dataclasses import field, replace
from itertools import pairwise, product
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import InJson, JsonObject
from service.operations.operation import Operation
from service.operations.schemas import fields
from service.operations.schemas.candidates import SeveralMethods, check_listed
from service.operations.schemas.fitting import FitSummary, summarise_fit, summary_seconds
from service.operations.schemas.life_data_field import LifeDataField
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Result
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import FAMILIES, SIMPLE_FAMILIES
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.estimators import estimator_for, fit_life_data
from service.reliability.estimators.compound import uses_modes
from service.reliability.estimators.estimator import FitOptions
from service.reliability.life_data.cautions import extrapolation, pooling_notices
from service.reliability.life_data.comparison import FailedFractions, without_modes
from service.reliability.likelihood.criteria import akaike_weights
from service.reliability.nonparametric.turnbull import turnbull_seconds
from service.reliability.progress import Progress, within

# A difference in AICc below this is little evidence for either model.
CLOSE = 2.0

MODES_IGNORED = Notice(
    "modes_ignored",
    "`weibull_competing` is fitted here without the failure modes, so that its likelihood is of the same data as the "
    "others'. /v1/fits uses them.",
    (Remedy("Fit it with the failure modes", path="/v1/fits"),),
)
NO_RIVAL = Notice(
    "no_rival",
    "Only one candidate could be ranked, so its weight of 1 says nothing in its favour. See `skipped` for the others.",
)
FEW_UNITS = Notice(
    "too_few_units",
    "There are too few units for some candidates to have an `aicc`, so all are ranked and weighted by `aic`. A sample "
    "this small can hardly tell distributions apart.",
)


class RankedFit(FitSummary, Result):
    method: Annotated[str, InJson.FIRST]
    mape: Annotated[
        float,
        "The mean relative error of the model's fraction failed, measured against the nonparametric estimate. 0.1 "
        "means 10%.",
    ]
    delta: Annotated[
        float,
        "This fit's AICc less that of the best fit, or the same for AIC where that is the criterion. Under 2 is a "
        "close call.",
    ]
    weight: Annotated[
        float,
        "The Akaike weight, which is this fit's share of the evidence among the ranked fits. The weights add up to 1.",
    ]


class SkippedFit(JsonObject, component="Skipped"):
    distribution: str
    method: str
    code: Annotated[
        str,
        "The kind of reason that the candidate was not ranked: `not_estimable`, `invalid_request` or `negative_lives`.",
    ]
    reason: str


class ComparisonResult(Result):
    ranking: Annotated[
        list[RankedFit],
        "The candidates' full fits, best first. The best has the lowest `aicc`, or the lowest `aic` if units are too "
        "few.",
    ]
    skipped: Annotated[list[SkippedFit], "The candidates that could not be ranked."]


class CandidateFit(NamedTuple):
    distribution: str
    options: FitOptions

    def skipped(self, code: str, reason: object) -> SkippedFit:
        return SkippedFit(distribution=self.distribution, method=self.options.method, code=code, reason=str(reason))


class ComparisonRequest(LifeRequest, SeveralMethods):
    data: LifeData = member(LifeDataField(), echoed=False)
    distributions: list[str] | None = optional(
        fields.Items(
            fields.Choice("The name of a distribution.", FAMILIES),
            "The distributions to rank. By default, they are the eight that have one or two parameters. With "
            "`methods`, the default is the Weibull alone.",
            fewest=1,
        )
    )
    distribution: str | None = optional(
        fields.Choice("A single distribution to fit, in place of `distributions`.", FAMILIES), echoed=False
    )
    candidates: list[CandidateFit] = field(default_factory=list)
    unsupported: list[SkippedFit] = field(default_factory=list)  # the methods that do not fit a family

    @property
    def families(self) -> list[str]:
        default = ["weibull"] if self.methods else [family.name for family in SIMPLE_FAMILIES]
        return [self.distribution] if self.distribution else self.distributions or default

    def resolved(self, body: Mapping[str, Any]) -> Self:
        check_listed(body, "distribution", "distributions")
        for name in ("fixed", "prior"):
            if body.get(name) and len(self.families) > 1:
                raise ValidationError(
                    "This setting names the parameters of one distribution, so it needs a single `distribution`.", name
                )
        super().resolved(body)
        candidates, unsupported = [], []
        for name, method in product(self.families, self.chosen_methods):
            try:
                estimator_for(FAMILIES[name], method)
            except InvalidInput as error:
                unsupported.append(CandidateFit(name, FitOptions(method)).skipped("invalid_request", error))
            else:
                candidates.append(CandidateFit(name, self.options_for(FAMILIES[name], method)))
        if not candidates:
            raise ValidationError(unsupported[0].reason, "methods" if self.methods else "method")
        return replace(self, candidates=candidates, unsupported=unsupported)


def run(request: ComparisonRequest, progress: Progress) -> ComparisonResult:
    data = without_modes(request.data)
    fitted, skipped = _fit_all(replace(request, data=data), progress)
    if not fitted:
        raise NotEstimable(f"No candidate can be fitted. `{skipped[0].distribution}`: {skipped[0].reason}")
    criterion, values = "aicc", np.array([fit.aicc for fit in fitted], float)
    if not np.isfinite(values).all():
        criterion, values = "aic", np.array([fit.aic for fit in fitted], float)
    order = values.argsort(kind="stable")
    ranking = [
        replace(fitted[index], delta=values[index] - values.min(), weight=weight)
        for index, weight in zip(order, akaike_weights(values[order]), strict=True)
    ]
    notices = [*ranking[0].warnings, *([FEW_UNITS] if criterion == "aic" else [])]
    notices += [NO_RIVAL] if len(ranking) == 1 and skipped else []
    if any(uses_modes(FAMILIES[name], request.data) for name in request.families):
        notices.append(MODES_IGNORED)
    return ComparisonResult(
        ranking=ranking,
        skipped=[*skipped, *request.unsupported],
        settings={"distributions": request.families, "criterion": criterion},
        warnings=[*notices, *_close_call(ranking), *pooling_notices(data)],
    )


def cost(request: ComparisonRequest) -> float:
    data = request.data
    return sum(_costs(request)) + (turnbull_seconds(data) if data.has_intervals else 3e-7 * data.rows)


def _costs(request: ComparisonRequest) -> list[float]:
    data, points = request.data, request.points
    return [3e-3 + summary_seconds(FAMILIES[name], data, options, points) for name, options in request.candidates]


def _fit_all(request: ComparisonRequest, progress: Progress) -> tuple[list[RankedFit], list[SkippedFit]]:
    observed, costs = FailedFractions.of(request.data), _costs(request)
    marks = np.cumsum([0, *costs]) / sum(costs)
    fitted, skipped = [], []
    for candidate, span in zip(request.candidates, pairwise(marks.tolist()), strict=True):
        try:
            fit = _fit_one(request, candidate, observed, within(progress, *span))
        except NotEstimable as error:
            skipped.append(candidate.skipped("not_estimable", error))
        except InvalidInput as error:
            # A fault in the options is the same for every candidate, and is the caller's to mend.
            if not error.pointer.startswith(("/data", "/method", "/distribution")):
                raise
            skipped.append(candidate.skipped("invalid_request", error))
        else:
            if reason := _implausible(request, fit):
                skipped.append(candidate.skipped("negative_lives", f"{reason} Name it in `distributions` to rank it."))
            else:
                fitted.append(fit)
        progress(span[1])
    return fitted, skipped


def _fit_one(
    request: ComparisonRequest, candidate: CandidateFit, observed: FailedFractions, progress: Progress
) -> RankedFit:
    """Fit one candidate. The caller sets its `delta` and `weight` once all the candidates are fitted."""
    data, options = request.data, candidate.options
    fit = fit_life_data(FAMILIES[candidate.distribution], data, options, progress)
    if not math.isfinite(fit.log_likelihood):
        raise NotEstimable("The fit has no finite likelihood to rank it by. See what /v1/fits gives for it.")
    summary, notices = summarise_fit(fit, data, options, request)
    # A remedy for one candidate would change all the others too.
    warnings = dict.fromkeys(Notice(it.code, it.message) for it in (*notices, *extrapolation(fit.model, data)))
    return RankedFit(
        method=options.method,
        **vars(summary),
        mape=observed.mape(fit.model),
        delta=0.0,
        weight=1.0,
        settings=dict(fit.settings),
        warnings=list(warnings),
    )


def _implausible(request: ComparisonRequest, fit: RankedFit) -> str | None:
    """Why a fit is not ranked: its family was not asked for, and it puts lives below zero.

    Failures at age 0 rule out the families of positive lives, so with those it is ranked all the same.
    """
    if request.distribution or request.distributions or request.data.has_failure_at_zero:
        return None
    return next((warning.message for warning in fit.warnings if warning.code == "negative_lives"), None)


def _close_call(ranking: list[RankedFit]) -> list[Notice]:
    best, *rivals = dict.fromkeys(fit.model.family.name for fit in ranking if fit.delta < CLOSE)
    if not rivals:
        return []
    message = (
        f"The data can hardly distinguish {best} from {', '.join(rivals)}. These distributions can differ widely "
        "beyond the ages seen, so compare their `quantiles` before you extrapolate."
    )
    return [Notice("close_call", message)]


_RETURNS = {
    "intervals": [
        {"start": 0, "end": 3, "count": 212},
        {"start": 3, "end": 6, "count": 305},
        {"start": 6, "end": 9, "count": 371},
        {"start": 9, "end": 12, "count": 392},
    ],
    "suspensions": [{"time": 12, "count": 48720}],
}

OPERATION = Operation(
    path="/v1/comparisons",
    summary="Rank distributions on the same data, or set estimators side by side",
    run=run,
    title="Best distribution",
    main_options=("times",),
    cost=cost,
    examples={
        "The best distribution": {
            "data": {
                "failures": [410, 520, 675, 730, 820, 905, 1010, 1185, 1240, 1390],
                "suspensions": [{"time": 1500, "count": 4}],
            }
        },
        "Methods side by side": {"data": _RETURNS, "methods": ["mle", "rrx", "rry"]},
    },
    layouts=("life_data",),
    model_version="3",
)
