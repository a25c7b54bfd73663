"""POST /v1/warranty/screenings."""

import math
from typing import Any

import numpy as np
from marshmallow import post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields
from service.operations.warranty import examples
from service.operations.warranty.field_data import INPUTS, ChartMembers, NoLifeData, field_data
from service.operations.warranty.schemas import WarrantyScreeningResult
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Level
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.types import Mask
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.records import FAULTS, DatedRecords
from service.reliability.warranty.screening import LotWindow, Screening, default_window


class WarrantyScreeningRequest(ChartMembers):
    data = NoLifeData()
    window = fields.Whole("Lots in each window: by default 6, or a twentieth of them if that is more.", least=1)
    max_errors = fields.Whole("The most records to list in `record_errors`.", limit="rows", load_default=10_000)
    confidence = fields.confidence()
    sides = fields.sides()

    @post_load(pass_original=True)
    def _read(self, request: Request, body: Any, **_: Any) -> Request:
        request["field"] = field = field_data(request, body, ("lots", "records"), lenient=True)
        if isinstance(field.history, NevadaChart):
            request.setdefault("window", default_window(field.history))
        return request


def run(request: Request, progress: Progress) -> Result:
    chart, _, notices, ledger, _ = request["field"]
    errors, counts = _record_errors(ledger, request["max_errors"]) if ledger else ([], {})
    if len(errors) < sum(counts.values()):
        message = f"`record_errors` lists the first {len(errors):,} of {sum(counts.values()):,}. Raise `max_errors`."
        notices = [*notices, Notice("more_record_errors", message)]
    result = {"record_errors": errors, "record_error_counts": counts}
    if not isinstance(chart, NevadaChart):
        empty: Result = {"expanding_windows": [], "separate_windows": [], "suspect_periods": [], "clean_shape": None}
        return result | empty | {"warnings": [*notices, Notice("no_sound_records", "Every record has a plain error.")]}

    screening, level = Screening(chart.recorded, request["window"]), results.level_of(request)
    suspect = screening.suspects()
    progress(0.5)
    separate = screening.separate(suspect)
    return result | {
        "expanding_windows": [_window_json(window, chart, level) for window in screening.expanding()],
        "separate_windows": [
            _window_json(window, chart, level)
            | {name: _or_none(getattr(window, name)) for name in ("shape_ratio", "early_ratio")}
            | {"suspect": suspect[window.first : window.stop].any()}
            for window in separate
        ],
        "suspect_periods": [chart.calendar.label(lot) for lot in suspect.nonzero()[0].tolist()],
        "clean_shape": _shape_json(screening.weibull(screening.sound_table(suspect)), level),
        "warnings": [*notices, *_findings(suspect, separate)],
    }


def _record_errors(ledger: DatedRecords, most: int) -> tuple[list[Result], dict[str, int]]:
    codes, faults = list(ledger.faults), np.array(list(ledger.faults.values()))
    rows = np.flatnonzero(faults.any(0))[:most]
    errors = [
        {
            "index": row,
            "row": row + 1,
            "code": codes[kind],
            "reason": FAULTS[codes[kind]][1],
            "member": FAULTS[codes[kind]][0],
            "serial": ledger.records.serial(row),
        }
        for row, kind in zip(rows.tolist(), faults[:, rows].argmax(0).tolist(), strict=True)
    ]
    return errors, {code: count for code, count in zip(codes, faults.sum(1).tolist(), strict=True) if count}


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _shape_json(model: Model | None, level: Level) -> Result | None:
    if model is None:
        return None
    (shape,) = DeltaBounds(model).estimates(quantities.parameters(model.family)[:1], level)
    return results.estimates_json(shape, level)[0]


def _window_json(window: LotWindow, chart: NevadaChart, level: Level) -> Result:
    lots = slice(window.first, window.stop)
    return {
        "first_period": chart.calendar.label(window.first),
        "last_period": chart.calendar.label(window.stop - 1),
        "shipped": int(chart.shipped[lots].sum()),
        "returns": int(chart.returned[lots].sum()),
        "shape": _shape_json(window.model, level),
    }


def _findings(suspect: Mask, windows: list[LotWindow]) -> list[Notice]:
    if suspect.any():
        message = f"{suspect.sum()} of {suspect.size} lots seem to lack early returns."
        if suspect.mean() > 0.5:
            message += " That is most of them: check too whether the others began to fail early."
        return [Notice("missing_early_returns", f"{message} A forecast leaves out those in its `exclude_periods`.")]
    if all(math.isnan(window.shape_ratio) for window in windows):
        message = "No two windows have enough returns to compare their shapes, so a hidden gap could go unseen."
        return [Notice("too_little_to_screen", message)]
    return []


def cost(request: Request) -> float:
    chart, ledger = request["field"].history, request["field"].ledger
    seconds = 0.005 + (3e-6 * min(request["max_errors"], ledger.usable.size) if ledger else 0)
    if isinstance(chart, NevadaChart):
        windows = chart.lots / request["window"]
        seconds += windows * (4e-3 + 4e-6 * chart.longest) + chart.lots * (2e-4 + 2e-7 * chart.longest)
    return seconds


OPERATION = Operation(
    path="/v1/warranty/screenings",
    summary="List records with plain errors, and find lots whose early returns are missing",
    request_schema=WarrantyScreeningRequest,
    result_schema=WarrantyScreeningResult,
    run=run,
    cost=cost,
    examples=examples.SCREENINGS,
    inputs=INPUTS,
    layouts=("nevada_chart", "records"),
)
