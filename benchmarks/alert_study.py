"""How often the early warning cries wolf, and how often and how soon it finds a defect.

Run it with `python -m benchmarks.alert_study`.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.plant_fleets import EARLY, PLANTS, STEADY, WEAK, Defect, PlantFleet, PlantTraits, part_name, plant_fleet
from service.operations.warranty.alerts.operation import OPERATION

PLAIN = PlantTraits()
SOUND = {
    "Nothing more": PLAIN,
    "Seasons, which are twice as strong on some parts": PlantTraits(seasons=True),
    "A marked campaign": PlantTraits(campaign="marked"),
    "An unmarked campaign": PlantTraits(campaign="unmarked"),
    "Half the dealers send claims once a quarter": PlantTraits(quarterly_share=0.5),
    "Cover also ends at 60,000 km": PlantTraits(usage_limit=60_000),
    "No dates of service or failure": PlantTraits(has_dates=False),
    "No column of parts": PlantTraits(names_parts=False),
    "Lots that differ twice as much": PlantTraits(lot_sd=0.3),
    "Three in ten repairs fail again": PlantTraits(repeat_share=0.3),
    "Eight months of sales": PlantTraits(months=8),
    "Seasons, an unmarked campaign and quarterly claims, without dates": PlantTraits(
        seasons=True, campaign="unmarked", quarterly_share=0.5, has_dates=False
    ),
}
ONE_PLANT, NEWEST = Defect(10, -8, -6, plant=0), Defect(5, -5)
DEFECTS = {
    "One plant, two months of build, ten times the rate": PlantTraits(defects=(ONE_PLANT,)),
    "All builds of the last five months, five times the rate": PlantTraits(defects=(NEWEST,)),
    "The first, on a part that fails early": PlantTraits(defects=(ONE_PLANT._replace(part=EARLY),)),
    "The second, on a part that fails early": PlantTraits(defects=(NEWEST._replace(part=EARLY),)),
    "The first, on a part whose rate rises and then falls": PlantTraits(defects=(ONE_PLANT._replace(part=WEAK),)),
    "The first, with seasons, an unmarked campaign and quarterly claims": PlantTraits(
        seasons=True, campaign="unmarked", quarterly_share=0.5, defects=(ONE_PLANT,)
    ),
    "The first, with a month more on the shelf": PlantTraits(shelf_time=(1.4, 2.2), defects=(ONE_PLANT,)),
    "The second, with a month more on the shelf": PlantTraits(shelf_time=(1.4, 2.2), defects=(NEWEST,)),
    "The first, at a hundred times the rate": PlantTraits(defects=(ONE_PLANT._replace(ratio=100),)),
    "One plant, all builds, three times the rate": PlantTraits(defects=(Defect(3, -26, plant=1),)),
    "One plant, two months of build, every part at three times": PlantTraits(defects=(Defect(3, -8, -6, 0, None),)),
}
MOST_FALSE_ALARMS, LEAST_FOUND = 0.08, (0.9, 0.6)  # for the first row of `SOUND`, and the first two of `DEFECTS`
LONGEST_WAIT = 12  # months


def alerts_of(fleet: PlantFleet, **members: Any) -> list[dict[str, Any]]:
    return OPERATION.answer(OPERATION.load(fleet.request | {"confidence": 0.9} | members)[0])["alerts"]


def month_number(fleet: PlantFleet, label: str) -> int:
    return int((np.datetime64(label) - fleet.first_month).astype(int))


def finds(alert: dict[str, Any], defect: Defect, fleet: PlantFleet) -> bool:
    """An alert finds a defect if it names its part and some of its months, and no other plant."""
    first, last = (month_number(fleet, alert[name]) for name in ("built_from", "built_to"))
    plants = {None, *(PLANTS if defect.plant is None else PLANTS[[defect.plant]])}
    part = None if defect.part is None else part_name(defect.part)
    return (
        alert["part"] == part
        and first < defect.stop
        and last >= defect.start
        and alert["attributes"].get("plant") in plants
    )


def true_excess(fleet: PlantFleet, defect: Defect) -> float:
    """The cost of the claims that came after `as_of` because of the defect."""
    failures = fleet.failures
    is_hit = (
        (fleet.built >= defect.start)
        & (fleet.built < defect.stop)
        & (defect.plant in (None,) or fleet.plant == defect.plant)
    )
    later = failures.is_covered & (failures.reported > 0) & (defect.part is None or failures.part == defect.part)
    return float(failures.cost[later & is_hit[failures.unit]].sum() * (1 - 1 / defect.ratio))


def defect_row(traits: PlantTraits, seeds: range) -> tuple[float, str]:
    (defect,), rows = traits.defects, []
    plant = {} if defect.plant is None else {"plant": PLANTS[defect.plant]}
    for fleet in (plant_fleet(traits, seed) for seed in seeds):
        alerts = alerts_of(fleet)
        if own := [alert for alert in alerts if finds(alert, defect, fleet)]:
            first, last = (month_number(fleet, own[0][name]) for name in ("built_from", "built_to"))
            is_near = abs(first - defect.start) <= 1 and abs(last + 1 - min(defect.stop, 0)) <= 1
            cost, truth = own[0]["excess_cost"], true_excess(fleet, defect)
            is_placed, is_held = is_near and own[0]["attributes"] == plant, cost["lower"] <= truth <= cost["upper"]
            rows.append((is_placed, len(own) == 1, len(alerts) > len(own), cost["estimate"] / truth, is_held))
    found = len(rows) / len(seeds)
    if not rows:
        return found, "0% | | | | |"
    placed, once, other, cost, held = np.array(rows, float).T
    shares = " | ".join(f"{share:.0%}" for share in (found, placed.mean(), once.mean(), other.mean()))
    return found, f"{shares} | {np.median(cost):.2f} | {held.mean():.0%}"


def months_to_find(defect: Defect, seeds: range) -> Iterator[float]:
    """Scan each month after the first bad build, and yield the months until the defect is found."""
    for seed in seeds:
        fleet = plant_fleet(replace(PLAIN, months=20 + LONGEST_WAIT, defects=(defect,)), seed)
        ends = (str((fleet.first_month + month).astype("datetime64[D]") - 1) for month in range(1 - LONGEST_WAIT, 1))
        is_found = (any(finds(it, defect, fleet) for it in alerts_of(fleet, as_of=day)) for day in ends)
        yield next((month for month, found in enumerate(is_found, 1) if found), np.inf)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=200, help="for each row; a fifth as many are followed by month")
    parser.add_argument("--seed", type=int, default=500_000, help="the first fleet's")
    parser.add_argument("--only", choices=("sound", "defects", "months"), help="print just this table")
    options, missed = parser.parse_args(), []
    seeds = (range(start, start + options.fleets) for start in range(options.seed, 10**9, 10_000))
    sound, defects, waits = list(zip(SOUND, seeds)), list(zip(DEFECTS, seeds)), next(seeds)[::5]  # noqa: B905
    if options.only in (None, "sound"):
        print("| Sound fleets | With any alert |\n|---|---|")
        for row, (name, own) in enumerate(sound):
            share = np.mean([bool(alerts_of(plant_fleet(SOUND[name], seed))) for seed in own])
            missed += [name] * bool(row == 0 and share > MOST_FALSE_ALARMS)
            print(f"| {name} | {share:.1%} |", flush=True)
    if options.only in (None, "defects"):
        print(
            "\n| Defect | Found | Placed | One alert | Another alert | Cost ÷ true | 90% bounds held |\n"
            + "|---" * 7
            + "|"
        )
        for row, (name, own) in enumerate(defects):
            found, figures = defect_row(DEFECTS[name], own)
            missed += [name] * (row < len(LEAST_FOUND) and found < LEAST_FOUND[row])
            print(f"| {name} | {figures} |", flush=True)
    if options.only in (None, "months"):
        print("\n| Defect | Part | Half are found after (months) | Nine in ten |\n|---|---|---|---|")
        for name, defect in (
            ("One plant, two months, ten times", Defect(10, -12, -10, 0)),
            ("All builds, five times", Defect(5, -12)),
        ):
            for kind, part in (("steady", STEADY), ("fails early", EARLY)):
                months = np.quantile(
                    list(months_to_find(defect._replace(part=part), waits)), [0.5, 0.9], method="higher"
                )
                print(f"| {name} | {kind} | {months[0]:g} | {months[1]:g} |", flush=True)
    if missed:
        sys.exit(f"Targets missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
