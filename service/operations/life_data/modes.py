"""What `by_mode` adds to /v1/fits and /v1/survival-curves."""

from collections.abc import Iterator, Mapping
from typing import Annotated, NamedTuple

import numpy as np

from service.operations.json_objects import InJson, JsonObject
from service.operations.schemas import fields
from service.operations.schemas.fitting import FitSummary, summarise_fit
from service.operations.schemas.requests import LifeRequest
from service.operations.schemas.results import Estimate, Quantile, Reliability, thinned, where_known
from service.reliability.bounds.quantities import Estimates
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.estimators import fit_life_data
from service.reliability.estimators.estimator import FitOptions
from service.reliability.life_data.modes import failing_only, failures_by_mode
from service.reliability.life_data.series import Series
from service.reliability.nonparametric.curve import Curve
from service.reliability.nonparametric.incidence import cumulative_incidence
from service.reliability.nonparametric.survival_curves import survival_curve
from service.reliability.progress import Progress, no_progress
from service.reliability.types import Mask

FAMILIES = {family.name: family for family in SIMPLE_FAMILIES if family.positive}
MOST_MODES = 100
MOST_STEPS = 1_000
FEW_OF_A_MODE = 5
POOL_MODES = Remedy("Analyse all failures together", {"by_mode": "false"})

Modes = dict[str | None, Mask]


def by_mode_field(gives: str) -> fields.Flag:
    return fields.Flag(f"Also analyse each failure `mode`, for any number of them: {gives}.")


def checked_modes(data: LifeData) -> Modes:
    if data.mode is not None and (count := len(set(data.mode[data.failed]))) > MOST_MODES:
        message = f"The failures have {count:,} modes, and the limit is {MOST_MODES}. Merge some."
        raise InvalidInput(message, "/by_mode", [POOL_MODES])
    if not (modes := failures_by_mode(data)).keys() - {None}:
        message = 'No failure has a `mode`. Give each failure one, as in {"time": 410, "mode": "seal"}.'
        raise InvalidInput(message, "/by_mode", [POOL_MODES])
    return modes


def _label(mode: str | None) -> str:
    return "the failures with no mode" if mode is None else f"mode {fields.shown(mode)}"


def _cautions(data: LifeData, modes: Modes) -> Iterator[Notice]:
    if None in modes:
        message = (
            f"Failures with no mode ({data.count[modes[None]].sum():,.0f}) were treated as a mode of their own. If "
            "they really belong to the named modes, the results understate those modes."
        )
        yield Notice("unknown_modes", message)
    if sparse := [name for name, rows in modes.items() if name and data.count[rows].sum() < FEW_OF_A_MODE]:
        message = (
            f"Fewer than {FEW_OF_A_MODE} units failed by {fields.some_of(sparse)}, so the estimates and bounds for "
            "such a mode are rough."
        )
        yield Notice("few_mode_failures", message)
    if data.has_intervals and len(modes) > 1:
        message = (
            "For the other modes, a failure within an interval counts as a suspension at the middle of that interval. "
            "This is a good approximation only if no single interval holds a large share of the units."
        )
        yield Notice("approximate_modes", message)


class Incidence(Estimate):
    time: Annotated[float, InJson.FIRST]


class LifeSummary(JsonObject, component="Life"):
    mean_life: Annotated[Estimate | None, "The mean life, where the result is a fit."] = None
    restricted_mean_life: Annotated[
        Estimate | None, "The mean life up to the last age in the data, where the result is a survival curve."
    ] = None
    quantiles: list[Quantile]
    reliability: list[Reliability]


class FailureMode(JsonObject):
    mode: Annotated[
        str | None, "The name of the failure mode. It is null for the failures that have no mode.", InJson.FIRST
    ]
    failures: Annotated[int, InJson.FIRST]
    incidence: Annotated[
        list[Incidence],
        "The cumulative incidence: the probability that a unit has failed by this mode at each age in `times`.",
    ]
    share: Annotated[
        Estimate,
        "The share of units that fail by this mode in the long run. For a survival curve, it is the share by "
        "`last_age`.",
    ]
    if_cured: Annotated[
        LifeSummary | None,
        "The life that units would have if this mode were removed, assuming that the modes are independent. It is "
        "null if there is no other mode.",
        InJson.ALWAYS,
    ] = None


class ModeFit(FailureMode, FitSummary):
    """The members of a fit are those of this mode alone."""


class ModeCurve(FailureMode, LifeSummary):
    """Reliability and quantiles are those of this mode alone."""

    incidence_curve: Annotated[
        list[Incidence],
        "The share of units that have failed by this mode, at up to 1,000 of the ages at which that share rises.",
    ]


class ModeToFit(NamedTuple):
    rows: Mask
    family: Family
    options: FitOptions


def _life_summary(query: LifeRequest, quantiles: Estimates, reliability: Estimates, **mean: Estimate) -> LifeSummary:
    lives, shares = query.quantile_rows(where_known(quantiles)), query.reliability_rows(where_known(reliability))
    return LifeSummary(quantiles=lives, reliability=shares, **mean)


