"""POST /v1/fits."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

from marshmallow import ValidationError
from marshmallow.fields import Dict

from service.operations.life_data import modes
from service.operations.life_data.modes import LifeSummary, ModeFit
from service.operations.operation import Operation
from service.operations.schemas import fields
from service.operations.schemas.fitting import FitChoices, FitSummary, summarise_fit, summary_seconds
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Result
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import FAMILIES
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.estimators import fit_life_data
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.life_data.cautions import extrapolation, pooling_notices
from service.reliability.progress import Progress, no_progress


class FitRequest(LifeRequest, FitChoices):
    data: LifeData = member(LifeDataField(), echoed=False)
    distribution: str = member(fields.Choice("The distribution to fit.", FAMILIES, load_default="weibull"))
    by_mode: bool | None = optional(
        modes.by_mode_field("a fit for each, their combination, and the life if one were cured")
    )
    mode_distributions: dict[str, str] | None = optional(
        Dict(
            fields.Text(),
            fields.Choice("", modes.FAMILIES),
            metadata={
                "description": (
                    "With `by_mode`: the distribution to fit to each named mode. A mode that is not named here gets "
                    "`distribution`."
                )
            },
        )
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if (family := FAMILIES[self.distribution]).positive:
            refuse_failure_at_zero(self.data, body["data"], family.name)
        if self.options and not self.modes_to_fit:
            fields.forbid(body, ["mode_distributions"], "Needs `by_mode`.")
        return self

    @cached_property
    def options(self) -> FitOptions:
        return self.fit_options(FAMILIES[self.distribution])

    @cached_property
    def modes_to_fit(self) -> dict[str | None, modes.ModeToFit]:
        if not self.by_mode:
            return {}
        found, chosen = modes.checked_modes(self.data), self.mode_distributions or {}
        if self.distribution not in modes.FAMILIES:
            remedies = [Remedy("Fit a Weibull to each mode", {"distribution": "weibull"}), modes.POOL_MODES]
            message = f"With `by_mode`, must be one of {', '.join(modes.FAMILIES)}."
            raise InvalidInput(message, "/distribution", remedies)
        for unknown in chosen.keys() - found.keys():
            raise ValidationError({"mode_distributions": {unknown: ["No failure has this mode."]}})
        to_fit = {}
        for name, rows in found.items():
            family = FAMILIES[self.distribution if name is None else chosen.get(name, self.distribution)]
            # `fixed` and `prior` name the parameters of `distribution`.
            own = self if family.name == self.distribution else replace(self, fixed={}, prior={})
            to_fit[name] = modes.ModeToFit(rows, family, own.fit_options(family))
        return to_fit


class FitResult(FitSummary, Result):
    modes: Annotated[list[ModeFit] | None, "With `by_mode`: the fit of each failure mode, in sorted order."] = None
    combined: Annotated[
        LifeSummary | None,
        "With `by_mode`: the life of a unit that can fail by any mode, found by combining the modes' fits.",
    ] = None


def run(request: FitRequest, progress: Progress) -> FitResult:
    data, options = request.data, request.options
    fit = fit_life_data(FAMILIES[request.distribution], data, options, no_progress if request.by_mode else progress)
    summary, notices = summarise_fit(fit, data, options, request)
    by_mode, combined, of_modes = (
        modes.fit_modes(data, request.modes_to_fit, request, progress) if request.by_mode else (None, None, [])
    )
    notices += [*of_modes, *_cautions(fit, data, options)]
    return FitResult(**vars(summary), modes=by_mode, combined=combined, settings=dict(fit.settings), warnings=notices)


def _cautions(fit: Fit, data: LifeData, options: FitOptions) -> Iterator[Notice]:
    if options.replications and not fit.settings.get("replications"):
        yield Notice("unused_member", "`replications` is unused: it is for `bootstrap` bounds and the `mcmc` method.")
    yield from pooling_notices(data)
    yield from extrapolation(fit.model, data)


def cost(request: FitRequest) -> float:
    by_mode = request.modes_to_fit
    fits = [(FAMILIES[request.distribution], request.options), *((it.family, it.options) for it in by_mode.values())]
    seconds = sum(summary_seconds(family, request.data, options, request.points) for family, options in fits)
    return seconds + modes.combining_seconds(len(by_mode), request)


OPERATION = Operation(
    path="/v1/fits",
    summary="Fit a life distribution, with bounds on its parameters, B-lives and reliability",
    run=run,
    title="Life distribution",
    main_options=("distribution", "times", "by_mode", "fixed.shape", "group_by"),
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
    layouts=("life_data",),
    model_version="3",
)
