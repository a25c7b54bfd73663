"""A result as a plot, a table or a report."""

from collections.abc import Callable

import numpy as np

from service.operations import batches
from service.operations.batches import BatchResult
from service.operations.json_objects import Json, dump, load
from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.operations.schemas.requests import Request
from service.rendering import text
from service.rendering.cautions import headlines
from service.rendering.drawing import picture
from service.rendering.report import report
from service.rendering.source import Provenance
from service.rendering.spreadsheet import spreadsheet
from service.rendering.view import AnyView, View
from service.rendering.views import VIEWS
from service.rendering.views.batches import BatchView
from service.rendering.workbook import workbook

__all__ = ["FORMATS", "formats_for", "render", "view_for"]

FORMATS = {
    "svg": "image/svg+xml",
    "png": "image/png",
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def formats_for(path: str) -> tuple[str, ...]:
    has_plot = VIEWS.get(path, View).plot is not View.plot
    return tuple(FORMATS) if has_plot else ("csv", "html", "xlsx")


def view_for(path: str, load_request: Callable[[], Request], result: Json) -> AnyView:
    kind = BatchResult if path == batches.PATH else OPERATIONS[path].result
    return VIEWS.get(path, View)(load_request, load(kind, result))


def render(
    path: str, load_request: Callable[[], Request], result: Json, format: str, source: Provenance | None = None
) -> bytes:
    """`result` is the JSON that the operation gave, in this release or in an older one."""
    if format not in formats_for(path):
        raise Problem(406, "not_acceptable", f"A result of {path} comes as json, {', '.join(formats_for(path))}.")
    # Logarithms of 0 and the like are expected; what is not finite is not drawn.
    with np.errstate(all="ignore"):
        view = view_for(path, load_request, result)
        view.source = source or view.source
        if isinstance(view, BatchView) and view.source.path in VIEWS and view.source.path != path:
            view.entry_view = VIEWS[view.source.path]
        kind = view.heading or OPERATIONS[path].summary
        with text.bounds_at(view.settings):
            if format == "csv":
                return spreadsheet(dump(view.sheet()), result["warnings"])
            if format == "html":
                return report(view, kind)
            if format == "xlsx":
                return workbook(view, view.label("title") or kind)
            return picture(view.plot(), format, _caution(view), view.label("title"))


def _caution(view: AnyView) -> str:
    """A picture travels without its result, so it names the warnings."""
    return f"Warnings: {headlines(view.warnings)}. The report explains them." if view.warnings else ""
