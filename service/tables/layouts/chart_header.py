"""The header of a Nevada chart, with its lots in rows or transposed."""

from dataclasses import replace

from service.tables import periods
from service.tables.header import Header
from service.tables.names import name_of
from service.tables.options import Options
from service.tables.roles import by_name, layout_role
from service.vocabulary import key

ROLES = by_name(layout_role("period"), layout_role("shipped"))


def match(row: Header, options: Options) -> Header | None:
    return _upright(row) or _transposed(row, options)


def _upright(header: Header) -> Header | None:
    if "shipped" not in header.candidates:
        return None
    heads = [index for index in header.free if header.names[index] and periods.parse(header.names[index])]
    # The corner of a chart often has no name, or one such as `Ship \ Return`.
    before = header.candidates["shipped"][0] - 1
    if "period" not in header.candidates and before >= 0 and before not in heads:
        header = header.given(period=[before])
    return replace(header, period_columns=heads) if heads and "period" in header.candidates else None


def _transposed(header: Header, options: Options) -> Header | None:
    """Lots across the top, and `shipped` at the head of one of the next rows."""
    wanted = {key(options.columns["shipped"])} if "shipped" in options.columns else ROLES["shipped"].usual
    below = [
        index
        for row in header.grid.head[header.row :]
        for index in sorted({*range(min(len(row), 3)), len(row) - 1} - {-1})
        if index < len(header.names)
        and not wanted.isdisjoint(_keys(row[index]))
        and sum(str(cell).strip()[:1].isdecimal() for cell in row) > 1
    ]
    lots = {at for at, name in enumerate(header.names) if name and periods.parse(name)} if below else set()
    corners = [index for index in below if index not in lots]
    if not corners or len(lots) < 2:
        return None
    return replace(header, candidates={}, is_transposed=True).given(period=corners[:1])


def _keys(cell: str | float) -> tuple[str, ...]:
    return name_of(cell[:200])[:2] if isinstance(cell, str) and not cell[:1].isdecimal() else ()
