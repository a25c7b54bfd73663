"""A simulation cut into shares, and each share into batches of replications that are simulated together.

The cuts depend on the request alone, and totals are merged in order. So it does not matter where a share runs.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

from service.reliability.plants.engine import Replications
from service.reliability.plants.plant import Plant
from service.reliability.plants.totals import PlantTotals
from service.reliability.plants.workload import PlantWorkload
from service.reliability.progress import Progress, no_progress, within
from service.reliability.types import Array

BATCH_BYTES = 28 * 2**20
# A wider batch is no quicker for each replication. A slow one is made narrower, so that more workers can help.
WIDEST_BATCH, WIDEST_SLOW_BATCH, SLOW_SECONDS = 4_096, 1_024, 2.0
# The shares' totals are all held at once when they are gathered.
MOST_SHARES, SHARE_SECONDS = 64, 0.5


@dataclass(frozen=True, eq=False)
class PlantShare:
    """The replications from `start` up to `stop`, to be simulated in this number of `batches`."""

    plant: Plant
    seed: int
    times: Array
    most_events: int
    start: int
    stop: int
    batches: int


def batches_for(work: PlantWorkload, replications: int) -> int:
    """Return the number of batches that keeps each within its memory."""
    is_slow = work.run_seconds * min(replications, WIDEST_BATCH) > SLOW_SECONDS
    width = min(WIDEST_SLOW_BATCH if is_slow else WIDEST_BATCH, max(BATCH_BYTES // work.run_bytes, 1))
    return -(-replications // width)


def seconds_for(work: PlantWorkload, replications: int) -> float:
    """Estimate the seconds that the whole simulation takes on one core."""
    return replications * work.run_seconds + batches_for(work, replications) * work.batch_seconds


def shares_of(plant: Plant, work: PlantWorkload, replications: int, seed: int, times: Array) -> list[PlantShare]:
    """Cut the replications into shares of whole batches."""
    batches = batches_for(work, replications)
    count = min(batches, MOST_SHARES, 1 + int(seconds_for(work, replications) / SHARE_SECONDS))
    return [
        PlantShare(
            plant,
            seed,
            times,
            work.most_events,
            start=replications * own.start // batches,
            stop=replications * own.stop // batches,
            batches=len(own),
        )
        for own in _cut(0, batches, count)
    ]


def simulate_share(share: PlantShare, progress: Progress = no_progress) -> PlantTotals:
    """Simulate the share's batches one after another."""

    def simulate(number: int, numbers: range) -> PlantTotals:
        batch = Replications(share.plant, share.seed, numbers, share.times, share.most_events)
        totals = batch.run(within(progress, number / share.batches, (number + 1) / share.batches))
        progress((number + 1) / share.batches)
        return totals

    return merged(simulate(*batch) for batch in enumerate(_cut(share.start, share.stop, share.batches)))


def merged(totals: Iterable[PlantTotals]) -> PlantTotals:
    """Return the totals of consecutive batches or shares together."""
    return reduce(PlantTotals.merged, totals)


def _cut(start: int, stop: int, pieces: int) -> list[range]:
    return [range(*ends) for ends in pairwise(start + (stop - start) * piece // pieces for piece in range(pieces + 1))]
