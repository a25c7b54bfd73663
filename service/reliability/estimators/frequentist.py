"""From a point estimate to a fit with the bounds that were asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from service.reliability.bounds.bootstrap import Refit, bootstrap
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.infinite_life import InfiniteLifeBounds
from service.reliability.bounds.parameter_draws import require_enough_draws
from service.reliability.bounds.profile import ProfileBounds
from service.reliability.bounds.quantities import Uncertainty
from service.reliability.data.life_data import LifeData
from service.reliability.data.resampling import MOST_TIED_FAILURES, Scheme, ends_at_a_failure, scheme_of
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.likelihood import Likelihood
from service.reliability.likelihood.maximum import refit as refit_by_likelihood
from service.reliability.progress import Progress
from service.reliability.remedies import use_bounds
from service.reliability.types import Array

BOUNDS = ("fisher", "wald", "likelihood_ratio", "bootstrap")
DEFAULT_REFITS = 2_000
# With fewer failures than these, 90% bounds can cover less than 87%: see docs/methods/validation.md.
FEW_FAILURES = {"fisher": 30, "wald": 50, "likelihood_ratio": 20, "bootstrap": 20}
HEAVY_CENSORING = 0.25


@dataclass(frozen=True, eq=False)
class PointEstimate:
    """A fitted model without bounds, with whatever its method has to add to them or to say about it."""

    model: Model
    log_likelihood: float
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    # Repeats the method on bootstrap samples. By default they are fitted by maximum likelihood, starting from `model`.
    refit: Refit | None = None
    # Finds the maximum-likelihood model for likelihood-ratio bounds, where `model` is not that.
    maximum: Callable[[], Model] | None = None
    # A fit that uses more than a Sample holds, such as failure modes, has its own likelihood and bootstrap scheme.
    likelihood: Likelihood | None = None
    scheme: Scheme | None = None
    origins: Array | None = None  # the starts from which a multistart search reached it


def with_bounds(point: PointEstimate, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Complete a point estimate with the bounds that the options ask for."""
    model, diagnostics = point.model, point.diagnostics

    def profile() -> ProfileBounds:
        maximum = point.maximum() if point.maximum else model
        return ProfileBounds(model, maximum, data.sample, options.fixed, point.likelihood)

    uncertainty: Uncertainty
    replications = None
    if options.bounds == "bootstrap" and len(options.fixed) < len(model.theta):
        replications = options.replications or DEFAULT_REFITS
        require_enough_draws(replications, options.level.tail, "refits")
        refit = point.refit or (lambda samples: refit_by_likelihood(model, samples, options.fixed))
        scheme = point.scheme or scheme_of(data, model)
        uncertainty, resampling = bootstrap(
            model, scheme, refit, replications, options.seed, options.level, profile, progress
        )
        diagnostics = {**diagnostics, "bootstrap": resampling}
    elif options.bounds == "likelihood_ratio":
        uncertainty = profile()
    else:
        uncertainty = DeltaBounds(model, plain=options.bounds == "wald")
        if model.family.life_may_be_infinite:
            uncertainty = InfiniteLifeBounds(model, uncertainty)
    notices = [*point.notices, *_few_failures(model, data, options)]
    return Fit(model, point.log_likelihood, uncertainty, diagnostics, {"replications": replications}, notices)


def pass_seconds(family: Family, rows: int) -> float:
    """Estimate the seconds for one evaluation of the likelihood and its derivatives, without the fixed overhead."""
    if isinstance(family, LocationScale):
        return rows * 4e-8
    return rows * max(1e-7 * len(family.parameters) ** 2, 4 * family.row_seconds)


def bounds_seconds(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that the bounds add to a fit."""
    if options.bounds == "bootstrap":
        rows = data.rows + int(min(data.failures, MOST_TIED_FAILURES))
        return (options.replications or DEFAULT_REFITS) * 7 * pass_seconds(family, rows + 20)
    if options.bounds == "likelihood_ratio":
        return 0.003 * len(family.parameters) ** 2 + 100 * pass_seconds(family, data.rows)
    return 0.0


def _few_failures(model: Model, data: LifeData, options: FitOptions) -> list[Notice]:
    if data.failures >= FEW_FAILURES[options.bounds] or len(options.fixed) == len(model.theta):
        return []
    # If a test stopped early at a set time, its number of failures varies widely and the bootstrap's pivots are poor.
    stopped_early = data.failures < HEAVY_CENSORING * data.units and not ends_at_a_failure(data)
    # For the families of three or more parameters, the bootstrap covers no better and takes far longer.
    suits_ratio = (stopped_early or len(model.theta) > 2) and options.method not in ("rrx", "rry")
    best = "likelihood_ratio" if suits_ratio else "bootstrap"
    counted = "1 failure" if data.failures == 1 else f"{data.failures:.0f} failures"
    message = (
        f"The fit rests on only {counted}. With so few, `{options.bounds}` bounds may miss the true value more often "
        "than stated."
    )
    if options.bounds != best:
        message += f" `{best}` bounds are the most reliable."
    # With very few failures the warning stays whatever the bounds, so nothing settles it.
    return [Notice("few_failures", message, (use_bounds(best),) if data.failures >= FEW_FAILURES[best] else ())]
