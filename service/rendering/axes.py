"""The scales of a plot's axes: where a value lies on each, and where its ticks go."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array
from service.rendering import text

LONGEST_LABEL = 48


class Ticks(NamedTuple):
    """In the units of `Axis.place`."""

    at: Sequence[float]
    labels: Sequence[str]
    minor: Sequence[float] = ()


@dataclass(frozen=True)
class Axis:
    """A linear axis. It spans its marks and the values in `include`, and ends at `least` or `most` if they pass it."""

    label: str
    include: Sequence[float] | Array = ()
    least: float = -math.inf
    most: float = math.inf
    percent: bool = False
    whole: bool = False

    def place(self, values: Array) -> Array:
        return values

    def ticks(self, low: float, high: float, room: int) -> Ticks:
        """About `room` ticks, at most, between two places."""
        step = _round_step(high / room - low / room)
        step = max(step, 1) if self.whole else step
        at = [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
        digits = min(15, 2 + math.ceil(math.log10(max(abs(low), abs(high), step) / step)))
        return Ticks(at, [self.show(tick, digits) for tick in at])

    def show(self, value: float, digits: int) -> str:
        return text.percent(value, digits) if self.percent else text.number(value, digits)


class LogAxis(Axis):
    def place(self, values: Array) -> Array:
        return np.log10(np.maximum(values, 0))

    def ticks(self, low: float, high: float, room: int) -> Ticks:
        low, high = max(low, -290), min(high, 308)
        if low >= high:
            return Ticks((), ())
        if high - low < 0.45:
            at, labels, _ = super().ticks(10**low, 10**high, room - 1)
            return Ticks(np.log10(at).tolist(), labels)
        stride = math.ceil((high - low) / room)
        decades = [power for power in range(math.floor(low), math.floor(high) + 1) if power % stride == 0]

        def within(factors: Sequence[float]) -> list[float]:
            places = (power + math.log10(factor) for power in decades for factor in factors)
            return [place for place in places if low <= place <= high]

        choices = ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5))
        at = within(next((factors for factors in choices if len(factors) * (high - low) <= room), (1,)))
        return Ticks(at, [self.show(10**place, 3) for place in at], within(range(2, 10)) if stride == 1 else ())


@dataclass(frozen=True)
class ReciprocalAxis(Axis):
    """Spaced as −1/(x − zero), so that values still rise to the right. For temperatures, `zero` is absolute zero."""

    zero: float = 0.0

    def place(self, values: Array) -> Array:
        return -1 / (values - self.zero)

    def ticks(self, low: float, high: float, room: int) -> Ticks:
        return _placed(self, super().ticks(self.zero - 1 / low, self.zero - 1 / min(high, low / 20), room - 1))


# The roundest come first, and each is kept only if it is clear of those before it.
_FRACTIONS = np.array(
    [0.5, 0.1, 0.01, 0.99, 0.9]
    + [10.0**-power for power in range(3, 17)]
    + [0.999, 0.9999, 0.99999, 0.999999, 0.05, 0.2, 0.02, 0.3, 0.7, 0.8, 0.95, 0.4, 0.6]
    + [factor * 10.0**-power for factor in (5, 2, 3) for power in range(2, 7)]
)


@dataclass(frozen=True)
class ProbabilityAxis(Axis):
    """Fractions failed, spaced so that a family's distributions are straight lines."""

    spacing: Callable[[Array], Array] = np.log

    def place(self, values: Array) -> Array:
        return self.spacing(values)

    def ticks(self, low: float, high: float, room: int) -> Ticks:
        kept: dict[float, str] = {}
        gap = (high - low) / (2.2 * room)
        for fraction, place in zip(_FRACTIONS.tolist(), self.place(_FRACTIONS).tolist(), strict=True):
            if low <= place <= high and all(abs(place - other) >= gap for other in kept):
                kept[place] = text.percent(fraction)
        return Ticks(list(kept), list(kept.values())) if len(kept) > 2 else self._even_ticks(low, high, room)

    def _even_ticks(self, low: float, high: float, room: int) -> Ticks:
        """For a stretch so short that it holds few round fractions."""
        fine = special.expit(np.linspace(-36, 36, 20_000))
        first, last = np.interp([low, high], self.place(fine), fine).tolist()
        return _placed(self, Axis("", percent=True).ticks(first, last, room - 2)) if first < last else Ticks((), ())


@dataclass(frozen=True)
class NamedAxis(Axis):
    """Names at 0, 1, 2 and so on."""

    names: Sequence[object] = ()

    def ticks(self, low: float, high: float, room: int) -> Ticks:
        at = range(0, len(self.names), max(1, math.ceil(len(self.names) / room)))
        return Ticks(at, [text.plain(self.names[index], LONGEST_LABEL) for index in at])


class RowsAxis(NamedAxis):
    """A row for each name, from the top down."""

    def place(self, values: Array) -> Array:
        return -values

    def ticks(self, low: float, high: float, room: int) -> Ticks:
        return _placed(self, super().ticks(low, high, max(1, len(self.names))))


def rows_axis(names: Sequence[object]) -> RowsAxis:
    return RowsAxis("", include=(-0.5, len(names) - 0.5), names=names)


def share_axis(label: str, include: Sequence[float] = (1,)) -> Axis:
    return Axis(label, include, least=0, most=1, percent=True)


def from_zero(label: str, *, whole: bool = False) -> Axis:
    return Axis(label, include=(0,), least=0, whole=whole)


def _placed(axis: Axis, ticks: Ticks) -> Ticks:
    return Ticks(axis.place(np.array(ticks.at, float)).tolist(), ticks.labels)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))
