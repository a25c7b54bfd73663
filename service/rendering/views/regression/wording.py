"""Ages, stresses and ratios in an engineer's words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from service.operations.degradation.schemas import DegradationLevel
from service.operations.operation import RequestT, ResultT
from service.operations.regression.accelerated_fits import LifeAtStress
from service.operations.schemas.results import Estimate, Quantile, Reliability
from service.reliability.regression.transforms import TEMPERATURE_UNITS
from service.rendering import text
from service.rendering.axes import Axis, LogAxis, ReciprocalAxis
from service.rendering.table import ReportTable
from service.rendering.view import Highlight, View
from service.rendering.views import life
from service.vocabulary import WORDS

_DEGREES = {"kelvin": "K", "celsius": "°C", "fahrenheit": "°F"}
# Each unit of age, with the other ways in which a column's name may write it.
_SPELLINGS = {
    "seconds": "second sec secs",
    "minutes": "minute min mins",
    "hours": "hour hr hrs h stunden",
    "days": "day tage",
    "weeks": "week wks wochen",
    "months": "month monate",
    "years": "year yrs jahre",
    "cycles": "cycle zyklen",
    "km": "kms kilometers kilometres",
    "miles": "mile",
}
_TIME_UNITS = {word: unit for unit, others in _SPELLINGS.items() for word in (unit, *others.split())}
# A name with any other word, such as `Hours (x1000)` or `Log hours`, may not be in the unit that it mentions.
_PLAIN_WORDS = WORDS["time"] | set("in of to at failure operating running run test service elapsed".split())  # noqa: SIM905
_MULTIPLES = {"thousands": "thousand", "millions": "million"}
# Units of stress that may be the whole of a column's name.
_SYMBOLS = {"volts": "V", "kv": "kV", "rpm": "rpm", "mpa": "MPa", "psi": "psi", "amps": "A", "hz": "Hz"}
_FRACTIONS = dict(enumerate(("half", "third", "quarter", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"), 2))


def _words_of(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _column(settings: Mapping[str, Any], role: str) -> str:
    """The name of the file's column that had this role, or nothing."""
    return str(settings.get("file", {}).get("columns", {}).get(role, ""))


def _unit_in(column: str) -> str:
    """The unit of age that a column's name states beyond doubt, as `Time (h)` and `Thousands of Cycles` do."""
    match [word for word in _words_of(column) if word not in _PLAIN_WORDS]:
        case [unit] if unit in _TIME_UNITS and len(column) > 1:
            return _TIME_UNITS[unit]
        case [multiple, unit] if multiple in _MULTIPLES and unit in _TIME_UNITS:
            return f"{_MULTIPLES[multiple]} {_TIME_UNITS[unit]}"
    return ""


