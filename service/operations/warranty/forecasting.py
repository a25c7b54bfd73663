"""The request members that say how to forecast, which forecasts and backtests share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from marshmallow import ValidationError

from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE
from service.operations.schemas.fitting import FitChoices
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import member, optional
from service.operations.warranty.field_data import CleanedDataRequest, refuse_members
from service.operations.warranty.lots_field import LabelField
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import WEIBULL, LocationScale
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.estimators import fit_seconds
from service.reliability.warranty.backtest import Exclusion
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.exposure import MOST_LEVELS
from service.reliability.warranty.forecast import INTERVALS, Plan, life_data_of
from service.reliability.warranty.periods import Label

FIT_ONLY = ("distribution", "method", "bounds", "fixed", "plotting_position", "prior", "replications")
MOST_DESIGN_CHANGES = 6


class ForecastChoices(CleanedDataRequest, FitChoices):
    horizon: int = member(fields.Whole("Periods to forecast.", least=1, limit="horizon", load_default=12))
    distribution: str = member(
        fields.Choice(
            "The family to fit. `auto` chooses among weibull, lognormal and loglogistic.",
            ("auto", *FAMILIES),
            load_default="auto",
        )
    )
    model: Model | None = optional(
        model_field("A life distribution to use in place of a fit, with ages in periods."), echoed=False
    )
    interval: str = member(
        fields.Choice(
            "`calibrated` bounds the count that will be seen; `poisson` allows for count noise alone.",
            INTERVALS,
            load_default="calibrated",
        )
    )
    future_shipments: list[int] = member(
        fields.Items(
            fields.Whole(most=10**12),
            "Units to ship in each period, from the first of the forecast.",
            load_default=list,
        )
    )
    cost_per_return: float | None = member(
        fields.Number("In any currency.", least=0, most=GREATEST_AGE, load_default=None)
    )
    service_level: float = member(
        fields.Probability("The probability that `spares` meets every return.", load_default=0.95)
    )
    exclude_suspect_periods: bool = member(
        fields.Flag("Leave out of the fit the lots that a screening finds to lack early returns.", load_default=False)
    )
    design_changes: list[Label] = member(
        fields.Items(
            LabelField(),
            "The label of the first lot with each changed design. It may be a lot that is still to ship.",
            load_default=list,
        )
    )
    season_length: float | None = optional(
        fields.Number(
            "Periods in a cycle of seasons, or 0 for none. By default a year, where the lots' labels are dates.",
            least=0,
            most=10_000,
        )
    )

    def planned(self, body: Mapping[str, Any], sources: Sequence[str], *, needed: bool = True) -> Self:
        """Read the field data, and check the choices against it."""
        if self.model:
            defaults = {"distribution": "auto", "method": "mle", "bounds": "fisher", "plotting_position": "benard"}
            chosen = {name: value for name, value in body.items() if value != defaults.get(name)}
            refuse_members(
                chosen,
                FIT_ONLY,
                "This setting controls how a model is fitted, so it cannot be used with a given `model`. Leave one of "
                "the two out.",
            )
        elif self.distribution == "auto" and (self.fixed or self.prior):
            message = (
                "Name a distribution. `fixed` and `prior` refer to its parameters, so they cannot be used with `auto`."
            )
            raise ValidationError(Mendable(message), "distribution")
        self.fit_options(self.family)
        request, names = self.with_field_data(body, sources, needed=needed), ("design_changes", "season_length")
        if self.interval == "poisson":
            refuse_members(body, names, "Applies to `calibrated` forecasts only.")
        if request.chart is None:
            refuse_members(body, names, "Applies to `lots` and `records` only.")
            return request
        if self.model:
            refuse_members(
                body,
                names[:1],
                "Design changes cannot be used with a given `model`, which applies to every lot alike. Leave one of "
                "the two out.",
            )
        request._changed_lots(request.chart)
        season = request.chart.calendar.periods_per_year if self.season_length is None else self.season_length
        return replace(request, season_length=season)

    @property
    def family(self) -> Family:
        """The family to fit. With `auto` it is the Weibull, which serves to check the options and estimate the cost."""
        return self.model.family if self.model else FAMILIES.get(self.distribution, WEIBULL)

    @cached_property
    def plan(self) -> Plan:
        source = self.model or FAMILIES.get(self.distribution)
        plan = Plan(source, self.fit_options(self.family), self.interval, self.service_level)
        if self.chart is None:
            return plan
        season = self.season_length or 0.0
        return replace(plan, season=season if season >= 2 else 0.0, changes=self._changed_lots(self.chart))

    def _changed_lots(self, chart: NevadaChart) -> list[int]:
        if not (labels := self.design_changes):
            return []
        remedies = [Remedy("Choose other design changes", ask="design_changes")]
        if len(labels) > MOST_DESIGN_CHANGES:
            message = f"At most {MOST_DESIGN_CHANGES} design changes can be given."
            raise InvalidInput(message, "/design_changes", remedies)
        known = chart.calendar.labels(0, max(chart.lots, chart.periods + len(self.future_shipments)))
        places = {str(label): index for index, label in enumerate(known) if label is not None}
        for index, label in enumerate(labels):
            if str(label) not in places:
                message = f"No lot is called {label}. The lots run from {known[0]} to {list(places)[-1]}."
                raise InvalidInput(message, f"/design_changes/{index}", remedies)
        return sorted({places[str(label)] for label in labels} - {0})

    def exclusion(self, chart: NevadaChart) -> Exclusion:
        return Exclusion(self.excluded_lots(chart), self.exclude_suspect_periods)

    def settings(self) -> dict[str, Any]:
        return super().settings() | (dict.fromkeys(FIT_ONLY) if self.model else {})


def forecast_seconds(request: ForecastChoices) -> float:
    """Estimate the seconds that one forecast from all the field data takes."""
    plan, history, horizon = request.plan, request.field_data.history, request.horizon
    data = life_data_of(history)
    fitting = 0.0 if request.model else fit_seconds(request.family, data, plan.options)
    listed = len(request.future_shipments) + (history.lots if isinstance(history, NevadaChart) else 0)
    cohorts = listed if isinstance(history, NevadaChart) else listed + data.suspended.stop - data.suspended.start
    cohorts += len(request.field_data.unwatched)
    past = history.lots * history.longest if isinstance(history, NevadaChart) else 25 * data.rows
    per_age = 1e-7 if isinstance(request.family, LocationScale) else 3e-7
    levels = min(history.periods, MOST_LEVELS) if isinstance(history, NevadaChart) else 0
    seconds = fitting + 1.5e-6 * data.rows + 3e-7 * past + 4 * per_age * cohorts * horizon
    seconds += 0.02 + (4e-6 * levels**2 + 3e-5 * (horizon + listed)) * (1 + len(plan.changes))
    if request.exclude_suspect_periods and isinstance(history, NevadaChart):
        seconds += 3e-4 * history.lots + 3e-7 * past
    if isinstance(history, NevadaChart) and history.periods > MOST_LEVELS:
        seconds += 0.4 * (1 + len(plan.changes)) ** 2
    return float(seconds)
