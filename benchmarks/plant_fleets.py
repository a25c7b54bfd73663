"""Made-up fleets of many parts from three plants, simulated unit by unit, with or without a defect.

The parts take turns at four kinds of life: a steady rate, early failures, wear by distance, and a weak sub-population.
Units differ in usage and in frailty. Lots differ in quality, as a whole and for each part and plant. The first four
parts each have 0.015 claims a unit in 36 months, and the others range from common to rare.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from benchmarks.part_fleets import USAGE_SD, USUAL_KM, columns, days

PLANTS = np.array(["North", "South", "East"])
STEADY, EARLY, WEAR, WEAK = range(4)
USUAL_RATE, LONGEST = 0.015, 84  # claims a unit in 36 months; the months of each unit's life that are simulated


class Defect(NamedTuple):
    """One part's rate is multiplied in the builds of the months from `start` to `stop` − 1. Month −1 is the last."""

    ratio: float
    start: float
    stop: float = np.inf
    plant: int | None = None
    part: int | None = STEADY  # None for every part


@dataclass(frozen=True)
class PlantTraits:
    parts: int = 30
    months: int = 26
    monthly_units: int = 1500
    cover: int = 36
    lot_sd: float = 0.15  # of the log rate of a month's builds, and again of one part at one plant in that month
    shelf_time: tuple[float, float] = (0.4, 1.2)  # the range of a fleet's mean months from sale to service
    seasons: bool = False  # in the sales and in all failures, and twice as strong on every fifth part
    campaign: str = ""  # `marked` or `unmarked`
    quarterly_share: float = 0.0
    usage_limit: float | None = None
    repeat_share: float = 0.05  # of the repairs, which fail again about a month later
    has_dates: bool = True  # of service and failure
    names_parts: bool = True
    defects: tuple[Defect, ...] = ()


class Failures(NamedTuple):
    """Every failure up to the age `LONGEST`, past or future. Times are in months from `as_of`."""

    unit: np.ndarray
    part: np.ndarray
    age: np.ndarray
    reported: np.ndarray
    cost: np.ndarray
    is_covered: np.ndarray


class PlantFleet(NamedTuple):
    request: dict[str, Any]
    failures: Failures  # without those of a campaign
    built: np.ndarray  # the time of each unit's build
    plant: np.ndarray
    first_month: np.datetime64  # the calendar month that follows `as_of`


def part_name(part: int) -> str:
    return f"P{part}"


