"""The warnings of a forecast, which mostly come from comparing its life model with the returns so far."""

from dataclasses import replace

import numpy as np

from service.reliability.distributions.location_scale import EXPONENTIAL
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice, Remedy
from service.reliability.types import Array, Indices
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.exposure import Counts, lot_tables, observed_and_expected, oldest_age, tally
from service.reliability.warranty.fleet import expected_returns, hazards
from service.reliability.warranty.forecast import Plan, ReturnsForecast

# An age is far beyond the data if it is over this multiple of the oldest age in the data.
FAR = 1.5
# Retirements are not worth a warning if less than this share of the units retire within the horizon.
RETIRING_LITTLE = 0.04
_CALIBRATE = Remedy("Make a calibrated forecast", {"interval": "calibrated"})


def fitted_returns(chart: NevadaChart, found: ReturnsForecast) -> Counts:
    """Return the returns so far that the life model alone expects, by lot and by calendar period."""
    # Lots that were left out of the fit may be older than any in it.
    ages = np.maximum.accumulate(np.append(found.ages, chart.recorded.edges[found.ages.size :]))
    chance = -np.expm1(-hazards(found.model, ages[: chart.recorded.longest + 1]))

    def fitted(lots: Indices, returns: Array, at_risk: Array) -> Array:
        return at_risk * chance

    return tally(chart.recorded, fitted)


def cautions(found: ReturnsForecast, plan: Plan) -> list[Notice]:
    """Return the warnings that a reader of this forecast needs."""
    rate, notices = found.rate, []
    if not rate.fleet.covered.any():
        return [Notice("nothing_at_risk", "No unit is under warranty during the horizon, so no returns are forecast.")]
    if plan.source is None and found.model.family is EXPONENTIAL:
        notices.append(Notice("steady_rate_assumed", found.selection.reason))
    if found.projection and not rate.chart:
        message = (
            "Without lots or records, the variation between lots and between periods cannot be measured. The bounds "
            "assume a typical amount of variation."
        )
        notices.append(Notice("no_calendar", message))
    if found.projection and not found.fit and found.model.covariance is None:
        message = (
            "The `model` has no `covariance`, so its uncertainty is not known. The bounds allow only for a typical "
            "error, or for the error that past returns show."
        )
        notices.append(Notice("no_covariance", message, (Remedy("Give a model with its covariance", ask="model"),)))
    if not (found.projection and found.fit) and (share := rate.retiring_share) > RETIRING_LITTLE / rate.fleet.horizon:
        message = (
            f"About {share:.1%} of the units are retired in each period. This forecast keeps every unit in service "
            "until it fails, so it is too high. Future retirements are allowed for only in a `calibrated` forecast "
            "that fits its own model."
        )
        notices.append(Notice("retirement_not_forecast", message, (_CALIBRATE,) if found.fit else ()))
    if rate.chart and (unreported := rate.chart.periods - rate.complete_periods):
        use = (
            "The empty periods were treated as not yet reported, so they do not lower the return rate"
            if found.projection
            else "The fit treats the empty periods as complete"
        )
        message = (
            f"Returns stop in the last {unreported:,} of the {rate.chart.periods:,} periods, though many were "
            f"expected. {use}. Any returns still to be entered for those periods are not in the forecast."
        )
        notices.append(Notice("returns_stop", message))
    if found.data.rows:
        notices += [*_far_ahead(found), *_model_disagrees(found)]
    if not found.projection and isinstance(rate.history, NevadaChart):
        notices += _overdispersed(rate.history.recorded, found.model)
    return notices


def _far_ahead(found: ReturnsForecast) -> list[Notice]:
    fleet, oldest = found.rate.fleet, found.rate.oldest
    if fleet.age.max() + fleet.horizon * fleet.step <= FAR * oldest:
        return []
    near = expected_returns(replace(fleet, limit=np.minimum(fleet.limit, FAR * oldest)), found.model)[0].sum()
    share = 1 - near / total if (total := found.model_periods.sum()) else 0.0
    if share < 0.1:
        return []
    message = (
        f"{share:.0%} of the forecast is for ages far beyond {oldest:.4g}, the oldest age in the data. "
        + (
            "The bounds are widened for this extrapolation."
            if found.projection
            else "The bounds do not allow for this extrapolation."
        )
        + " The forecast cannot include a failure mode that has not yet appeared."
    )
    return [Notice("extrapolation", message)]


def _model_disagrees(found: ReturnsForecast) -> list[Notice]:
    data, history = found.data, found.rate.history
    if isinstance(history, NevadaChart):
        expected = fitted_returns(history, found).lots.sum()
    else:
        expected = observed_and_expected(data, found.model, np.array([0, oldest_age(data)]))[1].sum()
    observed = data.failures
    if abs(np.sqrt(observed) - np.sqrt(expected)) <= 2 or 0.85 * expected < observed < expected / 0.85:
        return []
    following = "Only `model_total` follows" if found.fit and found.projection else "The estimates follow"
    message = (
        f"The model expects {expected:,.1f} returns so far, but there were {observed:,.0f}. {following} the model."
    )
    if not found.fit and isinstance(history, NevadaChart):
        message += " Check that the model's unit of time is one period."
    return [Notice("model_disagrees", message)]


def _overdispersed(chart: NevadaChart, model: Model) -> list[Notice]:
    chance, pearson, cells = -np.expm1(-hazards(model, chart.edges)), 0.0, 0
    for _, returns, at_risk in lot_tables(chart):
        expected = at_risk * chance
        pearson += ((returns - expected) ** 2 / expected)[expected > 2].sum()
        cells += int((expected > 2).sum())
    if not (cells > 3 and pearson / cells > 1.3 + 4 * np.sqrt(2 / cells)):
        return []
    message = (
        f"Past returns vary around the model {pearson / cells:.1f} times as much as Poisson counts would, so `poisson` "
        "bounds are too narrow. Set `interval` to `calibrated`."
    )
    return [Notice("overdispersed", message, (_CALIBRATE,))]