@dataclass(frozen=True)
class Ages:
    """Writes ages with their unit, where it is known."""

    unit: str = ""

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """Ages that were counted from dates are in days. Otherwise the request's unit outranks a column's name."""
        file = settings.get("file", {})
        named = file.get("time_unit") or text.plain(settings.get("time_unit") or "").strip()
        # Where each age has a column, its heading is that age and then the unit.
        column = _column(settings, "time") or re.sub(r"[\d.,]+", "age ", file.get("first_age_column", ""), count=1)
        return cls(_TIME_UNITS.get(named.lower(), named) or _unit_in(column))

    def after(self, number: str) -> str:
        """A number that is already written, followed by the unit."""
        unit = self.unit.removesuffix("s") if number == "1" and self.unit in _SPELLINGS else self.unit
        return f"{number} {unit}".strip()

    def amount(self, number: str, noun: str = "an age") -> str:
        """Such as "500 hours", or with no unit "an age of 500"."""
        return self.after(number) if self.unit else f"{noun} of {number}"

    def exact(self, age: float | None, noun: str = "an age") -> str:
        return self.amount(text.exact(age), noun)

    def stated(self, estimate: Estimate, show: text.Show = text.number) -> str:
        """Such as "12 hours (9 to 16)"."""
        if estimate.estimate is None:
            return text.stated(estimate, show)
        bounds = text.span(estimate, show)
        return self.after(show(estimate.estimate)) + (f" ({bounds})" if bounds else "")

    def heading(self, words: str) -> str:
        return f"{words} ({self.unit})" if self.unit else words

    def axis(self, words: str = "Age") -> str:
        return self.heading(words) if self.unit else f"{words} (in the data's time unit)"

    def findings(
        self, quantiles: Sequence[Quantile], reliability: Sequence[Reliability], conditions: str = "", most: int = 2
    ) -> list[str]:
        """A sentence for each of the first reliabilities and B-lives, under `conditions` such as "at 85 °C"."""
        age = "" if self.unit else "an age of "
        found = [
            f"{text.stated(row, text.percent)} of units survive to {self.exact(row.time)}."
            for row in reliability[:most]
            if row.estimate is not None
        ] + [
            f"{text.exact_percent(row.probability)} of units fail by {age}{self.stated(row)}."
            for row in quantiles[:most]
            if row.estimate is not None
        ]
        return [f"{text.capital(conditions)}, {finding}" if conditions else finding for finding in found]

    def highlight(self, label: str, estimate: Estimate) -> Highlight:
        found = Highlight.of(label, estimate)
        return found if estimate.estimate is None else found._replace(value=self.after(found.value))

    def highlights(
        self,
        quantiles: Sequence[Quantile],
        reliability: Sequence[Reliability],
        mean_life: Estimate | None = None,
        conditions: str = "",
    ) -> list[Highlight]:
        at = f" {conditions}".rstrip()
        return [
            *(self.highlight(life.b_life(row.probability) + at, row) for row in quantiles[:2]),
            *(Highlight.of(f"Survival to {self.exact(row.time)}{at}", row, text.percent) for row in reliability[:1]),
            *([self.highlight(f"Mean life{at}", mean_life)] if mean_life else []),
        ]

    def tables(
        self, quantiles: Sequence[Quantile], reliability: Sequence[Reliability], conditions: str = ""
    ) -> tuple[ReportTable, ReportTable]:
        """The table of B-lives, and that of reliabilities."""
        at, age = f" {conditions}".rstrip(), self.heading("Age")
        surviving = life.reliability_table(reliability)
        surviving = replace(surviving, title=surviving.title + at, columns={**surviving.columns, "time": age})
        return life.quantiles_table(quantiles, f"B-lives{at}", age), surviving


class Stresses(NamedTuple):
    """Writes the values of a stress or a covariate, with their unit where it is known and else with its name."""

    name: str = "stress"
    unit: str = ""
    temperature_unit: str = ""  # as the request names it, if the relation is Arrhenius
    is_logarithmic: bool = False

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """For a route that has a `relation`."""
        if settings["relation"] == "arrhenius":
            return cls.of_temperature(settings.get("stress_unit", "kelvin"))  # The first release took only kelvins.
        found = cls.named(_column(settings, "stress") or "stress")
        return found._replace(is_logarithmic=settings["relation"] == "inverse_power")

    @classmethod
    def of_temperature(cls, unit: str) -> Self:
        return cls("temperature", _DEGREES[unit], unit)

    @classmethod
    def named(cls, column: str) -> Self:
        """From a name such as `Voltage (kV)`, `rpm` or `TempC`."""
        column = text.plain(column, 60).strip()
        words = _words_of(column)
        for unit, degrees in _DEGREES.items():
            rest = [word for word in words if word not in ("temp", "temperature", "deg", "degrees")]
            if len(rest) == 1 and rest[0] in WORDS[unit] and len(column) > 1:
                return cls("temperature", degrees)
        if found := re.fullmatch(r"(.+?)\s*[(\[]([^\d\s()\[\]]{1,8})[)\]]", column):
            return cls(found[1], found[2])
        return cls(column, _SYMBOLS.get(column.lower(), ""))

    def value(self, stress: float | None, show: text.Show = text.exact) -> str:
        """Such as "85 °C" or "12", for a place where the stress is already named."""
        return show(stress) + ("" if not self.unit else self.unit if self.unit == "%" else f" {self.unit}")

    def at(self, stress: float | None, show: text.Show = text.exact) -> str:
        """Such as "85 °C" or "a stress of 12", to follow "at"."""
        if self.unit and self.unit != "%":
            return self.value(stress, show)
        return f"{'an' if self.name[:1].lower() in 'aeio' else 'a'} {self.name} of {self.value(stress, show)}"

    def heading(self, words: str = "") -> str:
        words = words or ("Temperature" if self.temperature_unit else "Stress")
        return f"{words} ({self.unit})" if self.unit else words

    def axis(self, words: str = "") -> Axis:
        """An axis on which ln(life) is a straight line."""
        if self.temperature_unit:
            label = f"{words or 'Temperature'} ({self.unit}, spaced as 1/T)"
            return ReciprocalAxis(label, zero=TEMPERATURE_UNITS[self.temperature_unit][0])
        label = self.heading(words) + ("" if self.unit else " (in the data's unit)")
        return LogAxis(label) if self.is_logarithmic else Axis(label)


