"""Finds the row that names the columns, the layout that they make, and the column for each role."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from service.operations.problems import ErrorEntry, Problem
from service.operations.schemas.fields import nearest
from service.reliability.errors import Remedy
from service.tables.grid import Grid, labels
from service.tables.layout import Layout
from service.tables.names import FAILURE_WORDS, SUSPENSION_WORDS, UNIT, names_an_identifier
from service.tables.options import NO_COLUMN, Options
from service.tables.profiles import ColumnProfile, is_value
from service.tables.refusals import (
    MOST_CHOICES,
    Advice,
    ask,
    choose,
    error_entry,
    malformed,
    names,
    refuse,
    refuse_ambiguities,
    send_to,
)
from service.tables.roles import OWN, RARER, assign_roles
from service.vocabulary import key, label

_STATUS_WORDS = FAILURE_WORDS | SUSPENSION_WORDS
_LETTER = re.compile(r"[^\W\d]")


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int  # from 1; 0 if the file has none
    names: list[str]
    kind: Layout
    candidates: dict[str, list[int]] = field(default_factory=dict)  # by role: the columns that fit it best
    ranks: dict[str, int] = field(default_factory=dict)  # by role: how well they fit
    period_columns: list[int] = field(default_factory=list)  # those headed by a period or an age
    is_transposed: bool = False
    ambiguities: list[ErrorEntry] = field(default_factory=list)  # what the query must settle

    @property
    def layout(self) -> str:
        return self.kind.name

    @property
    def is_certain(self) -> bool:
        """Whether the row has a role that a title would not have."""
        return not self.kind.certain_with or not self.candidates.keys().isdisjoint(self.kind.certain_with)

    @cached_property
    def columns(self) -> dict[str, int]:
        if contests := self._contests():
            raise refuse_ambiguities(contests)
        return {role: found[0] for role, found in self.candidates.items()}

    @property
    def titles(self) -> dict[str, str]:
        """The title of each role's column."""
        return {role: self.name(index) for role, index in self.columns.items()}

    def provisional(self) -> "Header":
        """With the first of each role's candidates, so that reading can go on to find the other ambiguities."""
        first = {role: found[:1] for role, found in self.candidates.items()}
        return replace(self, candidates=first, ambiguities=[*self.ambiguities, *self._contests()])

    def _contests(self) -> list[ErrorEntry]:
        return [self.contest(role, found) for role, found in self.candidates.items() if found[1:] and role != "serial"]

    def contest(self, role: str, columns: Sequence[int]) -> ErrorEntry:
        """Asks which of several columns has the role."""
        choices = ", ".join(f"`{self.name(index)}` (column {index + 1})" for index in columns[:MOST_CHOICES])
        advice = self.choose("Choose one with {}.", f"{role}_column", columns)
        return error_entry(f"Each of {choices} could be `{role}`.", advice, row=self.row or None)

    def choose(self, sentence: str, option: str, columns: Iterable[int]) -> Advice:
        """Offers each column for an option, for which `{}` stands in the sentence. With no column, it asks for one."""
        asked = ask(sentence, option)
        sets = [self.referenced({option: index}) for index in islice(columns, MOST_CHOICES)]
        remedies = tuple(Remedy(f"Use {members[option]} as `{option}`", members) for members in sets)
        return Advice(asked.sentence, remedies or asked.remedies)

    def reference(self, index: int) -> str:
        """What a query calls a column: its name, or its number where the name would not single it out."""
        name = self.names[index]
        return name if name not in ("", NO_COLUMN) and _named(self.names, name) == [index] else str(index + 1)

    def referenced(self, members: Mapping[str, str | int]) -> dict[str, str]:
        """Query members in which each column's index is replaced by what a query calls it."""
        found = {name: value if isinstance(value, str) else self.reference(value) for name, value in members.items()}
        # A column's number fits any row, so a table that was found to have no header must be said to have none.
        is_headless = not self.row and found != members and self.layout != "exports"
        return found | {"header_row": "0"} if is_headless else found

    def refuse(self, message: str, *advice: Advice) -> Problem:
        return refuse(message, *advice, row=self.row or None)

    def given(self, rank: int = OWN, **roles: list[int]) -> "Header":
        """With these columns for these roles. A role that is given no column is dropped."""
        candidates = {role: found for role, found in (self.candidates | roles).items() if found}
        ranks = self.ranks | dict.fromkeys(roles, rank)
        return replace(self, candidates=candidates, ranks={role: ranks[role] for role in candidates})

    def _first(self, roles: Sequence[str]) -> str | None:
        return next((role for role in roles if role in self.candidates), None)

    @property
    def key_column(self) -> int:
        """The column that has a number or a date in every row of data."""
        role = self._first(self.kind.key_roles)
        return self.candidates[role][0] if role else self.period_columns[0]

    @property
    def totals_column(self) -> int | None:
        """The column in which a row of totals has no value of its own."""
        role = self._first(self.kind.totals_roles)
        return self.candidates[role][0] if role else None

    @property
    def dated(self) -> bool:
        return self._first(self.kind.key_roles) in self.kind.dated

    @property
    def key_rank(self) -> int:
        return self.ranks.get(self._first(self.kind.key_roles) or "", OWN)

    @property
    def free(self) -> list[int]:
        """The columns that have no role."""
        taken = {index for found in self.candidates.values() for index in found}.union(self.period_columns)
        return [index for index in range(len(self.names)) if index not in taken]

    def profile(self, index: int) -> ColumnProfile:
        """From the column's first cells."""
        cells = (row[index] if index < len(row) else "" for row in self.grid.head[self.row :] if row)
        return ColumnProfile(cells, index, self.names[index])

    def name(self, index: int) -> str:
        return self.names[index] or str(index + 1)

    def find(self, wanted: str, option: str) -> int:
        found = _named(self.names, wanted)
        if len(found) > 1:
            advice = self.choose("Choose one by giving its column number in {}.", option, found)
            raise self.refuse(f"Several columns are called `{wanted[:60]}`.", advice)
        if not found:
            raise _no_such_column(self.names, wanted, option)
        return found[0]


