"""How reserves allow for a defect in some builds of one plant: `python -m benchmarks.defect_study`."""

import argparse
from collections import defaultdict

import numpy as np

from benchmarks.plant_fleets import EARLY, WEAR, Defect, PlantFleet, PlantTraits, part_name, plant_fleet
from service.operations.warranty.reserves.operation import OPERATION

# The units built a month, and the defect.
FLEETS = (
    (150, Defect(60, -11, -7, 0)),
    (300, Defect(25, -11, -7, 0)),
    (1500, Defect(10, -8, -6, 0)),
    (1500, Defect(25, -11, -7, 0)),
    (1500, Defect(25, -11, -7, 0, EARLY)),
    (1500, Defect(25, -11, -7, 0, WEAR)),
)


def outcome(fleet: PlantFleet, part: int, changes: list[dict[str, str]]) -> tuple[bool, list[float]]:
    """Whether a step was found; and the estimate, the bound and the outcome, of the part and then of the product."""
    body = fleet.request | {"confidence": 0.9, "sides": "upper", "design_changes": changes}
    result, failures = OPERATION.answer(OPERATION.load(body)[0]), fleet.failures
    own = next(row["reserve"] for row in result["products"][0]["parts"] if row["part"] == part_name(part))
    costs, whole = failures.cost * (failures.is_covered & (failures.reported >= 0)), result["total"]["reserve"]
    figures = [own["estimate"], own["upper"], costs @ (failures.part == part)]
    figures += [whole["estimate"], whole["upper"], costs.sum()]
    return any(warning["code"] == "part_rate_stepped" for warning in result["warnings"]), figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=20, help="of each kind")
    options, found = parser.parse_args(), defaultdict(list)
    for units, defect in FLEETS:
        part = defect.part or 0
        for seed in range(options.fleets):
            fleet = plant_fleet(PlantTraits(parts=8, monthly_units=units, cover=24, defects=(defect,)), seed)
            is_stepped, figures = outcome(fleet, part, [])
            found["A step was found" if is_stepped else "No step was found"].append(figures)
            if not is_stepped:
                days = (fleet.first_month + np.array([defect.start, defect.stop], int)).astype("datetime64[D]")
                changes = [{"built_from": str(day), "part": part_name(part)} for day in days]
                found["The same fleets, with the dates stated"].append(outcome(fleet, part, changes)[1])
    print("| Fleets | Number | The part: bias | enough | The product: bias | enough |\n" + "|---" * 6 + "|")
    for name, rows in found.items():
        estimate, upper, actual = np.reshape(rows, (-1, 2, 3)).T
        scores = zip(estimate.sum(axis=1) / actual.sum(axis=1) - 1, (upper >= actual).mean(axis=1), strict=True)
        print(f"| {name} | {len(rows)} |", *(f"{bias:+.0%} | {enough:.0%} |" for bias, enough in scores))


if __name__ == "__main__":
    main()
