"""The Aralia fault trees, beside SCRAM."""

import math
import shutil
import statistics
import subprocess
import sys
import time
from xml.etree import ElementTree

from benchmarks.speed.timing import Row, Target, caller, duration
from tests.support import SHARED

HEADING = ("The Aralia fault trees", "Fieldlife", "SCRAM")
MOST_SECONDS = 60
# SCRAM writes out every cut set, and some trees have 10^8. So it is asked only for those of one event.
SCRAM = ["scram", "--bdd", "--probability", "true", "--importance", "true", "--limit-order", "1"]


def scram_seconds(file, probability):
    started = time.perf_counter()
    try:
        report = subprocess.run([*SCRAM, file], capture_output=True, check=True, timeout=MOST_SECONDS).stdout
    except subprocess.TimeoutExpired:
        return math.inf
    seconds = time.perf_counter() - started
    theirs = float(ElementTree.fromstring(report).find(".//sum-of-products").get("probability"))
    if not math.isclose(theirs, probability, rel_tol=1e-5):
        raise RuntimeError(f"{file.name}: SCRAM gives {theirs}, and Fieldlife {probability}")
    return seconds


def aralia(bench):
    if not bench.wants("Aralia fault trees"):
        return
    if not (files := sorted(SHARED.glob("*cases/fault-trees/aralia/*.xml"))):
        print("The fault trees are left out: the Aralia files are not beside this clone.", file=sys.stderr)
        return
    ours, theirs = [], []
    for file in files:
        with caller(bench.service, "/v1/fault-trees", file.read_bytes()) as call:
            seconds, result = call()
        ours.append(seconds)
        if shutil.which("scram"):
            theirs.append(scram_seconds(file, result["probability"]))

    def cell(summary, times):
        return "" if not times else duration(summary(times)) if math.isfinite(summary(times)) else "over a minute"

    slowest = Target(max(ours), MOST_SECONDS, None, " s", at_most=True)
    for title, summary, targets in (
        (f"The median of {len(files)} trees", statistics.median, ()),
        ("The slowest tree", max, (slowest,)),
        ("All the trees", sum, ()),
    ):
        yield Row(HEADING, (title, cell(summary, ours), cell(summary, theirs)), targets)


MEASUREMENTS = (aralia,)
