"""A container's limits, read from files that stand in for the kernel's, and the sizing that follows from them."""

import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.hosting.container import Container
from service.hosting.memory_budget import BODY_COPIES
from service.hosting.sizing import Processes, Sizing

GIB = 2**30
V1_UNLIMITED = "9223372036854771712"
SERVE = Processes(api=None, workers=None, embeds_redis=True)


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        (None, {}, (16, None)),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max", "memory.high": "max"}, (16, None)),
        ("0::/", {"cpu.max": "150000 100000", "memory.max": GIB}, (2, GIB)),
        ("0::/", {"cpu.max": "5000 100000", "memory.max": 2 * GIB, "memory.high": GIB}, (1, GIB)),
        ("0::/", {"cpu.max": "6400000 100000"}, (16, None)),
        ("0::/pods/a", {"pods/memory.max": GIB, "pods/a/memory.max": "max", "pods/b/memory.max": 1}, (16, GIB)),
        ("0::/../outside", {"memory.max": GIB}, (16, GIB)),
        (
            "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a",
            {"memory/memory.limit_in_bytes": GIB, "cpu/cpu.cfs_quota_us": 300000, "cpu/cpu.cfs_period_us": 100000},
            (3, GIB),
        ),
        (
            "4:memory:/a\n1:cpu:/\n0::/",
            {"memory/a/memory.limit_in_bytes": V1_UNLIMITED, "cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 1},
            (16, None),
        ),
        ("nonsense", {"cpu.max": "", "memory.max": "lots"}, (16, None)),
    ],
)
def test_limits_are_read_from_either_version_of_cgroups(tmp_path, monkeypatch, membership, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert Container.read(tmp_path) == expected


@pytest.mark.parametrize(
    ("cores", "memory", "counts"),
    [(64, None, (8, 8)), (1, None, (2, 1)), (8, GIB, (1, 1)), (2, 2 * GIB, (2, 2)), (8, 8 * GIB, (8, 8))],
)
def test_process_counts_follow_the_cores_and_the_memory(cores, memory, counts):
    sizing = Sizing.within(Container(cores, memory), SERVE)
    assert (sizing.api_processes, sizing.workers, sizing.missing_bytes) == (*counts, 0)
    assert (sizing.budget is None) == (memory is None)


def test_counts_that_the_operator_gives_are_kept_and_their_cost_is_told():
    sizing = Sizing.within(Container(8, GIB), Processes(api=4, workers=8))
    assert (sizing.api_processes, sizing.workers) == (4, 8)
    assert sizing.missing_bytes > GIB / 2


@given(st.integers(1, 64), st.integers(10**9, 2**38), st.sampled_from([SERVE, Processes(None, 0), Processes(0, 1)]))
def test_the_budget_fits_in_the_limit_and_the_largest_body_fits_in_the_budget(cores, memory, wanted):
    sizing = Sizing.within(Container(cores, memory), wanted)
    assert sizing.missing_bytes == 0
    assert sizing.budget.total_bytes + sizing.limits.get("stored_bytes", 0) < memory - 200 * 2**20
    assert BODY_COPIES * sizing.limits.get("body_bytes", 0) <= sizing.budget.api_bytes
    assert bool(sizing.budget.job_shares) == bool(sizing.workers)


def test_one_of_several_tenants_cannot_take_all_the_storage():
    alone, shared = (Sizing.within(Container(2, GIB), SERVE, tenants=count).limits for count in (1, 2))
    assert "stored_bytes_per_key" not in alone
    assert shared["stored_bytes_per_key"] == shared["stored_bytes"] // 2
