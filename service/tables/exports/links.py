"""The columns that link one table to another, found by their values."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.reserves.codes import groups_of, normalised
from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.exports.export import Export, Texts, mask_of
from service.tables.exports.roles import rank
from service.tables.exports.serials import split_serials
from service.tables.names import hinted
from service.tables.options import NO_COLUMN
from service.tables.profiles import subsample
from service.tables.refusals import ask, names, quoted, when
from service.tables.roles import IN_PART
from service.vocabulary import Cell, folded, label

SAMPLED_CLAIMS = 500
MOST_TRIED = 12  # columns of the sales
MOST_PRODUCTS = 50_000
_CODE_AND_NAME = re.compile(r"\[(.+?)\] ?(.*)|(\S+?)(?::| -) (.+)")
_CODE_AFTER_NAME = re.compile(r" \(([^\s()]{1,40})\)$")
_NEVER_LINKS = ("date", "service_date", "failure_date", "sale_date", "quantity", "cost", "status", "type")


def link_claims(sales: Export, claims: Export) -> None:
    """Settles `serial` and `order` in both tables."""
    rows = subsample(np.arange(claims.size), SAMPLED_CLAIMS)
    unmatched, tried = np.ones(rows.size, bool), _Matches(sales, claims, rows)
    # Where both tables have serials or orders and none match, they are not about the same units.
    should_match = any(
        role in claims.options.columns or (role in sales.roles and tried.is_named(claims, role, claims.roles[role][0]))
        for role in claims.roles.keys() & {"serial", "order"}
    )
    for role in ("serial", "order"):
        given = role in claims.options.columns
        pair = tried.best(role, unmatched) if unmatched.any() or given else None
        if pair:
            unmatched &= ~tried.rows(*pair)
            _adopt(sales, role, pair[0], claims, pair[1])
        elif not given and (role == "order" or role not in sales.roles):
            claims.roles.pop(role, None)
    is_tied = "sale_date" in claims.roles or (not should_match and _is_by_product(sales, claims))
    if claims.size and unmatched.all() and not is_tied:
        raise claims.refuse(
            "The claims cannot be matched to their sales. No column shares serials or orders with "
            f"`{sales.file}`{tried.examples()}, and no column has dates of sale. The table has "
            f"{names(map(claims.name, claims.columns))}.",
            ask(
                "Name the column to match on with {}, {} or {}.", *map(claims.option, ("serial", "order", "sale_date"))
            ),
        )


def _is_by_product(sales: Export, claims: Export) -> bool:
    """Whether claims with no other tie can be tied to their products, or the sales are of one product."""
    return (
        "product" in claims.roles or "product" not in sales.roles or sales.cells(sales.roles["product"][0]).variety == 1
    )


def _adopt(sales: Export, role: str, sold: int, claims: Export, claimed: int) -> None:
    if any(
        role not in one.options.columns and rank(one.kind, role, one.name(at)) is None
        for one, at in ((sales, sold), (claims, claimed))
    ):
        message = (
            f"The claims were matched to the sales by `{claims.name(claimed)}` and the sales' `{sales.name(sold)}`, "
            "because these columns have the same values."
        )
        both = sales.table.header.reference(sold), claims.table.header.reference(claimed)
        confirmed = when("that is right", dict(zip((sales.option(role), claims.option(role)), both, strict=True)))
        claims.warn("column_assumed", message, confirmed, claims.choose("If not, set {}.", role))
    sales.assign(role, sold)
    claims.assign(role, claimed)
    if role == "serial":
        sales.claimed_serials = claims.texts(claimed)


class _Matches:
    """For a sample of the claims, finds which of their cells occur in a column of the sales."""

    def __init__(self, sales: Export, claims: Export, rows: np.ndarray) -> None:
        self.sales, self.claims, self.sampled = sales, claims, rows
        self._claimed: dict[int, Texts] = {}
        self._found: dict[int, Texts] = {}

    def best(self, role: str, unmatched: Mask) -> tuple[int, int] | None:
        best, most = None, 0.0
        claimed = self._candidates(self.claims, role)
        for sold in self._candidates(self.sales, role)[:MOST_TRIED] if claimed else ():
            for column in claimed:
                matched = self.rows(sold, column)
                share = (matched & unmatched).sum() / max(unmatched.sum(), 1)
                named = [self.is_named(one, role, at) for one, at in ((self.sales, sold), (self.claims, column))]
                if role == "serial" and not any(named):
                    continue
                if role in self.claims.options.columns and matched.any():
                    share = max(share, 1e-9)
                if share > most and (all(named) or (share >= 0.5 and self._is_telling(sold, column, named))):
                    best, most = (sold, column), share
            if most > 0.9:
                break
        return best

    def rows(self, sold: int, column: int) -> Mask:
        if sold not in self._found:
            columns = dict.fromkeys(
                [column, *self._candidates(self.claims, "serial"), *self._candidates(self.claims, "order")]
            )
            wanted = pa.concat_arrays([self._values(one) for one in columns]).drop_null()
            values = self.sales.texts(sold)
            values = normalised(split_serials(values)[0] if sold == self.sales.column("serial") else values)
            self._found[sold] = values.filter(pc.is_in(values, wanted)).unique()
        return mask_of(pc.is_in(self._values(column), self._found[sold], skip_nulls=True))

    def _values(self, column: int) -> Texts:
        if column not in self._claimed:
            values, rows = split_serials(self.claims.texts(column).take(self.sampled))
            self._claimed[column] = normalised(values.take(np.searchsorted(rows, np.arange(self.sampled.size))))
        return self._claimed[column]

    @staticmethod
    def is_named(export: Export, role: str, column: int) -> bool:
        """Whether the column is named for the role. A plain `ID` or `No.` in the claims is likely their own number."""
        found = rank(export.kind, role, export.name(column))
        plain = export.kind == "claims" and role == "order" and found is not None and 3 <= found % 10 < IN_PART
        return (role in export.options.columns) or (found is not None and not plain)

    def _candidates(self, export: Export, role: str) -> list[int]:
        """The columns to try, best name first. If the sales have a column named for serials, no other is tried."""
        own = export.roles.get(role, [])
        if role in export.options.columns:
            return own
        named = [*own, *export.rivals.get(role, [])]
        if export.kind == "sales" and role == "serial" and named:
            return named
        taken = [one for name in (*_NEVER_LINKS, *export.options.columns) for one in export.roles.get(name, ())]
        if export.kind == "sales":
            taken += [*export.roles.get("serial", []), *export.roles.get("product", [])]
        others = [
            column
            for column in export.columns
            if column not in (*named, *taken)
            and len(set(export.sample(column))) > (export.kind == "sales")
            and not hinted("other_subjects", export.name(column))
            and (all(map(str.isdecimal, export.sample(column))) or not export.profile(column).has_dates)
        ]
        return [*named, *sorted(others, key=lambda column: -len(set(export.sample(column))))]

    def _is_telling(self, sold: int, column: int, named: list[bool]) -> bool:
        """Whether a match is more than chance.

        Small numbers match by chance. Customers and places match too, but do not point to one day's sales.
        """
        values = self.claims.sample(column)
        if all(re.fullmatch(r"0*[\d.,]{1,4}", text) for text in values) or (
            rank("claims", "claim", self.claims.name(column)) == 0 and values[0].isdecimal()
        ):
            return False
        if named[0]:
            return True
        texts = self.sales.texts(sold)
        rows = np.flatnonzero(mask_of(pc.is_in(normalised(texts), self._found[sold], skip_nulls=True)))
        days = self.sales.cells(self.sales.roles["date"][0]).texts.take(rows)
        return groups_of([texts.take(rows), days]).max() + 1 <= 1.5 * len(self._found[sold])

    def examples(self) -> str:
        for role in ("serial", "order"):
            pair = [(one, one.column(role)) for one in (self.claims, self.sales)]
            if shown := [
                quoted(one.texts(at).drop_null()[0].as_py())
                for one, at in pair
                if at is not None and one.filled(at).any()
            ][1:]:
                mine = self.claims.texts(self.claims.roles[role][0]).drop_null()[0].as_py()
                return f" (the claims have {quoted(mine)} where the sales have {shown[0]})"
        return ""


def _spellings(cell: Cell) -> list[str]:
    """A product as it is written; then its code and its name, as in `[P-1] Pump`, `Pumps : P-1` or `Pump (P-1)`."""
    text = folded(cell)
    parts = match.groups() if (match := _CODE_AND_NAME.fullmatch(text)) else ()
    parts += tuple(_CODE_AFTER_NAME.findall(text))
    return [one.lstrip("0") or one for one in (text, *parts, text.rpartition(" : ")[2]) if one]


class ProductNames:
    """The products of a column of the sales, and the ways in which another table may write them."""

    def __init__(self, cells: Column) -> None:
        self._names: dict[str, str] = {}
        shorter: dict[str, set[str]] = {}
        for cell in cells.distinct if cells.variety <= MOST_PRODUCTS else ():
            if spellings := _spellings(cell):
                name = self._names.setdefault(spellings[0], label(cell))
                for spelling in spellings[1:]:
                    shorter.setdefault(spelling, set()).add(name)
        self.count = len(self._names)
        self._whole = set(self._names)
        self._names = {spelling: min(found) for spelling, found in shorter.items() if len(found) == 1} | self._names

    def find(self, cell: Cell) -> str | None:
        """The sales' name for a product. Two products with different codes stay apart even if they share a name."""
        whole, *parts = _spellings(cell) or [""]
        return self._names.get(whole) or next((self._names[one] for one in parts if one in self._whole), None)

    def of(self, cells: Column) -> Column:
        return cells.recoded(lambda cell: self.find(cell) or label(cell)) if self.count else cells


