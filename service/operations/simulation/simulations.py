"""POST /v1/simulations."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import InJson, JsonObject
from service.operations.operation import Operation
from service.operations.problems import check_limit
from service.operations.schemas import fields
from service.operations.schemas.candidates import SeveralMethods
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import LifeRequest, member, nested, optional
from service.operations.schemas.results import Result
from service.operations.simulation.censoring_field import Censoring
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.data.resampling import Scheme
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.estimators import estimator_for
from service.reliability.estimators.compound.components import ORDERED_BY
from service.reliability.progress import Progress
from service.reliability.remedies import HOLD_A_PARAMETER
from service.reliability.simulation.study import ErrorSums, Performance, study
from service.reliability.simulation.trials import Trial

MOST_POINTS = 100
TOLERATED_FAILURES = 0.01
MORE_FAILURES = (Remedy("Test more units", ask="units"), Remedy("Test for longer", ask="censoring"))


class SimulationRequest(LifeRequest, SeveralMethods):
    model: Model = member(model_field("The true model, from which lives are drawn."), echoed=False)
    units: int = member(fields.Whole("The number of units in each sample.", least=1))
    censoring: Censoring = member(nested(Censoring, "How each test ends.", load_default=Censoring(type="none")))
    distribution: str | None = optional(
        fields.Choice(
            "The distribution to fit. By default, it is that of `model`. Choose another to see the effect of fitting "
            "the wrong one.",
            FAMILIES,
        )
    )
    replications: int = member(
        fields.Whole("The number of samples to draw and fit.", least=2, limit="replications", load_default=1_000)
    )
    fit_replications: int | None = optional(
        fields.Whole("The number of bootstrap refits or MCMC draws within each fit.", least=1, limit="replications")
    )

    @property
    def family(self) -> Family:
        return FAMILIES[self.distribution or self.model.family.name]

    @property
    def judged_parameters(self) -> list[str]:
        """The free parameters, if the family that is fitted is the true one."""
        is_true_family = self.family.name == self.model.family.name
        return [name for name in self.family.parameters if is_true_family and name not in self.fixed]

    @cached_property
    def design(self) -> Scheme:
        return self.censoring.design(self.model, self.units)

    @cached_property
    def trials(self) -> list[Trial]:
        options = (self.options_for(self.family, method) for method in self.chosen_methods)
        return [
            Trial(self.model, self.family, replace(it, replications=self.fit_replications), self._quantities)
            for it in options
        ]

    def resolved(self, body: Mapping[str, Any]) -> Self:
        for name, points in (("probabilities", self.probabilities), ("times", self.times)):
            if len(points) > MOST_POINTS:
                raise ValidationError(f"A study takes at most {MOST_POINTS}, not {len(points):,}.", name)
        if len(self.fixed) >= len(self.family.parameters):
            raise ValidationError("Every parameter is fixed, so there is nothing to estimate.", "fixed")
        if self.family.name == self.model.family.name:
            _require_parts_in_order(self.model)
        check_limit("rows", self.design.rows, "rows in each sample", "/units")
        for index, method in enumerate(self.methods or ()):
            try:
                estimator_for(self.family, method)
            except InvalidInput as error:
                remedy = Remedy("Choose other methods", ask="methods")
                raise InvalidInput(str(error), f"/methods/{index}", [remedy]) from None
        return replace(super().resolved(body), distribution=self.family.name)

    def _quantities(self, family: Family) -> list[Quantity]:
        by_name = dict(zip(family.parameters, quantities.parameters(family), strict=True))
        judged = [by_name[name] for name in self.judged_parameters]
        return [*judged, quantities.mean_life(family), *self.life_quantities(family)]


def _require_parts_in_order(model: Model) -> None:
    """The true model's parts must be in a fit's order, or each would be judged against the other's true values."""
    key = ORDERED_BY.get(model.family.name)
    if key and not model.parameters[f"{key}_1"] < model.parameters[f"{key}_2"]:
        raise InvalidInput(
            f"Must be below `{key}_2`, since a fit calls the part with the smaller {key} part 1. Swap the parts.",
            f"/model/parameters/{key}_1",
        )


class QuantilePerformance(JsonObject, Performance):
    probability: Annotated[float, InJson.FIRST]


class ReliabilityPerformance(JsonObject, Performance):
    time: Annotated[float, InJson.FIRST]


