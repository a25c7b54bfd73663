"""A large plant simulation, on real workers."""

from service.operations.plants.examples import EXAMPLES
from tests.harness import Service
from tests.operations.plants.plants import PATH
from tests.support import call


def test_replications_are_shared_among_the_workers_and_the_result_is_the_same(tmp_path):
    body = EXAMPLES["A pumping station for a year"] | {"replications": 40_000}
    with Service.serve(tmp_path) as service:
        queued = service.post(PATH, body, {"Prefer": "wait=120"})
        parts = service.events("batch_part_finished")
    assert (queued.status, queued.json) == (200, call(PATH, body))
    assert len(parts) > 1
