"""The charts of accelerated and destructive degradation: the readings by stress, and the fitted paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.operations.degradation.schemas import DegradationRequest, DegradationResult
from service.operations.schemas.results import thinned
from service.reliability.types import Array, Mask
from service.rendering import text
from service.rendering.axes import Axis, LogAxis, from_zero
from service.rendering.chart import BLUE, COLOURS, GREY, INK, Chart, Layer, Line, Points, Rule, floats, values_of
from service.rendering.views.regression.wording import Ages, Stresses

MOST_UNITS_DRAWN, MOST_POINTS_DRAWN, PATH_POINTS = 15, 400, 120
# From the mildest stress to the harshest. The path in use has the remaining colour.
_LEVEL_COLOURS = tuple(COLOURS[index] for index in (4, 2, 5, 1, 3))


class StressBand(NamedTuple):
    """The units that are drawn in one colour: those of one level, or of several if the levels are many."""

    label: str
    colour: str
    units: Mask
    factor: float | None  # the acceleration factor of its middle level; None for units that never aged


@dataclass(frozen=True)
class PathCharts:
    request: DegradationRequest
    result: DegradationResult
    ages: Ages
    stresses: Stresses
    reading_label: str

    def _parameter(self, name: str) -> float:
        return float(values_of([self.result.parameters[name]])[0])

    def path_in_use(self, age: Array) -> Array:
        """The typical unit's value at each age in use."""
        request, form = self.request, self.request.form
        if request.is_destructive:
            return request.destructive_form.value_at(age, self._parameter("initial"), self._parameter("rate"))
        if not request.by_paths:
            return request.new_value + self._parameter("drift") * age
        # The path keeps the units' median start, or their median power, and meets the threshold at the median life.
        a, b = np.nanmedian(floats([list((unit.parameters or {}).values()) for unit in self.result.units]), axis=0)
        if form.log_time:
            return request.threshold * (age / self.typical_life) ** b
        return form.value_at(age, a, (form.y(request.threshold) - form.y(a)) / self.typical_life)

    @cached_property
    def typical_life(self) -> float:
        """The age in use at which the typical path meets the threshold."""
        request = self.request
        if self.result.model:
            return float(self.result.model.quantile(0.5))
        if not request.is_destructive:
            return request.gap / self._parameter("drift")
        form = request.destructive_form
        return ((form.y(request.threshold) - self._parameter("initial")) / self._parameter("rate")) ** (
            1 / form.time_power
        )

    @cached_property
    def bands(self) -> list[StressBand]:
        request, stress = self.request, self.request.units.stress
        if stress is None:
            return [StressBand("Readings", INK, np.full(request.units.readings.units, True), None)]
        unaged = ~request.has_aged
        levels, found = np.unique(stress[~unaged]), []
        if unaged.any():
            found.append(StressBand("New", GREY, unaged, None))
        groups = np.array_split(levels, min(levels.size, len(_LEVEL_COLOURS)))
        for group, place in zip(groups, thinned(len(_LEVEL_COLOURS) - (len(groups) < 5), len(groups)), strict=True):
            label = (f"{text.number(group[0])} to " if group.size > 1 else "") + self.stresses.value(group[-1])
            factor = np.exp(-self._parameter("slope") * request.distances(group[group.size // 2]))
            found.append(StressBand(label, _LEVEL_COLOURS[place], np.isin(stress, group) & ~unaged, float(factor)))
        return found

    def _readings(self, band: StressBand, first_age: float) -> Iterator[Layer]:
        readings, units = self.request.units.readings, np.flatnonzero(band.units)
        if self.request.is_destructive:
            drawn = units[thinned(units.size, MOST_POINTS_DRAWN)]
            yield Points(readings.time[drawn], readings.value[drawn], label=band.label, colour=band.colour, hollow=True)
            return
        for index in units[thinned(units.size, MOST_UNITS_DRAWN)]:
            own, label = slice(readings.first[index], readings.last[index] + 1), band.label * bool(index == units[0])
            ages = np.where(readings.time[own] >= first_age, readings.time[own], np.nan)
            yield Line(ages, readings.value[own], label=label, colour=band.colour, thin=True, dotted=True)

    def _marks(self, ages: Array) -> list[Layer]:
        request = self.request
        marks: list[Layer] = [Rule(y=request.threshold, label="Threshold", colour=INK)]
        for band in self.bands:
            marks += self._readings(band, ages[0])
            if band.factor:
                marks.append(
                    Line(ages, self.path_in_use(ages * band.factor), colour=band.colour, dashed=True, framed=False)
                )
        label = f"In use, {self.stresses.value(request.use_stress)}" if request.relation else "Fitted path"
        return [*marks, Line(ages, self.path_in_use(ages), label=label, colour=BLUE, framed=False)]

    def charts(self) -> list[Chart]:
        """One chart spans the test. With stresses, another has a logarithmic age and reaches the life in use."""
        request, time = self.request, self.request.units.readings.time
        start = float(np.nan_to_num(self.path_in_use(np.zeros(1))[0], nan=request.new_value, posinf=request.new_value))
        up = Axis(self.reading_label, include=(start, request.threshold + (request.threshold - start) / 20))
        last = 1.05 * (time.max() if request.relation else max(time.max(), self.typical_life))
        marks = self._marks(last * np.linspace(0, 1, PATH_POINTS) ** 2)
        if not request.relation:
            across = Axis(self.ages.axis(), include=(0, last), least=0)
            return [Chart("Readings and the threshold", across, up, marks, "Each point is a unit")]
        most = MOST_POINTS_DRAWN if request.is_destructive else MOST_UNITS_DRAWN
        note = f"Up to {most} units of each colour are drawn." * any(band.units.sum() > most for band in self.bands)
        subtitle = "Each dashed line is the fitted typical path at that stress"
        first, end = time[time > 0].min() / 1.5, 1.5 * max(time.max(), self.typical_life)
        in_use = (
            f"At {self.stresses.at(request.use_stress)}, the typical path meets the threshold at "
            f"{self.ages.amount(text.number(self.typical_life))}"
        )
        to_use = LogAxis(self.ages.axis(), include=(first, end), least=first)
        return [
            Chart("Readings by stress", from_zero(self.ages.axis()), up, marks, subtitle, note, 2.8),
            Chart(
                "Extrapolation from the test stresses to the use stress",
                to_use,
                up,
                self._marks(np.geomspace(first, end, PATH_POINTS)),
                in_use,
                height=2.8,
            ),
        ]