def curve_summary(query: LifeRequest, curve: Curve) -> LifeSummary:
    return _life_summary(
        query,
        curve.quantiles(np.array(query.probabilities, float), query.level),
        curve.reliability(np.array(query.times, float), query.level),
        restricted_mean_life=Estimate.single(curve.restricted_mean(query.level), query.level),
    )


def _fit_mode(data: LifeData, name: str | None, mode: ModeToFit, query: LifeRequest) -> tuple[FitSummary, list[Notice]]:
    own = failing_only(data, mode.rows)
    try:
        fit = fit_life_data(mode.family, own, mode.options)
    except NotEstimable as error:
        advice = "Or merge the mode with another, or give it its own family in `mode_distributions`."
        remedies = [Remedy("Give the mode its own family", ask="mode_distributions")]
        raise NotEstimable(f"No distribution could be fitted to {_label(name)}. {error} {advice}", remedies) from None
    return summarise_fit(fit, own, mode.options, query)


def fit_modes(
    data: LifeData, modes: Mapping[str | None, ModeToFit], query: LifeRequest, progress: Progress
) -> tuple[list[ModeFit], LifeSummary, list[Notice]]:
    """Each mode's fit, the life under all of them together, and the warnings."""
    level, fits, sparse = query.level, [], []
    notices = list(_cautions(data, {name: mode.rows for name, mode in modes.items()}))
    for index, (name, mode) in enumerate(modes.items()):
        progress((index + 1) / (len(modes) + 2))
        fit, own = _fit_mode(data, name, mode, query)
        fits.append(fit)
        sparse += [name or "no mode" for it in own if it.code == "few_failures"]
        # A remedy for one mode would change the fits of all the others too.
        notices += [Notice(it.code, it.message).about(f"For {_label(name)}") for it in own if it.code != "few_failures"]
    if sparse:
        message = (
            f"Few units failed by {fields.some_of(sparse)}, so bounds may miss the true value more often than stated."
        )
        notices.append(Notice("few_failures", message))
    series, places = Series([fit.model for fit in fits], np.array(query.times, float), level), np.arange(len(fits))

    def life_under(acting: Mask) -> LifeSummary:
        mean, quantiles, reliability = series.life(acting, np.array(query.probabilities, float))
        return _life_summary(query, quantiles, reliability, mean_life=Estimate.single(mean, level))

    entries = [
        ModeFit(
            mode=name,
            failures=fit.sample.failures,
            **vars(fit),
            incidence=Incidence.rows(Estimates(*(line[:-1] for line in incidence)), level, time=query.times),
            share=Estimate.rows(incidence, level)[-1],
            if_cured=life_under(places != index) if places.size > 1 else None,
        )
        for index, (name, fit, incidence) in enumerate(zip(modes, fits, series.incidences(), strict=True))
    ]
    return entries, life_under(places >= 0), notices


def combining_seconds(modes: int, query: LifeRequest) -> float:
    ages = 10 * (45 * modes + len(query.times))
    return 2e-6 * modes * ages + 3e-8 * modes**2 * ages + modes**2 * (1e-3 + 1e-5 * len(query.probabilities))


def mode_curves(
    data: LifeData, modes: Modes, query: LifeRequest, curve: Curve, method: str, boundaries: list[float]
) -> tuple[list[ModeCurve], list[Notice]]:
    def life_under(rows: Mask) -> LifeSummary:
        return curve_summary(query, survival_curve(failing_only(data, rows), method, boundaries, no_progress))

    level, entries = query.level, []
    for name, rows in modes.items():
        incidence = cumulative_incidence(data, curve, rows, level)
        steps = incidence.failures.nonzero()[0]
        steps = steps[thinned(steps.size, MOST_STEPS)]
        after_steps = Estimates(*(line[steps + 1] for line in incidence.levels))
        at_times = where_known(incidence.at(np.array(query.times, float)))
        entries.append(
            ModeCurve(
                mode=name,
                failures=int(data.count[rows].sum()),
                **vars(life_under(rows)),
                incidence=Incidence.rows(at_times, level, time=query.times),
                share=Estimate.single(Estimates(*(line[-1:] for line in incidence.levels)), level),
                if_cured=life_under(~rows) if len(modes) > 1 else None,
                incidence_curve=Incidence.rows(after_steps, level, time=curve.end[steps]),
            )
        )
    return entries, list(_cautions(data, modes))


_EXAMPLE_AGES = {
    "bearing": (920, 1130, 1260, 1340, 1480, 1590, 1710, 1880),
    "seal": (45, 160, 390, 610, 1020, 1650),
    "winding": (540, 870, 1210, 1420, 1930),
}
EXAMPLE = {
    "failures": [{"time": age, "mode": mode} for mode, ages in _EXAMPLE_AGES.items() for age in ages],
    "suspensions": [{"time": 2000, "count": 11}],
}
