"""Probability scales, and life data plotted on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions import standard
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.model import Model
from service.reliability.nonparametric.plotting_positions import plotting_points
from service.reliability.nonparametric.risk import first_entry
from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import Axis, LogAxis, ProbabilityAxis
from service.rendering.chart import INK, Layer, Numbers, Points, Rug, floats

AGE = "Age (in the data's time unit)"
CURVE_POINTS = 120
# Their probability scale depends on the fitted shapes. They have a scale, so the logarithm of a quantile spaces it.
_SHAPE_DEPENDENT = frozenset({"gamma", "burr12"})
_SMALLEST_SHOWN = 1e-12
# Turnbull's estimate takes about a second on this many rows.
MOST_INTERVAL_ROWS = 150_000


@dataclass(frozen=True)
class _ShiftedLogAxis(LogAxis):
    """Ages, placed and labelled by how far they pass `origin`."""

    origin: float = 0.0

    def place(self, values: Array) -> Array:
        return np.log10(np.maximum(values - self.origin, 0))


@dataclass(frozen=True)
class ProbabilityScales:
    """Axes on which a model is a straight line; for a model of several populations, Weibull scales."""

    model: Model
    age_label: str = AGE

    @property
    def name(self) -> str:
        family = self.model.family
        own = family.name in _SHAPE_DEPENDENT or (isinstance(family, LocationScale) and family.name != "exponential")
        return text.name(family.name if own else "weibull")

    @property
    def origin(self) -> float:
        return self.model.parameters.get("location", 0.0)

    @cached_property
    def across(self) -> Axis:
        if self.origin:
            return _ShiftedLogAxis(
                f"{self.age_label}, less the location of {text.number(self.origin)}", origin=self.origin
            )
        return LogAxis(self.age_label) if self.model.family.positive else Axis(self.age_label)

    def across_to(self, ages: Array) -> Axis:
        """The age axis, ending exactly where `ages` do so that curves reach the frame."""
        return replace(self.across, include=ages, least=ages[0], most=ages[-1]) if ages.size else self.across

    def up(self, fractions: Numbers) -> Axis:
        """The probability axis that spans `fractions`, apart from those too near 0 or 1 to matter."""
        shown = floats(fractions).clip(_SMALLEST_SHOWN, 1 - 1e-7)
        ends = (np.nanmin(shown), np.nanmax(shown)) if np.isfinite(shown).any() else (0.01, 0.9)
        return ProbabilityAxis(f"Fraction failed ({self.name} scale)", include=ends, spacing=self._spacing)

    def up_for(self, observed: "PlottedData", failed: Array, also: Numbers = ()) -> Axis:
        """The probability axis that spans the points and `also`, and part of the fitted line `failed`."""
        shown = [*observed.fraction[:1], *observed.fraction[-1:], *also]
        least, most = (min(shown) / 8, max(shown)) if shown else (0.01, 0.99)
        ends = np.append(failed[:1], failed[-1:]).clip(least, min(30 * most, max(0.9, 1 - (1 - most) / 3)))
        return self.up([*shown, *ends])

    def _spacing(self, fractions: Array) -> Array:
        family = self.model.family
        if family.name in _SHAPE_DEPENDENT:
            return np.log(self.model.quantile(fractions))
        return (family.standard if isinstance(family, LocationScale) else standard.SMALLEST_EXTREME).quantile(fractions)

    def drawable(self, ages: Numbers) -> Array:
        values = floats(ages)
        return values[np.isfinite(self.across.place(values))]

    def widened(self, around: Array, wanted: Numbers) -> Array:
        """The ends of `around`, moved out to take in `wanted`, but by no more than its own span on the plot."""
        if not around.size:
            return around
        forward, back = (np.log, np.exp) if self.model.family.positive else (np.asarray, np.asarray)
        low, high = forward(floats([around.min(), around.max()]) - self.origin)
        further = forward(self.drawable(wanted) - self.origin).clip(low - (high - low), high + (high - low))
        return self.drawable(self.origin + back(np.append(further, [low, high])))

    def ages(self, around: Numbers, count: int = CURVE_POINTS) -> Array:
        """Ages evenly spaced on the plot, from a little before the first of `around` to a little after the last."""
        known = self.drawable(around) - self.origin
        if not known.size:
            return known
        positive = self.model.family.positive
        low, high = np.log([known.min(), known.max()]) if positive else (known.min(), known.max())
        margin = (high - low) / 16 or (0.5 if positive else abs(high) / 4 or 1)
        places = np.linspace(low - margin, high + margin, count)
        return self.origin + (np.exp(places) if positive else places)


@dataclass(frozen=True)
class PlottedData:
    """Life data as it is plotted."""

    time: Array
    fraction: Array
    suspensions: Array
    label: str
    note: str = ""

    @classmethod
    def of(cls, data: LifeData, model: Model, position: str | None) -> "PlottedData":
        suspensions = data.start[data.suspended]
        if not data.failures:
            return cls(floats([]), floats([]), suspensions, "")
        position = position or "benard"
        notes = []
        if data.has_intervals and data.rows > MOST_INTERVAL_ROWS:
            data = _sampled(data)
            notes.append(f"The points are those of {MOST_INTERVAL_ROWS:,} units drawn at random; the model is of all.")
        time, fraction, _ = plotting_points(data, position)
        ranks = f"{position if position in ('mean', 'median') else position.capitalize()} ranks"
        label = "Observed (Turnbull)" if data.has_intervals else f"Failures ({ranks})"
        if entry := first_entry(data):
            before = float(model.unreliability(entry))
            fraction = before + (1 - before) * fraction
            notes.append(
                f"No unit was observed before age {text.number(entry)}, so the points start from the "
                f"{text.percent(before)} that the model predicts to have failed by then."
            )
        return cls(time, fraction, suspensions, label, " ".join(notes))

    @property
    def ends(self) -> list[float]:
        """The ages that a plot must span: from the first failure to the last age seen."""
        ages = np.concatenate([self.time, self.suspensions])
        return [*self.time[self.time > 0][:1], *self.time[:1], ages.max()] if ages.size else []

    def marks(self, colour: str = INK) -> Sequence[Layer]:
        return [
            Points(self.time, self.fraction, label=self.label, colour=colour),
            Rug(self.suspensions, "Suspensions"),
        ]


def _sampled(data: LifeData) -> LifeData:
    counts = np.random.default_rng(0).multinomial(MOST_INTERVAL_ROWS, data.count / data.units)
    return LifeData.of(data.start, data.end, counts, data.entry)