def plant_fleet(traits: PlantTraits, seed: int) -> PlantFleet:
    random = np.random.default_rng(seed)
    now = int(random.integers(12))

    def season(times: np.ndarray, strength: np.ndarray | float = 1.0) -> np.ndarray:
        return 1 + 0.35 * traits.seasons * strength * np.cos(2 * np.pi * (times + now - 7) / 12)

    sizes = random.poisson(traits.monthly_units * season(np.arange(-traits.months, 0) + 0.5))
    built = np.repeat(np.arange(-traits.months, 0), sizes) + random.random(sizes.sum())
    plant = random.integers(PLANTS.size, size=built.size)
    sold = built + random.uniform(0.1, 0.5, built.size) + 0.25 * plant  # The plants are at different distances.
    built, plant, sold = (values[sold < 0] for values in (built, plant, sold))
    started = sold + random.gamma(2, random.uniform(*traits.shelf_time) / 2, built.size)
    usage = USUAL_KM * random.lognormal(0, USAGE_SD, built.size)
    unit, part, age = _failures(traits, built, plant, usage, random)
    kept = random.random(unit.size) * (1 + 0.7 * traits.seasons) < season(started[unit] + age, 1 + (part % 5 == 1))
    again = kept & (random.random(unit.size) < traits.repeat_share)
    age = np.append(age[kept], age[again] + random.exponential(1, again.sum()))
    unit, part = (np.append(values[kept], values[again]) for values in (unit, part))
    failures = unit.size
    if traits.campaign:
        called = np.flatnonzero((started < -6) & (started > -3 - traits.cover) & (random.random(built.size) < 0.1))
        unit, part = np.append(unit, called), np.append(part, np.full(called.size, 4 if seed % 2 else traits.parts))
        age = np.append(age, random.uniform(-6, -3, called.size) - started[called])

    is_campaign, failed, reading = np.arange(unit.size) >= failures, started[unit] + age, usage[unit] * age
    cost = random.lognormal(5.3, 0.7, traits.parts + 1)[part] * random.lognormal(-0.08, 0.4, unit.size)
    reported = failed + random.exponential(random.uniform(0.3, 0.8), unit.size)
    quarter_end = np.ceil((reported + now) / 3) * 3 - now - 0.01
    reported = np.where(random.random(unit.size) < traits.quarterly_share, np.maximum(quarter_end, reported), reported)
    is_covered = (age <= traits.cover) & (reading <= (traits.usage_limit or np.inf))

    first_month, seen = np.datetime64("2025-01") + np.timedelta64(now, "M"), is_covered & (reported < 0)
    serials, names = np.arange(built.size).astype("U8"), np.array(list(map(part_name, range(traits.parts + 1))))
    sales = {"date": days(sold, first_month), "serial": serials, "build_date": days(built, first_month)}
    claims = {"date": days(reported, first_month), "serial": serials[unit], "cost": cost.round(2)}
    claims |= {"usage": reading.round()} | ({"part": names[part]} if traits.names_parts else {})
    claims |= {"campaign": is_campaign} if traits.campaign == "marked" else {}
    request = {"as_of": str(first_month.astype("datetime64[D]") - 1), "warranty_length": traits.cover}
    request |= {"usage_limit": traits.usage_limit} if traits.usage_limit else {}
    if traits.has_dates:
        sales["service_date"], claims["failure_date"] = days(started, first_month), days(failed, first_month)
    else:
        request["service_delay"] = float((started - sold).mean())
    request["sales"] = replace(columns(sales), attributes={"plant": pa.array(PLANTS[plant], pa.string())})
    request["claims"] = columns({name: values[seen] for name, values in claims.items()})
    found = Failures(*(values[:failures] for values in (unit, part, age, reported, cost, is_covered)))
    return PlantFleet(request, found, built, plant, first_month)


def _failures(
    traits: PlantTraits, built: np.ndarray, plant: np.ndarray, usage: np.ndarray, random: np.random.Generator
) -> list[np.ndarray]:
    """The unit, the part and the age of each failure, before the seasons thin them out."""
    lot, sd = np.floor(built).astype(int) + traits.months, traits.lot_sd
    frailty = random.gamma(2, 0.5, built.size) * random.lognormal(-(sd**2) / 2, sd, traits.months)[lot]
    rates = random.lognormal(0, 1.2, traits.parts) * 0.1 / traits.parts
    rates[:4] = USUAL_RATE
    found = []
    for part, rate in enumerate(rates * (1 + 0.7 * traits.seasons)):
        means = rate * frailty * random.lognormal(-(sd**2) / 2, sd, (traits.months, PLANTS.size))[lot, plant]
        for defect in (it for it in traits.defects if it.part in (None, part)):
            is_hit = (built >= defect.start) & (built < defect.stop) & (defect.plant is None or plant == defect.plant)
            means[is_hit] *= defect.ratio
        power = random.uniform(1.7, 2.6)
        if part % 4 == WEAR:
            means *= (LONGEST / 36) ** power * usage**power / np.mean(usage**power)
        unit = np.repeat(np.arange(built.size), random.poisson(means * (LONGEST / 36 if part % 4 == STEADY else 1)))
        shape = random.uniform(2, 4)
        age = {
            STEADY: random.uniform(0, LONGEST, unit.size),
            EARLY: random.exponential(random.choice([1.0, 9.0], unit.size)),
            WEAR: LONGEST * random.random(unit.size) ** (1 / power),
            WEAK: random.gamma(shape, random.uniform(10, 20) / shape, unit.size),
        }[part % 4]
        found.append((unit, np.full(unit.size, part), age))
    unit, part, age = map(np.concatenate, zip(*found, strict=True))
    return [values[age <= LONGEST] for values in (unit, part, age)]
