"""Forecasts in one batch are made together, and each must still be the one that it would get alone."""

from dataclasses import replace

import numpy as np
import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.pipeline import batch
from service.pipeline.messages import Submission, attempt
from service.pipeline.reading import read
from service.reliability.warranty import rate_fitting, return_rate

PATH = "/v1/warranty/forecasts"
MODEL = {"distribution": "weibull", "parameters": {"shape": 1.3, "scale": 300}}
CHOICES = [
    {},
    {"horizon": 3},
    {"interval": "poisson"},
    {"distribution": "lognormal"},
    {"distribution": "gamma", "timing": "exact"},
    {"warranty_length": 6, "future_shipments": [500, 700]},
    {"design_changes": [2]},
    {"model": MODEL},
]


def chart(seed, lots=12, rate=0.004, scatter=0.3):
    random = np.random.default_rng(seed)
    means = [1000 * rate * random.lognormal(0, scatter, lots - lot) for lot in range(lots)]
    returns = [random.poisson(np.minimum(mean, 500 / lots)).tolist() for mean in means]
    return {"lots": [{"period": lot, "shipped": 1000, "returns": own} for lot, own in enumerate(returns)]}


def alone(body, path=PATH):
    outcome = attempt(lambda: read(Submission(path, orjson.dumps(body), None, {})).run())
    return outcome.status, orjson.loads(outcome.body)


def batch_of(bodies, paths=None):
    requests = [{"path": path, "body": body} for path, body in zip(paths or [PATH] * len(bodies), bodies, strict=True)]
    return read(Submission("/v1/batches", orjson.dumps({"requests": requests}), None, {}))


def together(bodies, paths=None):
    return [(it["status"], it["body"]) for it in orjson.loads(batch_of(bodies, paths).run())["results"]]


@pytest.fixture
def stacks(monkeypatch):
    """The size of each stack of rate models that is fitted."""
    sizes, fit = [], rate_fitting._fit_stack
    monkeypatch.setattr(rate_fitting, "_fit_stack", lambda stack: sizes.append(len(stack)) or fit(stack))
    return sizes


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_a_forecast_has_the_same_digits_in_any_company(seed):
    random = np.random.default_rng(seed)
    lengths, choices = random.integers(3, 16, 2), [{}, CHOICES[random.integers(len(CHOICES))]]
    bodies = [
        chart(seed + it, random.choice(lengths), 10 ** random.uniform(-4.5, -1.5), random.uniform(0, 2))
        | choices[random.integers(2)]
        for it in range(8)
    ]
    found = together(bodies)
    assert found == list(map(alone, bodies))
    assert {status for status, _ in found} <= {200, 422}


def test_refused_requests_and_other_routes_keep_their_places(stacks):
    lives = {"data": {"failures": [410, 675, 820, 1010]}}
    bodies = [chart(0), chart(1, rate=0), lives, chart(2) | {"horizon": -1}, chart(3), lives, chart(4, lots=7)]
    paths = [PATH, PATH, "/v1/fits", PATH, PATH, PATH, PATH]
    found = together(bodies, paths)
    assert sorted(stacks) == [1, 1, 2]  # A refusal does not make the others start again.
    assert [status for status, _ in found] == [200, 422, 200, 422, 200, 200, 200]
    assert found == list(map(alone, bodies, paths))


def test_a_fault_in_a_stack_fails_only_its_own_request(monkeypatch):
    bodies, model = [chart(0), chart(1) | {"service_level": 0.9}, chart(2)], return_rate.ReturnRate.model
    sound, marked = list(map(alone, bodies)), sum(sum(lot["returns"]) for lot in bodies[1]["lots"])

    def spoilt(rate):
        found = model(rate)
        if found.cells.count.sum() != marked:
            return found
        # Negative counts give an information matrix that has no Cholesky factor.
        return found._replace(cells=replace(found.cells, count=np.where(found.cells.lot, found.cells.count * 9, -99)))

    monkeypatch.setattr(return_rate.ReturnRate, "model", spoilt)
    first, second, third = together(bodies)
    assert (first, second[0], third) == (sound[0], 500, sound[2])


def test_requests_that_lack_memory_together_are_answered_alone(monkeypatch):
    def fit_one(stack, fit=rate_fitting._fit_stack):
        if len(stack) > 1:
            raise MemoryError
        return fit(stack)

    monkeypatch.setattr(rate_fitting, "_fit_stack", fit_one)
    bodies = [chart(0), chart(1)]
    assert together(bodies) == [(200, alone(body)[1]) for body in bodies]


def test_groups_of_a_table_are_fitted_together_and_equal_their_own_tables(stacks):
    random, rows = np.random.default_rng(0), []
    for part, days, life in ("a", 400, 900), ("none back", 400, 1e9), ("b", 400, 2000), ("young", 150, 700):
        sold = np.datetime64("2025-12-31") - random.integers(days, size=900)
        back = sold + np.ceil(life * random.weibull(1.2, sold.size)).astype(int)
        rows += [(part, day, end if end <= sold.max() else "") for day, end in zip(sold, back, strict=True)]

    def results(rows):
        table = "part,sale_date,return_date\n" + "".join("{},{},{}\n".format(*row) for row in rows)
        work = read(Submission(PATH, table.encode(), "text/csv", {"as_of": "2025-12-31", "group_by": "part"}))
        return orjson.loads(work.run())["results"]

    found = results(rows)
    assert sorted(stacks) == [1, 2]
    assert [entry["status"] for entry in found] == [200, 422, 200, 200]
    for entry in found[0], found[2], found[3]:
        [own] = results([row for row in rows if row[0] == entry["id"]])
        assert own["body"] == entry["body"]


def test_the_work_that_waits_is_bounded_and_a_deadline_stops_it(stacks, monkeypatch):
    work = batch_of([chart(seed) for seed in range(5)])
    whole = batch.answer_items(work.items, 0)
    monkeypatch.setattr(batch, "TOGETHER_SECONDS", 2.5 * work.seconds / 5)
    assert batch.answer_items(work.items, 0) == whole
    assert batch.answer_items(work.items, 0, deadline=0).answered == 1
    assert stacks == [5, 2, 2, 1, 1]
