"""Networks and shared parts, against every state of the parts."""

from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/systems"
NAMES = list("abcdef")
BRIDGE = [
    edge.split() for edge in ["source a", "source b", "a d", "b e", "a c", "b c", "c d", "c e", "d sink", "e sink"]
]


def chance(node, up):
    """That one copy works, given which named parts do."""
    if "part" in node:
        return float(up[node["part"]])
    if "reliability" in node:
        return node["reliability"]
    if "network" in node:
        reached = {"source"}
        for _ in range(len(up) + 1):
            reached |= {end for start, end in node["network"]["edges"] if start in reached and up.get(end, True)}
        return float("sink" in reached)
    members = node.get("series") or node.get("parallel") or node["k_of_n"]["of"]
    tally = np.ones(1)
    for member in members:
        for works in [chance(member, up)] * member.get("count", 1):
            tally = np.convolve(tally, [1 - works, works])
    return tally[-1 if "series" in node else 1 if "parallel" in node else node["k_of_n"]["k"] :].sum()


def enumerated(system, parts):
    states = [dict(zip(parts, state, strict=True)) for state in product([False, True], repeat=len(parts))]
    return sum(np.prod([r if up[name] else 1 - r for name, r in parts.items()]) * chance(system, up) for up in states)


def random_node(random, depth, leaves):
    kind = str(random.choice(["series", "parallel", "k_of_n"] if depth else ["part", "part", "leaf", "network"]))
    if kind == "part":
        return {"part": str(random.choice(NAMES))}
    if kind == "leaf":
        leaves.append({"reliability": random.uniform(0.3, 1), "name": f"leaf {len(leaves)}"})
        return leaves[-1]
    if kind == "network":
        first, second = random.choice(NAMES, 2).tolist()
        others = random.choice([*NAMES[: random.integers(2, 7)], "source", "sink"], (random.integers(12), 2)).tolist()
        return {"network": {"edges": [*others, ["source", first], [first, second], [second, "sink"]]}}
    members = [random_node(random, random.integers(depth), leaves) for _ in range(random.integers(1, 4))]
    for member in members:
        member["count"] = int(random.choice([1, 1, 2, 3]))
    total = sum(member["count"] for member in members)
    return {"k_of_n": {"k": int(random.integers(total)) + 1, "of": members}} if kind == "k_of_n" else {kind: members}


def fixed(parts):
    return {name: {"reliability": value} for name, value in parts.items()}


@pytest.mark.parametrize("seed", range(40))
def test_any_structure_and_its_importance(seed):
    random, leaves = np.random.default_rng(seed), []
    system = random_node(random, 3, leaves)
    parts = dict(zip(NAMES, random.uniform(0.2, 1, 6), strict=True))
    result = call(PATH, {"system": system, "parts": fixed(parts)})
    assert result["reliability"] == pytest.approx(enumerated(system, parts), abs=1e-13)
    assert len({row["name"] for row in result["importance"]}) == len(result["importance"])
    for row in result["importance"]:
        if row["name"] in parts:
            gain = enumerated(system, parts | {row["name"]: 1}) - enumerated(system, parts | {row["name"]: 0})
            assert (row["birnbaum"], row["copies"]) == pytest.approx((gain, 1), abs=1e-12)
    for leaf in leaves[:1]:
        (row,) = (row for row in result["importance"] if row["name"] == leaf["name"])
        leaf["reliability"] -= 1e-7
        slope = (result["reliability"] - enumerated(system, parts)) / 1e-7
        assert row["birnbaum"] * row["copies"] == pytest.approx(slope, abs=1e-5)


def test_a_tiny_unreliability_keeps_its_digits():
    result = call(PATH, {"system": {"network": {"edges": BRIDGE}}, "parts": fixed(dict.fromkeys("abcde", 1 - 2**-40))})
    assert result["unreliability"] == pytest.approx(2 * 2.0**-80, rel=1e-9, abs=0)


