"""The answers in a batch as typed results, and the figures of each that a batch's report shows."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple, NoReturn

from service.operations.json_objects import Json, dump, load, members_of
from service.operations.life_data.comparisons import ComparisonResult
from service.operations.registry import OPERATIONS
from service.operations.schemas.fitting import SampleCounts
from service.operations.schemas.results import Estimate, Quantile, Reliability, Result
from service.operations.warranty.forecast_result import WarrantyForecastResult
from service.operations.warranty.reserves.result import WarrantyReserveResult
from service.operations.warranty.spares.result import WarrantySparesResult
from service.reliability.distributions.model import Model
from service.rendering import text
from service.rendering.table import ReportTable, Row, leaves, members
from service.rendering.view import AnyView, RequestNotKept, View
from service.rendering.views.life import b_life
from service.rendering.views.warranty.forecasts import last_period

_NAME = "group name"  # no member of a result has a space in its name


class AnsweredRequest(NamedTuple):
    name: str
    result: Result

    @classmethod
    def of(cls, name: str, body: Json) -> "AnsweredRequest":
        return cls(name, load(_result_type(frozenset(body)), body))

    @property
    def data_date(self) -> str:
        result = self.result
        return result.settings.get("as_of") or (
            last_period(result) if isinstance(result, WarrantyForecastResult) else ""
        )

    @property
    def amounts(self) -> dict[str, Estimate | None]:
        """A forecast's or a reserve's totals, by their headings, with the money first."""
        match self.result:
            case WarrantyForecastResult(total_cost=cost, total=returns):
                return {"Cost": cost, "Returns": returns}
            case WarrantyReserveResult(total=total):
                return {"Reserve": total.reserve, "Claims": total.claims}
        return {}

    @property
    def first_b_life(self) -> Quantile | None:
        return next((it for it in _parts(self.result) if isinstance(it, Quantile)), None)

    def chief_figures(self) -> Row:
        """The figures for a batch's table, by heading. A result with none of the usual ones gives all that it has."""
        result, found = self.result, dict[str, object](self.amounts)
        if isinstance(result, WarrantyForecastResult):
            found["Spares"] = result.spares
        if isinstance(result, WarrantySparesResult):
            total = result.total
            found |= {"Parts": total.parts, "Stock level": total.stock_level, "Last-time buy": total.last_time_buy}
        parts = _parts(result.ranking[0] if isinstance(result, ComparisonResult) else result)
        for model in (it for it in parts if isinstance(it, Model)):
            found["Model"] = text.capital(text.model(model))
        for sample in (it for it in parts if isinstance(it, SampleCounts)):
            found |= {"Units": sample.units, "Failed": sample.failures}
        found |= {b_life(it.probability): it for it in parts if isinstance(it, Quantile)}
        found |= {f"Reliability at {text.exact(it.time)}": it for it in parts if isinstance(it, Reliability)}
        if found:
            return found
        figures = leaves(dump(result), whole_estimates=True)
        return {text.heading(path): value for path, value in figures if not isinstance(value, list)}


def stacked_tables(views: Mapping[str, AnyView], label: str, money: text.Show) -> list[ReportTable]:
    """The tables of several results, by their names. Tables of one title are joined, with the name in each row."""
    rows: dict[str, list[Row]] = {}
    found: dict[str, ReportTable] = {}
    for name, view in views.items():
        for table in _tables_without_request(view):
            cells = table.cells()
            rows.setdefault(table.title, []).extend({_NAME: name, **row} for row in cells)
            earlier = found.get(table.title) or replace(table, columns={_NAME: label})
            columns = table.columns or {key: text.heading(key) for key in members(cells)}
            shown_as = {key: money if show == view.money else show for key, show in table.shown_as.items()}
            found[table.title] = replace(earlier, columns={**earlier.columns, **columns}, shown_as=shown_as)
    return [replace(table, rows=rows[title]) for title, table in found.items()]


def _tables_without_request(view: AnyView) -> list[ReportTable]:
    try:
        return view.workbook_tables()
    except RequestNotKept:
        return View.tables(view)


def request_not_kept() -> NoReturn:
    raise RequestNotKept


def _parts(result: Result) -> list[object]:
    """A result's members, with the first item in place of each list."""
    return [value[0] if isinstance(value, list) and value else value for value in vars(result).values()]


@cache
def _result_type(names: frozenset[str]) -> type[Result]:
    """A batch's result does not name its routes, so each answer's type is the one whose members match best."""

    def mismatches(kind: type[Result]) -> int:
        known = {member.key: member.has_default for member in members_of(kind)}
        return len(names - known.keys()) + sum(not optional and name not in names for name, optional in known.items())

    return min((operation.result for operation in OPERATIONS.values()), key=mismatches)
