"""The fit of each component's lives. A kind of warning is given once, for all the components that it concerns."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import special

from service.operations.schemas.fields import some_of
from service.operations.schemas.fitting import FitSummary, summarise_fit, summary_seconds
from service.operations.work_orders.request import WorkOrderRequest
from service.operations.work_orders.result import ComponentLife, FailurePattern
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import FAMILIES
from service.reliability.errors import Notice, Refusal, Remedy
from service.reliability.estimators import fit_life_data
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.life_data.cautions import extrapolation
from service.reliability.progress import Progress
from service.reliability.types import Array

WEIBULL = FAMILIES["weibull"]
# With fewer failures, a shape is overestimated too often to show wear.
FEWEST_FOR_A_PATTERN = 5
# A failure this soon after a renewal may be the same job, entered again.
REPEAT_DAYS = 7
# The chance that like assets get a warning that any component's lives differ between them.
FRAILTY_LEVEL = 0.025
_NOT_FITTED, _REPEATS, _UNLIKE = "component_not_fitted", "repeat_repairs", "lives_differ_by_asset"
# By code: the message, in which `{}` stands for the components. A fit's other warnings are quoted.
_MESSAGES = {
    "few_failures": "The fits of {} rest on few failures, so their bounds may miss the true value more often than "
    "stated.",
    "poor_fit": "The lives of {} depart from the fitted distribution by more than chance explains. Several kinds of "
    "failure, or of asset, may be mixed. Bounds assume that the distribution is right.",
    "extrapolation": "Few lives of {} ended in a failure. Their mean lives, and any figure past `oldest_age`, depend "
    "on the choice of distribution. If only some assets have such a component, its life is overstated.",
    _UNLIKE: "The lives of {} are longer on some assets than on others. One distribution for all the assets "
    "understates wear-out, and gives a B10 life that is too short. Leave out any bad actors, and send one kind or duty "
    "of asset at a time.",
    _REPEATS: f"Many failures of {{}} came within {REPEAT_DAYS} days of the last renewal. If those are further work "
    "orders for the same job, they add false failures and hide wear-out. Give them the first order's date, or remove "
    "them.",
}


def fit_components(request: WorkOrderRequest, progress: Progress) -> tuple[list[ComponentLife], list[Notice]]:
    log, rows = request.log, []
    by_code: dict[str, dict[str, Notice]] = defaultdict(dict)
    for place, name in enumerate(log.components):
        progress(place / len(log.components))
        data, own = log.lives.of(place), log.lives.events_of(place)
        fit, summary, notices = _fitted(data, request)
        if fit and special.ndtr(-log.lives.frailty_score(place, fit.model)) < FRAILTY_LEVEL / len(log.components):
            notices.append(Notice(_UNLIKE, ""))
        for notice in notices:
            by_code[notice.code][name] = notice
        costs, failed = log.events.cost[own], log.events.failed[own]
        rows.append(
            ComponentLife(
                component=name,
                failures=int(data.failures),
                suspensions=int(data.units - data.failures),
                pattern=_pattern(fit, data, request.confidence) if fit else None,
                parameters=summary.parameters if summary else None,
                model=summary.model if summary else None,
                mean_life=summary.mean_life if summary else None,
                quantiles=summary.quantiles if summary else None,
                reliability=summary.reliability if summary else None,
                oldest_age=data.last_age if data.rows else None,
                failure_cost=stated_mean(costs[failed]),
                renewal_cost=stated_mean(costs[~failed]),
            )
        )
    return rows, [_gathered(code, notices) for code, notices in by_code.items()]


def stated_mean(values: Array) -> float | None:
    """The mean of the values that are not NaN. Values that are all 0 count as absent."""
    stated = values[~np.isnan(values)]
    return float(stated.mean()) if stated.any() else None


def _fitted(data: LifeData, request: WorkOrderRequest) -> tuple[Fit | None, FitSummary | None, list[Notice]]:
    if not data.failures:
        return None, None, [Notice(_NOT_FITTED, "There is no failure at which the component's age is known.")]
    try:
        fit = fit_life_data(FAMILIES[request.distribution], data, request.options)
        summary, notices = summarise_fit(fit, data, request.options, request)
    except Refusal as refusal:
        return None, None, [Notice(_NOT_FITTED, refusal.cause)]
    return fit, summary, [*notices, *extrapolation(fit.model, data), *_repeats(data)]


def _repeats(data: LifeData) -> Iterator[Notice]:
    """Warns if the first days hold more failures than a constant rate explains."""
    early = int((data.start[data.exact] <= REPEAT_DAYS).sum())
    share = float(data.count @ np.minimum(data.start, REPEAT_DAYS) / (data.count @ data.start))
    is_material = early >= max(3, 0.05 * data.failures, 3 * share * data.failures)
    if is_material and special.betainc(early, data.failures - early + 1, share) < 1e-3:
        yield Notice(_REPEATS, "")


def _pattern(fit: Fit, data: LifeData, confidence: float) -> FailurePattern:
    """By the likelihood-ratio test of a Weibull against a constant rate, which is two-sided whatever `sides` says."""
    if data.failures >= FEWEST_FOR_A_PATTERN:
        with suppress(Refusal):
            weibull = fit if fit.model.family is WEIBULL else fit_life_data(WEIBULL, data, FitOptions())
            constant = data.failures * (np.log(data.failures / (data.count @ data.start)) - 1)
            if special.chdtr(1, max(2 * (weibull.log_likelihood - constant), 0)) > confidence:
                return "wear_out" if weibull.model.parameters["shape"] > 1 else "early_failures"
    return "unclear"


def _gathered(code: str, notices: dict[str, Notice]) -> Notice:
    names, (first, notice) = some_of(list(notices)), next(iter(notices.items()))
    if code in _MESSAGES:
        other_family = (Remedy("Try another distribution", ask="distribution"),) if code == "poor_fit" else ()
        return Notice(code, _MESSAGES[code].format(names), other_family)
    lead = f"No life distribution could be fitted to {names}." if code == _NOT_FITTED else f"This concerns {names}."
    return Notice(code, f"{lead} {f'For {some_of([first])}: ' if len(notices) > 1 else ''}{notice.message}")


def fitting_seconds(request: WorkOrderRequest) -> float:
    """Estimates the work from that of one component with the mean number of rows."""
    log = request.log
    if not log.components:
        return 0.0
    ages = np.arange(2.0 * log.events.day.size // len(log.components) + log.lives.shared_rows + 2) + 1
    typical = LifeData.right_censored(ages, ages % 2 == 0)
    seconds = summary_seconds(FAMILIES[request.distribution], typical, request.options, request.points)
    return len(log.components) * (seconds + 1e-3 + 3e-5 * request.points)
