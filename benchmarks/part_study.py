"""How near reserves come to what products of several parts went on to cost: `python -m benchmarks.part_study`."""

import argparse
import sys
from typing import NamedTuple

import numpy as np

from benchmarks.part_fleets import EARLY, MATURE, WEAR, YOUNG, Traits, fleet
from service.operations.warranty.reserves.operation import OPERATION

# The targets apply to these.
TRAITS = {
    "Four parts, nothing more": Traits(),
    "Late failures cost far more": Traits(late_failures_cost_more=True),
    "A marked campaign three to six months ago": Traits(campaign="marked"),
    "The same campaign, unmarked": Traits(campaign="unmarked"),
    "Half the dealers send claims once a quarter": Traits(quarterly_share=0.5),
    "Cover also ends at 60,000 km": Traits(usage_limit=60_000),
    "A rush of claims before cover ends": Traits(rush=True),
    "Seasons in sales and in failures": Traits(seasons=True),
    "Two parts fixed 16 months ago": Traits(fixed_parts=(EARLY, WEAR)),
}
HARDER = {
    "No column of parts": Traits(names_parts=False),
    "No column of parts, and late failures cost far more": Traits(late_failures_cost_more=True, names_parts=False),
    "No column of parts, and an unmarked campaign": Traits(campaign="unmarked", names_parts=False),
    "2,000 part numbers, and late failures cost far more": Traits(late_failures_cost_more=True, part_numbers=500),
    "No dates but the sale's and the report's": Traits(late_failures_cost_more=True, has_dates=False),
    "Quarterly claims with no failure dates": Traits(quarterly_share=0.5, has_dates=False),
    "All the traits at once": Traits(True, "unmarked", 0.5, 60_000, True, True, (EARLY,)),
    "An unmarked campaign on the six oldest lots, still going on": Traits(
        campaign="unmarked", campaign_lots=6, campaign_months=(-3, 0), campaign_share=0.1
    ),
    "An unmarked campaign of eleven months": Traits(campaign="unmarked", campaign_months=(-12, -1)),
}


class Target(NamedTuple):
    bias: float
    error: float
    ratio: float


TARGETS = {YOUNG: Target(0.15, 0.17, 1.8), MATURE: Target(0.07, 0.08, 1.25)}
LEAST_ENOUGH, MOST_PRICE_ERROR = 0.85, 0.15


class Score(NamedTuple):
    bias: float  # the sum of the estimates over that of the outcomes, less 1
    error: float  # the mean size of estimate / outcome - 1
    enough: float  # the share of products whose 90% upper bound met the outcome
    ratio: float  # the median of upper bound / estimate
    price_error: float  # the mean size of the error in the price of the longer cover

    @classmethod
    def of(cls, outcomes: np.ndarray) -> "Score":
        estimate, upper, outcome, price, true_price = outcomes.T
        error, price_error = (np.abs(ratio - 1).mean() for ratio in (estimate / outcome, price / true_price))
        bias = estimate.sum() / outcome.sum() - 1
        return cls(bias, error, np.mean(upper >= outcome), np.median(upper / estimate), price_error)

    def __str__(self) -> str:
        return f"{self.bias:+.0%} | {self.error:.1%} | {self.enough:.0%} | {self.ratio:.2f} | {self.price_error:.1%}"


def outcomes(traits: Traits, age: tuple[int, int], seeds: range) -> np.ndarray:
    rows = []
    for seed in seeds:
        request, outcome, true_price = fleet(traits, age, seed)
        result = OPERATION.answer(OPERATION.load(request | {"confidence": 0.9, "sides": "upper"})[0])
        reserve, price = result["total"]["reserve"], result["products"][0]["scenarios"][0]["cost_per_unit"]
        rows.append((reserve["estimate"], reserve["upper"], outcome, price["estimate"], true_price))
    return np.array(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=60, help="for each trait and age")
    parser.add_argument("--seed", type=int, default=100_000, help="the first fleet's")
    options, missed = parser.parse_args(), []
    found: dict[tuple[int, int], list[np.ndarray]] = {YOUNG: [], MATURE: []}
    measures = "bias | error | enough | upper/estimate | price error |"
    print(f"| Fleets | Young: {measures} Mature: {measures}\n" + "|---" * 11 + "|")
    for row, (name, traits) in enumerate((TRAITS | HARDER).items()):
        seeds = range(options.seed + 1000 * row, options.seed + 1000 * row + options.fleets)
        for age, tables in found.items():
            tables.append(outcomes(traits, age, seeds))
            if name in TRAITS and abs(Score.of(tables[-1]).bias) > TARGETS[age].bias:
                missed.append(f"the bias of {name!r} at {age} months")
        print(f"| {name} |", *(f"{Score.of(tables[-1])} |" for tables in found.values()), flush=True)
    overall = {age: Score.of(np.vstack(tables[: len(TRAITS)])) for age, tables in found.items()}
    print(f"| The first {len(TRAITS)} together |", *(f"{score} |" for score in overall.values()))
    for age, score in overall.items():
        if score.error > TARGETS[age].error or score.ratio > TARGETS[age].ratio or score.enough < LEAST_ENOUGH:
            missed.append(f"the error or the bound at {age} months")
    if np.mean([score.price_error for score in overall.values()]) > MOST_PRICE_ERROR:
        missed.append("the price of the longer cover")
    if missed:
        sys.exit(f"Targets missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
