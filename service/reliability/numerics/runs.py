"""Runs of consecutive true values in a mask."""

import numpy as np

from service.reliability.types import Indices, Mask


def runs_of(marked: Mask) -> Indices:
    """Return a row for each run of true values: the index of its first value, and the index after its last."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
