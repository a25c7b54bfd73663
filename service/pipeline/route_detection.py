"""Finds the routes that could read a file, the likeliest first.

Each layout is tried in full, since its header alone proves little.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.operation import AnyOperation
from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from service.tables import work_orders
from service.tables.exports import KINDS
from service.tables.exports.sources import sources_of
from service.tables.files import header_of
from service.tables.formats import grids_of
from service.tables.grid import Grid
from service.tables.header import Header
from service.tables.layouts import LAYOUTS, side_by_side
from service.tables.layouts.groups import GROUP
from service.tables.layouts.life_data.service_dates import is_dated
from service.tables.layouts.life_data.stresses import is_stress
from service.tables.multipart import Upload, read_uploads
from service.tables.names import name_of, names_a_category
from service.tables.options import QUERY_OPTIONS, Options
from service.tables.preview import as_far_as_read, preview_exports
from service.tables.query import Pairs, reads_ages_from_dates
from service.tables.work_orders.preview import holds_work_orders
from service.tables.work_orders.roles import KNOWN_NAMES
from service.tables.work_orders.sources import kind_of
from service.tables.xml_document import looks_like_xml
from service.vocabulary import PATTERNS

EXPORTS, WORK_ORDERS, OPEN_PSA = "exports", "work_orders", "open_psa"
READERS = {path: operation for path, operation in OPERATIONS.items() if operation.layouts}

# For these layouts the header is enough, since a fault in a row can be mended.
_KNOWN_BY_HEADER = ("nevada_chart", "records", "life_data")
# A table that fits several layouts, with nothing to tell them apart, is likeliest to be meant as the first of these.
_LIKELIEST = (WORK_ORDERS, "nevada_chart", "records", "life_data", EXPORTS, "readings", "event_log", "groups")
# Readings of wear follow age closely, and the lives of separate units do not.
_LEAST_CORRELATION = 0.8


class SuitedRoute(JsonObject):
    path: str
    layout: Annotated[str, "The layout in which that route would read the file."]
    refused: Annotated[
        bool,
        "Whether the route would refuse the file until a row or a column is settled. It is always false for ERP "
        "exports and work orders.",
    ]


class Detection(NamedTuple):
    routes: list[SuitedRoute]
    table: str | None = None  # the field for a file that is one of a route's several tables


class _Trial(NamedTuple):
    """How the routes that take certain layouts would read the file."""

    layout: str
    header: Header | None = None  # with the roles that columns get from their values
    refused: bool = False
    warnings: frozenset[str] = frozenset()  # their codes
    is_destructive: bool = False  # whether it holds readings that need `method=destructive`

    @property
    def roles(self) -> set[str]:
        return set(self.header.candidates) if self.header else set()

    @property
    def is_dated(self) -> bool:
        """Whether each age comes from two dates."""
        return (
            self.header is not None and self.layout in ("life_data", "groups", "covariates") and is_dated(self.header)
        )


def detect_routes(submission: Submission) -> Detection:
    uploads, form = read_uploads(submission.body, submission.content_type, (*KINDS, *work_orders.KINDS))
    query = [*submission.query.items(), *form]
    if looks_like_xml(uploads[0].content) and b"<opsa-mef" in uploads[0].content:
        paths = [path for path, operation in OPERATIONS.items() if operation.takes_open_psa]
        return Detection([SuitedRoute(path=path, layout=OPEN_PSA, refused=False) for path in paths])
    is_log = holds_work_orders(uploads, query)
    if any(upload.field in work_orders.KINDS for upload in uploads):  # No other route takes those fields.
        paths = [path for path, operation in READERS.items() if is_log and WORK_ORDERS in operation.layouts]
        return Detection([SuitedRoute(path=path, layout=WORK_ORDERS, refused=False) for path in paths])
    export_row = _header_row_as_export(uploads, query)
    if export_row:  # This spares each other layout a long search for its own header.
        submission = submission._replace(query={"header_row": str(export_row), **submission.query})
    options = Options.read([pair for pair in (*submission.query.items(), *form) if pair[0] in QUERY_OPTIONS])
    grids = grids_of(uploads[0].content, uploads[0].charset, options) if len(uploads) == 1 else []
    trials: dict[tuple[str, ...], _Trial | None] = {
        (EXPORTS,): _Trial(EXPORTS) if export_row else None,
        (WORK_ORDERS,): _Trial(WORK_ORDERS) if is_log else None,
    }
    for path, operation in READERS.items():
        if operation.layouts not in trials:
            trials[operation.layouts] = _trial(submission._replace(path=path), grids, options)
    readable = {path: it for path, one in READERS.items() if (it := trials[one.layouts]) and _is_readable(it)}
    routes = _ranked(readable)
    if not routes and grids and _has_a_bad_cell_among_groups(grids, options):
        paths = [path for path, operation in READERS.items() if "groups" in operation.layouts]
        return Detection([SuitedRoute(path=path, layout="groups", refused=True) for path in paths])
    # Lives with two dates may also serve as the claims or the asset register beside another file.
    has_dated_lives = any(trial.is_dated for trial in readable.values())
    deciding = [route for route in routes if not has_dated_lives or route.layout in ("records", EXPORTS, WORK_ORDERS)]
    return Detection(routes, _lone_table(uploads[0], deciding) if len(uploads) == 1 else None)


def _trial(submission: Submission, grids: list[Grid], options: Options) -> _Trial | None:
    operation = READERS[submission.path]
    options = replace(options, ages_from_dates=reads_ages_from_dates(operation.schema))
    with suppress(Problem):
        if grids:
            header = as_far_as_read(header_of(grids, options, operation.layouts), options, {})[0]
            try:
                codes = frozenset(warning.code for warning in submission.reading().warnings)
            except Problem:
                is_destructive = header.layout == "readings" and _is_destructive(submission)
                return _Trial(header.layout, header, refused=True, is_destructive=is_destructive)
            return _Trial(header.layout, header, warnings=codes)
    return None


def _has_a_bad_cell_among_groups(grids: list[Grid], options: Options) -> bool:
    """Whether the table has a column for each group, and is refused for a cell before it has a header."""
    try:
        side_by_side.stacked(grids, options, LAYOUTS["groups"])
    except Problem as problem:
        return any(error.column for error in problem.errors)
    return False


def _is_destructive(submission: Submission) -> bool:
    """Whether a table of readings can be read with a unit in each row, and has one column of values."""
    with suppress(Problem):
        reading = submission._replace(query={**submission.query, "method": "destructive"}).reading()
        return {"time", "value"} <= reading.settings["file"]["columns"].keys()
    return False


def _is_readable(trial: _Trial) -> bool:
    """Without a column of systems, of groups or of readings, a table is only life data."""
    if trial.header and trial.is_dated and _is_commercial(trial.header):
        return False
    if trial.layout in _KNOWN_BY_HEADER or trial.is_destructive:
        return True
    if trial.layout == "event_log":
        return "system" in trial.roles and (not trial.refused or _repeats(trial, "system"))
    if trial.layout == "readings":
        return not trial.refused and ({"unit", "value"} <= trial.roles or _has_a_column_for_each_unit(trial))
    return not trial.refused and (trial.layout != "groups" or "group" in trial.roles)


def _is_commercial(header: Header) -> bool:
    """Whether it lists sales, claims or orders. Those have two dates too, but may lack the units that survived."""
    return any(PATTERNS["commercial"].search(name_of(title).whole) for title in header.names)


def _repeats(trial: _Trial, role: str) -> bool:
    assert trial.header
    column = trial.header.profile(trial.header.candidates[role][0])
    return len(column.distinct) < len(column.non_blank)


def _has_a_column_for_each_unit(trial: _Trial) -> bool:
    """Whether the columns are headed by ages, or else several of them each follow the column of ages."""
    header = trial.header
    assert header
    if header.period_columns or "time" not in trial.roles:
        return bool(header.period_columns)
    ages = header.profile(header.key_column).numbers
    others = [header.profile(index) for index in range(len(header.names)) if index != header.key_column]
    readings = [profile.numbers for profile in others if profile.numeric and not is_stress(profile)]
    return len(readings) > 1 and all(_follows(ages, values) for values in readings)


def _readings_follow_ages(trial: _Trial) -> bool:
    """Whether they do so in most units. The costs of a unit's repairs, say, do not."""
    header = trial.header
    if not header or not {"unit", "time", "value"} <= trial.roles:
        return True
    units, ages, values = (header.profile(header.candidates[role][0]) for role in ("unit", "time", "value"))
    own = [np.array(units.texts) == unit for unit in set(units.texts)]
    follow = [_follows(ages.numbers[rows], values.numbers[rows]) for rows in own if rows.sum() > 2]
    return 2 * sum(follow) >= len(follow)


