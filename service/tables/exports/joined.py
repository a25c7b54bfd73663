"""One table of units joined to their claims, as two exports."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.reserves.codes import firsts_of, groups_of
from service.reliability.types import Indices, Mask
from service.tables.exports.export import SAMPLED, Export, Texts, mask_of, naming
from service.tables.exports.lines import last_before
from service.tables.exports.roles import CLAIM_FLAGS, find_roles, is_claim_flag, is_known, other_dates, rank
from service.tables.exports.sales import Sales
from service.tables.exports.sources import Source
from service.tables.exports.statuses import is_mark
from service.tables.names import hinted
from service.tables.options import NO_COLUMN, Options
from service.tables.profiles import subsample
from service.tables.refusals import ask, names

_BLANK_DATE = r"^[0/.: -]+$|^(9999|1753|0001|1899-12-3|1900-01-0)|9999$|^(?i:no|not returned)$"
_ONLY_CLAIMS = ask(
    "A claim rate needs the number of units sold, which the claims do not give. Send the sales too, in the field "
    "`sales`. Or add the units with no claim as rows of the same table.",
    "sales",
)


def part_joined(source: Source, sales_options: Options, claims_options: Options) -> tuple[Export, Export]:
    """The sales and the claims of one table, with their columns' roles."""
    for options in sales_options, claims_options:  # A claim's row is its unit's row too, and the unit must stay.
        options.refuse_unused(["where"], "one table of units joined to their claims")
    whole = source.export("sales", sales_options)
    sold, claimed = _named(whole, sales_options), _named(whole, claims_options)
    date = claimed.get("date", claimed.get("failure_date", source.claim_date))
    if date is None:
        date = _sparse_date(whole)
    if date is None or date in sold.values() or source.dated == [date]:
        if source.kind == "claims":
            raise whole.refuse("The table holds claims, and no sales.", _ONLY_CLAIMS)
        raise whole.refuse(
            "No claims were found in the table, because none of its columns is recognised as the claim date: "
            f"{names(map(whole.name, whole.columns))}.",
            ask("Name that column with `claims.date_column`.", "claims.date_column"),
            ask("Or send the claims in the field {}. If there are none yet, send only their header row.", "claims"),
        )
    has_claim = _has_date(whole, date)
    if not whole.size:
        raise whole.refuse("The table has a header but no rows.")
    if has_claim.all():
        raise whole.refuse(
            f"Every row has a `{whole.name(date)}`, so the table seems to hold only claims.", _ONLY_CLAIMS
        )
    sales, claims = split_columns(whole, claims_options, date, has_claim)
    find_roles(sales)
    if has_claim.any():
        find_roles(claims)
        pass_over_flags_of_units(claims, has_claim)
    claims.roles.setdefault("date", [date])
    for role in ("sale_date", "product", "order"):
        claims.roles.pop(role, None)
    for role in ("date", "failure_date", "claim"):
        has_claim |= role in claims.roles and _has_date(claims, claims.roles[role][0])
    for column in (*claims.roles.get("cost", ()), *claims.roles.get("home_cost", ())):
        has_claim |= claims.cells(column).matches("[1-9]")
    claims.kept = has_claim
    return sales, claims


def split_columns(whole: Export, claims_options: Options, date: int, has_claim: Mask) -> tuple[Export, Export]:
    """The claims' columns are those named so, their flags, and those that say nothing on a row with no claim."""
    sold, claimed = _named(whole, whole.options), _named(whole, claims_options)
    own = [
        column
        for column in whole.columns
        if column in (date, *claimed.values())
        or (
            column not in sold.values()
            and (
                hinted("claims", whole.name(column))
                or is_claim_flag(whole, column)
                or _follows(whole, column, has_claim)
            )
        )
    ]
    shared = {claimed[role] for role in ("product", "serial", "order") if role in claimed}
    rest = [column for column in whole.columns if column not in own or column in shared]
    sales = Export("sales", whole.file, whole.table, whole.options, rest)
    claims = Export("claims", whole.file, whole.table, claims_options, own)
    sales.is_joined = claims.is_joined = True
    claims.table.warnings.clear()
    return sales, claims


def pass_over_flags_of_units(claims: Export, has_claim: Mask) -> None:
    """A flag that varies on the rows with no claim may describe the unit, as `Under Warranty` can."""
    for role in CLAIM_FLAGS:
        column = claims.column(role)
        if column is None or role in claims.options.columns or hinted("claims", claims.name(column)):
            continue
        marks = claims.cells(column).where(is_mark)[~has_claim]
        if marks.any() and not marks.all() and not _follows(claims, column, has_claim):
            del claims.roles[role]
            claims.passed_over.append(column)
            reason = "It varies on rows with no claim too, so it may describe the units."
            claims.ignore([column], "says which claims count", role, assumed=reason)


def _sparse_date(whole: Export) -> int | None:
    """The one column of dates that most rows lack, whatever its name, if a cost or a status is filled in with it."""
    sparse = [
        column
        for column in other_dates(whole)
        if whole.filled(column).mean() < 0.5 and rank("sales", "service_date", whole.name(column)) is None
    ]
    if len(sparse) != 1:
        return None
    others = [column for column in whole.columns if column not in sparse and is_known("claims", whole.name(column))]
    has_claim = _has_date(whole, sparse[0])
    if not any(_follows(whole, column, has_claim) for column in others):
        return None
    message = f"`{whole.name(sparse[0])}` was read as the claim date, because it is blank on most rows."
    whole.warn("column_assumed", message, whole.table.header.choose("See {}.", "claims.date_column", sparse))
    return sparse[0]


