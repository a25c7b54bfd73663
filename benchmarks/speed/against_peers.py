"""Our whole round trip against the fastest library's bare call, on the same data."""

import sys

import numpy as np

from benchmarks.speed import workloads
from benchmarks.speed.peer_processes import PATIENCE_SECONDS, R
from benchmarks.speed.timing import WAIT, Row, Target, caller, duration, figure, interleaved

HEADING = ("Work", "Fieldlife", "Fastest Python library", "Times as fast", "R's `survival`")
# A library this many times behind the fastest is not tried on the same work at a larger size.
HOPELESS = 4
# Once one library has answered, the next is stopped at twice its time, but not before this.
LEAST_PATIENCE_SECONDS = 3


def races(bench):
    behind = set()
    for workload in workloads.against_peers(bench.wants):
        print(workload.title, file=sys.stderr)
        bench.peers.give(workload.arrays)
        with _caller(bench, workload) as call:
            answer = workload.answer(call()[1])
        large, times = len(next(iter(workload.arrays.values()))) >= 100_000, {}
        for peer in bench.peers.names[workload.work]:
            if workload.each_peer:
                times[peer] = _trial(bench.peers, workload, peer, answer)
            elif not (large and (workload.work, peer) in behind):
                patience = np.clip(2 * min(times.values(), default=np.inf), LEAST_PATIENCE_SECONDS, PATIENCE_SECONDS)
                times[peer] = _trial(bench.peers, workload, peer, answer, float(patience))
        best = min(times, key=times.get)
        if times[best] == np.inf:
            yield Row(HEADING, (workload.title, "", "none agrees", "", ""), (Target(0, workload.must, None, "×"),))
            continue
        behind = {(workload.work, peer) for peer in times if times[peer] > HOPELESS * times[best]}
        ours, row = _race(bench, workload, best, answer)
        yield row
        for peer, seconds in times.items():
            if workload.each_peer and peer != best and seconds < np.inf:
                yield _row(workload._replace(title=f"The same, against {peer}"), ours, peer, seconds)


def _caller(bench, workload):
    return caller(bench.service, workload.path, workload.body, {"Content-Type": workload.content_type, **WAIT})


def _trial(peers, workload, peer, answer, patience=PATIENCE_SECONDS):
    """The library's seconds; infinite if it fails, or its answer is not ours."""
    reply = peers.call(workload.work, peer, patience)
    if reply.get("seconds", np.inf) < 0.7:  # The first call pays for imports.
        reply = sorted((peers.call(workload.work, peer) for _ in range(3)), key=lambda reply: reply["seconds"])[1]
    if "error" in reply or not np.allclose(reply["answer"], answer, rtol=workload.tolerance, atol=0):
        print(f"  {peer} is left out: {reply.get('error') or reply['answer']}; ours {answer}", file=sys.stderr)
        return np.inf
    print(f"  {peer}: {duration(reply['seconds'])}", file=sys.stderr)
    return reply["seconds"]


def _race(bench, workload, peer, answer):
    def timed(name):
        return lambda: bench.peers.call(workload.work, name)["seconds"]

    in_r = _trial(bench.peers, workload, R, answer) if workload.in_r and bench.peers.has_r else np.inf
    targets = []
    with _caller(bench, workload) as call:
        ours, theirs = interleaved(lambda: call()[0], timed(peer))
        if workload.aim_against_r and in_r < np.inf:
            beside, in_r = interleaved(lambda: call()[0], timed(R))
            targets.append(Target(beside / in_r, None, workload.aim_against_r, "× R's time", at_most=True))
    return ours, _row(workload, ours, peer, theirs, in_r, targets)


def _row(workload, ours, peer, theirs, in_r=np.inf, targets=()):
    ratio = theirs * workload.repeats / ours
    reference = f"{peer}, {duration(theirs)}" + (" each" if workload.repeats > 1 else "")
    cells = workload.title, duration(ours), reference, figure(ratio), duration(in_r) if in_r < np.inf else ""
    return Row(
        HEADING, cells, (Target(ratio, workload.must, max(workload.aim, workload.must or 0), "× as fast"), *targets)
    )


MEASUREMENTS = (races,)
