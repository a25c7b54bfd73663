"""The members that carry field data, which the warranty routes share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.problems import MOST_ERRORS, ErrorEntry, Mendable, check_limit, invalid_request
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE
from service.operations.schemas.life_data_field import unwatched
from service.operations.schemas.requests import Request, member, optional
from service.operations.warranty.lots_field import LabelField, Lots, LotsField
from service.operations.warranty.records_field import Date, RecordsField, day_of
from service.reliability.data.life_data import LifeData
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.types import Mask
from service.reliability.warranty.chart import TIMINGS, Clock, NevadaChart, chart_of_lots
from service.reliability.warranty.periods import Label
from service.reliability.warranty.recorded_age import on_record
from service.reliability.warranty.records import FAULTS, NOT_YET, NOTATIONS, DatedRecords, Records

LONGEST_DELAY = 10_000
SHORTEST_WARRANTY = 1e-6
CHOOSE_EXCLUDED = Remedy("Choose other lots to leave out", ask="exclude_periods")


class FieldData(NamedTuple):
    history: NevadaChart | LifeData
    clock: Clock
    notices: list[Notice]
    ledger: DatedRecords | None = None
    unwatched: Sequence[tuple[float, float]] = ()


class NoLifeData(fields.DescribedField[LifeData]):
    """Stands for `data` on a route that needs a calendar, so that the refusal says why."""

    json_schema = {"not": {}}  # noqa: RUF012

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> LifeData:
        raise ValidationError(
            "This route needs to know when the units shipped, and life data does not say. Send `lots` or `records` "
            "instead."
        )


class FieldDataRequest(Request):
    """The members of a request that takes lots, records or life data."""

    lots: Lots | None = optional(LotsField("One lot for each period, oldest first, with none left out."), echoed=False)
    records: Records | None = optional(RecordsField(), echoed=False)
    data: LifeData | None = optional(
        NoLifeData("Not accepted here, because life data does not say when units shipped."), echoed=False
    )
    as_of: str | None = optional(Date("With `records`: the last day that they cover."))
    period: str | None = optional(
        fields.Choice("With `records`: the length of a period, by default a month.", NOTATIONS)
    )
    timing: str = member(
        fields.Choice(
            "The ages that a period's returns stand for. `mid_period` suits sales that are spread through the period.",
            TIMINGS,
            load_default="mid_period",
        )
    )
    warranty_length: float | None = member(
        fields.Number(
            "The age at which cover ends: in periods, or in the unit of `data`.",
            least=SHORTEST_WARRANTY,
            most=GREATEST_AGE,
            load_default=None,
        )
    )
    service_delay: float = member(
        fields.Number("Periods from shipment to service.", least=0, most=LONGEST_DELAY, load_default=0.0)
    )
    reporting_delay: float = member(
        fields.Number(
            "Periods from a failure to the date of its return.", least=0, most=LONGEST_DELAY, load_default=0.0
        )
    )
    field_data: FieldData = field(default_factory=lambda: _NO_FIELD_DATA)  # set by `with_field_data`

    @property
    def chart(self) -> NevadaChart | None:
        return history if isinstance(history := self.field_data.history, NevadaChart) else None

    def with_field_data(self, body: Mapping[str, Any], sources: Sequence[str], *, needed: bool = True) -> Self:
        """Read the field data from the one of `sources` that was sent."""
        given = [name for name in sources if name in body]
        if len(given) > 1:
            raise ValidationError(f"Send `{given[0]}` or `{given[1]}`, not both.", given[1])
        if needed and not given:
            raise ValidationError(f"Field data is missing. Send one of {', '.join(sources)}.", "lots")
        clock = Clock(self.timing, self.service_delay + self.reporting_delay, self.warranty_length or math.inf)
        if self.records is None:
            return replace(self, field_data=self._undated(body, clock))
        if self.as_of is None:
            message = "Missing. Records need the last day that they cover, such as 2025-12-31."
            raise ValidationError(Mendable(message), "as_of")
        period = self.period or "month"
        ledger = DatedRecords(self.records, day_of(self.as_of), period)
        return replace(self, period=period, field_data=self._dated(ledger, clock))

    def _undated(self, body: Mapping[str, Any], clock: Clock) -> FieldData:
        refuse_members(body, ("as_of", "period", "on_record_error"), "Applies to `records` only.")
        if lots := self.lots:
            chart = chart_of_lots(lots.labels, lots.shipped, lots.returns, clock, lots.retired)
            return FieldData(chart, clock, chart.notices())
        calendar_only = ("exclude_periods", "exclude_suspect_periods", "reporting_delay")
        refuse_members(body, calendar_only, "Applies to `lots` and `records` only.")
        if not body.get("future_shipments"):
            refuse_members(body, ("service_delay",), "Applies to `lots`, `records` and `future_shipments` only.")
        if self.data is None:
            return FieldData(LifeData.of([], []), clock, [])
        all_kept = self.data.rows == sum(map(len, filter(None, body["data"].values())))
        data, notices = on_record(self.data, clock.warranty)
        return FieldData(data, clock, notices, unwatched=[] if all_kept else unwatched(body["data"]))

    def _dated(self, ledger: DatedRecords, clock: Clock) -> FieldData:
        first, end = ledger.span
        earliest = np.where(ledger.usable, ledger.records.sold, ledger.as_of + 1).argmin()
        check_limit("points", end - first, "periods from this sale to `as_of`", f"/records/{earliest}/sale_date")
        chart = ledger.chart(clock)
        return FieldData(chart, clock, [*ledger.notices(), *chart.notices()], ledger)


_NO_FIELD_DATA: FieldData = FieldData(LifeData.of([], []), Clock("mid_period", 0.0, math.inf), [])


class CleanedDataRequest(FieldDataRequest):
    """Adds the members that say what a computation leaves out of its field data."""

    on_record_error: str | None = optional(
        fields.Choice(
            "With `records`: whether a record with an error is refused (the default) or left out.", ("refuse", "drop")
        )
    )
    exclude_periods: list[Label] = member(
        fields.Items(
            LabelField(),
            "Labels of lots to leave out of the fit. Their survivors are still forecast.",
            load_default=list,
        )
    )

    def settings(self) -> dict[str, Any]:
        return ({} if self.records is None else {"on_record_error": "refuse"}) | super().settings()

    def _dated(self, ledger: DatedRecords, clock: Clock) -> FieldData:
        if self.on_record_error != "drop":
            _refuse_faults(ledger)
        return super()._dated(ledger, clock)

    def excluded_lots(self, chart: NevadaChart) -> Mask:
        places = {str(label): index for index, label in enumerate(chart.labels)}
        excluded = np.zeros(chart.lots, bool)
        for index, label in enumerate(self.exclude_periods):
            if str(label) not in places:
                message = f"No lot is called {label}. The lots run from {chart.labels[0]} to {chart.labels[-1]}."
                raise InvalidInput(message, f"/exclude_periods/{index}", [CHOOSE_EXCLUDED])
            excluded[places[str(label)]] = True
        if excluded.all():
            raise InvalidInput(
                "Every lot is excluded, so there is no data left to fit.", "/exclude_periods", [CHOOSE_EXCLUDED]
            )
        return excluded


def refuse_members(body: Mapping[str, Any], names: Iterable[str], reason: str) -> None:
    if errors := {name: [reason] for name in names if body.get(name)}:
        raise ValidationError(errors)


def _refuse_faults(ledger: DatedRecords) -> None:
    advice = "Correct it, or set `on_record_error` to `drop`. /v1/warranty/screenings lists all such records."
    faults = {
        int(row): FAULTS[code]
        for code, rows in ledger.faults.items()
        if code not in NOT_YET
        for row in rows.nonzero()[0][:MOST_ERRORS]
    }
    errors = [
        ErrorEntry(pointer=f"/records/{row}/{name}", detail=f"{reason} {advice}")
        for row, (name, reason) in sorted(faults.items())[:MOST_ERRORS]
    ]
    if errors:
        remedies = (
            Remedy("Leave out every record that has an error", {"on_record_error": "drop"}),
            Remedy("List all such records", path="/v1/warranty/screenings"),
        )
        raise invalid_request([replace(errors[0], remedies=remedies), *errors[1:]])
