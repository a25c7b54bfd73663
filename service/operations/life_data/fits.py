"""POST /v1/fits."""

from collections.abc import Iterator
from typing import Any

from marshmallow import post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.legacy.fitting import FitChoices, FitSchema, fit_json, fit_options
from service.operations.life_data import modes
from service.operations.schemas import fields
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import FAMILIES
from service.reliability.errors import Notice
from service.reliability.estimators import BAYESIAN_METHODS, fit_life_data, fit_seconds
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.life_data.cautions import extrapolation, pooling_notices
from service.reliability.progress import Progress, no_progress


class FitRequest(FitChoices):
    data = LifeDataField(required=True)
    distribution = fields.Choice("The family to fit.", FAMILIES, load_default="weibull")
    probabilities = fields.probabilities()
    times = fields.times()
    by_mode = modes.by_mode_field("a fit for each, their combination, and the life if one were cured")
    mode_distributions = modes.mode_distributions_field()

    @post_load(pass_original=True)
    def _with_options(self, request: Request, body: Any, **_: Any) -> Request:
        family = FAMILIES[request["distribution"]]
        if family.positive:
            refuse_failure_at_zero(request["data"], body["data"], family.name)
        request["options"] = fit_options(request, family)
        modes.prepare_fits(request)
        return request


class FitResult(FitSchema, results.ResultSchema):
    combined = results.nested(modes.LifeSchema, "With `by_mode`: life under all the modes' fits together.")
    by_mode = results.listed(modes.ModeFitSchema, "With `by_mode`: in sorted order.", data_key="modes")


def run(request: Request, progress: Progress) -> Result:
    data, options = request["data"], request["options"]
    fit = fit_life_data(
        FAMILIES[request["distribution"]], data, options, no_progress if "modes" in request else progress
    )
    document, notices = fit_json(fit, data, options, request["probabilities"], request["times"])
    if "modes" in request:
        by_mode, cautions = modes.fits_json(request, progress)
        document, notices = document | by_mode, [*notices, *cautions]
    return {**document, "settings": fit.settings, "warnings": [*notices, *_cautions(fit, data, options)]}


def _cautions(fit: Fit, data: LifeData, options: FitOptions) -> Iterator[Notice]:
    if options.replications and not fit.settings.get("replications"):
        yield Notice("unused_member", "`replications` is unused: it is for `bootstrap` bounds and the `mcmc` method.")
    yield from pooling_notices(data)
    yield from extrapolation(fit.model, data)


def cost(request: Request) -> float:
    family, options = FAMILIES[request["distribution"]], request["options"]
    # Each further point is one more search, or one more pass over the draws. This many cost as much as the fit.
    doubling = 5 if options.bounds == "likelihood_ratio" else 30 if options.method in BAYESIAN_METHODS else 200
    points = len(request["probabilities"]) + len(request["times"])
    fits = [(family, options), *(each[1:] for each in request.get("modes", {}).values())]
    seconds = sum(fit_seconds(family, request["data"], options) for family, options in fits) * (1 + points / doubling)
    return seconds + (modes.combining_seconds(request) if "modes" in request else 0)


OPERATION = Operation(
    path="/v1/fits",
    summary="Fit a life distribution, with bounds on its parameters, B-lives and reliability",
    request_schema=FitRequest,
    result_schema=FitResult,
    run=run,
    cost=cost,
    examples={
        "Failures and suspensions": {
            "data": {"failures": [410, 675, 820, 1010, 1185, 1390], "suspensions": [{"time": 1500, "count": 4}]},
            "probabilities": [0.1],
            "times": [500],
        },
        "Inspections, with likelihood-ratio bounds": {
            "data": {
                "intervals": [
                    {"start": 0, "end": 6, "count": 4},
                    {"start": 6, "end": 12, "count": 11},
                    {"start": 12, "end": 18, "count": 17},
                ],
                "suspensions": [{"time": 18, "count": 968}],
            },
            "distribution": "lognormal",
            "bounds": "likelihood_ratio",
            "times": [24, 36],
        },
        "No failures (Weibayes)": {
            "data": {"suspensions": [{"time": 1000, "count": 12}]},
            "fixed": {"shape": 2},
            "sides": "lower",
            "confidence": 0.9,
            "times": [500],
        },
        "Three failure modes": {"data": modes.EXAMPLE, "by_mode": True, "probabilities": [0.1], "times": [1000]},
    },
    inputs=("data", "options", "modes"),
    layouts=("life_data",),
)