def find_header(
    grids: Sequence[Grid], options: Options, layouts: Sequence[Layout], others: Sequence[Layout] = ()
) -> Header:
    """The header among a workbook's sheets, or a text's possible delimiters. A table of the `others` is refused."""
    chosen = [layout for layout in layouts if options.layout in (None, layout.name)]
    if not chosen:
        advice = choose(_wanted(layouts), "layout", (layout.name for layout in layouts))
        raise refuse(f"This route does not take `layout={options.layout}`.", advice)
    if grids[0].height == 1 and grids[0].delimiter and options.header_row != 0:
        raise _not_found(grids, options, chosen)
    found = [header for grid in grids if (header := _in_grid(grid, options, chosen))]
    if not any(any(_score(header)) for header in found):
        _refuse_others(grids, chosen, others)
    if not found and (guessed := _guess(grids, options, chosen)):
        return guessed
    if not found:
        raise _not_found(grids, options, chosen)
    best = max(map(_score, found))
    found = [header for header in found if _score(header) == best]
    if len(found) > 1 and found[0].grid.delimiter is None:
        sheets = [header.grid.settings["sheet"] for header in found]
        raise refuse(
            f"The sheets {names(sheets)} each hold a table.", choose("Choose one with `sheet`.", "sheet", sheets)
        )
    return max(found, key=lambda header: (len(header.candidates), len(header.names)))


def likeliest_header(grids: Sequence[Grid], options: Options) -> tuple[Grid, int, list[str]]:
    """The header by its position, whatever its names: the widest row of words just above the data."""
    return max((_likeliest_in(grid, options) for grid in grids), key=lambda found: found[0])[1:]


