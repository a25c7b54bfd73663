"""A reserve of many products, on real workers."""

import orjson

from benchmarks.reserve_fleets import Kind
from tests.harness import Service
from tests.operations.warranty.reserves.fleets import PATH, simulated
from tests.support import call


def test_products_are_shared_among_the_workers_and_the_result_is_the_same(tmp_path):
    body, _ = simulated([Kind(months=(48, 48), units=(3, 6), covers=(48,), claiming=(0.3, 0.5))] * 35, detailed=False)
    body = orjson.loads(orjson.dumps(body | {"backtest_dates": ["2025-09-30"]}))
    with Service.serve(tmp_path) as service:
        queued = service.post(PATH, body, {"Prefer": "wait=120"})
        parts = service.events("batch_part_finished")
    assert (queued.status, queued.json) == (200, call(PATH, body))
    assert len(parts) > 1
    assert sum(part["items"] for part in parts) == 70
