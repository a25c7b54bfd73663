"""An earlier release of Fieldlife, checked out from git and served beside today's code."""

import contextlib
import http.client
import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.speed.timing import Row, Target, caller, duration, figure, interleaved
from tests.harness import Service

ROOT = Path(__file__).parents[2]
BASELINE = "8cb53bc"  # the release that the reserves' targets are stated against
MOST_OF_ITS_TIME = 1.1


class Releases(contextlib.ExitStack):
    """Starts each release when it is first asked for. It runs on today's Python and libraries."""

    def __init__(self, directory):
        super().__init__()
        self.directory, self.services = directory, {}

    def service(self, commit):
        if commit not in self.services:
            folder = Path(tempfile.mkdtemp(dir=self.directory))
            saved = subprocess.run(["git", "-C", ROOT, "archive", commit], stdout=subprocess.PIPE, check=True).stdout
            with tarfile.open(fileobj=io.BytesIO(saved)) as archive:
                archive.extractall(source := folder / "source", filter="data")
            # Without the safe path, Python would import today's code from the working directory.
            wrapper = "env", "PYTHONSAFEPATH=1", f"PYTHONPATH={source}"
            where = subprocess.check_output([*wrapper, sys.executable, "-c", "import service; print(service.__file__)"])
            if not Path(where.decode().strip()).is_relative_to(source):
                raise RuntimeError(f"release {commit} was not the code that Python imported")
            self.services[commit] = self.enter_context(Service.serve(folder, workers=2, wrapper=wrapper))
        return self.services[commit]


def against_release(bench, title, ours, theirs):
    """The row of two calls that are timed in turn. Each gives its own time."""
    now, then = interleaved(ours, theirs)
    heading = ("Work", "Fieldlife", f"Release {bench.against}", "Share of its time")
    target = Target(now / then, MOST_OF_ITS_TIME, None, "× the release's time", at_most=True)
    return Row(heading, (title, duration(now), duration(then), f"{figure(now / then)}×"), (target,))


def replayed(bench, title, requests):
    """Yield a row for each of the requests behind another row, unless the release cannot answer it."""
    release = bench.releases.service(bench.against)
    for number, request in enumerate(requests, 1):
        with caller(release, *request) as theirs:
            try:
                theirs()
            except (RuntimeError, OSError, http.client.HTTPException) as error:
                print(f"  {title}: the release is left out: {str(error)[:120]}", file=sys.stderr)
                continue
        with caller(bench.service, *request) as ours, caller(release, *request) as theirs:
            ours()
            named = title if len(requests) == 1 else f"{title}: request {number}, {request.path.partition('?')[0]}"
            yield against_release(bench, named, lambda: ours()[0], lambda: theirs()[0])
