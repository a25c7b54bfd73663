"""Made-up products of several parts, simulated unit by unit until every cover has ended.

Each product has early failures, a steady rate, wear by distance, and a weak sub-population. Units differ in usage and
in frailty, and lots in quality. No part's life is one that the reserve's curves can match exactly: the early failures
are a sum of two exponentials, the wear starts at a threshold, and the weak units have gamma lives.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from service.operations.warranty.reserves.columns import Columns

PARTS = np.array(["Harness", "Sensor", "Clutch", "Pump", "Software"])
EARLY, STEADY, WEAR, WEAK, CAMPAIGN = range(5)
LONGEST = 60  # the months of each unit's life that are simulated
USUAL_KM, USAGE_SD = 1500.0, 0.55  # a month
SCENARIO = {"name": "Five years or 100,000 km", "warranty_length": LONGEST, "usage_limit": 100_000}
YOUNG, MATURE = (18, 30), (40, 54)  # months of sales


@dataclass(frozen=True)
class Traits:
    late_failures_cost_more: bool = False
    campaign: str = ""  # `marked` or `unmarked`
    quarterly_share: float = 0.0  # of the dealers, who send their claims once a quarter
    usage_limit: float | None = None
    rush: bool = False  # of claims just before the cover ends
    seasons: bool = False
    fixed_parts: tuple[int, ...] = ()  # their design changed 16 months ago
    part_numbers: int = 1  # into which each of the four parts is split
    names_parts: bool = True  # whether the export has a column of parts
    has_dates: bool = True  # whether it has dates of build, service and failure
    campaign_months: tuple[int, int] = (-6, -3)  # The campaign starts and ends this many months from `as_of`.
    campaign_lots: int = LONGEST  # The campaign covers this many of the oldest lots.
    campaign_share: float = 0.25  # This share of the units that it covers are brought in.


class Fleet(NamedTuple):
    request: dict[str, Any]
    outcome: float  # the cost of the claims that came after `as_of`, without those of campaigns
    scenario_cost: float  # what a unit of the latest design costs under `SCENARIO`


def fleet(traits: Traits, months_of_sales: tuple[int, int], seed: int, name: str = "Van") -> Fleet:
    random = np.random.default_rng(seed)
    months, cover = int(random.integers(months_of_sales[0], months_of_sales[1] + 1)), int(random.choice([24, 36]))
    now = int(random.integers(12))  # the calendar month that begins after `as_of`, from 0 for January

    def season(times: np.ndarray) -> np.ndarray:
        return 1 + 0.35 * traits.seasons * np.cos(2 * np.pi * (times + now - 7) / 12)

    sizes = random.poisson(random.uniform(300, 600) * season(np.arange(-months, 0) + 0.5))
    lot = np.repeat(np.arange(months), sizes)
    sold = lot - months + random.random(lot.size)
    built, started = sold - random.uniform(0.2, 1.2, lot.size), sold + random.gamma(2, random.uniform(0.2, 1), lot.size)
    usage = USUAL_KM * random.lognormal(0, USAGE_SD, lot.size)
    frailty = random.gamma(2, 0.5, lot.size) * random.lognormal(-0.01, 0.15, months)[lot]
    unit, part, age = _failures(usage, frailty * (1 + 0.35 * traits.seasons), random)

    failed, is_fixed = started[unit] + age, np.isin(part, traits.fixed_parts)
    kept = random.random(unit.size) * (1 + 0.35 * traits.seasons) < season(failed)
    removed_by_fix = is_fixed & (random.random(unit.size) > 0.35)
    prices = np.array([60, 120, 900, 400]) if traits.late_failures_cost_more else np.array([150, 220, 300, 200])
    cost = prices[part] * random.lognormal(-0.18, 0.6, unit.size)
    in_scenario = kept & ~removed_by_fix & (usage[unit] * age <= SCENARIO["usage_limit"])
    scenario_cost = cost[in_scenario].sum() / lot.size
    kept &= ~(removed_by_fix & (built[unit] >= -16))
    if traits.rush:  # Owners bring forward the faults that they would have met in the three months after the cover.
        brought = (age > cover) & (age < cover + 3) & (random.random(unit.size) < 0.7)
        age = np.where(brought, cover - 1.5 * random.random(unit.size), age)
    kept &= (age <= cover) & (usage[unit] * age <= (traits.usage_limit or np.inf))
    unit, part, age, cost = unit[kept], part[kept], age[kept], cost[kept]
    if traits.campaign:
        start, end = traits.campaign_months
        is_due = (started < start) & (started > end - cover) & (lot < traits.campaign_lots)
        called = np.flatnonzero(is_due & (random.random(lot.size) < traits.campaign_share))
        unit, part = np.append(unit, called), np.append(part, np.full(called.size, CAMPAIGN if seed % 2 else STEADY))
        age = np.append(age, random.uniform(start, end, called.size) - started[called])
        cost = np.append(cost, np.full(called.size, 95.0))
    is_campaign = np.arange(unit.size) >= kept.sum()

    failed = started[unit] + age
    reported = failed + random.exponential(random.uniform(0.3, 1), unit.size)
    quarter_end = np.ceil((reported + now) / 3) * 3 - now - 0.01
    reported = np.where(random.random(unit.size) < traits.quarterly_share, np.maximum(quarter_end, reported), reported)
    first_month = np.datetime64("2025-01") + np.timedelta64(now, "M")
    seen = np.flatnonzero(reported < 0)
    serials = np.char.add(f"{name}-", np.arange(lot.size).astype("U7"))
    names = np.char.add(PARTS[part], random.integers(traits.part_numbers, size=part.size).astype("U4"))
    sales = {"product": np.full(lot.size, name), "date": days(sold, first_month), "serial": serials}
    claims = {"date": days(reported, first_month), "serial": serials[unit], "cost": cost.round(2)}
    claims |= {"usage": (usage[unit] * age).round()} | ({"part": names} if traits.names_parts else {})
    claims |= {"campaign": is_campaign} if traits.campaign == "marked" else {}
    request = {
        "as_of": str(first_month.astype("datetime64[D]") - np.timedelta64(1, "D")),
        "warranty_length": cover,
        "scenarios": [SCENARIO],
    }
    if traits.has_dates:
        sales |= {"service_date": days(started, first_month), "build_date": days(built, first_month)}
        claims |= {"failure_date": days(failed, first_month)}
    else:
        request["service_delay"] = float((started - sold).mean())
    if traits.usage_limit:
        request["usage_limit"] = traits.usage_limit
    changed = str((first_month - np.timedelta64(16, "M")).astype("datetime64[D]"))
    request["design_changes"] = [{"built_from": changed, "part": f"{PARTS[it]}0"} for it in traits.fixed_parts]
    request |= {"sales": columns(sales), "claims": columns({key: values[seen] for key, values in claims.items()})}
    return Fleet(request, float(cost[(reported > 0) & ~is_campaign].sum()), float(scenario_cost))


def _failures(usage: np.ndarray, frailty: np.ndarray, random: np.random.Generator) -> list[np.ndarray]:
    """The unit, the part and the age of each failure up to the age `LONGEST`. A repair leaves a part as it was."""
    early, steady, wear, weak = 0.17 * random.dirichlet([12, 12, 14, 10])  # claims a unit in 36 months

    def units(expected: np.ndarray) -> np.ndarray:
        return np.repeat(np.arange(usage.size), random.poisson(expected * frailty))

    found = [units(np.full(usage.size, mean)) for mean in (early, steady * LONGEST / 36, weak)]
    ages = [
        random.exponential(random.choice([1.0, 9.0], found[0].size)),
        random.uniform(0, LONGEST, found[1].size),
        random.gamma(shape := random.uniform(2, 4), random.uniform(10, 20) / shape, found[2].size),
    ]
    power, threshold = random.uniform(1.7, 2.6), random.uniform(0, 8000)
    worn = np.maximum(usage[:, None] * [36, LONGEST] - threshold, 0)
    worn_out = units(wear * worn[:, 1] ** power / np.mean(worn[:, 0] ** power))
    distance = threshold + worn[worn_out, 1] * random.random(worn_out.size) ** (1 / power)
    part = np.repeat([EARLY, STEADY, WEAK, WEAR], [*map(len, found), worn_out.size])
    unit, age = np.concatenate([*found, worn_out]), np.concatenate([*ages, distance / usage[worn_out]])
    return [values[age <= LONGEST] for values in (unit, part, age)]


def days(times: np.ndarray, first_month: np.datetime64) -> np.ndarray:
    """The dates of times in calendar months from the start of `first_month`. They are blank where still to come."""
    month = first_month + np.floor(times).astype("timedelta64[M]")
    start, end = month.astype("datetime64[D]"), (month + np.timedelta64(1, "M")).astype("datetime64[D]")
    dates = start + ((times % 1) * (end - start).astype(float)).astype("timedelta64[D]")
    return np.where(times < 0, dates, np.datetime64("NaT", "D"))


def columns(table: dict[str, np.ndarray]) -> Columns:
    return Columns({name: pa.array(it, pa.string()) if it.dtype.kind == "U" else it for name, it in table.items()})
