"""A view as one HTML file."""

import base64
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from service.operations.json_objects import load
from service.operations.schemas.results import Estimate
from service.rendering import text
from service.rendering.cautions import cautions
from service.rendering.chart import Chart
from service.rendering.drawing import picture
from service.rendering.table import ReportTable, is_estimate, members
from service.rendering.view import AnyView

MOST_ROWS = 200

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    finalize=text.plain,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATE = _ENVIRONMENT.get_template("report.html")


class Cell(NamedTuple):
    value: str
    bounds: str = ""

    @property
    def spelled_out(self) -> str:
        return f"{self.value} ({self.bounds})" if self.bounds else self.value


def report(view: AnyView, kind: str) -> bytes:
    return _TEMPLATE.render(
        title=view.label("title") or kind,
        kind=kind if view.label("title") else "",
        facts=view.facts(),
        digests=view.source.digests,
        bounds_note=view.bounds_note(),
        findings=[finding for finding in view.findings() if finding],
        highlights=view.highlights(),
        warnings=cautions(view.warnings),
        pictures=[_picture(chart) for chart in view.charts()],
        tables=[_table(table) for table in view.tables() if table.rows],
        settings={key: text.spelled_out(value) for key, value in view.listed_settings().items()},
    ).encode()


def _picture(chart: Chart) -> dict[str, str]:
    """Embed a chart as an image, inside which a browser runs no script and fetches nothing."""
    return {
        "source": "data:image/svg+xml;base64," + base64.b64encode(picture([chart], "svg")).decode(),
        "description": ". ".join(filter(None, [chart.title, chart.subtitle])),
    }


def _table(table: ReportTable) -> dict[str, Any]:
    rows = table.cells(MOST_ROWS)
    columns = table.columns or {key: text.heading(key) for key in members(rows)}
    keys = [key for key in columns if any(row.get(key) is not None for row in rows)]
    cut = (
        f"These are the first {MOST_ROWS} of {len(table.rows):,} rows. The workbook has them all."
        if table.rows[MOST_ROWS:]
        else ""
    )
    sides = {key: columns[key] and _only_side([row.get(key) for row in rows]) for key in keys}
    return {
        "title": table.title,
        "headings": [Cell(columns[key], sides[key] and text.bound_name(sides[key])) for key in keys],
        "worded": [all(isinstance(row.get(key), str | list | None) for row in rows) for key in keys],
        "rows": [
            [_cell(row.get(key), table.shown_as.get(key, text.value), sides[key]) for key in keys] for row in rows
        ],
        "note": f"{table.note} {cut}".strip(),
    }


def _only_side(values: list[Any]) -> str:
    """The side of a column's bounds if they have but one, which its heading then names."""
    found = {side for value in filter(is_estimate, values) for side in ("lower", "upper") if value[side] is not None}
    return found.pop() if len(found) == 1 else ""


def _cell(value: Any, show: text.Show, side: str) -> Cell:
    if not is_estimate(value):
        return Cell(show(value))
    return Cell(show(value["estimate"]), show(value[side]) if side else text.span(load(Estimate, value), show))
