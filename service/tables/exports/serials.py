"""Cells that list several serial numbers."""

import math
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.problems import check_limit
from service.reliability.types import Indices
from service.tables.column import Column
from service.tables.exports.export import SAMPLED, Export, Texts
from service.tables.profiles import subsample

_SEPARATORS = "\n\r,;|"
_RANGE = re.compile(r"(?P<stem>.*?)(?P<first>\d{1,18}) ?(?:[-–~]|\.\.+|to|bis) ?(?P=stem)?(?P<last>\d{1,18})")
_DIGIT = re.compile(r"\d")
_ROUNDED = r"^\d[.,]\d+[eE]\+\d\d$"


def spell_out_lists(export: Export) -> None:
    """Rewrites ranges, and lists with only spaces or slashes between, as plain lists.

    One serial may itself hold a hyphen, a space or a slash, so a cell is parted only into as many as its quantity.
    """
    if (column := export.column("serial")) is None:
        return
    texts, quantity = export.texts(column), export.quantity
    if (last := export.column("last_serial")) is not None:
        ends = pc.if_else(pc.equal(texts, export.texts(last)), None, export.texts(last))
        texts = pc.coalesce(pc.binary_join_element_wise(texts, ends, ".."), texts)
        export.replace(column, Column(texts.fill_null("")))
    elif quantity is None:
        return
    sizes = np.full(export.size, np.nan) if quantity is None else np.abs(quantity)
    rows = np.flatnonzero(export.filled(column) & ((sizes > 1) | (np.isnan(sizes) & (last is not None))))
    tried = subsample(rows, SAMPLED)
    if not any(map(_members, texts.take(tried).to_pylist(), sizes[tried])):
        return
    lists, count = [], 0
    for text, size in zip(texts.take(rows).to_pylist(), sizes[rows].tolist(), strict=True):
        members = _members(text, size)
        check_limit("rows", count := count + len(members), "or more serials")
        lists.append("\n".join(members) or text)
    chosen = np.zeros(export.size, bool)
    chosen[rows] = True
    export.replace(column, Column(pc.replace_with_mask(texts, chosen, pa.array(lists, pa.string())).fill_null("")))


def _members(text: str, size: float) -> list[str]:
    """The serials of a range or a list of this size, or none if the cell is neither. An unknown size is NaN."""
    if len(text) < 100 and (match := _RANGE.fullmatch(text)):
        stem, first, last = match["stem"], match["first"], match["last"]
        count = int(last) - int(first) + 1
        if count == size or (math.isnan(size) and count > 1):
            check_limit("rows", count, "serials in a range")
            return [f"{stem}{number:0{len(first)}}" for number in range(int(first), int(last) + 1)]
    for mark in " /":
        # `SN 1234` is one serial, though its row has two units: the members of a list are of about one length.
        parts = [part.strip() for part in text.split(mark)]
        if len(parts) == size and max(map(len, parts)) - min(map(len, parts)) < 2 and all(map(_DIGIT.search, parts)):
            return parts
    return []


def split_serials(texts: Texts) -> tuple[Texts, Indices]:
    """Each serial, and its row. A blank cell gives one null."""
    content = Column(texts.fill_null("")).content
    marks = [mark for mark in _SEPARATORS if mark.encode() in content]
    if not marks:
        return texts, np.arange(len(texts))
    texts = pc.utf8_trim(texts.fill_null(""), _SEPARATORS + " ")
    for mark in set(marks) - {"\n"}:
        texts = pc.replace_substring(texts, mark, "\n")
    lists = pc.split_pattern(texts, "\n")
    serials, rows = pc.utf8_trim_whitespace(lists.flatten()), pc.list_parent_indices(lists).to_numpy()
    blank = pc.binary_length(serials).to_numpy() == 0
    kept = ~blank | (np.diff(rows, prepend=-1) > 0)
    return pc.if_else(blank, None, serials).filter(kept), rows[kept]


def refuse_rounded(export: Export) -> None:
    """Notes a fault where a spreadsheet saved a long number as 1.23457E+11, which makes many serials one."""
    for role in ("serial", "order"):
        if (column := export.column(role)) is not None and b"+" in export.cells(column).content:
            export.table.fault(
                export.cells(column).matches(_ROUNDED),
                column,
                "A spreadsheet has rounded this number to {}. Export the file again, and send it without saving it "
                "from a spreadsheet.",
            )