def _named(whole: Export, options: Options) -> dict[str, int]:
    named = {}
    for role, wanted in options.columns.items():
        if wanted != NO_COLUMN and (
            role not in ("cost", "cost_part", "status", "type", "cancelled", "campaign") or "," not in wanted
        ):
            with naming(whole.kind, whole.file):
                named[role] = whole.table.header.find(wanted, options.column_option(role))
    return named


def _has_date(export: Export, column: int) -> Mask:
    filled = export.filled(column).copy()
    rows = np.flatnonzero(filled)
    filled[rows] = ~mask_of(pc.match_substring_regex(export.texts(column).take(rows), _BLANK_DATE))
    return filled


def _follows(whole: Export, column: int, has_claim: Mask) -> bool:
    """Whether the rows with no claim share one value, such as a blank or a 0, and the rows with a claim differ."""
    if has_claim.all():
        return True
    cells = whole.cells(column)
    unclaimed = cells.take(subsample(np.flatnonzero(~has_claim), SAMPLED))
    counts = np.bincount(unclaimed.codes)
    if counts.max() < 0.9 * len(unclaimed) or not isinstance(usual := unclaimed.distinct[counts.argmax()], str):
        return False
    differs = ~cells.empty if usual == "" else mask_of(pc.not_equal(cells.texts, usual))
    is_nothing = not usual.strip("0.,$€£ -")
    is_word = len(unclaimed) > 4 and usual[:1].isalpha() and differs[has_claim].sum() > 0.9 * has_claim.sum()
    return (is_nothing or is_word) and (differs & has_claim).sum() > 0.9 * differs.sum()


def leave_out_further_claims(sales: Export, claims: Export) -> Indices:
    """Leaves out of the sales the rows that hold only a unit's further claim. Gives the row of each row's sale."""
    sale_columns = [column for role in ("date", "serial", "order", "product") for column in sales.roles.get(role, ())]
    further = claims.kept & ~np.any([sales.filled(column) for column in sale_columns], 0)
    sales.leave_out(further, "further_claim", "The row is a further claim on the unit above.")
    return last_before(~further)


def link_joined(sales: Sales, claims: Export, owners: Indices) -> dict[str, Texts]:
    """Makes each unit one sale however many claims it has, and gives each row's product, serial and order."""
    export, has_claim = sales.export, claims.kept
    identity = [column for role in ("serial", "order", "line") for column in export.roles.get(role, ())]
    identity = identity or _identifiers(export, has_claim)
    rows = np.flatnonzero(export.kept)
    keys = [export.texts(column).take(rows) for column in (*identity, *export.roles.get("product", ()))]
    units = groups_of([*keys, sales.days["date"][rows], (sales.quantity[rows] < 0) | export.undoing[rows]])
    claimed = has_claim[rows]
    # In a join, a sale with no claim has one row. Otherwise the rows are shares of a lot: some returned, some not.
    crowded = np.bincount(units)[units] > 1
    if not claimed.all() and crowded[~claimed].mean() > 0.05:
        _whole_rows_claimed(sales, claims)
    else:
        repeats = np.zeros(export.size, bool)
        repeats[rows] = ~firsts_of(units) & claimed
        first = np.arange(export.size)
        first[repeats] = rows[firsts_of(units)][units[repeats[rows]]]
        owners = first[owners]
        advice = (
            []
            if identity
            else [export.choose("If they are different units, name the column of serials with {}.", "serial")]
        )
        export.leave_out(
            repeats, "further_claim", "The row repeats an earlier row's sale, to show a further claim on it.", *advice
        )
    if has_claim.mean() > 0.8:
        export.warn(
            "few_rows_without_claims",
            "Most rows have a claim. If the table leaves out units that have no claim, the reserve is far too high.",
        )

    has_claims = np.bincount(owners[has_claim], minlength=export.size) > 0
    sales.order = pa.array(export.table.row_numbers, mask=~has_claims).cast(pa.string())
    links = {"order": sales.order.take(owners)}
    if sales.product is not None:
        links["product"] = sales.product.take(owners)
    if "serial" in claims.roles:
        links["serial"] = claims.texts(claims.column("serial"))
    elif "serial" in export.roles:
        serials = export.texts(export.column("serial")).take(owners)
        alone = has_claim & ~(np.abs(sales.quantity[owners]) > 1)
        alone[alone] = ~mask_of(pc.match_substring_regex(serials.filter(alone), "[\n\r,;|]"))
        links["serial"] = pc.if_else(alone, serials, None)
    return links


def _identifiers(export: Export, has_claim: Mask) -> list[int]:
    """The columns, under any name, that differ on every row with no claim."""
    rows = np.flatnonzero(~has_claim)[:2_000]
    return [
        column
        for column in export.unused
        if rows.size > 20
        and export.cells(column).take(rows).variety == rows.size
        and not (profile := export.profile(column)).has_dates
        and not (profile.has_amounts and any("." in text or "," in text for text in profile.distinct))
    ]


def _whole_rows_claimed(sales: Sales, claims: Export) -> None:
    if claims.quantity is None and (several := claims.kept & (sales.quantity > 1)).any():
        claims.quantity = sales.quantity.copy()
        message = (
            f"Some rows have a claim and several units: {claims.where(several)}. Every unit on those rows was counted "
            "as having a claim."
        )
        claims.warn(
            "quantity_assumed", message, claims.choose("If a column counts the claims, name it with {}.", "quantity")
        )
