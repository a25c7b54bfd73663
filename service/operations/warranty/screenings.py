"""POST /v1/warranty/screenings."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.schemas import fields
from service.operations.schemas.requests import BoundedRequest, member, optional
from service.operations.schemas.results import Estimate, Result
from service.operations.warranty import examples
from service.operations.warranty.field_data import FieldData, FieldDataRequest
from service.operations.warranty.lots_field import LabelField, label_or_null
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Level
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.types import Mask
from service.reliability.warranty.chart import Clock, NevadaChart
from service.reliability.warranty.periods import Label
from service.reliability.warranty.records import FAULTS, DatedRecords
from service.reliability.warranty.screening import LotWindow, Screening, default_window


class WarrantyScreeningRequest(FieldDataRequest, BoundedRequest):
    window: int | None = optional(
        fields.Whole("Lots in each window: by default 6, or a twentieth of them if that is more.", least=1)
    )
    max_errors: int = member(
        fields.Whole("The most records to list in `record_errors`.", limit="rows", load_default=10_000)
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        request = self.with_field_data(body, ("lots", "records"))
        return replace(request, window=self.window or default_window(request.chart)) if request.chart else request

    def _dated(self, ledger: DatedRecords, clock: Clock) -> FieldData:
        return (
            super()._dated(ledger, clock) if ledger.usable.any() else FieldData(LifeData.of([], []), clock, [], ledger)
        )


class RecordFault(JsonObject, component="RecordError"):
    index: Annotated[int, "Its place in `records`, from 0."]
    row: Annotated[int, "Its place from 1; for a file, its row."]
    code: Annotated[
        str,
        "`unreadable_sale_date`, `unreadable_return_date`, `return_before_sale`, `sale_after_as_of`, "
        "`return_after_as_of` or `repeated_serial`.",
    ]
    reason: str
    member: Annotated[str, "The member at fault."]
    serial: Annotated[Label | None, label_or_null("Its serial number, if it has one.")]


class WindowShape(JsonObject, component="Window"):
    first_period: Annotated[Label | None, label_or_null("The label of its first lot.")]
    last_period: Annotated[Label | None, label_or_null("The label of its last lot.")]
    shipped: int
    returns: int
    shape: Annotated[Estimate | None, "The Weibull shape of its lots; null if their returns do not give one."]


class SeparateWindow(WindowShape):
    shape_ratio: Annotated[
        float | None, "Its shape over that of the sound windows, at the ages that both have reached."
    ]
    early_ratio: Annotated[
        float | None, "Its early returns over what its later ones imply, going by the sound windows."
    ]
    suspect: Annotated[bool, "Whether early returns seem to be missing."]


class WarrantyScreeningResult(Result):
    record_errors: Annotated[list[RecordFault], "Records with errors, in order, up to `max_errors`."]
    record_error_counts: Annotated[dict[str, int], "How many records have each `code`, listed or not."]
    expanding_windows: Annotated[list[WindowShape], "The first window of lots, the first two, and so on."]
    separate_windows: Annotated[list[SeparateWindow], "Each window of lots alone."]
    suspect_periods: Annotated[list[Annotated[Label | None, LabelField()]], "The lots that seem to lack early returns."]
    clean_shape: Annotated[Estimate | None, "The Weibull shape without the suspect lots."]


def run(request: WarrantyScreeningRequest, progress: Progress) -> WarrantyScreeningResult:
    chart, ledger, notices, level = request.chart, request.field_data.ledger, request.field_data.notices, request.level
    errors, counts = _record_errors(ledger, request.max_errors) if ledger else ([], {})
    if len(errors) < (total := sum(counts.values())):
        message = f"`record_errors` lists the first {len(errors):,} of {total:,}. Raise `max_errors`."
        remedy = Remedy("List them all", {"max_errors": str(total)})
        notices = [*notices, Notice("more_record_errors", message, (remedy,))]
    result = WarrantyScreeningResult(
        record_errors=errors,
        record_error_counts=counts,
        expanding_windows=[],
        separate_windows=[],
        suspect_periods=[],
        clean_shape=None,
    )
    if not (chart and request.window):
        return replace(
            result,
            warnings=[
                *notices,
                Notice(
                    "no_sound_records", "Every record has an error, so there is nothing to screen. See `record_errors`."
                ),
            ],
        )

    screening = Screening(chart.recorded, request.window)
    suspect = screening.suspects()
    progress(0.5)
    separate = screening.separate(suspect)
    return replace(
        result,
        expanding_windows=[_window(window, chart, level) for window in screening.expanding()],
        separate_windows=[
            SeparateWindow(
                **vars(_window(window, chart, level)),
                shape_ratio=None if math.isnan(window.shape_ratio) else window.shape_ratio,
                early_ratio=None if math.isnan(window.early_ratio) else window.early_ratio,
                suspect=bool(suspect[window.first : window.stop].any()),
            )
            for window in separate
        ],
        suspect_periods=[chart.calendar.label(lot) for lot in suspect.nonzero()[0].tolist()],
        clean_shape=_shape(screening.weibull(screening.sound_table(suspect)), level),
        warnings=[*notices, *_findings(suspect, separate)],
    )


def _record_errors(ledger: DatedRecords, most: int) -> tuple[list[RecordFault], dict[str, int]]:
    codes, faults = list(ledger.faults), np.array(list(ledger.faults.values()))
    rows = np.flatnonzero(faults.any(0))[:most]
    errors = []
    for row, kind in zip(rows.tolist(), faults[:, rows].argmax(0).tolist(), strict=True):
        (name, reason), serial = FAULTS[codes[kind]], ledger.records.serial(row)
        errors.append(RecordFault(index=row, row=row + 1, code=codes[kind], reason=reason, member=name, serial=serial))
    return errors, {code: count for code, count in zip(codes, faults.sum(1).tolist(), strict=True) if count}


def _shape(model: Model | None, level: Level) -> Estimate | None:
    if model is None:
        return None
    (shape,) = DeltaBounds(model).estimates(quantities.parameters(model.family)[:1], level)
    return Estimate.single(shape, level)


def _window(window: LotWindow, chart: NevadaChart, level: Level) -> WindowShape:
    lots = slice(window.first, window.stop)
    return WindowShape(
        first_period=chart.calendar.label(window.first),
        last_period=chart.calendar.label(window.stop - 1),
        shipped=int(chart.shipped[lots].sum()),
        returns=int(chart.returned[lots].sum()),
        shape=_shape(window.model, level),
    )


def _findings(suspect: Mask, windows: list[LotWindow]) -> list[Notice]:
    if suspect.any():
        message = f"{suspect.sum()} of {suspect.size} lots seem to lack early returns."
        if suspect.mean() > 0.5:
            message += " That is most of the lots, so check also whether the other lots have begun to fail early."
        message += " To leave them out of a forecast, list them in its `exclude_periods`."
        remedy = Remedy("Forecast without them", path="/v1/warranty/forecasts")
        return [Notice("missing_early_returns", message, (remedy,))]
    if all(math.isnan(window.shape_ratio) for window in windows):
        message = (
            "There are too few returns to compare the Weibull shapes of any two windows of lots. Missing early returns "
            "could therefore go undetected."
        )
        return [Notice("too_little_to_screen", message)]
    return []


def cost(request: WarrantyScreeningRequest) -> float:
    chart, ledger = request.chart, request.field_data.ledger
    seconds = 0.005 + (3e-6 * min(request.max_errors, ledger.usable.size) if ledger else 0)
    if chart and request.window:
        windows = chart.lots / request.window
        seconds += windows * (4e-3 + 4e-6 * chart.longest) + chart.lots * (2e-4 + 2e-7 * chart.longest)
    return seconds


OPERATION = Operation(
    path="/v1/warranty/screenings",
    summary="List records with errors, and find lots whose early returns are missing",
    run=run,
    title="Check of the returns data",
    main_options=("as_of", "window"),
    cost=cost,
    examples=examples.SCREENINGS,
    layouts=("nevada_chart", "records"),
    model_version="2",
)
