"""POST /v1/comparisons."""

import math
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.legacy.candidates import SeveralMethods, chosen_methods, listed, options_for
from service.operations.legacy.fitting import FitSchema, fit_json
from service.operations.life_data import fits
from service.operations.schemas import fields
from service.operations.schemas.life_data_field import LifeDataField
from service.reliability.distributions import FAMILIES, SIMPLE_FAMILIES
from service.reliability.errors import InvalidInput, NotEstimable, Notice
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
)
NO_RIVAL = Notice(
    "no_rival",
    "Only one candidate could be ranked, so its weight of 1 says nothing in its favour. See `skipped` for the others.",
)
FEW_UNITS = Notice(
    "too_few_units",
    "There are too few units for some candidates to have an `aicc`, so all are ranked and weighted by `aic`. "
    "So small a sample can hardly tell distributions apart.",
)


class Candidate(NamedTuple):
    distribution: str
    options: FitOptions


class ComparisonRequest(SeveralMethods):
    data = LifeDataField(required=True)
    distributions = fields.Items(
        fields.Choice("A family.", FAMILIES),
        "The families to rank. By default the eight of one or two parameters; with `methods`, the Weibull alone.",
        fewest=1,
    )
    distribution = fields.Choice("One family, in place of `distributions`.", FAMILIES)
    probabilities = fields.probabilities()
    times = fields.times()

    @post_load(pass_original=True)
    def _with_candidates(self, request: Request, body: Any, **_: Any) -> Request:
        default = ["weibull"] if "methods" in body else [family.name for family in SIMPLE_FAMILIES]
        names = listed(request, body, "distribution", "distributions", default)
        for member in ("fixed", "prior"):
            if request[member] and len(names) > 1:
                raise ValidationError("Names parameters of one family, so it needs a single `distribution`.", member)
        request.update(candidates=[], skipped=[], named=names is not default)
        for name, method in product(names, chosen_methods(request, body)):
            try:
                estimator_for(FAMILIES[name], method)
            except InvalidInput as error:
                request["skipped"].append(_skip(name, method, "invalid_request", str(error)))
            else:
                request["candidates"].append(Candidate(name, options_for(request, FAMILIES[name], method)))
        if not request["candidates"]:
            raise ValidationError(request["skipped"][0]["reason"], "methods" if "methods" in body else "method")
        return request


class RankedFitSchema(FitSchema, results.ResultSchema):
    method = results.text(required=True)
    delta = results.number("How far its criterion lies above the best. Under 2 is a close call.", required=True)
    weight = results.number("Akaike's weight: its share of the support among these fits.", required=True)
    mape = results.number(
        "The mean absolute error of its failed fraction, as a fraction of the nonparametric one.", required=True
    )


class SkippedSchema(Schema):
    distribution = results.text(required=True)
    method = results.text(required=True)
    code = results.text("`not_estimable`, `invalid_request` or `negative_lives`.", required=True)
    reason = results.text(required=True)


class ComparisonResult(results.ResultSchema):
    ranking = results.listed(RankedFitSchema, "Whole fits, the lowest `aicc` first.", required=True)
    skipped = results.listed(SkippedSchema, "The candidates that could not be ranked.", required=True)


def run(request: Request, progress: Progress) -> Result:
    data = without_modes(request["data"])
    ranking, skipped = _fit_all({**request, "data": data}, progress)
    if not ranking:
        raise NotEstimable(f"No candidate can be fitted. `{skipped[0]['distribution']}`: {skipped[0]['reason']}")
    criterion = "aicc" if all(math.isfinite(entry["aicc"]) for entry in ranking) else "aic"
    ranking.sort(key=lambda entry: entry[criterion])
    values = np.array([entry[criterion] for entry in ranking])
    notices = [Notice(**warning) for warning in ranking[0]["warnings"]]
    notices += [FEW_UNITS] if criterion == "aic" else []
    notices += [NO_RIVAL] if len(ranking) == 1 and skipped else []
    if any(uses_modes(FAMILIES[name], request["data"]) for name in request["distributions"]):
        notices.append(MODES_IGNORED)
    for entry, value, weight in zip(ranking, values, akaike_weights(values), strict=True):
        entry.update(delta=value - values[0], weight=weight)
    return {
        "ranking": ranking,
        "skipped": [*skipped, *request["skipped"]],
        "settings": {"criterion": criterion},
        "warnings": [*notices, *_close_call(ranking), *pooling_notices(data)],
    }


def cost(request: Request) -> float:
    data = request["data"]
    return sum(_costs(request)) + (turnbull_seconds(data) if data.has_intervals else 3e-7 * data.rows)


def _costs(request: Request) -> list[float]:
    return [3e-3 + fits.cost({**request, **candidate._asdict()}) for candidate in request["candidates"]]


def _fit_all(request: Request, progress: Progress) -> tuple[list[Result], list[Result]]:
    observed, costs = FailedFractions.of(request["data"]), _costs(request)
    marks = np.cumsum([0, *costs]) / sum(costs)
    ranking, skipped = [], []
    for candidate, span in zip(request["candidates"], pairwise(marks.tolist()), strict=True):
        label = candidate.distribution, candidate.options.method
        try:
            entry = _fit_one(request, candidate, observed, within(progress, *span))
        except NotEstimable as error:
            skipped.append(_skip(*label, "not_estimable", str(error)))
        except InvalidInput as error:
            # A fault in the options is the same for every candidate, and is the caller's to mend.
            if not error.pointer.startswith(("/data", "/method", "/distribution")):
                raise
            skipped.append(_skip(*label, "invalid_request", str(error)))
        else:
            if reason := _implausible(request, entry):
                skipped.append(_skip(*label, "negative_lives", f"{reason} Name it in `distributions` to rank it."))
            else:
                ranking.append(entry)
        progress(span[1])
    return ranking, skipped


def _fit_one(request: Request, candidate: Candidate, observed: FailedFractions, progress: Progress) -> Result:
    data, options = request["data"], candidate.options
    fit = fit_life_data(FAMILIES[candidate.distribution], data, options, progress)
    if not math.isfinite(fit.log_likelihood):
        raise NotEstimable("The fit has no finite likelihood to rank it by. See what /v1/fits gives for it.")
    document, notices = fit_json(fit, data, options, request["probabilities"], request["times"])
    return {
        "method": options.method,
        **document,
        "mape": observed.mape(fit.model),
        "settings": dict(fit.settings),
        "warnings": [
            {"code": notice.code, "message": notice.message}
            for notice in dict.fromkeys([*notices, *extrapolation(fit.model, data)])
        ],
    }


def _implausible(request: Request, entry: Result) -> str | None:
    """A family that was not asked for must not win with lives below zero, unless failures at 0 rule out the rest."""
    if request["named"] or request["data"].has_failure_at_zero:
        return None
    return next((warning["message"] for warning in entry["warnings"] if warning["code"] == "negative_lives"), None)


def _skip(distribution: str, method: str, code: str, reason: str) -> Result:
    return {"distribution": distribution, "method": method, "code": code, "reason": reason}


def _close_call(ranking: list[Result]) -> list[Notice]:
    best, *rivals = dict.fromkeys(entry["model"]["distribution"] for entry in ranking if entry["delta"] < CLOSE)
    if not rivals:
        return []
    message = (
        f"The data hardly tells {best} from {', '.join(rivals)}. They can differ widely beyond the ages seen: compare "
        "their `quantiles` before you extrapolate."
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
    request_schema=ComparisonRequest,
    result_schema=ComparisonResult,
    run=run,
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
    inputs=("data", "candidates", "skipped", "named"),
    layouts=("life_data",),
)
