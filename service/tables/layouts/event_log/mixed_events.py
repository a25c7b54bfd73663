"""Logs whose rows are not all failures of one design: planned work, and failures whose fixes were put off."""

from collections.abc import Iterator

from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.filters import keeping
from service.tables.layouts.life_data.statuses import SET_FLAGS
from service.tables.names import hinted, name_of
from service.tables.profiles import word
from service.tables.refusals import Advice, ask, listing, quoted, send_to
from service.tables.unused import UnusedColumns
from service.vocabulary import PATTERNS, WORDS, Cell, key

_MOST_KINDS = 60


def planned_work(unused: UnusedColumns, is_event: Mask, *, is_dated: bool) -> list[Advice]:
    """What to say of a column that marks some events as planned work, or may. It is empty if there is none."""
    table = unused.table
    chosen = {*table.filter_columns, *([table.header.find(by, "group_by")] if (by := table.options.group_by) else [])}
    columns = {index: cells for index, cells in _columns_of_kinds(unused, is_event) if index not in chosen}
    planned = {index: _planned_kinds(table.header.names[index], cells) for index, cells in columns.items()}
    routes = [send_to("/v1/work-orders separates planned work from failures.", "/v1/work-orders")] * is_dated
    if marking := [index for index in columns if planned[index]]:
        index = max(marking, key=lambda at: columns[at].where(lambda it: it in planned[at] or _is_unplanned(it)).sum())
        cells, kinds = columns[index], planned[index]
        finding = (
            f"`{table.header.name(index)}` marks {cells.where(kinds.__contains__).sum():,} of the {len(cells):,} "
            f"events as planned work ({listing(map(quoted, kinds), 5)}). Planned work is not a failure."
        )
        left_out = keeping(table, "that work should not count", index, kinds, is_negated=True)
        return [Advice(finding), left_out if len(kinds) < cells.variety else Advice(), *routes]
    for index, cells in columns.items():
        if (
            hinted("work_type", table.header.names[index])
            and cells.variety > 1
            and not cells.where(_is_unplanned).all()
        ):
            finding = (
                f"`{table.header.name(index)}` has {listing(map(quoted, cells.distinct), 5)}. Some of these may be "
                "planned work."
            )
            return [Advice(finding), ask("Keep the types that are failures with {}.", "where"), *routes]
    return []


def _planned_kinds(title: str, cells: Column) -> list[Cell]:
    """The cells that mean planned work: by their own words, as a yes under `Planned`, or as a no under `Breakdown`."""
    if cells.variety == 2 and _is_planned(title) and (marks := [it for it in cells.distinct if word(it) in SET_FLAGS]):
        return marks
    if cells.variety == 2 and hinted("breakdown_mark", title):
        unmarked = [it for it in cells.distinct if word(it) not in SET_FLAGS | {"x"}]
        if len(unmarked) == 1:
            return unmarked
    return list(filter(_is_planned, cells.distinct))


def check_delayed_fixes(unused: UnusedColumns, is_event: Mask) -> None:
    """Warns of a growth test that marks delayed fixes, as Crow's class BD does, or gives their effectiveness."""
    table = unused.table
    marked = [index for index, cells in _columns_of_kinds(unused, is_event) if cells.where(_is_delayed).any()]
    marked += [
        profile.index for profile in unused if hinted("delayed_fix", profile.title) and profile.words - {"0", "no"}
    ]
    if marked:
        table.warn(
            "delayed_fixes",
            f"`{table.header.name(marked[0])}` shows that some fixes were delayed. The Crow-AMSAA model assumes that "
            "every fix is made during the test, and does not project the gain from later ones. If no fix was made "
            "during the test, use `cumulative_mtbf` as the demonstrated MTBF.",
            send_to("/v1/recurrences gives that MTBF its exact bounds, with `process=constant`.", "/v1/recurrences"),
        )


def _columns_of_kinds(unused: UnusedColumns, is_event: Mask) -> Iterator[tuple[int, Column]]:
    """The columns of a few values, the status among them, each with its cells on the rows of events."""
    table, rows = unused.table, is_event.nonzero()[0]
    indices = [profile.index for profile in unused if len(profile.distinct) <= _MOST_KINDS and not profile.dated]
    for index in indices + [table.header.columns[role] for role in ("status", "mode") if role in table.header.columns]:
        if (cells := table.column(index).take(rows)).variety <= _MOST_KINDS:
            yield index, cells


def _is_unplanned(cell: Cell) -> bool:
    return key(cell) in WORDS["unplanned_code"] or bool(PATTERNS["unplanned_type"].search(key(cell)))


def _is_planned(cell: Cell) -> bool:
    words = name_of(str(cell)).words
    is_code = key(cell) in WORDS["planned_code"] or (words[:1] == ("pm",) and not key(cell)[2:3].isdecimal())
    return (is_code or bool(PATTERNS["planned_type"].search(key(cell)))) and not _is_unplanned(cell)


def _is_delayed(cell: Cell) -> bool:
    return bool(PATTERNS["delayed_fix"].search(key(cell)))
