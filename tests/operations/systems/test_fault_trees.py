"""Fault trees and the cut sets of block diagrams, against the enumeration of every state in exact fractions."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from scipy import stats

from service.limits import limits
from tests.support import call, refusal

PATH = "/v1/fault-trees"


def tree_of(gates, events, **more):
    events = {name: value if isinstance(value, dict) else {"probability": value} for name, value in events.items()}
    return {"gates": gates, "events": events, **more}


def gate(kind, *inputs, **more):
    return {"type": kind, "inputs": list(inputs), **more}


def random_tree(seed, kinds):
    draw = random.Random(seed)
    events = {f"e{n}": draw.choice([draw.random(), 10 ** -draw.uniform(1, 12), 1 - 1e-9, 0.25]) for n in range(7)}
    events |= {"e0": events["e1"], "e6": draw.choice([0, 1, 0.5])}
    gates = {}
    for number in range(7):
        kind = draw.choice(kinds)
        inputs = draw.sample([*events, *gates, "house"], 1 if kind == "not" else draw.randint(2, 4))
        inputs[0] = f"g{number - 1}" if gates and f"g{number - 1}" not in inputs else inputs[0]
        gates[f"g{number}"] = gate(kind, *inputs, **({"k": draw.randint(1, len(inputs))} if kind == "at_least" else {}))
    causes = [{"name": "ccf", "members": ["e0", "e1"], "beta": 0.25}] * (seed % 2)
    return tree_of(gates, events | {"house": {"state": seed % 3 == 0}}, top="g6", common_causes=causes)


def is_true(body, name, happened):
    if name in body["events"]:
        by_cause = any(name in cause["members"] and cause["name"] in happened for cause in body["common_causes"])
        return body["events"][name].get("state") or name in happened or by_cause
    found = body["gates"][name]
    count = sum(is_true(body, one, happened) for one in found["inputs"])
    needed = {"and": len(found["inputs"]), "or": 1}.get(found["type"], found.get("k"))
    return {"not": count == 0, "xor": count % 2 == 1}[found["type"]] if needed is None else count >= needed


def subsets(names):
    return [frozenset(some) for size in range(len(names) + 1) for some in itertools.combinations(names, size)]


def minimal(sets):
    return {one for one in sets if not any(other < one for other in sets)}


@pytest.mark.parametrize("kinds", [("and", "or", "at_least"), ("and", "or", "at_least", "not", "xor")])
@pytest.mark.parametrize("seed", range(25))
def test_a_random_tree_agrees_with_enumeration(seed, kinds):
    body = random_tree(seed, kinds)
    chances = {name: Fraction(it["probability"]) for name, it in body["events"].items() if name != "house"}
    if body["common_causes"]:
        chances |= {"ccf": chances["e0"] / 4, "e0": chances["e0"] * 3 / 4, "e1": chances["e0"] * 3 / 4}
    failing = [state for state in subsets(list(chances)) if is_true(body, "g6", state)]

    def top(**fixed):
        given = (chances | fixed).items()
        return sum(math.prod(p if name in state else 1 - p for name, p in given) for state in failing)

    def close(exact):
        return None if exact is None else pytest.approx(float(exact), rel=1e-7, abs=0)

    found, whole = call(PATH, body), top()
    assert found["probability"] == close(whole)
    assert [row["name"] for row in found["importance"]] == sorted(row["name"] for row in found["importance"])
    for row in found["importance"]:
        certain, prevented = top(**{row["name"]: 1}), top(**{row["name"]: 0})
        assert row["birnbaum"] == pytest.approx(float(certain - prevented), rel=1e-7, abs=1e-15 * float(certain))
        assert row["risk_achievement_worth"] == close(certain / whole if whole else None)
        assert row["risk_reduction_worth"] == close(whole / prevented if whole and prevented else None)
    if any(one["type"] in ("not", "xor") for one in body["gates"].values()):
        assert (found["cut_sets"], found["cut_set_count"]) == (None, None)
        assert "no_cut_sets" in [warning["code"] for warning in found["warnings"]]
        return
    expected = minimal(failing)
    assert {frozenset(one["events"]) for one in found["cut_sets"]} == expected
    ranked = sorted((math.prod(chances[name] for name in one) for one in expected), reverse=True)
    assert [one["probability"] for one in found["cut_sets"]] == list(map(close, ranked))
    first = call(PATH, body | {"max_cut_sets": 2})
    assert [one["probability"] for one in first["cut_sets"]] == list(map(close, ranked[:2]))
    assert first["cut_set_count"] == len(expected)


def test_cut_sets_are_counted_and_ranked_without_being_listed():
    events = {f"e{n}": 0.01 + n / 1e4 for n in range(60)}
    found = call(PATH, tree_of({"vote": gate("at_least", *events, k=12)}, events, max_cut_sets=2))
    assert found["cut_set_count"] == math.comb(60, 12)
    assert found["probability"] == pytest.approx(stats.poisson_binom(list(events.values())).pmf(range(12, 61)).sum())
    assert [set(one["events"]) for one in found["cut_sets"]] == [
        {f"e{n}" for n in numbers} for numbers in (range(48, 60), [47, *range(49, 60)])
    ]


def test_a_tree_may_be_thousands_of_gates_deep():
    gates = {f"g{n}": gate("or", f"e{n}", f"g{n + 1}") for n in range(3000)} | {"g3000": gate("or", "e3000")}
    found = call(PATH, tree_of(gates, {f"e{n}": 1e-5 for n in range(3001)}))
    assert (found["probability"], found["cut_set_count"]) == (pytest.approx(1 - (1 - 1e-5) ** 3001), 3001)


def test_models_are_evaluated_at_the_time():
    model = {"distribution": "weibull", "parameters": {"shape": 2, "scale": 1e9}}
    body = tree_of({"top": gate("and", "a", "b")}, {"a": {"model": model}, "b": 0.5})
    assert call(PATH, body | {"time": 10})["probability"] == pytest.approx(0.5e-16, rel=1e-9, abs=0)
    assert refusal(PATH, body).errors[0].pointer == "/time"


def test_a_probability_that_underflows_is_refused_and_not_called_impossible():
    events = {f"e{n}": 1e-100 for n in range(4)}
    assert refusal(PATH, tree_of({"top": gate("and", *events)}, events)).code == "not_estimable"


def test_a_tree_that_needs_too_many_nodes_is_refused(monkeypatch):
    events = {f"e{n}": 0.1 for n in range(200)}
    monkeypatch.setenv("FIELDLIFE_MAX_DIAGRAM_NODES", "5000")
    limits.cache_clear()
    try:
        problem = refusal(PATH, tree_of({"top": gate("at_least", *events, k=100)}, events))
    finally:
        limits.cache_clear()
    assert (problem.status, "FIELDLIFE_MAX_DIAGRAM_NODES" in problem.detail) == (413, True)


EITHER, EVENTS = {"top": gate("or", "a", "b")}, {"a": 0.1, "b": 0.1}
GROUP = {"name": "both", "members": ["a", "b"], "beta": 0.1}


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (tree_of({"top": gate("or", "a", "c")}, EVENTS), "/gates/top/inputs/1"),
        (tree_of(EITHER | {"x": gate("or", "y"), "y": gate("and", "a", "x")}, EVENTS), "/gates/y/inputs"),
        (tree_of(EITHER | {"a": gate("or", "b")}, EVENTS), "/gates/a"),
        (tree_of(EITHER | {"other": gate("or", "b")}, EVENTS), "/top"),
        (tree_of({"top": gate("at_least", "a", "b", k=3)}, EVENTS), "/gates/top/k"),
        (tree_of({"top": gate("or", "a", "b", k=2)}, EVENTS), "/gates/top/k"),
        (tree_of({"top": gate("not", "a", "b")}, EVENTS), "/gates/top/inputs"),
        (tree_of({}, EVENTS), "/gates"),
        (tree_of(EITHER, EVENTS | {"a": 1.5}), "/events/a/probability"),
        (tree_of(EITHER, EVENTS | {"a": {}}), "/events/a"),
        (tree_of(EITHER, EVENTS | {"b": 0.2}, common_causes=[GROUP]), "/common_causes/0/members/1"),
        (tree_of(EITHER, EVENTS, common_causes=[GROUP, GROUP | {"name": "again"}]), "/common_causes/1/members/0"),
        (tree_of(EITHER, EVENTS, common_causes=[GROUP | {"name": "a"}]), "/common_causes/0/name"),
    ],
)
def test_a_wrong_tree_is_refused_at_its_place(body, pointer):
    problem = refusal(PATH, body)
    assert (problem.code, problem.errors[0].pointer) == ("invalid_request", pointer)


def test_a_block_diagram_s_cut_sets_agree_with_enumeration():
    edges = [
        pair.split() for pair in ["source a", "source b", "a c", "b c", "c d", "c e", "a d", "b e", "d sink", "e sink"]
    ]
    fans = {"k_of_n": {"k": 2, "of": [{"name": "fan", "reliability": 0.7, "count": 2}, {"part": "c"}]}}
    parts = {name: {"reliability": 0.9 - 0.01 * place} for place, name in enumerate("abcde")}
    found = call("/v1/systems", {"system": {"series": [{"network": {"edges": edges}}, fans]}, "parts": parts})

    def fails(failed):
        has_path = any(failed.isdisjoint(path) for path in ("ad", "be", "ace", "bcd"))
        return not has_path or len(failed & {"fan #1", "fan #2", "c"}) > 1

    expected = minimal(list(filter(fails, subsets([*parts, "fan #1", "fan #2"]))))
    assert {frozenset(one["events"]) for one in found["cut_sets"]} == expected
    assert found["cut_sets"][0] == {"events": ["fan #1", "fan #2"], "probability": pytest.approx(0.09)}


def test_a_large_block_diagram_gives_cut_sets_only_when_asked():
    body = {"system": {"series": [{"parallel": [{"reliability": 0.9, "count": 2}], "count": 300}]}}
    assert "cut_sets" not in call("/v1/systems", body)
    assert call("/v1/systems", body | {"max_cut_sets": 1})["cut_set_count"] == 300


def test_a_numbered_copy_never_takes_another_part_s_name():
    system = {"series": [{"name": "a", "reliability": 0.9, "count": 2}, {"name": "a #1", "reliability": 0.7}]}
    found = call("/v1/systems", {"system": system})
    assert [one["events"] for one in found["cut_sets"]] == [["a #1"], ["a #2"], ["a #3"]]


def test_a_wide_vote_does_not_depend_on_the_diagram_s_cache():
    events = {f"e{n}": 0.2 for n in range(1200)}
    found = call(PATH, tree_of({"vote": gate("at_least", *events, k=600)}, events, max_cut_sets=1))
    assert found["probability"] == pytest.approx(stats.binom.sf(599, 1200, 0.2), rel=1e-9, abs=0)
    assert len(found["cut_sets"][0]["events"]) == 600
