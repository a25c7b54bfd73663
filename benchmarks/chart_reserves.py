"""Real returns charts sent to the reserve as exports: `python -m benchmarks.chart_reserves FOLDER`.

Each period of a chart is taken as a month, and each return as a claim that costs 100. The cover is 12 or 24 periods, or
in a short chart 6 or 12. A reserve is set at each of the chart's own cut-offs that leaves enough later periods to see
the whole outcome. With `--early`, the cut-offs start at the sixth period, when some charts have hardly a claim.
With `--other`, the cut-offs are spread anew, and the covers are 9, 18 and 36 periods, or in a short chart 4 and 9.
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

FEWEST_PERIODS = 6
FIRST_MONTH = np.datetime64("2026-01")


class Trial(NamedTuple):
    cover: int
    estimate: float
    upper: float
    outcome: float


def exports(lots: list[dict[str, Any]], cutoff: int, cover: int) -> tuple[dict[str, Any], float]:
    """A lot is sold in the middle of its month. Each period's returns come on up to four days of it."""
    cells = [(i, age, n) for i, lot in enumerate(lots[:cutoff]) for age, n in enumerate(lot["returns"][: cover + 1])]
    rows = [(i, age, part) for i, age, n in cells for part in np.diff(np.linspace(0, n, 5).round()) if part]
    lot, age, count = np.array(rows).reshape(-1, 3).T
    day = np.random.default_rng(cutoff).random(lot.size)
    age = age + np.where(age == 0, day / 2, day - 0.5)
    lot, count, reported = lot[age < cover].astype(int), count[age < cover], (lot + 0.5 + age - cutoff)[age < cover]
    orders, shipped = np.arange(cutoff).astype("U4"), np.array([it["shipped"] for it in lots[:cutoff]], float)
    sales = {"order": orders, "date": days(np.arange(-cutoff, 0) + 0.48, FIRST_MONTH), "quantity": shipped}
    claims = {"order": orders[lot], "date": days(reported, FIRST_MONTH), "quantity": count, "cost": 100 * count}
    request = {
        "sales": columns({name: values[shipped > 0] for name, values in sales.items()}),
        "claims": columns({name: values[reported < 0] for name, values in claims.items()}),
        "as_of": "2025-12-31",
        "warranty_length": cover,
        "reporting_lag": 0,
        "service_delay": 0,
    }
    return request | {"confidence": 0.9, "sides": "upper"}, float(100 * count[reported >= 0].sum())


def trials(file: Path, early: bool, other: bool = False) -> Iterator[Trial]:
    chart = json.loads(file.read_text())
    lots, cutoffs = chart["lots"], chart["cutoffs"]["3"]
    covers: tuple[int, ...] = (6, 12) if len(lots) < 24 else (12, 24)
    if early:
        cutoffs = np.linspace(FEWEST_PERIODS, len(lots), 12).round().astype(int).tolist()
    elif other:
        covers = (4, 9) if len(lots) < 24 else (9, 18, 36)
        cutoffs = np.unique(np.linspace(max(0.7 * min(cutoffs), 8), len(lots) - 4, 14).round().astype(int)).tolist()
    for cover in covers:
        for cutoff in (it for it in cutoffs if it + cover <= len(lots)):
            request, outcome = exports(lots, cutoff, cover)
            try:
                reserve = OPERATION.answer(OPERATION.load(request)[0])["total"]["reserve"]
            except Problem:  # There are no claims yet.
                continue
            if outcome or reserve["estimate"]:
                yield Trial(cover, reserve["estimate"], reserve["upper"], outcome)


def row(name: str, charts: list[list[Trial]]) -> str:
    """A chart's error is the sum of its absolute errors over that of its outcomes. Several have the geometric mean."""
    tables = [np.array([(it.estimate, it.upper, it.outcome) for it in found]).T for found in charts if found]
    errors = [np.abs(estimate - outcome).sum() / outcome.sum() for estimate, _, outcome in tables if outcome.any()]
    estimate, upper, outcome = np.hstack(tables)
    error = f"{np.exp(np.log(errors).mean()):.3f}" if errors else "no claims came"
    ratio = np.median(upper / np.maximum(estimate, 1e-9))
    return f"| {name} | {outcome.size} | {error} | {np.mean(upper >= outcome):.1%} | {ratio:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of JSON files, each with the `lots` of a forecast and its `cutoffs`")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--other", action="store_true", help="take other cut-offs and other covers")
    choice.add_argument("--early", action="store_true", help="start the cut-offs at the sixth period")
    options = parser.parse_args()
    charts = {
        file.stem: list(trials(file, options.early, options.other)) for file in sorted(options.folder.glob("*.json"))
    }
    print("| Charts | Reserves | Error | 90% bound enough | Upper/estimate |\n|---|---|---|---|---|")
    for name, found in charts.items():
        print(row(name, [found]))
    for name, covers in (("Cover under 12", range(12)), ("Cover of 12 or more", range(12, 37)), ("All", range(37))):
        print(row(name, [[trial for trial in found if trial.cover in covers] for found in charts.values()]))


if __name__ == "__main__":
    main()
