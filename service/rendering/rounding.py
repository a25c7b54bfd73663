"""Rounding the lines of a table so that they add up to its rounded total."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.rendering.chart import Numbers, floats


class Rounding(NamedTuple):
    """No line moves by more than one in its last digit, so lines that really miss their total still do."""

    decimals: int

    @classmethod
    def for_total(cls, total: float | None) -> "Rounding":
        """To the digits with which `text.money` writes the total."""
        size = abs(total or 0)
        if 0 < size < 0.1:
            return cls(min(2 - math.floor(math.log10(size)), 12))
        return cls(2 if size < 99.995 else 0)

    def one(self, amount: float | None) -> float:
        return math.nan if amount is None else round(float(amount), self.decimals) + 0.0

    def lines(self, amounts: Numbers, total: float) -> list[float]:
        """By largest remainder: round every line down, and then round up those that lost most, until they add up."""
        scale = 10.0**self.decimals
        scaled = floats(amounts) * scale
        digits = np.floor(scaled)
        short = np.rint(total * scale - digits.sum())
        if not 0 <= short <= digits.size:
            return list(map(self.one, amounts))
        digits[np.argsort(digits - scaled, kind="stable")[: int(short)]] += 1
        return [self.one(digit / scale) for digit in digits]

    def portions(self, amounts: Numbers, total: float, wholes: Sequence[float]) -> list[float]:
        """As `lines`, for amounts that are each a portion of a rounded whole, and so must not pass it."""
        lines = floats(self.lines(amounts, total))
        kept = np.minimum(lines, wholes)
        for _ in range(int(np.nan_to_num(np.rint((lines - kept).sum() * 10.0**self.decimals)).clip(0, kept.size))):
            has_room = wholes - kept > 0.5 * 10.0**-self.decimals
            kept[np.argmax(np.where(has_room, floats(amounts) - kept, -np.inf))] += 10.0**-self.decimals
        return list(map(self.one, kept))

    def running(self, amounts: Numbers) -> list[float]:
        """Round the running total in place of the lines, so that the first so many lines add up too."""
        return list(map(self.one, np.diff([0, *map(self.one, floats(amounts).cumsum())])))
