"""Plant simulation, beside RePyability's compiled engine, and its growth with the number of parts."""

import numpy as np

from benchmarks.speed.timing import Row, Target, caller, duration, figure, interleaved

HEADING = ("Plant simulation, 2,000 runs of five years", "Events", "Fieldlife", "For each event", "RePyability")
PATH, PEER = "/v1/availability/simulations", "RePyability"
HOURS, RUNS, REPAIR = 43_800, 2_000, {"mu": 3.0, "sigma": 0.5}
# Its first call compiles its engine.
COMPILING_SECONDS = 900


def plant(parts):
    """Redundant pairs in series, with a crew for every ten parts: as the peer's arrays, and as a request."""
    shapes, scales, crews = np.resize(np.linspace(1.2, 2.5, 5), parts), np.linspace(1400, 2400, parts), parts // 10
    leaves = [
        {
            "name": f"part {number}",
            "model": {"distribution": "weibull", "parameters": {"shape": shape, "scale": scale}},
            "repair": {"distribution": "lognormal", "parameters": REPAIR},
        }
        for number, (shape, scale) in enumerate(zip(shapes.tolist(), scales.tolist(), strict=True))
    ]
    system = {"series": [{"parallel": leaves[first : first + 2]} for first in range(0, parts, 2)]}
    arrays = {"shape": shapes, "scale": scales, "repair": list(REPAIR.values()), "sizes": [crews, HOURS, RUNS]}
    return arrays, {"system": system, "horizon": HOURS, "crews": crews, "replications": RUNS}


def race(bench, arrays, call, result):
    """Both times, once the two programs are seen to agree within their simulation errors."""
    bench.peers.give(arrays)
    reply, ours = bench.peers.call("plant", PEER, COMPILING_SECONDS), result["availability"]
    if "error" in reply or abs(reply["answer"][0] - ours["estimate"]) > 6 * ours["standard_error"]:
        raise RuntimeError(f"{PEER} gives {reply}, and Fieldlife {ours}")
    return interleaved(lambda: call()[0], lambda: bench.peers.call("plant", PEER)["seconds"], seconds=5)


def plants(bench):
    for parts in (20, 200, 2_000):
        if not bench.wants(title := f"A plant of {parts:,} parts"):
            continue
        arrays, body = plant(parts)
        against, targets = "", ()
        with caller(bench.service, PATH, body) as call:
            seconds, result = call()
            if parts == 20:
                seconds, theirs = race(bench, arrays, call, result)
                against, targets = duration(theirs), (Target(theirs / seconds, 1, 3, "× as fast"),)
        events = 2 * RUNS * sum(part["failures"] for part in result["parts"])
        each = f"{figure(seconds / events * 1e9)} ns"
        yield Row(HEADING, (title, f"{figure(events / 1e6)} million", duration(seconds), each, against), targets)


MEASUREMENTS = (plants,)
