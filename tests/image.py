"""`make image-test`: build the image, start it, and get a queued reserve from it.

It uses Docker, Podman or Buildah, whichever answers first. Arguments are passed on to the build.
"""

import contextlib
import os
import secrets
import shutil
import subprocess
import sys

import psutil

from service.operations.registry import OPERATIONS
from tests.harness import Client, eventually, free_port
from tests.support import ROOT, call

IMAGE = "localhost/fieldlife:image-test"
PATH = "/v1/warranty/reserves"


def first_engine():
    for engine in ("docker", "podman", "buildah"):
        if shutil.which(engine) and subprocess.run([engine, "info"], capture_output=True).returncode == 0:
            return engine
    sys.exit("This needs Docker, Podman or Buildah, and none of them answers.")


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


@contextlib.contextmanager
def running_in_engine(engine, port, key):
    options = "--init", "--read-only", "--tmpfs", "/tmp", "--memory", "1g", "--publish", f"127.0.0.1:{port}:8000"
    container = output_of(engine, "run", "--detach", *options, "--env", f"FIELDLIFE_API_KEYS={key}", IMAGE)
    try:
        yield lambda *command: output_of(engine, "exec", container, *command)
    finally:
        subprocess.run([engine, "logs", container])
        output_of(engine, "rm", "--force", "--volumes", container)


@contextlib.contextmanager
def running_in_buildah(port, key):
    """Buildah has no entry point, no published ports and no limit on memory, so the command is given those here."""
    container = output_of("buildah", "from", "--pull=never", IMAGE)
    settings = "--env", f"FIELDLIFE_API_KEYS={key}", "--env", f"FIELDLIFE_MEMORY_BYTES={2**30}"
    run = "buildah", "run", "--network=host", *settings, container, "--"
    process = psutil.Popen([*run, "fieldlife", "serve", "--port", str(port), "--data-dir", "/data"])
    try:
        yield lambda *command: output_of(*run, *command)
    finally:
        for child in process.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if child.name() == "fieldlife":
                    child.terminate()
        process.terminate()
        process.wait()
        output_of("buildah", "rm", container)


def main():
    engine, port, key = os.environ.get("ENGINE") or first_engine(), free_port(), secrets.token_hex(16)
    subprocess.run([engine, "build", "--tag", IMAGE, *sys.argv[1:], str(ROOT)], check=True)
    request = next(iter(OPERATIONS[PATH].examples.values()))
    with running_in_buildah(port, key) if engine == "buildah" else running_in_engine(engine, port, key) as run:
        client = Client(f"http://127.0.0.1:{port}", {"X-API-Key": key})
        eventually(lambda: client.get("/health/ready").json.get("status") == "ok")
        job = client.submit(request, PATH)
        reserve = client.result(job).json["total"]["reserve"]["estimate"]
        assert abs(reserve / call(PATH, request)["total"]["reserve"]["estimate"] - 1) < 1e-5, reserve
        assert client.get(f"{job}/result?format=png").body.startswith(b"\x89PNG")
        user = run("id", "-u")
        assert user == "10001", user
    print(f"{engine} built and ran the image as user {user}. Its queued reserve of {reserve:,.0f} is the right one.")


if __name__ == "__main__":
    main()
