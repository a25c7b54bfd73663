"""The members that carry field data, which the warranty routes share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from marshmallow import ValidationError
from marshmallow.fields import Field

from service.operations.legacy import Request
from service.operations.problems import MOST_ERRORS, check_limit
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE
from service.operations.schemas.life_data_field import unwatched
from service.operations.warranty.lots_field import LabelField, LotsField
from service.operations.warranty.records_field import Date, RecordsField, day_of
from service.reliability.data.life_data import LifeData
from service.reliability.errors import InvalidInput, Notice
from service.reliability.types import Mask
from service.reliability.warranty.chart import TIMINGS, Clock, NevadaChart, chart_of_lots
from service.reliability.warranty.recorded_age import on_record
from service.reliability.warranty.records import FAULTS, NOT_YET, NOTATIONS, DatedRecords

# What `settings` leaves out: the data, and the forms into which it was read.
INPUTS = ("lots", "records", "data", "model", "field", "options")
LONGEST_DELAY = 10_000
SHORTEST_WARRANTY = 1e-6


class FieldData(NamedTuple):
    history: NevadaChart | LifeData
    clock: Clock
    notices: list[Notice]
    ledger: DatedRecords | None = None
    unwatched: Sequence[tuple[float, float]] = ()


class ChartMembers(fields.Strict):
    """The base of a request that takes lots or records."""

    lots = LotsField()
    records = RecordsField()
    as_of = Date("With `records`: the last day that they cover.")
    period = fields.Choice("With `records`: the length of a period, by default a month.", NOTATIONS)
    timing = fields.Choice(
        "The ages that a period's returns stand for. `mid_period` suits sales that are spread through the period.",
        TIMINGS,
        load_default="mid_period",
    )
    warranty_length = fields.Number(
        "The age at which cover ends: in periods, or in the unit of `data`.",
        least=SHORTEST_WARRANTY,
        most=GREATEST_AGE,
        load_default=None,
    )
    service_delay = fields.Number("Periods from shipment to service.", least=0, most=LONGEST_DELAY, load_default=0.0)
    reporting_delay = fields.Number(
        "Periods from a failure to the date of its return.", least=0, most=LONGEST_DELAY, load_default=0.0
    )


class NoLifeData(Field[None]):
    """Stands for `data` on a route that needs a calendar, so that the refusal says why."""

    json_schema: dict[str, Any] = {"not": {}}  # noqa: RUF012

    def __init__(self) -> None:
        super().__init__(metadata={"description": "Not taken: life data has no calendar."})

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> None:
        raise ValidationError("Life data does not say when units shipped, and this needs that. Send lots or records.")


class CleaningMembers(fields.Strict):
    """What a computation leaves out of its field data."""

    on_record_error = fields.Choice(
        "With `records`: whether one with a plain error is refused (the default) or left out.", ("refuse", "drop")
    )
    exclude_periods = fields.Items(
        LabelField(), "Labels of lots to leave out of the fit. Their survivors are still forecast.", load_default=list
    )


def field_data(
    request: Request, body: Mapping[str, Any], sources: Iterable[str], *, needed: bool = True, lenient: bool = False
) -> FieldData:
    """The request's field data, from the one of `sources` that it has. It fills in the defaults that apply."""
    given = [name for name in sources if name in request]
    if len(given) > 1:
        raise ValidationError(f"Send `{given[0]}` or `{given[1]}`, not both.", given[1])
    if needed and not given:
        raise ValidationError(f"Field data is missing. Send one of {', '.join(sources)}.", "lots")
    delay = request["service_delay"] + request["reporting_delay"]
    clock = Clock(request["timing"], delay, request["warranty_length"] or math.inf)
    if "records" in request:
        return _from_records(request, clock, lenient)
    refuse_members(request, ("as_of", "period", "on_record_error"), "Applies to `records` only.")
    if "lots" in request:
        labels, shipped, returns, retired = request["lots"]
        chart = chart_of_lots(labels, shipped, returns, clock, retired)
        return FieldData(chart, clock, chart.notices())
    calendar_only = ("exclude_periods", "exclude_suspect_periods", "reporting_delay")
    refuse_members(request, calendar_only, "Applies to `lots` and `records` only.")
    if not request.get("future_shipments"):
        refuse_members(request, ("service_delay",), "Applies to `lots`, `records` and `future_shipments` only.")
    if "data" not in request:
        return FieldData(LifeData.of([], []), clock, [])
    all_kept = request["data"].rows == sum(map(len, body["data"].values()))
    data, notices = on_record(request["data"], clock.warranty)
    return FieldData(data, clock, notices, unwatched=[] if all_kept else unwatched(body["data"]))


def refuse_members(members: Mapping[str, Any], names: Iterable[str], reason: str) -> None:
    if errors := {name: [reason] for name in names if members.get(name)}:
        raise ValidationError(errors)


def _from_records(request: Request, clock: Clock, lenient: bool) -> FieldData:
    if "as_of" not in request:
        raise ValidationError("Missing. Records need the last day that they cover, such as 2025-12-31.", "as_of")
    ledger = DatedRecords(request["records"], day_of(request["as_of"]), request.setdefault("period", "month"))
    if not lenient and request.setdefault("on_record_error", "refuse") == "refuse":
        _refuse_faults(ledger)
    if lenient and not ledger.usable.any():
        return FieldData(LifeData.of([], []), clock, [], ledger)
    first, end = ledger.span
    earliest = np.where(ledger.usable, ledger.records.sold, ledger.as_of + 1).argmin()
    check_limit("points", end - first, "periods from this sale to `as_of`", f"/records/{earliest}/sale_date")
    chart = ledger.chart(clock)
    return FieldData(chart, clock, [*ledger.notices(), *chart.notices()], ledger)


def _refuse_faults(ledger: DatedRecords) -> None:
    advice = 'Correct it, or send `"on_record_error": "drop"`; /v1/warranty/screenings lists all such records.'
    errors = {
        int(row): {FAULTS[code][0]: [f"{FAULTS[code][1]} {advice}"]}
        for code, rows in ledger.faults.items()
        if code not in NOT_YET
        for row in rows.nonzero()[0][:MOST_ERRORS]
    }
    if errors:
        raise ValidationError({"records": dict(sorted(errors.items()))})


def excluded_lots(request: Request, chart: NevadaChart) -> Mask:
    places = {str(label): index for index, label in enumerate(chart.labels)}
    excluded = np.zeros(chart.lots, bool)
    for index, label in enumerate(request["exclude_periods"]):
        if str(label) not in places:
            first, last = chart.labels[0], chart.labels[-1]
            raise InvalidInput(
                f"No lot is called {label}. They run from {first} to {last}.", f"/exclude_periods/{index}"
            )
        excluded[places[str(label)]] = True
    if excluded.all():
        raise InvalidInput("Leaves no lot to work from.", "/exclude_periods")
    return excluded
