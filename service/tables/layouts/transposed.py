"""A transposed Nevada chart, with its lots across the top, rewritten with a row for each lot."""

from dataclasses import dataclass, field, replace

from service.tables.grid import Grid
from service.tables.header import Header, find_header
from service.tables.options import Options
from service.tables.reading import Place
from service.tables.refusals import names, refuse
from service.tables.rows import collect, is_total
from service.tables.table import Table
from service.vocabulary import label


@dataclass
class TransposedTable(Table):
    """Its rows are the file's columns, and errors must name the file's."""

    file_rows: list[int] = field(default_factory=list)
    file_columns: list[str] = field(default_factory=list)

    def place(self, index: int | None, column: int) -> Place:
        return self.file_rows[column], self.file_columns[0 if index is None else self.row_numbers[index] - 1]


def transposed(header: Header, options: Options) -> Table:
    options.refuse_unused(["where"], "a chart that has its lots across the top")
    width, corner = len(header.names), header.columns["period"]
    as_written = collect(header, options, set(range(width)))
    across = [corner, *(index for index in range(width) if index != corner and header.names[index])]
    for index in set(range(width)) - set(across):
        if any(map(label, as_written.cells[index])):
            raise refuse(
                "The column has figures but no lot's period above them.", row=header.row, column=header.name(index)
            )
    rows = [[header.names[index], *as_written.cells[index]] for index in across]
    rows[0][0] = "period"
    grid = Grid.of(rows, header.grid.settings)
    named = {role: name for role, name in options.columns.items() if role != "period"}
    upright = find_header([grid], replace(options, header_row=1, columns=named), [header.kind])
    if upright.is_transposed:
        raise refuse("A transposed chart needs a row for `shipped` and one for each calendar period.", row=header.row)
    table = collect(upright, options, set(range(len(upright.names))))
    left_out = set(range(2, len(rows) + 1)) - set(table.row_numbers.tolist())
    if unread := [str(rows[number - 1][0]) for number in sorted(left_out) if not is_total(rows[number - 1][0])]:
        as_written.warn(
            "column_ignored", f"These columns were left out, because they are not lots with figures: {names(unread)}."
        )
    return TransposedTable(
        replace(upright, grid=header.grid, row=header.row, is_transposed=True),
        options,
        table.cells,
        table.row_numbers,
        settings=as_written.settings,
        warnings=as_written.warnings,
        file_rows=[header.row, *as_written.row_numbers.tolist()],
        file_columns=[header.name(index) for index in across],
    )
