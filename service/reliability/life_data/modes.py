"""Life data taken one failure mode at a time."""

import numpy as np

from service.reliability.data.labels import Labels
from service.reliability.data.life_data import LifeData
from service.reliability.types import Mask


def failures_by_mode(data: LifeData) -> dict[str | None, Mask]:
    """Return a mask of the rows of each failure mode, sorted by name. Failures with no mode come last, under None."""
    named = np.full(data.rows, None) if data.mode is None else np.where(data.failed, data.mode, np.array(None))
    labels = Labels.of(named.tolist())
    modes: dict[str | None, Mask] = {name: labels.codes == code for code, name in enumerate(labels.levels)}
    return modes | ({None: unnamed} if (unnamed := data.failed & labels.missing).any() else {})


def failing_only(data: LifeData, rows: Mask) -> LifeData:
    """Return the data with only `rows` as failures.

    Every other failure becomes a suspension, at its age or at the middle of its interval.
    """
    others = data.failed & ~rows
    start = np.where(others, (data.start + data.end) / 2, data.start)
    return LifeData.of(start, np.where(others, np.inf, data.end), data.count, data.entry)
