"""A column of text, held as a code for each row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from service.reliability.types import Indices, Mask


@dataclass(frozen=True, eq=False)
class Labels:
    """A categorical column: its distinct texts, and the index of each row's text."""

    codes: Indices  # places in `levels`; −1 where the row has none
    levels: Sequence[str]

    @classmethod
    def of(cls, values: Sequence[str | int | None]) -> "Labels":
        """Build the column from one value for each row. None and empty text mean that the row has no label."""
        distinct = {value: code for code, value in enumerate(dict.fromkeys(values))}
        codes = np.fromiter(map(distinct.__getitem__, values), np.intp, len(values))
        return cls(codes, ["" if value is None else str(value) for value in distinct]).sorted()

    @classmethod
    def joined(cls, parts: Sequence["Labels"]) -> "Labels":
        """Join columns end to end, and merge their levels."""
        firsts = np.cumsum([0, *(len(part.levels) for part in parts)])
        codes = [np.where(part.missing, -1, part.codes + first) for part, first in zip(parts, firsts, strict=False)]
        return cls(np.concatenate(codes), [level for part in parts for level in part.levels]).sorted()

    def sorted(self) -> "Labels":
        """Return the same column with its levels sorted, and without the levels that no row uses."""
        used = np.bincount(self.codes + 1, minlength=len(self.levels) + 1)[1:].nonzero()[0].tolist()
        levels = sorted({self.levels[code] for code in used} - {""})
        places = {level: place for place, level in enumerate(levels)}
        recoded = np.full(len(self.levels) + 1, -1)
        recoded[used] = [places.get(self.levels[code], -1) for code in used]
        return Labels(recoded[self.codes], levels)

    def __getitem__(self, rows: Mask | Indices | slice) -> "Labels":
        return Labels(self.codes[rows], self.levels)

    def __len__(self) -> int:
        return self.codes.size

    @property
    def missing(self) -> Mask:
        return self.codes < 0

    def texts(self) -> NDArray[Any]:
        """Return each row's label, or None where it has none."""
        return np.array([*self.levels, None], object)[self.codes]
