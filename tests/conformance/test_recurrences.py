"""What holds for every process of /v1/recurrences. Each is checked against its likelihood, written out plainly."""

import numpy as np
import pytest
from scipy import optimize

from service.operations.json_objects import schema_of
from service.operations.repairable.recurrence_schemas import RecurrenceRequest
from tests.support import call

PATH = "/v1/recurrences"


@pytest.fixture(params=schema_of(RecurrenceRequest)().fields["process"].choices)
def process(request):
    return request.param


@pytest.fixture
def systems(process):
    random, fleet = np.random.default_rng(4), []
    for index in range(9):
        end, clock, virtual, events = random.uniform(200, 400), 0.0, 0.0, []
        while True:
            gap = 100 * ((virtual / 100) ** 2.5 + random.standard_exponential()) ** 0.4 - virtual
            if (clock := clock + gap) > end:
                break
            virtual = 0.5 * (virtual + gap) if process == "kijima_2" else virtual + 0.3 * gap
            events.append({"time": clock, "count": 2 if random.random() < 0.1 else 1})
        start = 0 if process.startswith("kijima") or index % 3 else events[0]["time"] / 2
        fleet.append({"id": index, "start": start, "end": end if index % 4 else None, "events": events})
    return fleet


def log_likelihood(process, systems, theta):
    if process in ("constant", "log_linear"):
        a, b = (np.log(theta[0]), 0) if process == "constant" else theta

        def log_rate(t):
            return a + b * t

        def expected(t):
            return np.exp(a) * (np.expm1(b * t) / b if b else t)
    else:

        def log_rate(t):
            return np.log(theta[0] / t * expected(t))

        def expected(t):
            return (t / theta[1]) ** theta[0]

    total, q = 0.0, theta[2] if len(theta) == 3 else 1
    for system in systems:
        last = virtual = system["start"]
        for row in [*system["events"], {"time": system["end"] or system["events"][-1]["time"], "count": 0}]:
            gap, last = row["time"] - last, row["time"]
            total += row["count"] * log_rate(virtual + gap) - expected(virtual + gap) + expected(virtual)
            virtual = q * (virtual + gap) if process == "kijima_2" else virtual + q * gap
    return total


def figures(result):
    """The numbers that neither the order of rows nor the form of counts may change."""
    rows = [*result["parameters"].values(), *result["mcf"], result["trend"]["laplace"], result["trend"]["mil_hdbk_189"]]
    return [result["log_likelihood"], *(value or 0 for row in rows for value in row.values())]


def test_the_estimate_is_a_true_maximum_with_that_curvature(process, systems):
    result = call(PATH, {"systems": systems, "process": process})
    theta, errors = (
        np.array([row[key] for row in result["parameters"].values()]) for key in ("estimate", "standard_error")
    )

    def height(move):
        return log_likelihood(process, systems, theta + move * errors)

    assert height(0) == pytest.approx(result["log_likelihood"], rel=1e-10)
    search = optimize.minimize(lambda move: -height(move), np.full(theta.size, 0.3), method="Nelder-Mead")
    assert -search.fun < height(0) + 1e-8
    steps = 1e-3 * np.eye(theta.size)
    curvature = [[height(a + b) - height(a - b) - height(b - a) + height(-a - b) for a in steps] for b in steps]
    assert np.linalg.inv(np.array(curvature) / -4e-6).diagonal() == pytest.approx(1, rel=2e-3)


def test_order_and_counts_against_repeated_rows(process, systems):
    random = np.random.default_rng(0)
    repeated = [
        system | {"events": random.permutation([row["time"] for row in system["events"] for _ in range(row["count"])])}
        for system in systems[::-1]
    ]
    first, second = (call(PATH, {"systems": each, "process": process}) for each in (systems, repeated))
    assert figures(second) == pytest.approx(figures(first), rel=1e-5)


@pytest.mark.parametrize("factor", [1e-40, 3.6e9])
def test_the_unit_of_time_does_not_matter(process, systems, factor):
    def answer(factor):
        scaled = [
            {
                "start": system["start"] * factor,
                "end": system["end"] and system["end"] * factor,
                "events": [row | {"time": row["time"] * factor} for row in system["events"]],
            }
            for system in systems
        ]
        result = call(PATH, {"systems": scaled, "process": process, "times": [150 * factor], "horizon": 30 * factor})
        shift = result["sample"]["events"] * np.log(factor)
        return [result["log_likelihood"] + shift, *result["forecast"]["total"].values(), result["mcf"][0]["upper"]]

    assert answer(factor) == pytest.approx(answer(1), rel=3e-3 if process.startswith("kijima") else 1e-9)


def test_huge_counts_change_only_the_rate(process, systems):
    many = [
        system | {"events": [row | {"count": row["count"] * 10**9} for row in system["events"]]} for system in systems
    ]
    few, more = (call(PATH, {"systems": each, "process": process})["parameters"] for each in (systems, many))
    for name in few.keys() & {"shape", "slope", "q"}:
        assert more[name]["estimate"] == pytest.approx(few[name]["estimate"], rel=1e-5)
        assert more[name]["standard_error"] == pytest.approx(few[name]["standard_error"] / 10**4.5, rel=1e-3)
    if process == "constant":
        assert more["rate"]["estimate"] == pytest.approx(few["rate"]["estimate"] * 1e9)
