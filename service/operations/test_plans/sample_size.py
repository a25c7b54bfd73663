"""POST /v1/test-plans/sample-size."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np

from service.operations.operation import Operation
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import Request, member, optional
from service.operations.schemas.results import Bounds, Result
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.bounds.quantities import Level
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.test_plans.sample_size import NODES, SampleSize, Stop

# With fewer failures expected, a real test's precision strays far from the large-sample one.
FEW_FAILURES = 20
FEW_FAILURES_ADVICE = "The bounds on the plan may then miss the true value more often than stated."


class SampleSizeRequest(Request):
    model: Model = member(
        model_field("The life distribution that you expect, from a guess or an earlier fit."), echoed=False
    )
    probability: float = member(
        fields.Probability("The fraction failed whose age the test is to estimate. 0.1 is the B10 life.")
    )
    precision: float = member(
        fields.Number(
            "The precision that you want, as the ratio of the B-life's upper bound to its estimate, such as 1.5.",
            above=1,
            most=1e100,
        )
    )
    confidence: float = member(
        fields.Probability(
            "The confidence level of the two-sided bounds that `precision` describes.", load_default=0.95
        )
    )
    test_time: float | None = optional(fields.positive("The time at which the test stops."))
    failure_fraction: float | None = optional(
        fields.Number("The fraction failed at which the test stops, in place of `test_time`.", above=0, most=1)
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        model = self.model
        if self.test_time is not None:
            fields.forbid(body, ["failure_fraction"], "Send `test_time` or `failure_fraction`, not both.")
        if model.family.has_threshold:
            raise NotEstimable(
                "Large-sample theory does not hold for a fitted `location`. If it is known, subtract it from the "
                "times and plan with a `weibull`.",
                [Remedy("Plan with a model that has no location", ask="model")],
            )
        if not 0 < (quantile := model.quantile(self.probability)) < np.inf:
            message = (
                f"The model's age at this probability is {quantile:g}. A precision can be planned only for an age that "
                "is above 0 and finite."
            )
            raise InvalidInput(message, "/probability", [Remedy("Choose another B-life", ask="probability")])
        ever = model.unreliability(np.inf)
        if self.test_time is None and ever < 1 and (self.failure_fraction or 1) >= ever:
            message = (
                f"Only {ever:.3g} of these units ever fail. Send a `test_time`, or a `failure_fraction` under that."
            )
            name = "failure_fraction" if self.failure_fraction else "test_time"
            raise InvalidInput(message, f"/{name}", [Remedy("Say when the test stops", ask=name)])
        return self


class SampleSizeResult(Result):
    units: Annotated[int, "The fewest units that give the requested precision."]
    variance_factor: Annotated[float, "The variance of ln(quantile) multiplied by the number of units."]
    achieved_precision: Annotated[
        float, "The ratio of the B-life's upper bound to its estimate that is expected with `units` on test."
    ]
    expected_failures: Annotated[float, "The expected number of failures with `units` on test."]
    quantile: Annotated[float, "The B-life that the test is to estimate, according to the model."]
    test_time: Annotated[
        float | None,
        "The time at which the test stops, as it was sent or as `failure_fraction` implies. It is null if all units "
        "run to failure.",
    ]
    bounds: Annotated[
        dict[str, Bounds] | None,
        "Confidence bounds on `units`, `variance_factor` and `expected_failures`, where the model has a covariance.",
    ] = None


def run(request: SampleSizeRequest, progress: Progress) -> SampleSizeResult:
    model, level, stop = request.model, Level(request.confidence), Stop(request.test_time, request.failure_fraction)
    plan = SampleSize.of(model, request.probability, request.precision, stop, level)
    end, bounds = stop.time(model), None
    if is_uncertain(model):
        named = zip(("units", "variance_factor", "expected_failures"), plan.bounds(), strict=True)
        bounds = {name: Bounds.of(lower, upper, level) for name, (lower, upper) in named}
    return SampleSizeResult(
        units=plan.units,
        variance_factor=plan.variance_factor,
        achieved_precision=plan.achieved_precision,
        expected_failures=plan.units * stop.failed(model),
        quantile=float(model.quantile(request.probability)),
        test_time=end if end < np.inf else None,
        bounds=bounds,
        warnings=list(_cautions(plan)),
    )


def _cautions(plan: SampleSize) -> Iterator[Notice]:
    model, failed = plan.model, plan.stop.failed(plan.model)
    if (failures := plan.units * failed) < FEW_FAILURES * max(len(model.theta) - 1, 1):
        message = (
            f"The plan expects only {failures:.3g} failures. It rests on large-sample theory, so a real test's bounds "
            "can be far wider or narrower, and may miss the true value more often than stated. Try the plan at "
            "/v1/simulations."
        )
        yield Notice("few_failures", message, (Remedy("Simulate the plan", path="/v1/simulations"),))
    if plan.probability > 2 * failed:
        message = (
            f"Only {failed:.2%} of the units fail in the test, so the B-life is extrapolated, and depends on the "
            "choice of distribution."
        )
        yield Notice("extrapolation", message, tuple(plan.stop.later))
    yield from model_cautions.negative_lives(model.unreliability(0.0), "Under this model a unit fails")
    yield from model_cautions.few_failures([model], FEW_FAILURES_ADVICE)


def cost(request: SampleSizeRequest) -> float:
    model = request.model
    versions = 1 + is_uncertain(model) * (2 + 2 * len(model.theta))
    return versions * (1e-3 + 50 * NODES * model.family.value_seconds)


OPERATION = Operation(
    path="/v1/test-plans/sample-size",
    summary="The units that estimate a B-life to a given precision",
    run=run,
    title="Sample size",
    cost=cost,
    examples={
        "A B10 life from a test of set length": {
            "model": {"distribution": "weibull", "parameters": {"shape": 1.8, "scale": 1200}},
            "probability": 0.1,
            "precision": 1.3,
            "test_time": 600,
        }
    },
)
