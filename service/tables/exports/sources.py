"""From an upload's files to its tables: where each one's header is, and whether it holds sales, claims or products."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from service.operations.problems import Problem, check_limit
from service.tables import dates
from service.tables.exports.export import Export, naming
from service.tables.exports.options import KINDS, for_format
from service.tables.exports.roles import claim_dates, is_known, rank
from service.tables.formats import grids_of
from service.tables.grid import Grid, labels
from service.tables.header import Header
from service.tables.layout import Layout
from service.tables.multipart import Upload
from service.tables.names import hinted
from service.tables.options import NO_COLUMN, Options
from service.tables.profiles import ColumnProfile, is_date
from service.tables.refusals import Advice, ask, choose, malformed, names, refuse
from service.tables.roles import DESCRIPTIONS, IN_PART
from service.tables.rows import NoRows, collect
from service.tables.table import Table
from service.tables.workbook import is_workbook
from service.vocabulary import key

JOINED = "joined"
MOST_COLUMNS = 1_000
_LAYOUT = Layout("exports", "an export", "a `date`", {}, key_roles=("date",), totals_roles=("date",), dated=("date",))
_LETTER = re.compile(r"[^\W\d]")
_TELLING = {
    "sales": ("date", "service_date", "quantity"),
    "claims": ("date", "failure_date", "claim"),
    "products": ("warranty_length", "cost_per_claim"),
}
_TITLE_WEIGHT = 6  # a sheet's or a file's name counts as this many columns


@dataclass(frozen=True, eq=False)
class Source:
    """A table that has been looked at only as far as its first rows."""

    upload: Upload
    grid: Grid
    row: int
    names: list[str]
    sheets: Sequence[str] = ()

    @property
    def sheet(self) -> str | None:
        return self.grid.settings.get("sheet")

    @property
    def file(self) -> str:
        """The table's name in messages."""
        field = self.upload.filename[:80] if self.upload.field == "file" and self.upload.filename else self.upload.field
        return f"{field}[{self.sheet}]" if len(self.sheets) > 1 else field

    @cached_property
    def _profiles(self) -> list[ColumnProfile]:
        return list(map(self.header().profile, range(len(self.names))))

    @cached_property
    def _filled(self) -> list[int]:
        """How many of each column's first cells are not blank."""
        return [len(profile.non_blank) for profile in self._profiles]

    @cached_property
    def dated(self) -> list[int]:
        """The columns that hold dates; where there are no rows, those named as if they did."""
        named = [
            any(
                rank(kind, role, name) is not None
                for kind in KINDS
                for role in DESCRIPTIONS[kind]
                if role.endswith("date")
            )
            for name in self.names
        ]
        return [
            index
            for index, profile in enumerate(self._profiles)
            if profile.has_dates or (named[index] and (profile.may_be_dates or not any(self._filled)))
        ]

    def score(self, kind: str) -> int:
        """How much the names say that the table is of this kind."""
        own = sum(
            hinted(kind, name) + any(rank(kind, role, name) == 0 for role in _TELLING[kind]) for name in self.names
        )
        title = self.sheet if len(self.sheets) > 1 and self.sheet else self.upload.filename
        if kind == "claims":
            own *= 2  # Claims often name their sales, and sales seldom their claims.
        return own + _TITLE_WEIGHT * (hinted(kind, title) and (kind == "claims" or not hinted("claims", title)))

    @property
    def sales_score(self) -> int:
        """Tells which of two tables is the sales. Either may have a `Sales order`, since claims refer to it."""
        orders = sum(hinted("sales", name) and rank("sales", "order", name) in range(IN_PART) for name in self.names)
        return self.score("sales") - orders - self.score("claims")

    def _has(self, kind: str, *roles: str, best: int = IN_PART) -> bool:
        ranks = (rank(kind, role, name) for role in roles for name in self.names)
        return any(found is not None and found <= best for found in ranks)

    @cached_property
    def kind(self) -> str | None:
        """The kind of table that it looks like, without regard to the other tables."""
        if self._has("products", "warranty_length", "cost_per_claim") and not self.dated:
            return "products"
        # A list of items may say when each was made or changed.
        events = self._has("sales", "serial", "quantity", "date", best=1) or self.score("claims")
        if self._has("products", "warranty_length") and not events:
            return "products"
        if not self.dated:
            return None
        if (claimed := self.claim_date) is not None and len(self.dated) > 1:
            sold = max(self._filled[index] for index in self.dated)
            if self._filled[claimed] < 0.8 * sold and hinted("claims", self.names[claimed]):
                return JOINED
        return "claims" if self.score("claims") > self.score("sales") else "sales"

    @cached_property
    def claim_date(self) -> int | None:
        """In a joined table: the column named for a claim's date, and for no sale's."""
        return next(iter(claim_dates(self.header(), range(len(self.names)))), None)

    def header(self, key_column: int | None = None) -> Header:
        return Header(self.grid, self.row, self.names, _LAYOUT, {} if key_column is None else {"date": [key_column]})

    def export(self, kind: str, options: Options) -> Export:
        export = Export(kind, self.file, self._table(kind, options), options)
        if not self.row and options.header_row is None:
            message = (
                "The table has no header, so its first row was read as data. Its columns are identified by number."
            )
            advice = options.when("that is right", header_row="0"), options.when("it is a header", header_row="1")
            export.warn("no_header", message, *advice)
        return export

    def _table(self, kind: str, options: Options) -> Table:
        with naming(kind, self.file):
            if kind == "products":
                return self.whole_table(options)
            if not any(self._filled) and self.grid.height <= len(self.grid.head) + 1:
                return self.whole_table(options, slice(0))
            key_column = self._key_column(kind, options)
            try:
                return collect(self.header(key_column), options, {key_column})
            except NoRows:
                if kind != "claims":
                    raise
                return self.whole_table(options, slice(0))

    def _key_column(self, kind: str, options: Options) -> int:
        """A column of dates, by which rows of data are told from notes and totals."""
        if (wanted := options.columns.get("date", NO_COLUMN)) != NO_COLUMN:
            return self.header().find(wanted, f"{kind}.date_column")
        ranks = {index: rank(kind, "date", name) for index, name in enumerate(self.names)}
        named = [index for index, found in ranks.items() if found is not None and found < IN_PART]
        if not self.dated and not named:
            advice = ask(
                "Name the date column with {}, or give the number of the header row with {}.",
                f"{kind}.date_column",
                f"{kind}.header_row",
            )
            message = f"No column holds dates. The table has {names(filter(None, self.names))}."
            raise self.header().refuse(message, advice)
        return min(self.dated or named, key=lambda index: (index not in named, -self._filled[index]))

    def whole_table(self, options: Options, rows: slice = slice(None)) -> Table:
        """Every row under the header, for a table that has no dates to tell data by."""
        check_limit("rows", self.grid.height * len(self.names), "cells")
        numbers, columns = self.grid.body(self.row, len(self.names))
        return Table(self.header(), options, dict(enumerate(one.take(rows) for one in columns)), numbers[rows])


