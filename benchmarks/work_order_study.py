"""False alarms, power and the coverage of 90% bounds in /v1/work-orders, and its speed on large logs.

    python -m benchmarks.work_order_study [--trials 400] [alarms power lives inspections speed]

Every trial simulates a fleet's log and sends it through the route. The study is seeded.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np
from numpy.random import Generator
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from benchmarks.planning_study import Case, Outcome, ask, holds, main, warned
from service.pipeline.messages import Submission
from service.pipeline.reading import read

START, DAYS = np.datetime64("2022-01-01"), 1095


@dataclass(frozen=True)
class Plant:
    """Each asset has one component. A third of the assets are installed during the log, and the rest long before."""

    assets: int = 30
    shape: float = 1.0
    scale: float = 300.0
    repeats: float = 0.0  # the chance that a failure is followed by another work order within a week
    spread: float = 0.0  # the standard deviation of the logarithm of the assets' scales
    worst: float = 1.0  # the first asset's lives are this many times shorter
    renewal_age: float = np.inf
    unrecorded: float = 0.0  # the share of failures that name no component

    def log(self, random: Generator) -> dict[str, Any]:
        orders, register = [], []
        for asset in range(self.assets):
            installed = int(random.integers(0, DAYS - 30) if asset % 3 == 2 else random.integers(-3000, -1500))
            register.append({"asset": asset, "installed": str(START + installed)})
            scale = self.scale * random.lognormal(0, self.spread) / (1 if asset else self.worst)
            day = float(installed)
            while (day := day + min(life := scale * random.weibull(self.shape), self.renewal_age)) < DAYS:
                days, has_failed = [day], life < self.renewal_age
                while has_failed and random.random() < self.repeats:
                    days.append(days[-1] + random.integers(1, 8))
                row = {"asset": asset, "type": "corrective" if has_failed else "overhaul"}
                row |= {} if random.random() < self.unrecorded else {"component": "seal"}
                orders += [row | {"date": str(START + round(one))} for one in days if 0 <= one < DAYS]
        return {"work_orders": orders, "assets": register, "start": str(START), "as_of": str(START + DAYS)}


def alarm_trial(plant: Plant, random: Generator) -> Outcome:
    result = ask("work-orders", **plant.log(random))
    found = {"any bad actor": any(row["bad_actor"] for row in result["assets"])}
    if plant.shape == 1 and not plant.spread:
        found["mtbf held"] = holds(result["total"]["mtbf"], plant.scale * (1 - plant.repeats))
    return found | {code: warned(result, code) for code in ("assets_differ", "repeat_repairs", "gap_in_log")}


def alarms() -> Iterator[Case]:
    for label, plant in {
        "30 assets, constant rate": Plant(),
        "5 assets": Plant(assets=5),
        "300 assets, rare failures": Plant(assets=300, scale=3000),
        "wear-out, shape 3": Plant(shape=3),
        "early failures, shape 0.7": Plant(shape=0.7),
        "30% repeats": Plant(repeats=0.3),
        "300 assets, rare failures, 30% repeats": Plant(assets=300, scale=3000, repeats=0.3),
        "unlike assets, spread 0.5": Plant(spread=0.5),
    }.items():
        yield label, partial(alarm_trial, plant)


def power() -> Iterator[Case]:
    def trial(plant: Plant, random: Generator) -> Outcome:
        rows = ask("work-orders", **plant.log(random))["assets"]
        return {"found": any(row["bad_actor"] for row in rows if row["asset"] == "0")}

    for worst in (2, 3, 5):
        yield f"one asset fails {worst} times as often", partial(trial, Plant(worst=worst))


def life_trial(plant: Plant, random: Generator) -> Outcome:
    result = ask("work-orders", **plant.log(random))
    (seal,) = result["components"]
    if not seal["model"]:
        return {"not fitted": True}
    b10 = plant.scale * (-np.log(0.9)) ** (1 / plant.shape)
    return {
        "shape held": holds(seal["parameters"]["shape"], plant.shape),
        "B10 held": holds(seal["quantiles"][0], b10),
        "wear_out": seal["pattern"] == "wear_out",
        "warned": any(warning["code"] != "few_failures" for warning in result["warnings"]),
    }


def lives() -> Iterator[Case]:
    wearing = Plant(shape=2.5, scale=400)
    for label, plant in {
        "shape 2.5": wearing,
        "shape 2.5, 8 assets": replace(wearing, assets=8),
        "shape 2.5, spread 0.25": replace(wearing, spread=0.25),
        "shape 2.5, renewed at 300 days": replace(wearing, renewal_age=300),
        "constant rate": Plant(),
        "constant rate, 5 assets": Plant(assets=5),
        "shape 2.5, 30% repeats": replace(wearing, repeats=0.3),
        "shape 2.5, spread 0.5": replace(wearing, spread=0.5),
        "shape 2.5, one bad actor": replace(wearing, worst=5),
        "shape 2.5, 20% name no component": replace(wearing, unrecorded=0.2),
    }.items():
        yield label, partial(life_trial, plant)


def inspections() -> Iterator[Case]:
    truth = {"distribution": "weibull", "parameters": {"shape": 2, "scale": 100}}

    def trial(terms: dict[str, Any], interval: float, random: Generator) -> Outcome:
        model = ask("fits", data={"failures": 100 * random.weibull(2, 30)})["model"]
        return {"interval held": holds(ask("maintenance", model=model, **terms)["bounds"]["interval"], interval)}

    costs = {"defect_rate": 0.02, "inspection_cost": 100, "preventive_cost": 400, "failure_cost": 5000}
    for terms in ({"policy": "failure_finding", "target_unavailability": 0.02}, {"policy": "inspection", **costs}):
        interval = ask("maintenance", model=truth, **terms)["interval"]
        yield f"{terms['policy']}, from 30 failures", partial(trial, terms, interval)


def speed() -> Iterator[Case]:
    """Prints the time that 200,000 failures over ten years take, from two CSV files. It has no trials."""
    random, size, days = np.random.default_rng(0), 200_000, 3650
    for assets, components in ((2_000, 20), (20_000, 5_000)):
        installed, asset = random.integers(0, days - 365, assets), random.integers(0, assets, size)
        dates, parts = START + random.integers(installed[asset], days), random.integers(0, components, size)
        tables = {
            "work_orders": ["WONUM,ASSETNUM,REPORTDATE,PROBLEMCODE", *_lines(range(size), asset, dates, parts)],
            "assets": ["ASSETNUM,INSTALLDATE", *_lines(range(assets), START + installed)],
        }
        files = {name: FileStorage(BytesIO("\n".join(lines).encode()), name) for name, lines in tables.items()}
        boundary, body = encode_multipart(files)
        query = {"start": str(START), "as_of": str(START + days)}
        began = time.process_time()
        read(Submission("/v1/work-orders", body, f"multipart/form-data; boundary={boundary}", query)).run()
        print(f"speed: {assets:,} assets, {components:,} components: {time.process_time() - began:.1f} s of CPU")
    return iter(())


def _lines(*columns: Any) -> list[str]:
    return [",".join(map(str, row)) for row in zip(*columns, strict=True)]


if __name__ == "__main__":
    main({"alarms": alarms, "power": power, "lives": lives, "inspections": inspections, "speed": speed}, __doc__)
