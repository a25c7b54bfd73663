"""How often a 90% stock level meets what fleets of many parts went on to claim: `python -m benchmarks.spares_study`."""

import argparse
import sys
from collections import Counter
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from benchmarks.plant_fleets import WEAR, Defect, Failures, PlantTraits, part_name, plant_fleet
from service.operations.warranty.spares.operation import OPERATION

SERVICE_LEVEL, LEAST_MET, MOST_MET = 0.9, 0.86, 0.97
SIZES = (0, 1, 5, 25, 100, np.inf)  # the edges of the classes of expected demand
CHANGES = {"part_rate_stepped", "part_use_shifted", "part_season"}  # warnings that a sound fleet should seldom have
FIXED = 12  # months before `as_of`
# The target applies to these.
FLEETS = {
    "30 parts, nothing more": PlantTraits(),
    "Seasons": PlantTraits(seasons=True),
    "A marked campaign": PlantTraits(campaign="marked"),
    "An unmarked campaign": PlantTraits(campaign="unmarked"),
    "Half the dealers report once a quarter": PlantTraits(quarterly_share=0.5),
    "Cover also ends at 60,000 km": PlantTraits(usage_limit=60_000),
    "No dates of service or failure": PlantTraits(has_dates=False),
    "48 months of sales, with 24 of cover": PlantTraits(months=48, cover=24, monthly_units=800),
    "A stated fix of one part, a year ago": PlantTraits(defects=(Defect(0.3, -FIXED),)),
}
HARDER = {
    "150 units a month": PlantTraits(monthly_units=150),
    "12 months of sales": PlantTraits(months=12),
    "Lots differ twice as much": PlantTraits(lot_sd=0.3),
    "500 parts": PlantTraits(parts=500),
}


class Order(NamedTuple):
    """A stock for so many months. With a `service_life`, it is for every failure and not only those under cover."""

    months: int
    is_last_buy: bool = False
    service_life: int | None = None


ORDERS = {
    "1 month": Order(1),
    "3 months": Order(3),
    "6 months": Order(6),
    "Last-time buy, 2 years under cover": Order(24, True),
    "Last-time buy, 5 years, life of 7": Order(60, True, 84),
}


class Outcomes(NamedTuple):
    """An entry for each part of each fleet. A part that has had no claim is not listed, and so has no stock."""

    expected: np.ndarray
    stock: np.ndarray
    demand: np.ndarray
    wears: np.ndarray

    def met(self, rows: np.ndarray | slice = slice(None)) -> str:
        found = (self.stock >= self.demand)[rows]
        return f"{found.mean():.1%}" if found.size >= 30 else "–"

    @property
    def bias(self) -> str:
        return f"{self.expected.sum() / self.demand.sum() - 1:+.0%}"


def outcomes(traits: PlantTraits, seed: int, warned: Counter[str] | None = None) -> list[Outcomes]:
    """The outcome of each of `ORDERS` in one fleet. A request holds both a lead time and a last-time buy.

    The fleet's warnings of `CHANGES` are added to `warned`.
    """
    fleet, found = plant_fleet(traits, seed), {}
    lead_times, buys = ([it for it in ORDERS.values() if it.is_last_buy == is_buy] for is_buy in (False, True))
    for lead_time, buy in zip_longest(lead_times, buys):
        body = fleet.request | {"service_level": SERVICE_LEVEL, "lead_time": lead_time.months}
        if traits.defects:
            changed = str((fleet.first_month - FIXED).astype("datetime64[D]"))
            body["design_changes"] = [{"built_from": changed, "part": part_name(0)}]
        if buy:
            body["support_until"] = str((fleet.first_month + buy.months).astype("datetime64[D]") - 1)
            body |= {"service_life": buy.service_life} if buy.service_life else {}
        result = OPERATION.answer(OPERATION.load(body)[0])
        if warned is not None and not found:
            warned.update(CHANGES & {warning["code"] for warning in result["warnings"]})
        listed = {row["part"]: row for row in result["parts"]}
        rows = [listed.get(part_name(part)) for part in range(traits.parts)]
        found |= {order: _outcomes(rows, order, fleet.failures) for order in (lead_time, buy) if order}
    return [found[order] for order in ORDERS.values()]


def _outcomes(rows: list[dict | None], order: Order, failures: Failures) -> Outcomes:
    mean, stock = ("last_time_demand", "last_time_buy") if order.is_last_buy else ("lead_time_demand", "stock_level")
    counts = failures.age <= order.service_life if order.service_life else failures.is_covered
    counts = counts & (failures.reported >= 0) & (failures.reported < order.months)
    return Outcomes(
        np.array([row[mean]["estimate"] if row else 0.0 for row in rows]),
        np.array([row[stock] if row else 0 for row in rows]),
        np.bincount(failures.part[counts], minlength=len(rows)),
        np.arange(len(rows)) % 4 == WEAR,
    )


def joined(each: list[Outcomes]) -> Outcomes:
    return Outcomes(*map(np.concatenate, zip(*each, strict=True)))


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=30, help="of each kind")
    parser.add_argument("--seed", type=int, default=1000)
    options = parser.parse_args()

    _row("Fleets", *ORDERS, "Fleets with a warning of a change")
    found: dict[str, list[Outcomes]] = {}
    for index, (name, traits) in enumerate((FLEETS | HARDER).items()):
        seeds = options.seed + index * options.fleets + np.arange(options.fleets)
        warned: Counter[str] = Counter()
        fleets = [outcomes(traits, seed, warned) for seed in seeds]
        found[name] = [joined(list(each)) for each in zip(*fleets, strict=True)]
        _row(name, *(own.met() for own in found[name]), ", ".join(f"{count} {code}" for code, count in warned.items()))
        if name in HARDER:
            _row(f"{name}: the listed parts alone", *(own.met(own.expected > 0) for own in found[name]))

    pooled = [joined(list(each)) for each in zip(*(found[name] for name in FLEETS), strict=True)]
    _row("Parts, in the fleets with a target", *ORDERS)
    _row("All", *(own.met() for own in pooled))
    _row("No claim so far", *(own.met(own.expected == 0) for own in pooled))
    for least, most in pairwise(SIZES):
        _row(
            f"Expected demand {least} to {most}",
            *(own.met((own.expected > least) & (own.expected <= most)) for own in pooled),
        )
    _row("Parts that wear", *(own.met(own.wears) for own in pooled))
    _row("Bias of the expected demand", *(own.bias for own in pooled))
    shares = [np.mean(own.stock >= own.demand) for name in FLEETS for own in found[name]]
    return int(not LEAST_MET <= min(shares) <= max(shares) <= MOST_MET)


if __name__ == "__main__":
    sys.exit(main())
