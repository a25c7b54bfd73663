"""Conversion of one replicate of a Sample back to life data."""

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample, take


def replicate_data(samples: Sample, index: int) -> LifeData:
    """Return life data with the same likelihood as the replicate at `index`, apart from a constant."""
    chosen = samples.take(slice(index, index + 1))
    failures, survivals, left, intervals, _ = chosen.groups
    start = np.hstack([failures.time, survivals.time, 0 * left.time, intervals.start])[0]
    end = np.hstack([failures.time, survivals.time + np.inf, left.time, intervals.end])[0]
    count = np.hstack([failures.count, survivals.count, left.count, intervals.count])[0]
    entry, entering = (column[0] for column in take(chosen.entries, slice(0, 1)))
    if not entering.any():
        return LifeData.of(start, end, count)
    # A Sample does not record which unit entered when. The latest entries are paired with the oldest units.
    rows, entries = np.lexsort((start == end, -start)), np.argsort(-entry)
    seen, entered = count[rows].cumsum(), entering[entries].cumsum()
    edges = np.union1d(seen, entered)
    row, paired = rows[seen.searchsorted(edges)], np.append(entry[entries], 0)[entered.searchsorted(edges)]
    return LifeData.of(start[row], end[row], np.diff(edges, prepend=0), paired)