def link_products(sales: Export, other: Export, *, may_move: bool) -> bool:
    """Finds the column of `other` that names the sales' products, and says whether there is one.

    With `may_move`, another column of the sales may become their product, if it matches better.
    """
    if NO_COLUMN in (sales.options.columns.get("product"), other.options.columns.get("product")):
        return False
    named = [*other.roles.get("product", []), *other.rivals.get("product", [])]
    columns = named if "product" in other.options.columns else list(dict.fromkeys([*named, *other.unused]))
    choices: Sequence[Any] = sales.roles.get("product", [])
    if "product" not in sales.options.columns and (may_move or not choices):
        choices = [*choices, *sales.rivals.get("product", []), *([] if choices else sales.unused[:MOST_TRIED])]
    for sold in choices:
        if sold not in (*sales.roles.get("product", []), *sales.rivals.get("product", [])):
            columns, sample = named, sales.sample(sold)
            if len(set(sample)) > len(sample) / 2 and len(sample) > 20:
                continue
        known = ProductNames(sales.cells(sold))
        shares = {column: _share_found(known, other, column) for column in columns if other.sample(column)}
        if shares and shares[best := max(shares, key=shares.__getitem__)] >= (0.5 if best not in named else 1e-9):
            sales.assign("product", sold)
            other.assign("product", best)
            return True
    return False


def _share_found(known: ProductNames, other: Export, column: int) -> float:
    """The share of claims whose product was sold. For a list of products, the share of those sold that it has."""
    if other.kind == "claims":
        return float(np.mean([known.find(text) is not None for text in other.sample(column)]))
    return len(set(map(known.find, other.cells(column).distinct)) - {None}) / max(known.count, 1)