def find_sources(uploads: Sequence[Upload], options: Mapping[str, Options]) -> tuple[dict[str, Source], list[Source]]:
    """The tables by kind, and the others that were found. A table with no other beside it may yet be joined."""
    chosen: dict[str, Source] = {}
    others: list[Source] = []
    for upload in uploads:
        field = upload.field if upload.field in KINDS else ""
        sources = sources_of(upload, options, field)
        if field and (len(sources) == 1 or options[field].sheet):
            chosen[field] = _sheet(upload, sources, options, field)
            sources = [source for source in sources if source.sheet != chosen[field].sheet]
        others += sources
    fields = {upload.field for upload in uploads}
    for kind in KINDS:
        wanted = options[kind].sheet
        if wanted and kind not in chosen and (kind == "sales" or wanted != options[""].sheet):
            if not (book := next((one for one in uploads if is_workbook(one.content)), None)):
                raise refuse(f"`{kind}.sheet` names a sheet, but none of the files is a workbook.")
            chosen[kind] = _sheet(book, [one for one in others if one.upload is book], options, kind)
            others = [one for one in others if (one.upload, one.sheet) != (book, chosen[kind].sheet)]
    if options[""].sheet:  # With no prefix, it is the one sheet of each workbook to read.
        others = [one for one in others if one.sheet is None]
    for kind in ("products", "claims", "sales"):
        own = [one for one in others if one.upload.field == kind or kind not in fields]
        if kind not in chosen and (found := _likeliest(kind, own, chosen, kind in fields)):
            others.remove(found)
            chosen[kind] = _with_options(found, options[kind])
    return chosen, others


def _likeliest(kind: str, sources: list[Source], chosen: Mapping[str, Source], is_sent: bool) -> Source | None:
    tables = [one for one in sources if one.kind not in (None, "products")]
    if len(tables) > 2:  # Such as a cover sheet with the day of the export.
        tables = [one for one in tables if any(is_known(own, name) for own in KINDS for name in one.names[1:])]
    if kind == "products":
        fitting = [one for one in sources if one.kind == kind]
    elif len(tables) == 1 and (kind == "sales" or is_sent or "sales" in chosen):
        fitting = tables
    else:
        fitting = [one for one in tables if (one.kind == "claims") == (kind == "claims") and len(tables) > 1]
    is_pair = len(tables) == 2 and "sales" not in chosen and JOINED not in {one.kind for one in tables}
    # Two tables with the same names, such as one for each year, are not sales and claims.
    if kind == "claims" and is_pair and set(tables[0].names) != set(tables[1].names):
        fitting = [min(tables, key=lambda one: (one.sales_score, one.grid.height))]
    if len(fitting) > 1 or (is_sent and not fitting):
        raise _choose(kind, fitting or sources)
    return next(iter(fitting), None)


