"""A reserve of many products, on real workers."""

import orjson

from benchmarks.reserve_fleets import Kind
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from tests.harness import Service, eventually
from tests.operations.warranty.reserves.fleets import PATH, simulated
from tests.support import call


def test_products_are_shared_among_the_workers_and_a_killed_one_changes_nothing(tmp_path):
    body, _ = simulated([Kind(months=(48, 48), units=(3, 6), covers=(48,), claiming=(0.3, 0.5))] * 90, detailed=False)
    body = orjson.loads(orjson.dumps(body))
    with Service.serve(tmp_path) as service:
        job = service.submit(body, PATH)
        eventually(lambda: service.get(job).json["progress"] > 0.2)
        for horse in service.forks("worker"):
            horse.kill()
        queued = service.result(job)
        parts, requeued = service.events("batch_part_finished"), service.events("job_requeued")
    assert (queued.status, queued.json) == (200, call(PATH, body))
    assert len({part["pid"] for part in parts}) > 2
    assert requeued


def test_a_reserve_whose_shares_pass_the_storage_quota_still_ends_in_its_result(tmp_path):
    body, _ = simulated([Kind(months=(24, 24), units=(3, 6), covers=(24,), claiming=(0.3, 0.5))] * 70, detailed=False)
    body = orjson.loads(orjson.dumps(body))
    request, expected = orjson.dumps(body), call(PATH, body)
    room = len(request) + len(read(Submission(PATH, request, None, {})).parsed()) + len(orjson.dumps(expected)) + 20_000
    with Service.serve(tmp_path, max_stored_bytes=room) as service:
        queued = service.result(service.submit(request, PATH))
        parts, started = service.events("batch_part_finished"), service.events("job_started")
    assert (queued.status, queued.json) == (200, expected)
    assert len(started) > 1  # It was meant to be shared.
    assert sum(part["items"] for part in parts) < 12  # Three whole rounds would have twelve.
