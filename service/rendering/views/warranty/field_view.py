"""What the warranty views share."""

from collections.abc import Sequence
from typing import TypeVar

from service.operations.operation import ResultT
from service.operations.warranty.field_data import FieldDataRequest
from service.operations.warranty.reserves.result import Reconciliation
from service.reliability.warranty.periods import DAY, MONTH, WEEK
from service.rendering import text
from service.rendering.axes import NamedAxis
from service.rendering.table import ReportTable, Row
from service.rendering.view import RequestNotKept, View

_PERIODS = (((MONTH, 1), "month"), ((MONTH, 3), "quarter"), ((WEEK, 1), "week"), ((DAY, 1), "day"), ((DAY, 7), "week"))


FieldRequestT = TypeVar("FieldRequestT", bound=FieldDataRequest)


class FieldView(View[FieldRequestT, ResultT]):
    @property
    def period(self) -> str:
        """What a period is called."""
        try:
            chart = self.request.chart
        except RequestNotKept:
            return self.settings.get("period") or "period"
        named = chart and (chart.calendar.notation, chart.calendar.step)
        return self.request.period or next((name for key, name in _PERIODS if key == named), "period")

    @property
    def age_label(self) -> str:
        return f"Age ({self.period}s in service)"


def period_axis(label: str, labels: Sequence[object], numbers: Sequence[int]) -> NamedAxis:
    """By the periods' own labels, or by `numbers` if any period has none."""
    names = numbers if None in labels else labels
    return NamedAxis(label, include=(-0.5, len(names) - 0.5), least=-0.75, most=len(names) - 0.25, names=names)


def amount(value: float | None) -> str:
    """An expected count or cost, with no more digits than it can bear."""
    return text.number(value, 3)


def reconciliation_table(reconciliation: Reconciliation) -> ReportTable:
    """The rows of sales and of claims that were read, left out and used."""
    rows: list[Row] = []
    for name, table in (("Sales", reconciliation.sales), ("Claims", reconciliation.claims)):
        left_out = [(f"Left out. {text.message(entry.detail)}", entry.rows) for entry in table.reasons]
        lines = [("Read", table.read), *left_out, ("Used", table.used)]
        rows += [{"table": name, "line": line, "rows": count} for line, count in lines]
    return ReportTable("Reconciliation", rows, {"table": "Table", "line": "", "rows": "Rows"})
