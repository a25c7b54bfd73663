"""The type of each work order, and the other columns that say whether the work was planned."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.work_orders.work_types import Work, WorkTypes
from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.exports.export import Export, Texts
from service.tables.exports.statuses import is_mark
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile
from service.tables.refusals import Advice, quoted
from service.tables.work_orders.roles import is_named, text_columns
from service.vocabulary import BLANK, PATTERNS, folded

MOST_TYPES = 50
# A column gets a warning if it speaks of planned work in this share of the failures.
_TELLING_SHARE = 0.05
# By role: the type of a row with the mark, and of one without.
_MARKS = {"planned": ("planned", "unplanned"), "breakdown": ("breakdown", "no breakdown")}


def find_type(orders: Export, words: WorkTypes) -> None:
    """Where the column that is named as the type has no known type, one whose values are types takes its place."""

    def known_share(profile: ColumnProfile) -> float:
        is_known = {text: bool(words.meaning(text)) for text in profile.distinct}
        return float(np.mean([is_known[text] for text in profile.filled])) if profile.filled else 0.0

    named = orders.column("type")
    if is_named(orders, "type") or (named is not None and known_share(orders.profile(named))):
        return
    # A column of causes may say `lubrication`, so a failure must be among the values too.
    shares = {
        profile.index: known_share(profile)
        for profile in map(orders.profile, orders.unused)
        if len(profile.distinct) <= MOST_TYPES and Work.FAILURE in map(words.meaning, profile.distinct)
    }
    if shares and shares[best := max(shares, key=shares.__getitem__)] > 0.5:
        orders.assign("type", best)
        orders.assume("type", best, "the type of work")


def types_of(orders: Export, words: WorkTypes) -> Texts:
    """Marks stand in for a type where there is none. Beside a type, they count only if the query names their column."""
    types = orders.texts(orders.column("type"))
    for role, (with_mark, without) in reversed(_MARKS.items()):
        if (column := orders.column(role)) is None:
            continue
        marks = orders.cells(column).where(is_mark)
        is_planned = marks if role == "planned" else ~marks
        if types.null_count == len(types):
            types = pc.if_else(pa.array(marks), with_mark, without)
            if not is_named(orders, role):
                orders.assume(role, column, f"the type of work, so that only rows {_failing(role)} are failures")
        elif is_named(orders, role):
            failing = rows_meaning(types, words, Work.FAILURE)
            types = pc.if_else(pa.array(is_planned & failing), with_mark if role == "planned" else without, types)
            if role == "breakdown":
                types = pc.if_else(pa.array(marks & ~failing), with_mark, types)
        else:
            _warn_of_marks(orders, role, marks, rows_meaning(types, words, Work.FAILURE))
    return types


def _failing(role: str) -> str:
    return "that it does not mark" if role == "planned" else "that it marks"


def _warn_of_marks(orders: Export, role: str, marks: Mask, failures: Mask) -> None:
    """A repair need not have stopped the asset, so a failure with no mark of a breakdown is no contradiction."""
    column = orders.roles.pop(role)[0]
    if (rows := orders.kept & marks & (failures if role == "planned" else ~failures)).any():
        says = "marks as planned" if role == "planned" else "marks as a breakdown"
        orders.warn(
            "type_contradicted",
            f"`{orders.name(column)}` {says} {orders.where(rows)}, which contradicts the type of work. The type of "
            "work was used.",
            orders.when(f"only rows {_failing(role)} can be failures", **{f"{role}_column": column}),
            Advice("", orders.when("the type is right", **{f"{role}_column": NO_COLUMN}).remedies),
        )


def rows_meaning(types: Texts, words: WorkTypes, work: Work) -> Mask:
    if types.null_count == len(types):
        return np.full(len(types), work is Work.FAILURE)
    return Column(types.fill_null(BLANK)).where(lambda cell: words.meaning(str(cell)) is work)


def warn_of_planned_words(orders: Export, failures: Mask) -> None:
    """Warns where an unused column, such as a description, says that many of the failures were routine work."""
    failures = failures & orders.kept
    for column in text_columns(orders):
        if PATTERNS["about_a_failure"].search(folded(orders.name(column))):
            continue
        cells = orders.cells(column)
        rows = failures & cells.matches(PATTERNS["planned_work"].pattern) & ~cells.matches(PATTERNS["failure"].pattern)
        if rows.sum() >= max(_TELLING_SHARE * failures.sum(), 1):
            is_short_list = cells.variety <= MOST_TYPES
            orders.warn(
                "planned_work_counted",
                f"`{orders.name(column)}` mentions planned work in {orders.where(rows)}, such as "
                f"{quoted(cells[int(rows.argmax())])}. Those rows were counted as failures.",
                orders.when("it gives the type of work", type_column=column) if is_short_list else Advice(),
            )
