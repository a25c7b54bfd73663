"""Random small plants with every feature in combination, against a plain simulator with the same random numbers."""

import itertools
import random
from collections import Counter

import pytest

from service.reliability.plants import events, output
from tests.operations.plants.plants import PATH, exponential, weibull
from tests.operations.plants.reference import History
from tests.support import call

RUNS = 3


def random_plant(seed):
    """Fixed times are few round numbers, some of them 0, so that events often coincide."""
    draw, numbers = random.Random(seed), itertools.count()
    pools = ["seal", "belt"][: draw.choice([0, 1, 2])]

    def leaf():
        found = {
            "model": weibull(draw.choice([0.8, 1, 3]), draw.uniform(30, 150)),
            "repair": draw.choice([0, 5, 10.1, exponential(12), weibull(2, 20)]),
            "repair_cost": draw.randrange(50),
        }
        if draw.random() < 0.4:
            found["preventive"] = {
                "interval": draw.choice([20, 30.1]),
                "duration": draw.choice([0, 5, 10.1]),
                "cost": 7,
            }
        if pools and draw.random() < 0.6:
            found["spare"] = draw.choice(pools)
        return found | ({"capacity": draw.choice([0, 20, 35.5, 60, 90])} if draw.random() < 0.8 else {})

    def node(depth, waits):
        kinds = ["series", "parallel", "k_of_n", "standby"] * (depth > 0) + ["leaf"] * (2 if depth < 3 else 0)
        kind = draw.choice(kinds + (["part", "network"] if parts and not waits and depth < 3 else []))
        if kind == "leaf":
            return {"name": f"leaf {next(numbers)}", **leaf()}
        if kind == "part":
            return {"part": draw.choice("abcd")}
        if kind == "network":
            links = draw.sample([list(pair) for pair in itertools.permutations("abcd", 2)], 3)
            return {
                "network": {
                    "edges": [["source", "a"], ["source", "b"], *links, ["a", "c"], ["c", "sink"], ["d", "sink"]]
                }
            }
        members = [
            node(depth - draw.choice([1, 1, 2]), waits or kind == "standby") | {"count": draw.choice([1, 1, 1, 2])}
            for _ in range(draw.choice([1, 2, 2, 3]))
        ]
        if kind == "k_of_n":
            return {kind: {"k": draw.randint(1, sum(member["count"] for member in members)), "of": members}}
        return {kind: {"of": members, "switch_reliability": draw.choice([1, 0.6])} if kind == "standby" else members}

    parts = {name: leaf() for name in "abcd"} if draw.random() < 0.5 else {}
    optional = {"crews": draw.choice([None, 1, 2]), "demand": draw.choice([None, 50, 100])}
    return {
        "system": node(3, False),
        "parts": parts,
        "spares": {pool: {"stock": draw.randrange(3), "lead_time": draw.choice([0, 5, 40])} for pool in pools},
        "ages_while_down": draw.random() < 0.6,
        "horizon": 200,
        "downtime_cost": 3,
        "times": [0, 20, 25, 123.4],
        "replications": RUNS,
        "seed": seed,
    } | {name: value for name, value in optional.items() if value}


def compare(body):
    result, totals = call(PATH, body), Counter()
    for replication in range(RUNS):
        totals.update(History(body, replication).totals)

    def mean(key):
        return pytest.approx(totals[key] / RUNS, abs=1e-5)

    for name in ("down_time", "system_failures", "cost", *["production"] * ("demand" in body)):
        assert result[name]["estimate"] == mean(name), name
    for cause, time in result["down_time_causes"].items():
        assert time == mean(cause), cause
    for point in result["points"]:
        assert 1 - point["availability"] == mean(("down at", point["time"]))
    for part in result["parts"]:
        for name in ("failures", "down_time", "system_failures", "system_down_time", "planned_stops"):
            assert part[name] == mean((part["name"], name)), (part["name"], name)
        assert part["spare_wait_time"] == mean((part["name"], "waiting_for_spare"))
        assert part["crew_wait_time"] == mean((part["name"], "waiting_for_crew"))
    over_time = [period["availability"] for period in result["periods"]]
    assert sum(over_time) / len(over_time) == pytest.approx(result["availability"]["estimate"])


@pytest.mark.parametrize("seed", [*range(60), 557, 629])
def test_each_history_is_that_of_a_plain_simulator(seed, monkeypatch):
    if seed % 2:  # Small plants then use the trees that large ones need.
        monkeypatch.setattr(events, "MOST_SCANNED", 1)
        monkeypatch.setattr(output, "MOST_INPUTS", 2)
    compare(random_plant(seed))


def test_a_block_that_needs_all_its_members_adds_their_capacities():
    pump = {"name": "pump", "model": exponential(90), "repair": 5, "capacity": 40, "count": 2}
    compare(random_plant(0) | {"system": {"k_of_n": {"k": 2, "of": [pump]}}, "demand": 100})
