"""Prints the tables of docs/performance.md, and then how each row stands to its target.

Exits with 1 if a target is missed. Run it on an idle machine.
"""

import argparse
import re
import sys
import tempfile
import time
import traceback
from pathlib import Path

from benchmarks.speed import against_peers, catalogues, fault_trees, from_files, of_the_service, plants
from benchmarks.speed.peer_processes import Peers
from benchmarks.speed.releases import ROOT, Releases, replayed
from benchmarks.speed.timing import SENT, Bench
from tests.harness import Service

DOC = ROOT / "docs" / "performance.md"
MEASUREMENTS = (
    *from_files.MEASUREMENTS,
    *catalogues.MEASUREMENTS,
    *against_peers.MEASUREMENTS,
    *fault_trees.MEASUREMENTS,
    *plants.MEASUREMENTS,
    *of_the_service.MEASUREMENTS,
)


def line(cells):
    return "| " + " | ".join(cells) + " |\n"


def table(heading, rows):
    return line(heading) + "|---" * len(heading) + "|\n" + "".join(map(line, rows))


def rows_of(measure, bench):
    """The measurement's rows. With `--against`, each is followed by those of its requests on both releases."""
    SENT.clear()
    for row in measure(bench):
        requests = SENT.copy()
        yield row
        if bench.against:
            yield from replayed(bench, row.cells[0], requests)
        SENT.clear()


def main():
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--only", action="append", default=[], help="words of a row's title; may be repeated")
    parser.add_argument("--peers", type=Path, help="a virtual environment that has the other libraries already")
    parser.add_argument("--against", metavar="COMMIT", help="also time each row on this release, in turn with today's")
    parser.add_argument("--write", action="store_true", help=f"also put the tables in {DOC.name}")
    arguments = parser.parse_args()
    if arguments.write and arguments.only:
        parser.error("--write needs every row")

    rows, broken, started = [], [], time.monotonic()
    with (
        tempfile.TemporaryDirectory() as directory,
        Peers(directory, arguments.peers) as peers,
        Service.serve(directory, workers=2) as service,
        Releases(directory) as releases,
    ):
        bench = Bench(service, directory, peers, arguments.only, releases, arguments.against)
        for measure in MEASUREMENTS:
            try:
                for row in rows_of(measure, bench):
                    print(f"{time.monotonic() - started:3.0f} s", line(row.cells), end="", file=sys.stderr, flush=True)
                    rows.append(row)
            except Exception:  # The other rows are still worth having.
                traceback.print_exc()
                broken.append(measure.__name__)
    if not rows and not broken:
        parser.error("no row's title has those words")

    for heading in dict.fromkeys(row.heading for row in rows):
        text = table(heading, [row.cells for row in rows if row.heading == heading])
        print("\n" + text, end="")
        if arguments.write and f"Release {arguments.against}" not in heading:
            before, after = re.split(re.escape(line(heading)) + r"(?:\|.*\n)*", DOC.read_text())
            DOC.write_text(before + text + after)
    targets = [(row.cells[0], target) for row in rows for target in row.targets]
    verdicts = [(work, *target.cells) for work, target in targets]
    print("\n" + table(("Work", "Measured", "Must", "Aim", "Verdict"), verdicts), end="")
    if broken:
        raise SystemExit(f"Cut short by an error: {', '.join(broken)}")
    raise SystemExit(not all(target.met for _, target in targets))


main()