def _likeliest_in(grid: Grid, options: Options) -> tuple[tuple[int, int], Grid, int, list[str]]:
    rows = [(number, cells) for number, cells in enumerate(grid.top, 1) if any(cells)]
    has_values = [any(map(is_value, cells)) for _, cells in rows]
    widths = [sum(map(bool, cells)) for _, cells in rows]
    usual = sorted(widths)[len(widths) // 2] if rows else 0
    above_data = [at for at in range(len(rows)) if not has_values[at] and any(has_values[at + 1 : at + 4])]
    heads = [at for at in above_data if 2 * widths[at] >= usual and not all(map(_is_unit, rows[at][1]))]
    number = options.header_row
    if number is None and heads:
        number = rows[max(heads, key=widths.__getitem__)][0]
    elif number is None:
        first = next((at for at, width in enumerate(widths) if width >= usual), None)
        number = 0 if first is None or _is_like_the_rest([cells for _, cells in rows[first:]]) else rows[first][0]
    cells = labels(grid.head[number - 1]) if 0 < number <= len(grid.head) else _no_names(grid)
    return (any(has_values), usual), grid, number, cells


def _is_unit(cell: str) -> bool:
    return not cell[:1].isalpha() and bool(UNIT.fullmatch(cell.lower()))


def _is_like_the_rest(rows: list[list[str]]) -> bool:
    """Whether the first row has values wherever the second has, and so is data too."""
    pairs = zip(rows[0], rows[min(1, len(rows) - 1)], strict=False)
    return any(map(is_value, rows[0])) and all(is_value(cell) for cell, below in pairs if cell and is_value(below))


def _no_names(grid: Grid) -> list[str]:
    return [""] * max(map(len, grid.head), default=0)


def _score(header: Header) -> tuple[bool, bool]:
    """Whether the row is certainly a header, and whether its key column has a usual name."""
    return header.is_certain, header.key_rank < RARER


def _in_grid(grid: Grid, options: Options, layouts: Sequence[Layout]) -> Header | None:
    weak: list[Header] = []
    for number, cells in _possible_rows(grid, options):
        rows = (_with_roles(Header(grid, number, cells, layout), options) for layout in layouts)
        found = [header for row in rows if row and (header := _match(row, options))]
        certain = [header for header in found if all(_score(header))]
        if len(certain) > 1:
            both = " and ".join(header.kind.title for header in certain)
            advice = (options.when(f"it holds {header.kind.title}", layout=header.layout) for header in certain)
            raise refuse(f"The columns fit more than one layout: {both}.", *advice, row=number)
        if certain and not _follows_data(certain[0], options):
            return certain[0]
        weak += [header for header in found if not _follows_data(header, options)]
    return max(weak, key=_weight, default=None)


def _weight(header: Header) -> tuple[bool, int, int]:
    return header.is_certain, -header.key_rank, sum(map(bool, header.grid.head[header.row - 1]))


def _follows_data(header: Header, options: Options) -> bool:
    """Whether the row lies below data. Columns that the query gives by number would match even a note there."""
    by_number = str(header.key_column + 1) in options.columns.values()
    if not by_number or options.header_row is not None or header.is_transposed:
        return False
    above = [row[header.key_column] for row in header.grid.head[: header.row - 1] if header.key_column < len(row)]
    return sum(map(is_value, above)) > 1


def _possible_rows(grid: Grid, options: Options) -> Iterator[tuple[int, list[str]]]:
    if options.header_row == 0:
        yield 0, _no_names(grid)
        return
    above: list[str] = []
    for number, cells in enumerate(map(labels, grid.head[: options.header_row]) if options.header_row else grid.top, 1):
        if any(cells) and options.header_row in (None, number):
            yield number, cells
            # In a header of two rows, a name may stand in the upper one alone.
            filled = [cell or upper for cell, upper in zip(cells, above + [""] * len(cells), strict=False)]
            if filled != cells:
                yield number, filled
        above = cells


def _with_roles(row: Header, options: Options) -> Header | None:
    """The row with the roles that the query and its names give, or None if the query names what the row lacks."""
    roles = {role: _named(row.names, name) for role, name in options.columns.items() if name != NO_COLUMN}
    if not options.columns.keys() <= row.kind.roles.keys() or not all(roles.values()):
        return None
    taken = {index for found in roles.values() for index in found}
    # One of these two, named in the query, speaks for both.
    settled = {*options.columns, *(("status", "censored") if roles.keys() & {"status", "censored"} else ())}
    titles = {at: cell for at, cell in enumerate(row.names) if at not in taken and _LETTER.search(cell)}
    open_roles = (role for name, role in row.kind.roles.items() if name not in settled)
    found = assign_roles({role: role.ranks_among(titles) for role in open_roles}, row.profile)
    ranks = dict.fromkeys(roles, OWN) | found.ranks
    roles |= {role: columns + found.ties.get(role, []) for role, columns in found.columns.items()}
    return replace(row, candidates={role: roles[role] for role in row.kind.roles if role in roles}, ranks=ranks)


def with_named_roles(row: Header, options: Options) -> Header:
    """The row with the roles that it has, whether or not they make up its layout."""
    known = {role: name for role, name in options.columns.items() if role in row.kind.roles}
    known = {role: name for role, name in known.items() if name == NO_COLUMN or _named(row.names, name)}
    return _with_roles(row, replace(options, columns=known)) or row


def _match(row: Header, options: Options) -> Header | None:
    header = row.kind.match(row, options) if row.kind.match else row
    if header is None or not header.candidates.keys() >= set(row.kind.required):
        return None
    return None if options.header_row is None and header.row and _is_data(header) else header


def _is_data(header: Header) -> bool:
    """Whether the row is data after all. A row of data can hold words such as `Failed` and `H`, which are names too."""
    if header.kind.headed_by_values:
        return False
    own = labels(header.grid.head[header.row - 1])
    if not any(
        own[header.key_column : header.key_column + 1]
    ):  # The name came from the row above, and may fill an empty age.
        named = (index for index, cell in enumerate(own) if key(cell) in _STATUS_WORDS)
        if any(map(is_value, own)) or any(header.profile(index).words & _STATUS_WORDS - {"f", "s"} for index in named):
            return True
    if not any(map(is_value, header.names)):
        return False
    below = header.profile(header.key_column)
    return is_value(header.names[header.key_column]) or not (below.numeric or below.dated)


def _guess(grids: Sequence[Grid], options: Options, layouts: Sequence[Layout]) -> Header | None:
    grid, number, cells = likeliest_header(grids, options)
    for layout in reversed(layouts):  # Life data comes last among a route's layouts, and is the likeliest.
        row = _with_roles(Header(grid, number, cells, layout), options)
        if row and not number and (header := _match(row, options)):
            return header
        guessed = layout.guess(row, options) if row and layout.guess else None
        # Where the route takes other layouts, a bare column of numbers may be a faulty one of those.
        if guessed and (header := _match(guessed, options)) and (header.is_certain or len(layouts) == 1):
            return header
    return None


def _named(cells: list[str], wanted: str) -> list[int]:
    found = [index for index, cell in enumerate(cells) if cell == label(wanted)]
    if not found and (plain := key(wanted)):
        found = [index for index, cell in enumerate(cells) if key(cell) == plain]
    if wanted.isdecimal() and len(wanted) < 6 and 1 <= int(wanted) <= len(cells):
        # A row of data may hold the same number, so the position wins.
        return [int(wanted) - 1]
    return found


def _no_such_column(cells: list[str], wanted: str, option: str) -> Problem:
    known = [cell for cell in cells if cell]
    hint = f" The nearest is `{nearest(wanted, known[:200])}`; the table has {names(known)}." if known else ""
    return refuse(f"`{option}` names `{wanted[:60]}`, which is not a column.{hint}", ask("", option))


def _wanted(layouts: Sequence[Layout]) -> str:
    return "It takes " + "; or ".join(f"{layout.title}, with {layout.needs}" for layout in layouts) + "."


def _refuse_others(grids: Sequence[Grid], layouts: Sequence[Layout], others: Sequence[Layout]) -> None:
    for grid in grids:
        for other in others:
            if (header := _in_grid(grid, Options(), [other])) and all(_score(header)):
                raise refuse(
                    f"The table holds {other.title}, which this route does not read.",
                    send_to(_wanted(layouts), other.route),
                )


def _is_found_with(grid: Grid, options: Options, layouts: Sequence[Layout], role: str, column: str) -> bool:
    """Whether naming that column for the role is enough to find the header."""
    try:
        return bool(_in_grid(grid, replace(options, columns=options.columns | {role: column}), layouts))
    except Problem:
        return False


def _may_be_ages(profile: ColumnProfile) -> bool:
    return profile.numeric and not names_an_identifier(profile.name)


def _not_found(grids: Sequence[Grid], options: Options, layouts: Sequence[Layout]) -> Problem:
    if options.columns and not any(options.columns.keys() <= layout.roles.keys() for layout in layouts):
        given = names(f"{role}_column" for role in options.columns)
        return refuse(f"{given} do not all belong to any one layout that this route takes. {_wanted(layouts)}")
    if grids[0].delimiter and sum(map(any, grids[0].head)) < 2:
        return malformed(
            "The body is not JSON, nor a table with a header and rows. "
            "`curl -d @file` drops line ends: use `curl --data-binary @file`."
        )
    grid, number, cells = likeliest_header(grids, options)
    rows = [row for one in grids for row in one.top[:20]]
    for role, wanted in options.columns.items():
        if wanted != NO_COLUMN and not any(_named(row, wanted) for row in rows):
            return _no_such_column(cells, wanted, f"{role}_column")
    layout = next((layout for layout in layouts if "time" in layout.roles), layouts[-1])
    role = (*layout.required, *layout.key_roles)[0]
    option = f"{role}_column"
    if len(cells) == 1 and grids[0].delimiter == "," and " " in "".join(map(str, grids[0].head[-1])).strip():
        advice = options.when("the columns are separated by spaces", delimiter="space")
    elif not number:
        sentence = f"The table has no header, so give its columns by number, as in `header_row=0&{option}=1`."
        advice = ask(sentence, "header_row", option)
    else:
        header = Header(grid, number, cells, layout)
        profiles = map(header.profile, range(min(len(cells), MOST_CHOICES**2)))
        fitting = [it.index for it in profiles if (it.has_dates if role in layout.dated else _may_be_ages(it))]
        settling = (index for index in fitting if _is_found_with(grid, options, layouts, role, header.reference(index)))
        offered = header.choose("Name the right one with {}.", option, settling)
        advice = offered._replace(sentence=f"Row {number} has {names(filter(None, cells))}. {offered.sentence}")
    return refuse(f"No header row with the columns that this route needs was found. {_wanted(layouts)}", advice)
