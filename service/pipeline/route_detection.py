"""Finds the routes that could read a file. Each layout is tried in full, since its header alone proves little."""

from contextlib import suppress
from typing import Annotated, NamedTuple

from service.operations.json_objects import JsonObject
from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from service.tables import work_orders
from service.tables.exports import KINDS
from service.tables.files import header_of
from service.tables.formats import grids_of
from service.tables.grid import Grid
from service.tables.multipart import Upload, read_uploads
from service.tables.options import QUERY_OPTIONS, Options
from service.tables.preview import preview_exports
from service.tables.query import Pairs
from service.tables.work_orders.preview import holds_work_orders

EXPORTS, WORK_ORDERS = "exports", "work_orders"
READERS = {path: operation for path, operation in OPERATIONS.items() if operation.layouts}

# For these layouts the header is enough, since a fault in a row can be mended.
_KNOWN_BY_HEADER = ("nevada_chart", "records", "life_data")
# Without these roles, such a table is only life data.
_TELLING_ROLES = {"event_log": {"system"}, "groups": {"group"}, "readings": {"unit", "value"}}


class SuitedRoute(JsonObject):
    path: str
    layout: Annotated[str, "What that route takes the file for."]
    refused: Annotated[
        bool, "Whether a row or a column must be settled first. Always false for exports and work orders."
    ]


class _Trial(NamedTuple):
    layout: str
    roles: set[str]
    refused: bool = False
    is_destructive: bool = False  # whether it holds readings that need `method=destructive`


def detect_routes(submission: Submission) -> list[SuitedRoute]:
    uploads, form = read_uploads(submission.body, submission.content_type, (*KINDS, *work_orders.KINDS))
    is_log = holds_work_orders(uploads, [*submission.query.items(), *form])
    if any(upload.field in work_orders.KINDS for upload in uploads):  # No other route takes those fields.
        paths = [path for path, operation in READERS.items() if is_log and WORK_ORDERS in operation.layouts]
        return [SuitedRoute(path=path, layout=WORK_ORDERS, refused=False) for path in paths]
    export_row = _header_row_as_export(uploads, [*submission.query.items(), *form])
    if export_row:  # This spares each other layout a long search for its own header.
        submission = submission._replace(query={"header_row": str(export_row), **submission.query})
    options = Options.read([pair for pair in (*submission.query.items(), *form) if pair[0] in QUERY_OPTIONS])
    grids = grids_of(uploads[0].content, uploads[0].charset, options) if len(uploads) == 1 else []
    trials: dict[tuple[str, ...], _Trial | None] = {}
    found = []
    for path, operation in READERS.items():
        stressed = "use_stress" in operation.schema.fields and operation.schema.fields["use_stress"].required
        if EXPORTS in operation.layouts:
            trial = _Trial(EXPORTS, set()) if export_row else None
        elif WORK_ORDERS in operation.layouts:
            trial = _Trial(WORK_ORDERS, set()) if is_log else None
        else:
            if stressed or operation.layouts not in trials:
                trials[operation.layouts] = _trial(submission._replace(path=path), grids, options)
            trial = trials[operation.layouts]
        if trial and _is_readable(trial) and (not stressed or trial.roles & {"stress", "profile"}):
            found.append(SuitedRoute(path=path, layout=trial.layout, refused=trial.refused))
    lives = trials.get(("life_data",))
    # Readings have no statuses or counts, and other numbers beside those are not readings.
    is_life_data = lives and lives.roles & {"status", "censored", "count"}
    return [route for route in found if not (is_life_data and route.layout == "readings")]


def _trial(submission: Submission, grids: list[Grid], options: Options) -> _Trial | None:
    with suppress(Problem):
        if grids:
            header = header_of(grids, options, READERS[submission.path].layouts)
            try:
                roles = set(submission.reading().settings["file"]["columns"])
                is_wide = header.layout == "readings" and header.period_columns and header.names[0]
                return _Trial(header.layout, roles | {"value"} if is_wide else roles)
            except Problem:
                if header.layout == "readings" and _is_destructive(submission):
                    return _Trial(header.layout, set(), refused=True, is_destructive=True)
                return _Trial(header.layout, set(header.columns), refused=True)
    return None


def _is_destructive(submission: Submission) -> bool:
    """Whether a table of readings can be read with a unit in each row, and has one column of values."""
    with suppress(Problem):
        reading = submission._replace(query={**submission.query, "method": "destructive"}).reading()
        return "value" in reading.settings["file"]["columns"]
    return False


def _is_readable(trial: _Trial) -> bool:
    if trial.layout in _KNOWN_BY_HEADER or trial.is_destructive:
        return True
    return _TELLING_ROLES.get(trial.layout, set()) <= trial.roles and not trial.refused


def _header_row_as_export(uploads: list[Upload], query: Pairs) -> int | None:
    """The header's row, if a table has dates and a way to match its rows to another table's."""
    with suppress(Problem):
        for table in preview_exports(uploads, query):
            roles = {column.role.rpartition(".")[2] for column in table.columns if column.role}
            if "date" in roles and roles & {"serial", "order", "product", "sale_date"}:
                return table.header_row
    return None
