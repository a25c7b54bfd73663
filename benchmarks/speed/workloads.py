"""The data and requests that are timed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.speed import exports


class Workload(NamedTuple):
    title: str
    work: str  # the peers' name for it
    arrays: dict
    path: str
    body: dict | bytes
    answer: Callable  # the numbers to compare, from our result
    must: float | None
    repeats: int = 1  # how many of the peer's calls one of ours stands for
    tolerance: float = 1e-3
    in_r: bool = False
    aim_against_r: float | None = None
    content_type: str = "application/json"
    aim: float = 10
    each_peer: bool = False  # whether the slower libraries get rows too


def censored(rows, seed=0, mixed=False, places=None):
    """Weibull lives, about a third of them suspended at random ages."""
    random = np.random.default_rng(seed)
    life = 100 * random.weibull(4 if mixed else 1.7, rows)
    if mixed:
        life = np.where(random.random(rows) < 0.35, 20 * random.weibull(1.8, rows), life)
    limit = random.uniform(0, 250, rows)
    if places is not None:
        life, limit = (np.round(ages + 10.0**-places, places) for ages in (life, limit))
    failed = life <= limit
    return {
        "time": np.minimum(life, limit),
        "censored": 1 - failed,
        "failures": life[failed],
        "suspensions": limit[~failed],
    }


def intervals(rows):
    random = np.random.default_rng(0)
    life = 100 * random.weibull(1.7, rows)
    start, end = life * random.uniform(0.6, 1, rows), life * random.uniform(1, 1.5, rows)
    return {"start": start, "end": end, "at": np.array([40.0, 80, 120])}


def life_data(arrays):
    if "start" in arrays:
        return {"intervals": np.column_stack([arrays["start"], arrays["end"]])}
    return {"failures": arrays["failures"], "suspensions": arrays["suspensions"]}


def grouped(units_in_a_row):
    rows = [{"start": 30 * month, "end": 30 * month + 30, "count": units_in_a_row} for month in range(18)]
    running = [
        {"time": 30 * month + 30, "count": 24 * units_in_a_row if units_in_a_row > 1 else 1} for month in range(18)
    ]
    return {"data": {"intervals": rows, "suspensions": running}}


def parameters(result):
    return list(result["model"]["parameters"].values())


def fit(title, work, arrays, must=4, answer=parameters, options=None, **members):
    body = {"data": life_data(arrays), **members}
    return Workload(title, work, arrays, "/v1/fits", body, answer, must, **(options or {}))


def against_peers(wants):
    yield from _fits(wants)
    yield from _analyses(wants)


def _fits(wants):
    for family in "weibull", "lognormal", "gamma":
        for rows in 50, 10_000, 1_000_000:
            if wants(title := f"{family.capitalize()} fit, {rows:,} rows"):
                options = {"in_r": family != "gamma", "aim_against_r": 1 if (family, rows) == ("weibull", 50) else None}
                yield fit(
                    title, family, censored(rows), 8 if family == "weibull" else 4, options=options, distribution=family
                )
    if wants(title := "Weibull fit, 100,000 distinct intervals"):
        yield fit(title, "intervals", intervals(100_000), options={"in_r": True})

    small = censored(50)
    if wants(title := "Bootstrap, 10,000 refits of 50 units"):
        yield fit(title, "weibull", small, 1000, options={"repeats": 10_000}, bounds="bootstrap", replications=10_000)
    if wants(title := "Likelihood-ratio bounds, 50 rows"):
        yield fit(title, "profile", small, 3, _bounds, bounds="likelihood_ratio")
    if wants(title := "Mixture fit, 300 rows"):
        arrays = censored(300, mixed=True)
        yield fit(title, "mixture", arrays, 3, options={"tolerance": 1e-2}, distribution="weibull_mixture")
    if wants(title := "Batch of 10,000 fits of 50 rows"):
        requests = [{"id": i, "path": "/v1/fits", "body": {"data": life_data(censored(50, i))}} for i in range(10_000)]
        yield Workload(title, "weibull", small, "/v1/batches", {"requests": requests}, _first_of_batch, 20, 10_000)


def _analyses(wants):
    if wants(title := "Turnbull, 10,000 intervals"):
        spans = intervals(10_000)
        body = {"data": life_data(spans), "method": "turnbull", "times": spans["at"]}
        answer = _estimates("reliability")
        yield Workload(title, "turnbull", spans, "/v1/survival-curves", body, answer, 2, tolerance=2e-2, aim=5)
    for name, work, distribution in ("Weibull regression", "regression", "weibull"), ("Cox regression", "cox", "cox"):
        path = f"/v1/regressions?distribution={distribution}"
        if wants(title := f"{name}, 100,000 rows of 10 covariates, as CSV"):
            arrays = with_covariates(100_000, 10)
            content = exports.as_csv(exports.life_data(arrays))
            options = {"in_r": True, "content_type": "text/csv", "each_peer": True}
            yield Workload(title, work, arrays, path, content, _coefficients, 3, **options)
        if wants(title := f"{name}, 100,000 rows of 10 covariates, as JSON"):
            arrays = with_covariates(100_000, 10)
            body = {"data": _rows_with_covariates(arrays)}
            must = 1.2 if work == "cox" else None
            yield Workload(title, work, arrays, path, body, _coefficients, must, aim=3, each_peer=True)
    if wants(title := "Mean cumulative function, 100,000 systems"):
        arrays = repairs(100_000)
        body = {"systems": _systems(arrays), "times": arrays["at"]}
        yield Workload(title, "mcf", arrays, "/v1/recurrences", body, _estimates("mcf"), 3, in_r=True)
    if wants(title := "Mean cumulative function, 100,000 systems, as CSV"):
        arrays = repairs(100_000)
        content, path = exports.as_csv(exports.event_log(arrays)), "/v1/recurrences?times=400,1200"
        yield Workload(title, "mcf", arrays, path, content, _estimates("mcf"), 3, content_type="text/csv")


def with_covariates(rows, covariates):
    random = np.random.default_rng(0)
    x = random.normal(size=(rows, covariates)).round(3)
    life = 100 * np.exp(x @ np.linspace(0.1, 0.3, covariates)) * random.weibull(1.7, rows)
    limit = random.uniform(0, 300, rows)
    return {"time": np.minimum(life, limit), "censored": (life > limit).astype(int), "x": x}


def _rows_with_covariates(arrays):
    data = {"failures": [], "suspensions": []}
    for time, suspended, x in zip(*(arrays[name].tolist() for name in ("time", "censored", "x")), strict=True):
        row = {"time": time, "covariates": {f"x{number}": value for number, value in enumerate(x)}}
        data["suspensions" if suspended else "failures"].append(row)
    return data


def repairs(systems):
    """About three repairs to a system. Each has a row for every repair, and last a censored one for its age now."""
    random = np.random.default_rng(0)
    end = random.uniform(500, 1500, systems)
    repaired = np.repeat(np.arange(systems), random.poisson(3 * (end / 1000) ** 1.4))
    system = np.append(repaired, np.arange(systems))
    time = np.append(end[repaired] * random.random(repaired.size) ** (1 / 1.4), end)
    order = np.lexsort((time, system))
    system, time, last = system[order], time[order], order >= repaired.size
    since = np.where(np.roll(last, 1), 0, np.roll(time, 1))
    return {"system": system, "time": time, "censored": last.astype(int), "since": since, "at": np.array([400.0, 1200])}


def _systems(arrays):
    ages = np.split(arrays["time"], arrays["censored"].nonzero()[0][:-1] + 1)
    return [{"id": number, "events": own[:-1], "end": own[-1]} for number, own in enumerate(ages)]


def _bounds(result):
    return [bounds[end] for bounds in result["parameters"].values() for end in ("lower", "upper")]


def _first_of_batch(result):
    return [np.nan] * 2 if result["failed"] else parameters(result["results"][0]["body"])


def _estimates(member):
    return lambda result: [point["estimate"] for point in result[member]]


def _coefficients(result):
    return [term["coefficients"][0]["estimate"] for term in result["terms"]]