class WordedView(View[RequestT, ResultT]):
    """A view that writes ages and stresses with their units."""

    @cached_property
    def ages(self) -> Ages:
        return Ages.of(self.settings)

    def column(self, role: str) -> str:
        """The name of the file's column that had this role, or nothing."""
        return text.plain(_column(self.settings, role), 60).strip()

    @cached_property
    def stresses(self) -> Stresses:
        return Stresses.of(self.settings) if self.settings.get("relation") else Stresses()


def rough(value: float | None) -> str:
    """A ratio or a mean count to two significant digits, or to three near 1, where two would hide it."""
    if value is None:
        return text.MISSING
    return text.number(float(f"{value:.{3 if 0.95 < abs(value) < 1.5 else 2}g}"))


def comparison(ratio: Estimate) -> tuple[str, str]:
    """A ratio as the words between two things, such as "one tenth of" or "2.4 times", and its bounds in like form."""
    value = ratio.estimate
    if not value or value >= 1:
        return f"{rough(value)} times", text.span(ratio, rough)
    if value < 0.01:
        return f"1/{rough(1 / value)} of", text.span(
            ratio, lambda it: f"1/{rough(1 / it)}" if 0 < it < 0.5 else rough(it)
        )

    def share(part: float) -> str:
        return f"{rough(100 * part) if part < 0.95 else text.number(100 * part, 3)}%"

    whole = round(1 / value)
    is_simple = whole in _FRACTIONS and abs(whole * value - 1) < 0.02
    return f"one {_FRACTIONS[whole]} of" if is_simple else f"{share(value)} of", text.span(ratio, share)


def compared(subject: str, ratio: Estimate, other: str) -> str:
    """Such as "Life at 125 °C is one tenth of life at 85 °C (7.1% to 14%)", with no full stop."""
    words, bounds = comparison(ratio)
    return f"{text.capital(subject)} is {words} {other}" + (f" ({bounds})" if bounds else "")


def acceleration_findings(
    stresses: Stresses, use: float | None, levels: Sequence[LifeAtStress | DegradationLevel], energy: Estimate | None
) -> list[str]:
    """What the last level's acceleration factor and the activation energy say."""
    found = [
        compared(f"life at {stresses.at(use)}", level.acceleration_factor, f"life at {stresses.at(level.stress)}") + "."
        for level in levels[-1:]
        if level.acceleration_factor.estimate and level.stress != use
    ]
    return [
        *found,
        f"The activation energy is {Ages('eV').stated(energy, lambda it: text.number(it, 2))}." if energy else "",
    ]