def _choose(kind: str, sources: Sequence[Source]) -> Problem:
    sheets = [one.sheet for one in sources if one.sheet]
    advice = choose(f"Choose one with `{kind}.sheet`.", f"{kind}.sheet", sheets)
    message = f"It is not clear which of {names(one.file for one in sources)} holds the {kind}."
    return refuse(message, advice if sources[0].sheet else Advice(f"Send that one in the field `{kind}`."))


def sources_of(
    upload: Upload, options: Mapping[str, Options], field: str, sheet: str | None = None, known: Collection[str] = ()
) -> list[Source]:
    """One for each sheet that has a header, or one for a text. The `known` names also help to find the header."""
    is_book = is_workbook(upload.content)
    own = options[field or ("" if is_book else "sales")]
    named = [name for kind in ([field] if field else KINDS) for name in options[kind].columns.values()]
    with naming(upload.field, upload.field):
        if not upload.content or upload.content.isspace():
            raise malformed("The file is empty. A table with no rows still needs its header.")
        grids = grids_of(upload.content, upload.charset, replace(for_format(own, upload.content), sheet=sheet))
        found = [(best, grid) for grid in grids if (best := _header_row(grid, own.header_row, [*named, *known]))]
        if not found:
            raise malformed("The file is not JSON, nor a table with a header. With curl, use `--data-binary` or `-F`.")
    if not is_book:
        found = [max(found, key=lambda pair: pair[0][0])]
    sheets = [grid.settings["sheet"] for grid in grids if is_book]
    return [Source(upload, grid, row, cells, sheets) for (_, row, cells), grid in found]


def _sheet(upload: Upload, sources: list[Source], options: Mapping[str, Options], kind: str) -> Source:
    if not (wanted := options[kind].sheet) or not is_workbook(upload.content):
        return sources[0]
    named = [one for one in sources if str(one.sheet).strip().casefold() == wanted.casefold()]
    return _with_options(named[0], options[kind]) if named else sources_of(upload, options, kind, wanted)[0]


def _with_options(source: Source, options: Options) -> Source:
    """Finds the header again, under the options for the table's kind."""
    best = _header_row(source.grid, options.header_row, list(options.columns.values()))
    if best is None:
        message = f"`header_row` is {options.header_row}, and that row of `{source.file}` is empty."
        raise refuse(message, ask("", f"{options.prefix}header_row"))
    return replace(source, row=best[1], names=best[2])


def _header_row(grid: Grid, given: int | None, named: Sequence[str]) -> tuple[int, int, list[str]] | None:
    """The score, number and cells of the row that has the most words, and the most known names among them.

    The number is 0 where that row is one of data, and no row above the data could be the header.
    """
    if given == 0:
        width = max(map(len, grid.head), default=0)
        return (width, 0, [""] * width) if width else None
    rows = dict(enumerate(map(labels, grid.head[:given]) if given else grid.top, 1))
    best = _best_row({given: rows.get(given, [])} if given else rows, named, is_given=bool(given))
    if best and not given and best[1] in (data := _dated_rows(rows, best[2])):
        above = {number: cells for number, cells in rows.items() if number < data[0]}
        width = sum(map(bool, best[2]))
        found = _best_row(
            {number: cells for number, cells in above.items() if 2 * sum(map(bool, cells)) > width}, named
        )
        best = found or (best[0], 0, [""] * max(map(len, grid.head)))
    if best and len(best[2]) > MOST_COLUMNS:
        raise refuse(f"The table is past the limit of {MOST_COLUMNS:,} columns for an export.", row=best[1])
    return best


def _dated_rows(rows: Mapping[int, list[str]], cells: list[str]) -> list[int]:
    """The rows with a date where `cells` have their first. If there are several, they are data and not a header."""
    for is_dated in (is_date, dates.parse):  # The second takes a spreadsheet's day numbers too.
        if columns := [index for index, cell in enumerate(cells[:MOST_COLUMNS]) if is_dated(cell)]:
            found = [number for number, row in rows.items() if any(map(is_dated, row[columns[0] : columns[0] + 1]))]
            return found if len(found) > 1 else []
    return []


def _best_row(
    rows: Mapping[int, list[str]], named: Sequence[str], *, is_given: bool = False
) -> tuple[int, int, list[str]] | None:
    wanted = set(map(key, named))
    best = None
    for number, cells in rows.items():
        if any(cells):
            words = [cell for cell in cells[:MOST_COLUMNS] if _LETTER.search(cell) and not dates.parse(cell)]
            score = len(words)
            if best is None or 3 * score > best[0]:
                score += 2 * sum(key(cell) in wanted or any(is_known(kind, cell) for kind in KINDS) for cell in words)
            if (words or is_given) and (best is None or score > best[0]):
                best = score, number, cells
    return best
