"""Bounds on a fit's reliability at every age of its plot, by the method that made the result's own bounds."""

from collections.abc import Sequence
from typing import NamedTuple

from service.operations.life_data import fits
from service.operations.life_data.fits import FitRequest, FitResult
from service.operations.schemas.results import Estimate, Reliability, thinned
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Level
from service.reliability.distributions.model import Model
from service.reliability.estimators import BAYESIAN_METHODS, estimator_for
from service.reliability.types import Array
from service.rendering import text
from service.rendering.chart import limits_of
from service.rendering.curves import answer_again
from service.rendering.table import Row

# Bounds other than Fisher's and Wald's need the fit again, and some a search at each age.
REFIT_AGES = 30


class ReliabilityBand(NamedTuple):
    ages: Array
    lower: Array
    upper: Array
    label: str = ""
    note: str = ""

    @classmethod
    def of(cls, ages: Array, rows: Sequence[Estimate], sides: str, label: str, note: str = "") -> "ReliabilityBand":
        lower, upper = limits_of(rows, sides)
        return cls(ages, lower.clip(0, 1), upper.clip(0, 1), label, note)


def bounds_name(model: Model, settings: Row) -> str:
    bayesian = estimator_for(model.family, settings["method"]).bayesian
    return f"{text.level(settings)} {'credible' if bayesian else text.name(settings['bounds'])} bounds"


def delta_band(model: Model, ages: Array, settings: Row, *, wald: bool = False, note: str = "") -> ReliabilityBand:
    level = Level(settings["confidence"], settings.get("sides", "two"))
    (found,) = DeltaBounds(model, plain=wald).estimates([quantities.reliability(model.family, ages)], level)
    label = f"{text.level(settings)} {'Wald' if wald else 'Fisher'} bounds"
    return ReliabilityBand.of(ages, Estimate.rows(found, level), level.sides, label, note)


def fit_band(request: FitRequest, result: FitResult, ages: Array) -> ReliabilityBand:
    model, settings = result.model, result.settings
    own = bounds_name(model, settings)
    if settings["bounds"] in ("fisher", "wald") and request.method not in BAYESIAN_METHODS:
        return delta_band(model, ages, settings, wald=settings["bounds"] == "wald")
    fewer = ages[thinned(ages.size, REFIT_AGES)]
    if rows := _refitted(request, result, fewer):
        return ReliabilityBand.of(fewer, rows, request.sides, own)
    if model.covariance is None:
        note = f"No confidence band is drawn, because computing {own} at every age would take too long."
        return ReliabilityBand.of(fewer[:0], [], "two", "", note)
    note = f"The band is only a Fisher approximation, because computing {own} at every age would take too long."
    return delta_band(model, ages, settings, note=note)


def _refitted(request: FitRequest, result: FitResult, ages: Array) -> list[Reliability]:
    again = answer_again(fits.OPERATION, request, times=ages.tolist(), probabilities=[])
    # A stored result may be older than the code, and a band must belong to the line.
    return again.reliability if again and again.model.parameters == result.model.parameters else []
