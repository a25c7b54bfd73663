"""How many processes fit in a container, and how its memory is divided. docs/performance.md has the measurements."""

import os
import sys
from collections.abc import Mapping
from typing import NamedTuple

from service import logs
from service.hosting.container import Container
from service.hosting.memory_budget import BODY_COPIES, KEPT_BYTES, MemoryBudget, start_budget
from service.limits import Limits, limits
from service.settings import Settings
from service.tenants import tenant_names

MIB = 2**20
MOST_PROCESSES = 8  # of each kind, unless the operator asks for more
# What processes hold when they have no work in hand. A fork is counted with the pages that it comes to copy.
LIBRARY_BYTES = 55 * MIB  # shared by all of them
SUPERVISOR_BYTES = 30 * MIB  # with an empty Redis
INTERPRETER_BYTES = 105 * MIB  # a worker, or the process that the API's processes are forked from
API_PROCESS_BYTES = 20 * MIB
IDLE_FORK_BYTES = 10 * MIB + KEPT_BYTES  # a work horse or an API's subprocess, which is kept for the next task

MOST_IDLE_SHARE = 0.4  # of the limit; processes are not added beyond it
STORED_SHARE = 0.1  # of the limit, for the jobs that an embedded Redis stores
REDIS_OVERHEAD = 1.25  # the memory that Redis takes for each byte that it stores
TENANT_SHARE = 0.5  # of the storage, for each of several tenants, so that one cannot fill it all
API_SHARE = 0.3  # of the budget; jobs leave this free, so that requests are answered while they run
LEAST_BUDGET_BYTES = 256 * MIB


class Processes(NamedTuple):
    """What runs in one container. None leaves a count to be derived, and 0 means that the role runs elsewhere."""

    api: int | None
    workers: int | None
    embeds_redis: bool = False


class Sizing(NamedTuple):
    api_processes: int
    workers: int
    budget: MemoryBudget | None = None  # None where memory has no limit
    limits: Mapping[str, int] = {}  # lower defaults for members of `Limits`
    missing_bytes: int = 0  # how much more memory these processes need

    @classmethod
    def within(
        cls, container: Container, wanted: Processes, stored_bytes: int | None = None, tenants: int = 1
    ) -> "Sizing":
        """`stored_bytes` is the operator's own limit on stored jobs, if there is one."""
        cores = min(container.cores, MOST_PROCESSES)
        choices = [(max(2, count), count) for count in range(cores, 0, -1)] + [(1, 1)]
        choices = [(_given_or(wanted.api, api), _given_or(wanted.workers, workers)) for api, workers in choices]
        if (memory := container.memory_bytes) is None:
            return cls(*choices[0])
        idle_subprocesses = 1 if memory < 2**31 else 2
        fitting = (one for one in choices if _idle_bytes(*one, idle_subprocesses) <= MOST_IDLE_SHARE * memory)
        api, workers = next(fitting, choices[-1])
        free, lowered = memory - _idle_bytes(api, workers, idle_subprocesses), {}
        if wanted.embeds_redis:
            lowered["stored_bytes"] = min(Limits.stored_bytes, int(STORED_SHARE * memory))
            if tenants > 1:
                share = int(TENANT_SHARE * (stored_bytes or lowered["stored_bytes"]))
                lowered["stored_bytes_per_key"] = min(Limits.stored_bytes_per_key, share)
            # An operator's limit may be far above what is ever stored, and must not take all the room for work.
            free -= int(REDIS_OVERHEAD * min(stored_bytes or lowered["stored_bytes"], memory / 4))
        total = max(free, LEAST_BUDGET_BYTES)
        for_api = 0 if not api else int(API_SHARE * total) if workers else total
        if api:
            lowered["body_bytes"] = min(Limits.body_bytes, for_api // BODY_COPIES)
        return cls(api, workers, MemoryBudget(total, for_api, workers, idle_subprocesses), lowered, total - free)


def fit_to_container(settings: Settings, wanted: Processes) -> Sizing:
    """Size a command to its container. This starts the memory budget, and lowers the limits that nobody has set."""
    container = Container.read()
    if settings.memory_bytes and sys.platform == "linux":
        container = container._replace(memory_bytes=settings.memory_bytes)
    is_stated = bool(os.environ.get(Limits.variable("stored_bytes"), "").strip())
    tenants = tenant_names(settings.api_keys, settings.api_keys_file)
    sizing = Sizing.within(container, wanted, limits().stored_bytes if is_stated else None, len(tenants))
    for name, value in sizing.limits.items():
        if not os.environ.get(variable := Limits.variable(name), "").strip():
            os.environ[variable] = str(value)
    limits.cache_clear()
    counts = {"api_processes": sizing.api_processes, "workers": sizing.workers}
    budget_bytes = sizing.budget.total_bytes if sizing.budget else None
    logs.info("sized", **container._asdict(), **counts, budget_bytes=budget_bytes, limits=dict(sizing.limits))
    if sizing.missing_bytes:
        logs.warning("too_little_memory", missing_bytes=sizing.missing_bytes)
    return sizing._replace(budget=sizing.budget and start_budget(sizing.budget))


def _given_or(given: int | None, derived: int) -> int:
    return derived if given is None else given


def _idle_bytes(api: int, workers: int, idle_subprocesses: int) -> int:
    of_api = INTERPRETER_BYTES + api * (API_PROCESS_BYTES + idle_subprocesses * IDLE_FORK_BYTES) if api else 0
    return LIBRARY_BYTES + SUPERVISOR_BYTES + of_api + workers * (INTERPRETER_BYTES + IDLE_FORK_BYTES)