def _starts_from_new(trial: _Trial) -> bool:
    """Whether several rows are at age 0, as a destructive test's new units are, and lives are not."""
    assert trial.header
    return bool((trial.header.profile(trial.header.key_column).numbers == 0).sum() > 1)


def _follows(ages: np.ndarray, values: np.ndarray) -> bool:
    both = np.isfinite(ages + values)
    if both.sum() < 3 or not np.ptp(ages[both]) or not np.ptp(values[both]):
        return False
    return abs(np.corrcoef(ages[both], values[both])[0, 1]) > _LEAST_CORRELATION


def _ranked(trials: dict[str, _Trial]) -> list[SuitedRoute]:
    lives = next((trial for trial in trials.values() if trial.layout == "life_data"), None)
    stresses = _stresses(lives)
    if lives and lives.roles & {"status", "censored", "count"}:  # Readings have no statuses or counts.
        trials = {path: trial for path, trial in trials.items() if trial.layout != "readings"}
    if any(trial.layout in (EXPORTS, "readings") for trial in trials.values()):  # Their units have several rows too.
        trials = {path: trial for path, trial in trials.items() if not (trial.layout == "event_log" and trial.refused)}
    if not stresses:
        trials = {path: trial for path, trial in trials.items() if not _is_accelerated(READERS[path])}
    evident = {path for path, trial in trials.items() if _is_evident(READERS[path], trial, lives, stresses)}
    # Readings at several stresses also pass for the lives of an accelerated test.
    holds_readings = any(trials[path].layout == "readings" for path in evident)
    holds_dated_lives = lives is not None and lives.is_dated

    def order(path: str) -> tuple[bool, bool, bool, bool, int]:
        trial, layouts = trials[path], READERS[path].layouts
        # A route such as the forecast takes life data only as a last resort.
        is_last_resort = trial.layout == "life_data" and layouts[0] != "life_data"
        place = _LIKELIEST.index(trial.layout) if trial.layout in _LIKELIEST else len(_LIKELIEST)
        is_evident = path in evident and not (trial.layout == "life_data" and holds_readings)
        return not is_evident, holds_dated_lives and not trial.is_dated, trial.refused, is_last_resort, place

    return [
        SuitedRoute(path=path, layout=trials[path].layout, refused=trials[path].refused)
        for path in sorted(trials, key=order)
    ]