class MethodPerformance(JsonObject):
    method: str
    fitted: Annotated[
        int, "The number of samples that this method could fit. Its other figures are based on these samples."
    ]
    failed_fits: Annotated[int, "The number of samples that this method could not fit."]
    parameters: Annotated[
        dict[str, Performance] | None,
        "How well each parameter that is not fixed was estimated. It is empty if the fitted distribution is not the "
        "true one.",
    ] = None
    mean_life: Performance | None = None
    quantiles: list[QuantilePerformance] | None = None
    reliability: list[ReliabilityPerformance] | None = None


class SimulationResult(Result):
    methods: Annotated[
        list[MethodPerformance],
        "The performance of each method, in the order of the request. A method that fitted fewer than two samples "
        "has no figures.",
    ]
    mean_failures: Annotated[float, "The mean number of failures in a sample."]


@contextmanager
def _within_each_fit() -> Iterator[None]:
    """What a fit calls `replications` is `fit_replications` on this route."""
    try:
        yield
    except InvalidInput as error:
        if error.pointer != "/replications":
            raise
        remedies = [replace(it, set={"fit_replications": it.set["replications"]}) for it in error.remedies if it.set]
        raise InvalidInput(str(error), "/fit_replications", remedies) from None


@_within_each_fit()
def run(request: SimulationRequest, progress: Progress) -> SimulationResult:
    scores, mean_failures = study(request.design, request.trials, request.replications, request.seed, progress)
    if all(score.fitted < 2 for score in scores):
        raise NotEstimable(
            f"Almost none of the samples could be fitted. They have {mean_failures:.3g} failures on average. Use more "
            "units, a longer test or more inspections, or hold a parameter with `fixed`.",
            [*MORE_FAILURES, HOLD_A_PARAMETER],
        )
    methods = [_performance(request, *pair) for pair in zip(request.chosen_methods, scores, strict=True)]
    notices = [_failed(entry) for entry in methods if entry.failed_fits > TOLERATED_FAILURES * request.replications]
    return SimulationResult(methods=methods, mean_failures=mean_failures, warnings=notices)


@_within_each_fit()
def cost(request: SimulationRequest) -> float:
    design = request.design
    # Costs depend on the kind and number of rows alone, and grow in proportion once there are many.
    ages = np.arange(1.0, min(design.rows, 10_000) + 1)
    typical = LifeData.of(ages, ages + bool(request.censoring.times))
    fitting = sum(trial.seconds(typical) for trial in request.trials) * max(design.rows / ages.size, 1)
    drawing = design.rows * (1e-7 if len(request.model.theta) < 3 and request.model.family.name != "gamma" else 2e-6)
    return 0.005 + request.replications * (drawing + fitting)


def _performance(request: SimulationRequest, method: str, score: ErrorSums) -> MethodPerformance:
    counts = MethodPerformance(method=method, fitted=score.fitted, failed_fits=request.replications - score.fitted)
    if score.fitted < 2:
        return counts
    rows = iter(score.performance())
    return replace(
        counts,
        parameters={name: next(rows) for name in request.judged_parameters},
        mean_life=next(rows),
        quantiles=[QuantilePerformance(probability=it, **vars(next(rows))) for it in request.probabilities],
        reliability=[ReliabilityPerformance(time=it, **vars(next(rows))) for it in request.times],
    )


def _failed(entry: MethodPerformance) -> Notice:
    message = (
        f"`{entry.method}` could not fit {entry.failed_fits:,} of the samples. Its figures leave those out, so "
        "they hold only for a test that gives an estimate."
    )
    return Notice("failed_fits", message, MORE_FAILURES)


_WEIBULL = {"distribution": "weibull", "parameters": {"shape": 2, "scale": 1000}}

OPERATION = Operation(
    path="/v1/simulations",
    summary="Study estimators by Monte Carlo: bias, error and coverage under a censoring plan",
    run=run,
    title="Study of estimators",
    cost=cost,
    examples={
        "Twenty units until the tenth failure": {
            "model": _WEIBULL,
            "units": 20,
            "censoring": {"type": "type_2", "failures": 10},
            "replications": 2000,
        },
        "Two methods under inspections": {
            "model": _WEIBULL,
            "units": 200,
            "censoring": {"type": "inspection", "times": [250, 500, 750, 1000]},
            "methods": ["mle", "rrx"],
            "replications": 50,
        },
    },
)
