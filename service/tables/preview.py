"""How a file would be read, for a person to check or correct. A preview is given even where reading is refused."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Annotated, Any

from service.operations.json_objects import JsonObject
from service.operations.problems import Problem
from service.tables.exports.export import Export
from service.tables.exports.joined import part_joined
from service.tables.exports.options import KINDS, is_export_option, read_options
from service.tables.exports.request import link_exports
from service.tables.exports.roles import LISTED_ROLES, find_roles
from service.tables.exports.sales import read_quantities
from service.tables.exports.sources import JOINED, Source, find_sources, sources_of
from service.tables.files import contents_of, header_of, table_under
from service.tables.formats import grids_of
from service.tables.grid import labels
from service.tables.header import Header, likeliest_header, with_named_roles
from service.tables.layouts import LAYOUTS, side_by_side
from service.tables.multipart import Upload
from service.tables.options import Options
from service.tables.query import Pairs
from service.tables.roles import DESCRIPTIONS

FIRST_ROWS, MOST_COLUMNS_SHOWN = 8, 1_000


class TableColumn(JsonObject):
    name: str
    role: Annotated[str | None, "What the column is used for, such as `time`. It is null if the column has no role."]


class TableRole(JsonObject):
    role: str
    description: Annotated[str, "What a column with this role holds."]
    option: Annotated[str, "The query parameter that gives a column this role."]
    takes_several: Annotated[bool, "Whether that query parameter may name several columns, separated by commas."] = (
        False
    )


class TableRow(JsonObject):
    row: Annotated[int, "The number of the row, counted from 1 as a spreadsheet does."]
    cells: Annotated[list[str], "The text of the row's cells, each cut to 200 characters."]


class TablePreview(JsonObject):
    kind: Annotated[
        str | None,
        "What the table holds: the name of its layout, or `sales`, `claims`, `products`, `joined`, `work_orders` or "
        "`assets`.",
    ]
    sheet: str | None
    sheets: Annotated[list[str], "The names of all the sheets in the workbook."]
    header_row: int
    columns: list[TableColumn]
    roles: Annotated[list[TableRole], "The roles that a column of this table can be given."]
    rows: Annotated[
        list[TableRow], "A sample of the rows: the first eight, those in `show_rows`, and those that `problem` names."
    ]


_COVARIATE = TableRole(
    role="covariate", description="a condition that may affect life", option="terms", takes_several=True
)
# By layout: the role that is shown for a column that is read, but that no option names.
_OTHER_USES = {"covariates": _COVARIATE.role, "nevada_chart": "returns"}


def preview_file(
    upload: Upload, options: Options, members: Mapping[str, Any], layouts: Sequence[str], rows: Collection[int] = ()
) -> TablePreview:
    """The table as one of the `layouts`, with further `rows`. Raises a Problem only if the bytes are no table."""
    grids = grids_of(upload.content, upload.charset, options)
    try:
        header, read = as_far_as_read(header_of(grids, options, layouts, members), options, members)
        kind: str | None = header.layout
    except Problem:
        headers = [Header(*likeliest_header(grids, options), LAYOUTS[name]) for name in layouts]
        # Life data comes last among a route's layouts, and is the likeliest where no name is known.
        named = (with_named_roles(one, options) for one in reversed(headers))
        header, read, kind = max(named, key=lambda one: (one.layout == options.layout, len(one.candidates))), [], None
    uses = dict.fromkeys(read, _OTHER_USES.get(header.layout, "read"))
    uses |= {index: "group_by" for index, name in enumerate(header.names) if name == options.group_by}
    uses |= {found[0]: role for role, found in reversed(header.candidates.items()) if len(found) == 1}
    roles = [_COVARIATE] * (kind == "covariates") + _roles("layouts", header.kind.roles)
    if side_by_side.SETTING in header.grid.settings:  # The columns that are shown are not the file's own.
        roles = []
    sheets = [grid.settings["sheet"] for grid in grids if "sheet" in grid.settings]
    return table_preview(kind, header, sheets, uses, roles, rows)


def as_far_as_read(header: Header, options: Options, members: Mapping[str, Any]) -> tuple[Header, list[int]]:
    """The header with the roles that columns get from their values, and all the columns that are read."""
    if header.is_transposed:
        return header, [index for index, name in enumerate(header.names) if any(map(str.isdigit, name))]
    with suppress(Problem):
        table = table_under(header, options)
        with suppress(Problem):
            contents_of(table, members)
        return table.header, list(table.cells)
    return header, header.period_columns


def preview_exports(
    uploads: Sequence[Upload], query: Pairs, rows: Collection[int] = (), seeks_attributes: bool = False
) -> list[TablePreview]:
    """Each table of an ERP's exports. A lone table has the kind that it looks like."""
    options = read_options([pair for pair in query if is_export_option(pair[0])])
    try:
        sources = find_sources(uploads, options)[0]
    except Problem:
        sources = {}
    for upload in () if sources else uploads:
        field = upload.field if upload.field in KINDS else ""
        for source in sources_of(upload, options, field):
            sources.setdefault(field or source.kind or "sales", source)
    exports: dict[str, Export] = {}
    if "claims" not in sources and (lone := sources.get("sales")):
        with suppress(Problem):
            exports["sales"], exports["claims"] = part_joined(lone, options["sales"], options["claims"])
            sources[JOINED] = sources.pop("sales")
        if not exports and lone.kind == "claims" and lone.upload.field == "file":
            sources["claims"] = sources.pop("sales")
    for kind in filter(sources.__contains__, KINDS):
        with suppress(Problem):
            exports[kind] = sources[kind].export(kind, options[kind])
            find_roles(exports[kind])
    if exports.keys() >= {"sales", "claims"} and "date" in exports["sales"].roles:
        with suppress(Problem):
            read_quantities(exports["sales"])
        with suppress(Problem):
            link_exports(exports, seeks_attributes)
    return [_export_preview(kind, source, exports, rows) for kind, source in sources.items()]


