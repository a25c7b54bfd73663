"""The lines of a claim that use a part, as against those that charge for labour, travel or freight."""

from typing import NamedTuple

import numpy as np

from service.operations.warranty.reserves.codes import firsts_of, groups_of
from service.reliability.types import Indices, Mask
from service.tables.exports.export import Export, Texts, mask_of
from service.vocabulary import PATTERNS, WORDS, Cell, folded, key


class PartLines(NamedTuple):
    """Each member has an entry for each row. A claim's reversal counts as another claim."""

    uses_part: Mask
    is_charge: Mask  # a line that uses no part, in a claim that has one which does
    is_alone: Mask  # the only line of its claim that uses this part
    parts: Indices

    @classmethod
    def of(cls, export: Export, parts: Texts, numbers: Texts, serials: Texts, reverses: Mask) -> "PartLines":
        """`numbers` are those of the claims. A row without one is a claim of its own."""
        own = np.where(mask_of(numbers.is_valid()), -1, np.arange(export.size))
        claims, codes = groups_of([numbers, own, serials, reverses]), groups_of([parts])

        def in_claim(lines: Mask) -> Mask:
            return (np.bincount(claims, lines & export.kept) > 0)[claims]

        uses = mask_of(parts.is_valid())
        for column in [*export.roles["part"], *export.unused] if not firsts_of(claims).all() else ():
            # A word that is on every line of a claim says what the claim is about, and not what the line is.
            charges = export.cells(column).where(_names_a_charge)
            uses &= ~(charges & in_claim(uses & ~charges))
        alike = groups_of([claims, codes])
        is_alone = uses & (np.bincount(alike, uses & export.kept)[alike] == 1)
        return cls(uses, ~uses & in_claim(uses), is_alone, codes)

    def by_part(self, rows: Indices, claims: Indices) -> Indices:
        """Divide these rows' claims by part. A charge goes with its claim's first row."""
        parts = self.parts[rows]
        return groups_of([claims, np.where(self.uses_part[rows], parts, parts[firsts_of(claims)][claims])])


def _names_a_charge(cell: Cell) -> bool:
    return key(cell) in WORDS["charge"] or bool(PATTERNS["labour"].match(folded(cell)))