def _is_evident(operation: AnyOperation, trial: _Trial, lives: _Trial | None, stresses: int) -> bool:
    """Whether the table shows that it is meant for this route, though it may pass for plain life data too."""
    said = lives.warnings if lives else frozenset()
    if lives and lives.is_dated and trial.layout in ("records", EXPORTS):
        return False
    match trial.layout:
        case "life_data":
            return _is_accelerated(operation) and stresses == 1
        case "covariates":
            return stresses > 1
        case "readings":
            return _starts_from_new(trial) if trial.is_destructive else _readings_follow_ages(trial)
        case "event_log":
            return _repeats(trial, "system") and (
                not lives or lives.refused or lives.is_dated or "repeated_units" in said
            )
        case "groups":
            assert trial.header
            column = trial.header.profile(trial.header.candidates["group"][0])
            is_named = names_a_category(column.name) or GROUP.rank(column.title) is not None
            return is_named and not stresses and "repeated_units" not in said
    return trial.layout != "growth_test" and (trial.layout != EXPORTS or not lives or lives.refused)


def _is_accelerated(operation: AnyOperation) -> bool:
    return "life_data" in operation.layouts and "use_stress" in operation.schema.fields


def _stresses(lives: _Trial | None) -> int:
    """How many columns of life data are named as stresses."""
    if not lives or not (header := lives.header):
        return 0
    return len(lives.roles & {"stress", "profile"}) + sum(is_stress(header.profile(index)) for index in header.free)


def _header_row_as_export(uploads: list[Upload], query: Pairs) -> int | None:
    """The header's row, if a table has dates and a way to match its rows to another table's."""
    with suppress(Problem):
        for table in preview_exports(uploads, query):
            roles = {column.role.rpartition(".")[2] for column in table.columns if column.role}
            if "date" in roles and roles & {"serial", "order", "product", "sale_date"}:
                return table.header_row
    return None


def _lone_table(upload: Upload, routes: list[SuitedRoute]) -> str | None:
    """Which of a route's several tables the file is, unless it can be analysed as it stands."""
    first = next((route.layout for route in routes if not route.refused), None)
    options: defaultdict[str, Options] = defaultdict(Options)
    with suppress(Problem):
        # Claims that give their day of sale also pass for dated records, in which every unit came back.
        wanted = {None: ("products",), EXPORTS: KINDS, "records": ("claims",)}.get(first, ())
        kinds = [source.kind for source in sources_of(upload, options, "")] if wanted else []
        if len(kinds) == 1 and kinds[0] in wanted:
            return kinds[0]
        if not routes or first in (EXPORTS, WORK_ORDERS):
            kinds = [kind_of(source) for source in sources_of(upload, options, "", known=KNOWN_NAMES)]
            if kinds == [work_orders.KINDS[first != WORK_ORDERS]]:
                return kinds[0]
    return None