def _export_preview(kind: str, source: Source, exports: Mapping[str, Export], rows: Collection[int]) -> TablePreview:
    """A joined table's roles carry their prefixes, as in `claims.date`."""
    prefixes = {"sales": "sales.", "claims": "claims."} if kind == JOINED else {kind: ""}
    uses: dict[int, str] = {}
    for own in filter(exports.__contains__, prefixes):
        for role, columns in exports[own].roles.items():
            uses = dict.fromkeys(columns, prefixes[own] + role) | uses
    roles = [role for own, prefix in prefixes.items() for role in _roles(own, DESCRIPTIONS[own], prefix)]
    if "sales" in prefixes:
        description, option = "an attribute of the units, such as their plant", "sales.attribute_columns"
        roles.append(
            TableRole(role=prefixes["sales"] + "attribute", description=description, option=option, takes_several=True)
        )
    return table_preview(kind, source.header(), source.sheets, uses, roles, rows)


def _roles(table: str, roles: Iterable[str], prefix: str = "") -> list[TableRole]:
    option = f"{table}.{{}}_column" if table in KINDS else "{}_column"
    return [
        TableRole(
            role=prefix + one,
            description=DESCRIPTIONS[table][one],
            option=option.format(one),
            takes_several=table in KINDS and one in LISTED_ROLES,
        )
        for one in roles
    ]


def table_preview(
    kind: str | None,
    header: Header,
    sheets: Sequence[str],
    uses: Mapping[int, str],
    roles: list[TableRole],
    rows: Collection[int],
) -> TablePreview:
    """`uses` has the role of each column that has one, and `rows` are those to show beside the first ones."""
    grid, wanted = header.grid, {number for number in rows if number > header.row}
    below = ((number, row) for number, row in enumerate(grid.head, 1) if number > header.row and row)
    shown = dict(islice(below, FIRST_ROWS))
    with suppress(Problem):  # A row that cannot be read ends the search.
        for number, row in enumerate(islice(grid.rows(), max(wanted, default=0)), 1):
            shown |= {number: row} if number in wanted else {}
    indices = range(min(len(header.names), MOST_COLUMNS_SHOWN))
    return TablePreview(
        kind=kind,
        sheet=grid.settings.get("sheet"),
        sheets=list(sheets),
        header_row=header.row,
        columns=[TableColumn(name=header.name(index), role=uses.get(index)) for index in indices],
        roles=roles,
        rows=[TableRow(row=number, cells=labels(shown[number][:MOST_COLUMNS_SHOWN])) for number in sorted(shown)],
    )
