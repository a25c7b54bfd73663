"""The request members that say how to forecast, which forecasts and backtests share."""

from dataclasses import replace
from typing import Any

from marshmallow import ValidationError

from service.operations.legacy import Request
from service.operations.legacy.fitting import FitChoices, fit_options
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE
from service.operations.schemas.model_field import model_field
from service.operations.warranty.field_data import ChartMembers, CleaningMembers, excluded_lots, refuse_members
from service.operations.warranty.lots_field import LabelField
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import WEIBULL, LocationScale
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput
from service.reliability.estimators import fit_seconds
from service.reliability.warranty.backtest import Exclusion
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.exposure import MOST_LEVELS
from service.reliability.warranty.forecast import INTERVALS, Plan, life_data_of

FIT_ONLY = ("distribution", "method", "bounds", "fixed", "plotting_position", "prior", "replications")
MOST_DESIGN_CHANGES = 6


class ForecastChoices(ChartMembers, CleaningMembers, FitChoices):
    horizon = fields.Whole("Periods to forecast.", least=1, limit="horizon", load_default=12)
    distribution = fields.Choice(
        "The family to fit. `auto` chooses among weibull, lognormal and loglogistic.",
        ("auto", *FAMILIES),
        load_default="auto",
    )
    model = model_field("A life distribution to use in place of a fit, with ages in periods.")
    interval = fields.Choice(
        "`calibrated` bounds the count that will be seen; `poisson` allows for count noise alone.",
        INTERVALS,
        load_default="calibrated",
    )
    future_shipments = fields.Items(
        fields.Whole(most=10**12), "Units to ship in each period, from the first of the forecast.", load_default=list
    )
    cost_per_return = fields.Number("In any currency.", least=0, most=GREATEST_AGE, load_default=None)
    service_level = fields.Probability("The probability that `spares` meets every return.", load_default=0.95)
    exclude_suspect_periods = fields.Flag(
        "Leave out of the fit the lots that a screening finds to lack early returns.", load_default=False
    )
    design_changes = fields.Items(
        LabelField(),
        "Labels of the lots, shipped or still to ship, from which on the design is a changed one.",
        load_default=list,
    )
    season_length = fields.Number(
        "Periods in a cycle of seasons, or 0 for none. By default a year, where the lots' labels are dates.",
        least=0,
        most=10_000,
    )


def plan_of(request: Request, body: dict[str, Any]) -> Plan:
    source: Model | Family | None
    if "model" in request:
        defaults = {"distribution": "auto", "method": "mle", "bounds": "fisher", "plotting_position": "benard"}
        chosen = {name: value for name, value in body.items() if value != defaults.get(name)}
        refuse_members(chosen, FIT_ONLY, "Chooses a fit, and so does not go with a given `model`.")
        source, family = request["model"], request["model"].family
    elif request["distribution"] == "auto":
        if request["fixed"] or request["prior"]:
            raise ValidationError("Name a family: `fixed` and `prior` refer to its parameters.", "distribution")
        source, family = None, WEIBULL
    else:
        source = family = FAMILIES[request["distribution"]]
    return Plan(source, fit_options(request, family), request["interval"], request["service_level"])


def with_calendar(plan: Plan, request: Request) -> Plan:
    """The plan with its seasons and changes of design, once the field data is read."""
    chart, names = request["field"].history, ("design_changes", "season_length")
    if plan.interval == "poisson":
        refuse_members(request, names, "Applies to `calibrated` forecasts only.")
    if not isinstance(chart, NevadaChart):
        refuse_members(request, names, "Applies to `lots` and `records` only.")
        return plan
    if isinstance(plan.source, Model):
        refuse_members(request, names[:1], "A given `model` holds for every lot. Leave one of the two out.")
    season = request.setdefault("season_length", chart.calendar.periods_per_year)
    return replace(plan, season=season if season >= 2 else 0.0, changes=_changed_lots(request, chart))


def _changed_lots(request: Request, chart: NevadaChart) -> list[int]:
    if not (labels := request["design_changes"]):
        return []
    if len(labels) > MOST_DESIGN_CHANGES:
        raise InvalidInput(f"At most {MOST_DESIGN_CHANGES} changes of design can be told apart.", "/design_changes")
    known = chart.calendar.labels(0, max(chart.lots, chart.periods + len(request["future_shipments"])))
    places = {str(label): index for index, label in enumerate(known) if label is not None}
    for index, label in enumerate(labels):
        if str(label) not in places:
            message = f"No lot is called {label}. They run from {known[0]} to {list(places)[-1]}."
            raise InvalidInput(message, f"/design_changes/{index}")
    return sorted({places[str(label)] for label in labels} - {0})


def exclusion_of(request: Request, chart: NevadaChart) -> Exclusion:
    return Exclusion(excluded_lots(request, chart), request["exclude_suspect_periods"])


def unused_settings(plan: Plan) -> dict[str, None]:
    return dict.fromkeys(FIT_ONLY) if isinstance(plan.source, Model) else {}


def forecast_seconds(request: Request) -> float:
    """For one forecast from the whole of the field data."""
    plan, history, horizon = request["options"], request["field"].history, request["horizon"]
    data = life_data_of(history)
    family = plan.source.family if isinstance(plan.source, Model) else plan.source or WEIBULL
    fitting = 0.0 if isinstance(plan.source, Model) else fit_seconds(family, data, plan.options)
    listed = len(request["future_shipments"]) + (history.lots if isinstance(history, NevadaChart) else 0)
    cohorts = listed if isinstance(history, NevadaChart) else listed + data.suspended.stop - data.suspended.start
    cohorts += len(request["field"].unwatched)
    past = history.lots * history.longest if isinstance(history, NevadaChart) else 25 * data.rows
    per_age = 1e-7 if isinstance(family, LocationScale) else 3e-7
    levels = min(history.periods, MOST_LEVELS) if isinstance(history, NevadaChart) else 0
    seconds = fitting + 1.5e-6 * data.rows + 3e-7 * past + 4 * per_age * cohorts * horizon
    seconds += 0.02 + (4e-6 * levels**2 + 3e-5 * (horizon + listed)) * (1 + len(plan.changes))
    if request["exclude_suspect_periods"]:
        seconds += 3e-4 * history.lots + 3e-7 * past
    if isinstance(history, NevadaChart) and history.periods > MOST_LEVELS:
        seconds += 0.4 * (1 + len(plan.changes)) ** 2
    return float(seconds)
