"""The whole service with little memory, and with a full disk."""

import fcntl
import io
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from benchmarks.small_container import uploads
from service.hosting.memory_budget import SHARES
from service.operations.registry import OPERATIONS
from tests.end_to_end.manual import faults_in
from tests.end_to_end.test_overruns import long_workbook
from tests.harness import ENDLESS, FIT, PeakMemory, Service, eventually
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has these limits")
GB = 10**9
WAIT = {"Prefer": "wait=110"}


def with_private_mounts(script):
    """A command that runs `script` and then its arguments. What the script mounts is seen by no other process."""
    unshare = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "mount -t tmpfs none /mnt"]).returncode:
        pytest.skip("this host gives no private mounts")
    return [*unshare, f'{script}; exec "$@"', "sh"]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with Service.serve(tmp_path_factory.mktemp("small"), workers=None, memory_bytes=GB) as service:
        yield service


def answer_and_delete(service, path, body):
    reply = service.post(path, body, WAIT)
    if job := reply.headers.get("Content-Location"):
        service.delete(job.removesuffix("/result"))
    return reply


def test_the_readme_and_a_report_of_each_route_run_in_one_gigabyte(small, tmp_path):
    with PeakMemory(small) as memory:
        assert faults_in((ROOT / "README.md").read_text(encoding="utf-8"), small.url, tmp_path) == []
        for path, operation in OPERATIONS.items():
            assert small.post(f"{path}?format=html", next(iter(operation.examples.values())), WAIT).status == 200
    assert memory.peak < GB
    assert small.events("internal_error") == []


@pytest.mark.parametrize("kind", ["CSV", "JSON"])
def test_large_uploads_wait_for_room_while_light_work_is_answered(small, kind):
    body = uploads(1_000_000)[kind]
    with PeakMemory(small) as memory, ThreadPoolExecutor(4) as pool:
        replies = [pool.submit(answer_and_delete, small, "/v1/fits", body) for _ in range(4)]
        while not all(reply.done() for reply in replies):
            assert small.post("/v1/fits?format=svg", FIT, WAIT).status == 200
    assert [reply.result().json["parameters"]["shape"]["estimate"] for reply in replies] == [pytest.approx(2, 0.01)] * 4
    assert memory.peak < GB


def test_work_that_cannot_fit_is_refused_and_nothing_dies(small):
    # The last row has another form than the rest, so the list cannot be read as columns, which would fit.
    rows = b'{"data": {"failures": [%b1]}}' % (b'{"time":25},' * 3_000_000)
    with PeakMemory(small) as memory:
        reply = answer_and_delete(small, "/v1/fits", rows)
        assert answer_and_delete(small, *long_workbook()).status == 413
    assert (reply.status, "MiB of memory" in reply.json["detail"]) == (413, True)
    assert memory.peak < GB
    assert small.events("process_died") == []


def test_a_job_that_outgrows_its_workers_part_starts_again_with_more(tmp_path):
    with Service.serve(tmp_path, workers=3, api_processes=1, memory_bytes=1_350 * 2**20) as service:
        assert service.result(service.submit(uploads(1_500_000)["JSON"])).status == 200
        assert service.events("job_needs_more_memory")


def test_serve_sizes_itself_by_the_cgroup_files(tmp_path):
    script = (
        f"cd /sys/fs; mount -t tmpfs none cgroup; echo {GB} > cgroup/memory.max; echo 50 100 > cgroup/cpu.max; cd -"
    )
    with Service.serve(tmp_path, workers=None, wrapper=with_private_mounts(script)) as service:
        (sized,) = service.events("sized")
        assert (sized["cores"], sized["memory_bytes"]) == (1, GB)
        assert len(service.children("worker")) == len(service.forks("api")) == 1


def test_with_a_full_disk_the_api_answers_counts_and_recovers(tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    wrapper = with_private_mounts(f"mount -t tmpfs -o size=4m none {data}; export TMPDIR={data}")
    with Service.serve(tmp_path, workers=1, wrapper=wrapper, memory_bytes=4 * GB, api_processes=1) as service:
        spooled = b"hours\n" + b"410\n675\n" * 250_000
        assert service.post("/v1/readings", spooled).status == 200
        filler = f"/proc/{service.process.pid}/root{data}/filler"
        with pytest.raises(OSError, match="No space"), open(filler, "wb", buffering=0) as file:
            while file.write(b"x" * 4096):
                pass
        assert service.get("/health/live").status == 200
        assert service.post("/v1/fits", spooled).json["code"] == "unavailable"
        for fork in (before := service.forks("api")):
            fork.kill()
        eventually(lambda: len(set(service.forks("api")) - set(before)) == 1)
        assert [service.get("/health/live").status for _ in range(9)] == [200] * 9
        assert service.metric('fieldlife_http_requests_total{method="GET",route="/health/live"') == 10
        assert service.post("/v1/fits?format=png", FIT).status == 200
        subprocess.run(["rm", filler], check=True)
        eventually(lambda: service.post("/v1/fits", FIT, WAIT | {"Prefer": "respond-async"}).status == 202)


def test_the_wait_for_memory_counts_neither_as_work_nor_as_a_freeze(tmp_path):
    with Service.serve(tmp_path, workers=1, memory_bytes=GB, max_job_seconds=2, stall_seconds=1) as service:
        descriptors = Path(f"/proc/{service.process.pid}/fd").iterdir()
        budget = next(path for path in descriptors if "fieldlife-budget" in str(path.readlink()))
        with budget.open("r+b") as other_work:
            fcntl.lockf(other_work, fcntl.LOCK_EX, 1, SHARES - 1)  # one of the shares that a lone worker needs
            job = service.submit(FIT)
            assert service.get(job, {"Prefer": "wait=5"}).json["status"] == "running"
        assert service.result(job).status == 200
        assert service.events("job_requeued") == []
        assert "FIELDLIFE_MAX_JOB_SECONDS" in service.result(service.submit(ENDLESS)).json["detail"]


def test_a_file_is_previewed_while_a_job_holds_its_part_of_the_memory(small):
    ages, file = np.random.default_rng(0).weibull(2, 150_000), io.BytesIO()
    parquet.write_table(pa.table({"hours": ages}), file)
    job = small.submit(ENDLESS)
    small.horse_at_work(job)
    assert small.post("/v1/readings", file.getvalue()).status == 200
    assert small.delete(job).status == 200  # it was still running


def test_groups_whose_result_is_much_larger_than_their_table_are_answered(small):
    table = "part,time\n" + "".join(f"p{row % 150},{10 + row * 37 % 900}\n" for row in range(1_500))
    path = "/v1/fits?group_by=part&times=" + ",".join(map(str, range(1, 401)))
    assert answer_and_delete(small, path, table.encode()).json.get("succeeded") == 150
    assert small.events("internal_error") == []
