"""The memory that the whole service holds under a container's limit: idle, at light work, and under large uploads.

    python -m benchmarks.small_container [LIMIT IN MIB ...]

The limit is given as FIELDLIFE_MEMORY_BYTES, so nothing but the service itself keeps to it. Memory is the sum of the
processes' proportional set sizes, which counts each shared page once.
"""

import collections
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import orjson

from service.operations.registry import OPERATIONS
from tests.harness import PeakMemory, Service

WAIT = {"Prefer": "wait=300"}


def uploads(rows=1_300_000):
    """Life data of about 27 MB, as CSV and as JSON."""
    ages = 1000 * np.random.default_rng(0).weibull(2, rows + rows // 7)
    table = "hours,status\n" + "".join(
        f"{age},{'FS'[index % 3 == 0]}\n" for index, age in enumerate(ages[:rows].tolist())
    )
    return {"CSV": table.encode(), "JSON": orjson.dumps({"data": {"failures": ages.tolist()}})}


def measure(service, title, requests, at_once):
    def send(request):
        reply = service.post(*request, WAIT)
        if job := reply.headers.get("Content-Location"):
            service.delete(job.removesuffix("/result"))
        return reply.status

    with PeakMemory(service) as memory, ThreadPoolExecutor(at_once) as pool:
        statuses = collections.Counter(pool.map(send, requests))
    print(f"| {title} | {memory.peak >> 20} MiB | {dict(statuses)} |", flush=True)


def main():
    examples = [(path, body) for path, operation in OPERATIONS.items() for body in operation.examples.values()]
    for limit in map(int, sys.argv[1:] or ["1024"]):
        with (
            tempfile.TemporaryDirectory() as directory,
            Service.serve(directory, workers=None, memory_bytes=limit * 2**20) as service,
        ):
            print(service.events("sized")[0])
            measure(service, "Idle", [], 1)
            measure(service, "Every example as a report", [(f"{path}?format=html", body) for path, body in examples], 8)
            for kind, body in uploads().items():
                measure(service, f"Four uploads of {len(body) / 1e6:.0f} MB of {kind}", [("/v1/fits", body)] * 4, 4)
            print(collections.Counter(event["cause"] for event in service.events("inline_overrun")))


if __name__ == "__main__":
    main()