def test_mean_life_of_a_bridge():
    parts = {name: {"model": {"distribution": "exponential", "parameters": {"rate": 0.5}}} for name in "abcde"}
    system = {"network": {"edges": BRIDGE}}
    expected, _ = integrate.quad(lambda t: enumerated(system, dict.fromkeys("abcde", np.exp(-t / 2))), 0, 60)
    assert call(PATH, {"system": system, "parts": parts})["mean_life"]["estimate"] == pytest.approx(expected)


def test_far_more_parts_than_states_could_be_listed_for():
    ring = [{"parallel": [{"part": str(i)}, {"part": str((i + 1) % 200)}]} for i in range(200)]
    result = call(PATH, {"system": {"series": ring}, "parts": fixed({str(i): 0.9 for i in range(200)})})
    assert result["reliability"] == pytest.approx(np.linalg.matrix_power([[0.9, 0.1], [0.9, 0]], 200).trace())

    copies = {"series": [{"part": "supply"}, {"reliability": 0.5}], "count": 100}
    result = call(PATH, {"system": {"k_of_n": {"k": 50, "of": [copies]}}, "parts": fixed({"supply": 0.9})})
    assert result["reliability"] == pytest.approx(0.9 * stats.binom.sf(49, 100, 0.5))


def test_a_branching_network():
    edges = [
        ["source", "1"],
        *([str(i // 2), str(i)] for i in range(2, 256)),
        *([str(i), "sink"] for i in range(128, 256)),
    ]
    result = call(PATH, {"system": {"network": {"edges": edges}}, "parts": fixed({str(i): 0.6 for i in range(1, 256)})})
    expected = 0.6
    for _ in range(7):
        expected = 0.6 * (1 - (1 - expected) ** 2)
    assert result["reliability"] == pytest.approx(expected)


def test_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("service.reliability.systems.shared_parts.MOST_STEPS", 1000)
    copies = {"series": [{"part": "supply"}, {"reliability": 0.5}], "count": 10**9}
    problem = refusal(PATH, {"system": {"parallel": [copies]}, "parts": fixed({"supply": 0.9})})
    assert (problem.status, problem.errors[0].pointer) == (413, "/system")


@pytest.mark.parametrize(
    ("system", "pointer"),
    [
        ({"part": "A"}, "/system/part"),
        ({"network": {"edges": [["source", "a"], ["a", "z"]]}}, "/system/network/edges/1/1"),
        ({"network": {"edges": [["source", "a"], ["sink", "a"]]}}, "/system/network/edges"),
        ({"network": {"edges": [["source", "a", "sink"]]}}, "/system/network/edges/0"),
        ({"standby": {"of": [{"series": [{"part": "a"}]}]}}, "/system/standby/of/0/series/0/part"),
    ],
)
def test_refusals_name_the_place(system, pointer):
    assert refusal(PATH, {"system": system, "parts": fixed({"a": 0.9})}).errors[0].pointer == pointer


def test_parts_that_do_nothing_are_named():
    system = {"network": {"edges": [["source", "a"], ["a", "sink"], ["b", "a"]]}}
    result = call(PATH, {"system": system, "parts": fixed(dict.fromkeys("abc", 0.9))})
    assert warning_codes(result) == {"unused_parts", "parts_off_path"}


def test_availability_of_a_network_and_the_rate_of_its_outages():
    system, mtbf = {"network": {"edges": BRIDGE}}, dict(zip("abcde", [50, 80, 20, 300, 40], strict=True))
    result = call("/v1/availability", {"system": system, "parts": {k: {"mtbf": v, "mttr": 5} for k, v in mtbf.items()}})
    up = {name: value / (value + 5) for name, value in mtbf.items()}
    outages = sum(
        up[name] / mtbf[name] * (enumerated(system, up | {name: 1}) - enumerated(system, up | {name: 0})) for name in up
    )
    assert result["inherent"] == pytest.approx(enumerated(system, up))
    assert result["details"]["inherent"]["mtbf"] == pytest.approx(result["inherent"] / outages)
    assert "crews" in refusal("/v1/availability", {"system": {"standby": {"of": [{"mtbf": 9, "mttr": 1}]}}}).detail
