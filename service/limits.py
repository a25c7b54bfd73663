"""The stated limits on a request. Each is set by `FIELDLIFE_MAX_<NAME>`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache

# A job's request and its result are each one value in Redis, which holds none that is larger.
LARGEST_VALUE_BYTES = 512 * 2**20
_STORED_WHOLE = ("body_bytes", "result_bytes")


@dataclass(frozen=True)
class Limits:
    body_bytes: int = 256 * 2**20  # also after decompression, and inside an xlsx file
    rows: int = 5_000_000  # life-data rows, records, or cells of a returns chart
    points: int = 10_000  # entries in a list such as `times` or `probabilities`
    depth: int = 32  # nesting of a system's blocks
    parts: int = 100_000  # blocks and leaves written out in a system
    diagram_nodes: int = 2**24  # of the decision diagram of a fault tree, or of cut sets
    replications: int = 1_000_000
    horizon: int = 3_660  # periods: ten years of days
    batch: int = 50_000  # requests in a batch
    work_seconds: int = 1_800  # estimated work, which bounds the products of the others
    result_bytes: int = 256 * 2**20
    job_seconds: int = 3_600  # time really spent on a job
    job_memory_bytes: int = 4 * 2**30  # address space that a job may add to an idle worker's
    draw_seconds: int = 60  # drawing a finished job's plot, table or report
    wait_seconds: int = 300  # a longer `Prefer: wait` is cut to this
    jobs: int = 10_000  # unfinished jobs
    jobs_per_key: int = 1_000
    running_per_key: int = 0  # workers held with long jobs; 0 is all but one if there are other tenants, or else all
    stored_bytes: int = 4 * 2**30  # the requests and results of all jobs that are kept
    stored_bytes_per_key: int = 2**30

    @staticmethod
    def variable(name: str) -> str:
        return f"FIELDLIFE_MAX_{name.upper()}"

    @classmethod
    def read(cls, environment: Mapping[str, str]) -> "Limits":
        chosen = {}
        for field in fields(cls):
            variable = cls.variable(field.name)
            if text := environment.get(variable, "").strip():
                if not text.isdecimal() or len(text) > 15 or int(text) < 1:
                    raise ValueError(f"{variable} must be a whole number above 0, of up to 15 digits, not {text!r}")
                if field.name in _STORED_WHOLE and int(text) > LARGEST_VALUE_BYTES:
                    raise ValueError(f"{variable} must be at most {LARGEST_VALUE_BYTES}: Redis holds no larger value")
                chosen[field.name] = int(text)
        return cls(**chosen)


@cache
def limits() -> Limits:
    return Limits.read(os.environ)
