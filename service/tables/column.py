"""One column of a table. A rule is applied once to each distinct cell, and its answer is given to every such row."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.reliability.types import Array, Indices, Mask
from service.vocabulary import Cell, label

_NAN_BITS = np.float64(np.nan).view(np.int64)


class Column(Sequence[Cell]):
    """A column that reads like a list of cells. No cell becomes a Python object until it is asked for."""

    def __init__(self, texts: pa.StringArray, floats: Array | None = None) -> None:
        self.texts = texts  # no nulls; empty where the cell is a float
        self.floats = floats  # NaN where the cell is text; None if all are

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> "Column":
        cells = list(cells)
        if float not in (types := set(map(type, cells))):
            return cls(pa.array(cells, pa.string()))
        if str in types:  # 12.0 reads as "12", so the two must share a code.
            cells = [_cell(cell) if type(cell) is float else cell for cell in cells]
        texts = pa.array(["" if type(cell) is float else cell for cell in cells], pa.string())
        return cls(texts, np.array([cell if type(cell) is float else np.nan for cell in cells]))

    @classmethod
    def coded(cls, cells: Sequence[Cell], codes: Indices) -> "Column":
        """The column whose rows are `cells[code]`."""
        return cls.of(cells).take(codes)

    @classmethod
    def blank(cls, size: int, floats: Array | None = None) -> "Column":
        """A column with no text."""
        offsets = pa.py_buffer(np.zeros(size + 1, np.int32))
        return cls(pa.StringArray.from_buffers(size, offsets, pa.py_buffer(b"")), floats)

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, index: int) -> Cell:  # type: ignore[override]
        if self.floats is not None and not np.isnan(value := self.floats[index]):
            return _cell(float(value))
        return self.texts[index].as_py()

    def __iter__(self) -> Iterator[Cell]:
        return map(self.distinct.__getitem__, self.codes.tolist())

    def __contains__(self, cell: object) -> bool:
        return cell in self.distinct

    def index(self, cell: Cell) -> int:  # type: ignore[override]
        """The first row that holds `cell`."""
        return int((self.codes == self.distinct.index(cell)).argmax())

    def take(self, rows: Indices | slice) -> "Column":
        if isinstance(rows, slice) and len(range(len(self))[rows]) == len(self):
            return self
        texts = self.texts[rows] if isinstance(rows, slice) else self.texts.take(rows)
        return Column(texts, None if self.floats is None else self.floats[rows])

    def parts(self) -> Iterator["Column"]:
        """The column in stretches that grow, for a search that usually ends in the first rows."""
        start, stop = 0, 256
        while start < len(self):
            yield self.take(slice(start, stop))
            start, stop = stop, 4 * stop

    @cached_property
    def _encoded(self) -> tuple[Indices, "Column"]:
        if len(self) > 256 and self.offsets[-1] - self.offsets[0] == len(self) and not self.empty_text.any():
            return self._encoded_letters()
        texts = pc.dictionary_encode(self.texts)
        codes = texts.indices.to_numpy()
        if self.floats is None:
            return codes, Column(texts.dictionary)
        # One key for both kinds of cell: a float's bits, or a NaN's with the text's code in them.
        keys = pc.dictionary_encode(np.where(np.isnan(self.floats), _NAN_BITS + codes, self.floats.view(np.int64)))
        codes = keys.indices.to_numpy()
        rows = np.empty(len(keys.dictionary), np.intp)
        rows[codes] = np.arange(codes.size)
        return codes, self.take(rows)

    def _encoded_letters(self) -> tuple[Indices, "Column"]:
        """Encodes a column whose cells are single letters, as statuses often are, without hashing."""
        letters = bytes(sorted(filter(self.content.__contains__, range(128)), key=self.content.find))
        codes = self.content.translate(bytes.maketrans(letters, bytes(range(len(letters)))))
        return np.frombuffer(codes, np.uint8).astype(np.intp), Column.of(letters.decode())

    @property
    def codes(self) -> Indices:
        """For each row, its cell's place in `distinct`."""
        return self._encoded[0]

    @property
    def variety(self) -> int:
        """How many cells are distinct. Ask this before `distinct` of a column that may have millions."""
        return len(self._encoded[1])

    @cached_property
    def distinct(self) -> list[Cell]:
        """Each cell once, in the order of first appearance."""
        return self._encoded[1].tolist()

    def tolist(self) -> list[Cell]:
        texts = self.texts.to_numpy(zero_copy_only=False).tolist()
        if self.floats is None:
            return texts
        pairs = zip(texts, self.floats.tolist(), strict=True)
        return [_cell(value) if value == value else text for text, value in pairs]

    def map(self, meaning: Callable[[Cell], Any], dtype: Any = float) -> np.ndarray:
        """Each row's meaning, worked out once for each distinct cell."""
        return np.fromiter(map(meaning, self.distinct), dtype, self.variety).take(self.codes)

    def where(self, test: Callable[[Cell], Any]) -> Mask:
        return self.map(lambda cell: bool(test(cell)), bool)

    def recoded(self, change: Callable[[Cell], Cell]) -> "Column":
        """The column with each cell changed. Cells that become equal share a code."""
        changed = list(map(change, self.distinct))
        # A whole float reads as text already, so it can look unchanged and yet be missing from `texts`.
        return self if self.floats is None and changed == self.distinct else Column.coded(changed, self.codes)

    def groups(self) -> dict[Cell, Indices]:
        """The rows of each distinct cell."""
        codes = self.codes.astype(np.uint16) if self.variety <= 2**16 else self.codes  # numpy sorts these by radix
        parts = np.split(codes.argsort(kind="stable"), np.bincount(self.codes).cumsum()[:-1])
        return dict(zip(self.distinct, parts, strict=False))

    @property
    def offsets(self) -> Indices:
        """Where each cell's bytes start in Arrow's buffer, and where the last one's end."""
        return np.frombuffer(self.texts.buffers()[1], np.int32, len(self) + 1, 4 * self.texts.offset)

    @cached_property
    def content(self) -> bytes:
        """The text of all cells, end to end: one search of it often rules out every cell."""
        offsets, buffer = self.offsets, self.texts.buffers()[2]
        return buffer[offsets[0] : offsets[-1]].to_pybytes() if buffer else b""

    @property
    def empty_text(self) -> Mask:
        offsets = self.offsets
        return offsets[1:] == offsets[:-1]

    @property
    def empty(self) -> Mask:
        return self.empty_text if self.floats is None else self.empty_text & np.isnan(self.floats)

    def matches(self, pattern: str) -> Mask:
        """The rows whose text has a match of an RE2 pattern. For columns with too many distinct cells to `map`."""
        return pc.match_substring_regex(self.texts, pattern).to_numpy(zero_copy_only=False)

    def starts_with(self, letters: bytes) -> Mask:
        """The rows whose text starts with one of these ASCII letters."""
        offsets, chosen = self.offsets, np.zeros(256, bool)
        if not any(map(self.content.__contains__, letters)):
            return np.zeros(len(self), bool)
        chosen[list(letters)] = True
        firsts = np.frombuffer(self.texts.buffers()[2], np.uint8).take(offsets[:-1], mode="clip")
        return chosen.take(firsts) & ~self.empty_text

    def labels(self) -> "Column":
        """The cells as users' own text, less stray spaces and invisible marks."""
        if self.floats is None:
            codes = np.frombuffer(self.content, np.uint8)
            if not codes.size or (codes.min() > ord(" ") and codes.max() <= ord("~")):
                return self
        return self.recoded(label)


def _cell(value: float) -> Cell:
    return str(int(value)) if value.is_integer() and abs(value) < 1e18 else value
