"""CSV and other delimited text, as one grid for each delimiter that the text might have."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count, islice, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from service.limits import limits
from service.operations.problems import check_limit, too_large
from service.reliability.numerics.threads import has_room, threaded_map
from service.tables.charsets import LEGACY, as_utf8, blocks, count_byte, is_utf8, legacy_as_utf8
from service.tables.column import Column
from service.tables.grid import Body, Grid, Row, columns_of, rows_at
from service.tables.options import DELIMITERS, LAST_HEADER_ROW, Options
from service.tables.refusals import malformed, refuse
from service.vocabulary import label

pa.enable_signal_handlers(False)  # They would start a thread, and displace the process's own.

LONGEST_ROW = 2**20
_SAMPLE = 100  # rows that tell how many cells a row usually has
_READ_SIZE = 2**16
_PART_BYTES, _ROW_BYTES = 10**6, 50  # a part just fits a block, and a usual row
_ARROW_BYTES = 2**24  # its reading thread's stack, and a block's buffers
_SEPARATOR_LINE = re.compile(rb'"?sep=([,;\t|])"?[\r\n]', re.IGNORECASE)
_NOT_TEXT = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip, with no `Content-Encoding: gzip`",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"<": "HTML or XML",
}


def text_grids(content: bytes, charset: str | None, options: Options) -> list[Grid]:
    options.refuse_unused(("sheet",), "a text file")
    # Clients add a default charset to whatever they send, so text that is sound UTF-8 is read as that.
    declared = options.encoding or (charset if charset and charset != "ascii" and not is_utf8(content) else None)
    start = content[:_READ_SIZE]
    content, encoding = as_utf8(content, declared)
    height = _count_lines(content)
    if encoding == "utf-8" and not is_utf8(content):
        content, encoding = legacy_as_utf8(content), LEGACY
    kind = next((kind for mark, kind in _NOT_TEXT.items() if start.startswith(mark)), None)
    if kind and (kind != _NOT_TEXT[b"<"] or b"</" in start):
        raise malformed(f"The body is {kind}. Send JSON, CSV, TSV, xlsx or Parquet.")
    return [
        Grid(
            partial(_rows, content, DELIMITERS[name]),
            partial(_body, content, DELIMITERS[name]),
            height,
            {"format": "tsv" if name == "tab" else "csv", "encoding": encoding, "delimiter": name},
            DELIMITERS[name],
        )
        for name in _delimiters(content[:LONGEST_ROW], options)
    ]


def _delimiters(start: bytes, options: Options) -> list[str]:
    if options.delimiter:
        return [options.delimiter]
    if declared := _SEPARATOR_LINE.match(start):
        return [name for name, mark in DELIMITERS.items() if mark.encode() == declared[1]]
    return ["comma", *(name for name in ("semicolon", "tab", "pipe") if DELIMITERS[name].encode() in start)]


def _count_lines(content: bytes) -> int:
    feeds = returns = 0
    for block in blocks(content):
        feeds_here, returns_here = count_byte(block, b"\n"), count_byte(block, b"\r")
        if not feeds_here + returns_here and len(block) >= LONGEST_ROW:
            raise _row_too_long()
        feeds, returns = feeds + feeds_here, returns + returns_here
        if max(feeds, returns) > limits().rows + LAST_HEADER_ROW:
            check_limit("rows", max(feeds, returns), "or more lines")
    return max(feeds, returns) + 1


def _row_too_long() -> Exception:
    return too_large(f"A row is past the limit of {LONGEST_ROW:,} bytes. Send a file with `curl --data-binary`.")


def _rows(content: bytes, delimiter: str) -> Iterator[Row]:
    """Reads row by row. The work stays bounded even where a quote is never closed or a line never ends."""
    text = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")
    size = 0

    def lines() -> Iterator[str]:
        nonlocal size
        while line := text.readline(LONGEST_ROW + 1):
            if (size := size + len(line)) > LONGEST_ROW:
                raise _row_too_long()
            yield line

    for row in _split(lines(), delimiter, count(1)):
        size = 0
        yield row


def _split(lines: Iterable[str], delimiter: str, numbers: Iterable[int]) -> Iterator[Row]:
    reader: Any = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    for number in numbers:
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            raise _cell_too_long(number) from None


def _cell_too_long(row: int) -> Exception:
    return malformed(f"Row {row} has a cell of over {csv.field_size_limit():,} characters. Is a quote left open?")


def _body(content: bytes, delimiter: str, header_row: int, width: int) -> Body:
    """Arrow reads the rows of the usual length. The others, and those that are too long, are fitted one by one."""
    lengths = Counter(map(len, filter(any, islice(_rows(content, delimiter), header_row, header_row + _SAMPLE))))
    usual = min(max(lengths, key=lengths.__getitem__, default=width), 2 * width)
    columns, uneven = _read(content, delimiter, usual)
    numbers = np.arange(1, len(columns[0]) + len(uneven) + 1)
    numbers = np.delete(numbers, np.array(list(uneven)) - 1) if uneven else numbers
    first = int(numbers.searchsorted(header_row + 1))
    numbers, columns = numbers[first:], [column.take(slice(first, None)) for column in columns]
    for column in columns:
        if np.diff(column.offsets).max(initial=0) > csv.field_size_limit():
            too_long = pc.utf8_length(column.texts).to_numpy() > csv.field_size_limit()
            if too_long.any():
                raise _cell_too_long(int(numbers[too_long.argmax()]))

    odd = dict(zip(uneven, _split(uneven.values(), delimiter, uneven), strict=True))
    if usual > width and (long := ~np.all([column.empty for column in columns[width:]], axis=0)).any():
        odd |= zip(numbers[long].tolist(), rows_at(columns, long.nonzero()[0]), strict=True)
        numbers, columns = numbers[~long], [column.take((~long).nonzero()[0]) for column in columns]
    columns = columns[:width] + [Column.blank(numbers.size)] * (width - usual)
    if not (others := sorted(number for number, row in odd.items() if number > header_row and any(row))):
        return Body(numbers, columns)
    fitted = columns_of([_fitted(number, odd[number], width, delimiter) for number in others], width)
    columns = [Column(pa.concat_arrays([one.texts, two.texts])) for one, two in zip(columns, fitted, strict=True)]
    is_in_order = not numbers.size or numbers[-1] < others[0]
    numbers = np.append(numbers, others)
    order = slice(None) if is_in_order else numbers.argsort(kind="stable")
    return Body(numbers[order], [column.take(order) for column in columns])


def _read(content: bytes, delimiter: str, width: int) -> tuple[list[Column], dict[int, str]]:
    """The rows that have `width` cells or none, and by their numbers the text of the others."""
    has_quotes, may_be_padded = b'"' in content, delimiter != " " and b" " in content
    if has_quotes and may_be_padded:
        content = _without_spaces_before_quotes(content, delimiter)
    # Within quotes, the end of a line need not be the end of a row.
    parts = [memoryview(content)] if has_quotes else _whole_lines(content)
    chunks: list[list[pa.StringArray]] = [[] for _ in range(width)]
    uneven: dict[int, str] = {}
    rows, read_part = 0, partial(_read_part, delimiter=delimiter, width=width, has_quotes=has_quotes)
    try:
        for table, others in threaded_map(read_part, parts, len(content) // _ROW_BYTES):
            uneven |= {rows + number: text for number, text in others.items()}
            rows += len(table) + len(others)
            for own, column in zip(chunks, table.columns, strict=True):
                own += column.chunks
    except pa.ArrowInvalid:  # A row spans its blocks. Reading by row finds which, and why.
        deque(_rows(content, delimiter), maxlen=0)
        raise _row_too_long() from None
    del table  # so that each column is freed once it is joined

    def joined(own: list[pa.StringArray]) -> Column:
        column = Column(pa.chunked_array(own, pa.string()).combine_chunks())
        own.clear()
        is_padded = may_be_padded and column.starts_with(b" ").any()
        return Column(pc.ascii_ltrim(column.texts, " ")) if is_padded else column

    return list(map(joined, chunks)), uneven


def _whole_lines(content: bytes) -> list[memoryview]:
    """The text in parts of about a block each."""
    cuts = [0]
    while 0 < (cut := content.find(b"\n", cuts[-1] + _PART_BYTES) + 1) < len(content):
        cuts.append(cut)
    # Arrow would drop a byte-order mark at the start of a part.
    cuts = [cut for cut in cuts if not (cut and content.startswith(codecs.BOM_UTF8, cut))]
    return [memoryview(content)[start:stop] for start, stop in pairwise([*cuts, len(content)])]


def _read_part(part: memoryview, delimiter: str, width: int, has_quotes: bool) -> tuple[pa.Table, dict[int, str]]:
    uneven: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        uneven[row.number] = row.text
        return "skip"

    _require_room(part, delimiter)
    names = list(map(str, range(width)))
    table = arrow_csv.read_csv(
        pa.BufferReader(part),
        arrow_csv.ReadOptions(use_threads=False, block_size=LONGEST_ROW + 2, column_names=names),
        arrow_csv.ParseOptions(
            delimiter=delimiter, newlines_in_values=has_quotes, ignore_empty_lines=False, invalid_row_handler=set_aside
        ),
        arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
    )
    return table, uneven


def _require_room(part: memoryview, delimiter: str) -> None:
    """Raises MemoryError if parsing would run out of memory, since Arrow's parser would then end the process.

    The parser keeps the text, and four bytes for each cell.
    """
    if not has_room(_ARROW_BYTES + 5 * len(part)):
        stretches = (bytes(part[start : start + _READ_SIZE]) for start in range(0, len(part), _READ_SIZE))
        cells = sum(count_byte(text, mark) for text in stretches for mark in (delimiter.encode(), b"\n", b"\r"))
        if not has_room(_ARROW_BYTES + len(part) + 4 * cells):
            raise MemoryError


def _without_spaces_before_quotes(content: bytes, delimiter: str) -> bytes:
    """Removes the space in `a, "b, c"`, because Arrow takes a quote after a space for an ordinary letter."""
    mark = b"\\x%02x" % ord(delimiter)
    whole = pa.array([content], pa.large_binary())  # RE2 searches it several times as fast as `re`
    if not pc.match_substring_regex(whole, rb'(^|[%b\r\n]) +"' % mark)[0].as_py():
        return content
    return re.sub(rb'(?<![^%b\r\n]) *+("[^"]*+(?:""[^"]*+)*+"?)' % mark, itemgetter(1), content)


def _fitted(number: int, row: Row, width: int, delimiter: str) -> Row:
    if len(row) <= width:
        return row + [""] * (width - len(row))
    if width == 1 or str(row[0]).startswith("# "):  # Decimal commas in a lone column; a comment.
        return [delimiter.join(map(str, row)).rstrip(delimiter), *[""] * (width - 1)]
    if label("".join(map(str, row[width:]))):
        raise refuse(
            f"The row has {len(row)} cells and the header {width}. Put quotes around a value that holds "
            f"{delimiter!r}, or give every column a name.",
            row=number,
        )
    return row[:width]
