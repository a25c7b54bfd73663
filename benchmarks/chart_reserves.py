"""Real returns charts sent to the reserve as exports: `python -m benchmarks.chart_reserves FOLDER`.

Each period of a chart is taken as a month, and each return as a claim that costs 1. The cover is 6, 12 or 24 periods. A
reserve is set at each of the chart's cut-offs that leaves enough later periods to see the whole outcome.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.part_fleets import columns, days
from service.operations.problems import Problem
from service.operations.warranty.reserves.operation import OPERATION

COVERS, MOST_CUTOFFS, FEWEST_PERIODS = (6, 12, 24), 6, 6
FIRST_MONTH = np.datetime64("2026-01")


class Trial(NamedTuple):
    chart: str
    estimate: float
    upper: float
    outcome: float


def exports(lots: list[dict[str, Any]], cutoff: int, cover: int) -> tuple[dict[str, Any], float]:
    """Units enter service on the first day of their lot's month, and claim in the middle of a month."""
    cells = [(i, age, count) for i, lot in enumerate(lots[:cutoff]) for age, count in enumerate(lot["returns"][:cover])]
    lot, age, count = np.array([cell for cell in cells if cell[2]] or np.zeros((0, 3), int)).T
    past, orders = lot + age < cutoff, np.arange(cutoff).astype("U4")
    sold, shipped = days(np.arange(-cutoff, 0.0), FIRST_MONTH), np.array([it["shipped"] for it in lots[:cutoff]], float)
    sales = {"order": orders, "date": sold, "service_date": sold, "quantity": shipped}
    reported, number = days(lot + age - cutoff + 0.9, FIRST_MONTH), count.astype(float)
    claims = {"order": orders[lot], "date": reported, "quantity": number, "cost": number}
    request = {
        "sales": columns({name: values[shipped > 0] for name, values in sales.items()}),
        "claims": columns({name: values[past] for name, values in claims.items()}),
        "as_of": "2025-12-31",
        "warranty_length": cover,
        "reporting_lag": 0,
    }
    return request | {"confidence": 0.9, "sides": "upper"}, float(count[~past].sum())


def trials(file: Path) -> Iterator[Trial]:
    lots = json.loads(file.read_text())["lots"]
    for cover in COVERS:
        possible = np.arange(FEWEST_PERIODS, len(lots) - cover + 2)
        for cutoff in (
            np.unique(np.quantile(possible, np.linspace(0, 1, MOST_CUTOFFS)).round()) if possible.size else ()
        ):
            request, outcome = exports(lots, int(cutoff), cover)
            try:
                reserve = OPERATION.answer(OPERATION.load(request)[0])["total"]["reserve"]
            except Problem:  # There are no claims yet.
                continue
            if outcome or reserve["estimate"]:
                yield Trial(file.stem, reserve["estimate"], reserve["upper"], outcome)


def scores(found: list[Trial]) -> tuple[float, float, float]:
    """The sum of the absolute errors over that of the outcomes, how often the bound held, and upper/estimate."""
    estimate, upper, outcome = np.array([trial[1:] for trial in found]).T
    error = np.abs(estimate - outcome).sum() / outcome.sum()
    return error, float(np.mean(upper >= outcome)), float(np.median(upper / np.maximum(estimate, 1e-9)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of JSON files, each with the `lots` of a forecast")
    charts = [list(trials(file)) for file in sorted(parser.parse_args().folder.glob("*.json"))]
    print("| Chart | Reserves | Error | 90% bound enough | Upper/estimate |\n|---|---|---|---|---|")
    for found in charts:
        print("| {} | {} | {:.3f} | {:.0%} | {:.2f} |".format(found[0].chart, len(found), *scores(found)))
    every = [trial for found in charts for trial in found]
    error = np.exp(np.mean([np.log(scores(found)[0]) for found in charts]))  # the geometric mean over the charts
    print("| All | {} | {:.3f} | {:.0%} | {:.2f} |".format(len(every), error, *scores(every)[1:]))


if __name__ == "__main__":
    main()
