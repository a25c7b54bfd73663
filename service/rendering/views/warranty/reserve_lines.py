"""A reserve's amounts as the lines of an account, rounded so that each list adds up to the total that is printed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.operations.schemas.results import Estimate
from service.operations.warranty.reserves.result import (
    PartFigures,
    ProductFigures,
    ReserveFigures,
    WarrantyReserveResult,
    Worsening,
)
from service.rendering import text
from service.rendering.chart import floats, values_of
from service.rendering.rounding import Rounding
from service.rendering.table import Row

TOTAL = "Total"
# Each cause's words where it raises the reserve, and where it lowers it.
_CAUSES = {
    "claim_rate": ("More claims than were expected", "Fewer claims than were expected"),
    "cost_per_claim": ("A higher cost for each claim", "A lower cost for each claim"),
    "delays": ("Revised shelf time and reporting lag",) * 2,
    "opening_gap": (
        "The opening reserve was below this method's own for that day",
        "The opening reserve was above this method's own for that day",
    ),
    "campaigns": ("Campaigns that were paid, and not reserved for",) * 2,
    "unexplained": ("Not explained: too few claims at the opening date",) * 2,
}


class ReserveLine(NamedTuple):
    """A product or a part, or several of them together."""

    name: str
    figures: Sequence[ReserveFigures | PartFigures]

    def sum_of(self, member: str) -> Estimate:
        """Bounds do not add up, so a line of several has none."""
        values = [getattr(row, member, None) or 0 for row in self.figures]
        if len(values) == 1 and isinstance(values[0], Estimate):
            return values[0]
        amounts = floats([value.estimate if isinstance(value, Estimate) else value for value in values])
        return Estimate(estimate=float(amounts.sum()), lower=None, upper=None)

    @property
    def reserve(self) -> Estimate:
        return self.sum_of("reserve")


def product_name(row: ProductFigures | Worsening) -> str:
    return "the unnamed product" if row.product is None else text.label(row.product)


def part_name(part: str | None) -> str:
    return "No part named" if part is None else text.label(part)


def gathered(lines: list[ReserveLine], most: int | None, noun: str) -> list[ReserveLine]:
    """At most `most` lines, of which the last holds all that there is no room for."""
    if most is None or len(lines) <= most:
        return lines
    rest = lines[most - 1 :]
    others = ReserveLine(f"{len(rest):,} other {noun}", [row for line in rest for row in line.figures])
    return [*lines[: most - 1], others]


class ReserveLines:
    def __init__(self, result: WarrantyReserveResult, rounding: Rounding) -> None:
        self.result, self.rounding = result, rounding
        self.total = ReserveLine(TOTAL, [result.total])
        self._counts = Rounding(0 if (result.total.claims.estimate or 0) >= 100 else 1)

    @cached_property
    def by_size(self) -> list[ProductFigures]:
        return sorted(self.result.products, key=lambda row: -(row.reserve.estimate or 0))

    @cached_property
    def products(self) -> list[ReserveLine]:
        return [ReserveLine(product_name(row), [row]) for row in self.by_size]

    @cached_property
    def parts(self) -> list[ReserveLine]:
        """Each part over all products, largest reserve first. There are none unless some claim names its part."""
        found: dict[str | None, list[PartFigures]] = {}
        for product in self.result.products:
            for row in product.parts:
                found.setdefault(row.part, []).append(row)
        lines = [ReserveLine(part_name(part), rows) for part, rows in found.items()] if found.keys() - {None} else []
        return sorted(lines, key=lambda line: -(line.reserve.estimate or 0))

    def breakdown(self, lines: Sequence[ReserveLine]) -> list[Row]:
        """A row for each line, and one for their total if there are several.

        `current` and `non_current` add up to the row's reserve, as do `standard_cover` and `extended_cover`.
        """
        money, every = self.rounding, [*lines, self.total]

        def column(member: str, rounding: Rounding, wholes: Sequence[float] = ()) -> list[float]:
            *amounts, exact = values_of([line.sum_of(member) for line in every])
            total = rounding.one(exact)
            return [*(rounding.portions(amounts, total, wholes) if wholes else rounding.lines(amounts, total)), total]

        def bounded(member: str, amounts: list[float]) -> list[Estimate]:
            return [replace(line.sum_of(member), estimate=it) for line, it in zip(every, amounts, strict=True)]

        reserves = column("reserve", money)
        columns: dict[str, Sequence[object]] = {
            "name": [line.name for line in every],
            "claims_to_date": column("claims_to_date", Rounding(0)),
            "paid": column("paid", money),
            "claims": bounded("claims", column("claims", self._counts)),
            "reserve": bounded("reserve", reserves),
        }
        if all(isinstance(line.figures[0], ReserveFigures) for line in lines):
            columns["units"] = column("units", Rounding(0))
            columns |= {member: column(member, money) for member in ("unreported", "present_value")}
            for member, rest in (("next_12_months", "later"), ("extended_cover", "standard_cover")):
                columns[member] = portions = column(member, money, reserves[:-1])
                columns[rest] = list(map(money.one, np.subtract(reserves, portions)))
        rows: list[Row] = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
        return rows if lines[1:] else rows[:1]

    @cached_property
    def movements(self) -> dict[str, float]:
        """The roll-forward's amounts. The result counts the unwinding in the change in estimate, and this does not."""
        if not (moves := self.result.roll_forward):
            return {}
        unwinding = [change.amount for change in moves.changes if change.cause == "unwinding"]
        between = {"accrued": moves.accrued, "paid": -moves.paid}
        between |= {"unwinding": sum(unwinding)} if unwinding else {}
        between["change"] = moves.change_in_estimate - sum(unwinding)
        opening, closing = self.rounding.one(moves.opening), self.rounding.one(moves.closing)
        amounts = self.rounding.lines(list(between.values()), closing - opening)
        return {"opening": opening, **dict(zip(between, amounts, strict=True)), "closing": closing}

    def causes(self) -> list[Row]:
        """The causes of the roll-forward's change in estimate, and their total."""
        moves = self.result.roll_forward
        if not (changes := [change for change in (moves.changes if moves else []) if change.cause != "unwinding"]):
            return []
        total = self.movements["change"]
        names = [_CAUSES[it.cause][it.amount < 0] if it.cause in _CAUSES else text.heading(it.cause) for it in changes]
        amounts = self.rounding.lines([change.amount for change in changes], total)
        return [{"name": name, "amount": it} for name, it in zip([*names, TOTAL], [*amounts, total], strict=True)]

    @cached_property
    def run_off(self) -> list[Row]:
        """By month. The reserve that is left falls by just the cost that is printed."""
        periods = self.result.periods
        costs = self.rounding.running(values_of([row.cost for row in periods]))
        left = self.rounding.one(self.result.total.reserve.estimate) - np.cumsum(costs)
        return [
            vars(row) | {"cost": replace(row.cost, estimate=cost), "remaining": self.rounding.one(remaining)}
            for row, cost, remaining in zip(periods, costs, left, strict=True)
        ]

    @cached_property
    def budget(self) -> list[Row]:
        """By month, for the units sold and those still to be sold. There is none without future sales."""
        months = self.result.budget
        whole, sold = values_of([row.cost for row in months]), values_of([row["cost"] for row in self.run_off])
        if not whole.sum() > values_of([row.cost for row in self.result.periods]).sum() * (1 + 1e-9):
            return []
        # Each list ends with a month that takes in its own thin tail, and the two may end in different months.
        sold = floats(np.bincount(np.arange(sold.size).clip(max=whole.size - 1), sold, whole.size))
        # Neither that nor rounding may give the future sales a negative cost in a month.
        so_far = np.cumsum(self.rounding.running(whole) - sold)
        future = self.rounding.running(np.diff(np.minimum.accumulate(so_far[::-1])[::-1].clip(0), prepend=0))
        return [
            {"period": row.period, "sold": self.rounding.one(old), "future": new, "cost": self.rounding.one(old + new)}
            for row, old, new in zip(months, sold, future, strict=True)
        ]

    def by_year(self, months: Sequence[Row], *members: str) -> list[Row]:
        """Add the months up in twelves, from the date of the data."""
        years = [months[start : start + 12] for start in range(0, len(months), 12)]
        rows = [self.summed(year, _span(year), members) for year in years]
        return [*rows, self.summed(months, TOTAL, members)] if rows else []

    def summed(self, months: Sequence[Row], period: str, members: Sequence[str]) -> Row:
        def total(member: str) -> float:
            values = [month[member] for month in months]
            return self.rounding.one(floats([it.estimate if isinstance(it, Estimate) else it for it in values]).sum())

        return {"period": period} | {member: total(member) for member in members}


def _span(months: Sequence[Row]) -> str:
    return " to ".join(dict.fromkeys((months[0]["period"], months[-1]["period"])))
