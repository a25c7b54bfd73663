"""How a maintenance system's exports would be read, and whether a file is one."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from service.operations.problems import Problem
from service.operations.work_orders.work_types import Work, WorkTypes
from service.tables.exports.export import Export
from service.tables.exports.sources import sources_of
from service.tables.multipart import Upload
from service.tables.preview import TablePreview, TableRole, table_preview
from service.tables.query import Pairs
from service.tables.roles import DESCRIPTIONS
from service.tables.work_orders.options import KINDS, ORDERS, read_options
from service.tables.work_orders.roles import KNOWN_NAMES, LISTED_ROLES, rank
from service.tables.work_orders.sources import find_sources, kind_of, open_export
from service.tables.work_orders.work_types import find_type

# The worst rank of a name that says "asset" or "equipment". Sales and claims have serials and units too.
_PLAINLY_AN_ASSET = 2


def preview_work_orders(uploads: Sequence[Upload], query: Pairs, rows: Collection[int] = ()) -> list[TablePreview]:
    options = read_options(query).by_table
    try:
        sources = find_sources(uploads, options)[0]
    except Problem:
        kinds = [one.field if one.field in KINDS else ORDERS for one in uploads]
        pairs = zip(kinds, uploads, strict=True)
        sources = {kind: sources_of(upload, options, kind, known=KNOWN_NAMES)[0] for kind, upload in pairs}
    previews = []
    for kind, source in sources.items():
        uses: dict[int, str] = {}
        with suppress(Problem):
            export = open_export(kind, source, options[kind])
            if kind == ORDERS:
                find_type(export, WorkTypes({}))
            uses = {column: role for role, columns in reversed(export.roles.items()) for column in columns}
        roles = [
            TableRole(
                role=role,
                description=holds,
                option=options[kind].column_option(role),
                takes_several=role in LISTED_ROLES,
            )
            for role, holds in DESCRIPTIONS[kind].items()
        ]
        previews.append(table_preview(kind, source.header(), source.sheets, uses, roles, rows))
    return previews


def holds_work_orders(uploads: Sequence[Upload], query: Pairs) -> bool:
    """Whether a table has assets and dates, with downtime or with types of work."""
    with suppress(Problem):
        options = read_options(query).by_table
        source = find_sources(uploads, options)[0][ORDERS]
        if source.upload.field == ORDERS:
            return True
        return kind_of(source) == ORDERS and _is_maintenance(open_export(ORDERS, source, options[ORDERS]))
    return False


def _is_maintenance(orders: Export) -> bool:
    find_type(orders, words := WorkTypes({}))
    if (asset := orders.column("asset")) is None or "date" not in orders.roles:
        return False
    if "downtime" in orders.roles:
        return True
    if (types := orders.column("type")) is None:
        return False
    meanings = set(map(words.meaning, orders.profile(types).distinct))
    if rank(orders, "asset", asset) not in range(_PLAINLY_AN_ASSET + 1):
        return Work.FAILURE in meanings and bool(meanings & {Work.RENEWAL, Work.OTHER})
    return Work.FAILURE in meanings or rank(orders, "type", types) in (0, 1)
