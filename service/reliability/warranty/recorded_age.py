"""The age up to which failures are recorded.

Claims are usually not recorded after the cover ends, so later ages are left out of the fit. Where returns do go on at
about the same rate, they are used until they fall away.
"""

import math

import numpy as np
from scipy import special

from service.reliability.data.life_data import LifeData
from service.reliability.errors import Notice
from service.reliability.types import Array
from service.reliability.warranty.shape_trend import censored_at

# Returns count as complete while their rate keeps this share of the rate just before.
STILL_RECORDED = 0.6
# If returns go on past the warranty, a later fall marks the end of the record only if its p-value is below this.
BY_CHANCE = 0.01
# The period in which the warranty ends counts as fully recorded if the later returns are over this share of its own.
RUNS_ON = 0.25
CLASSES_IN_WARRANTY, MOST_CLASSES = 12, 2_400


def recorded_classes(returns: Array, exposure: Array, end: int) -> int | None:
    """Return how many classes of age are fully recorded, or None if the record stops with the warranty.

    `returns` and `exposure` are by class of age. The warranty ends within the first `end` classes.
    """
    span, cut = max(end // 4, 1), np.arange(end, returns.size)
    counts, exposed = (np.append(0, values.cumsum()) for values in (returns, exposure))
    later = np.minimum(cut + span, returns.size)
    before, after = counts[cut] - counts[cut - span], counts[later] - counts[cut]
    at_risk_before, at_risk_after = exposed[cut] - exposed[cut - span], exposed[later] - exposed[cut]
    if not cut.size or not after[0] * at_risk_before[0] > STILL_RECORDED * before[0] * at_risk_after[0]:
        return end if cut.size and returns[end] > RUNS_ON * returns[end - 1] > 0 else None
    # One span may have few returns. The standard is then the rate of all ages from the warranty's last quarter on.
    rate = (counts[cut] - counts[end - span]) / np.maximum(exposed[cut] - exposed[end - span], 1e-300)
    usual = np.where(before >= 20, before / np.maximum(at_risk_before, 1e-300), rate) * at_risk_after
    fallen = (after < STILL_RECORDED * usual) & (special.pdtr(after, usual) < BY_CHANCE)
    # The record has also ended if there are no later returns at all, where several were due.
    fallen |= (counts[cut] == counts[-1]) & (rate * (exposed[-1] - exposed[cut]) > -math.log(BY_CHANCE))
    # The last class before the fall may be on record only in part.
    return max(int(cut[fallen.argmax()]) - 1, end) if fallen.any() else returns.size


def on_record(data: LifeData, warranty: float) -> tuple[LifeData, list[Notice]]:
    """Censor life data at the age where failures stop being recorded. Also return any warning about late returns."""
    last_seen = np.where(data.failed, data.end, data.start)
    if not last_seen.max(initial=0) > warranty:
        return data, []
    late, age = float(data.count[data.failed & (data.start >= warranty) & (data.end > warranty)].sum()), warranty
    if late:
        step = warranty / CLASSES_IN_WARRANTY
        left = np.where(data.failed, (data.start + data.end) / 2, data.start)
        size = int(min(np.ceil(left.max() / step), MOST_CLASSES))
        exposure = _time_in_classes(left / step, data.count, size)
        if data.entry is not None:
            exposure -= _time_in_classes(data.entry / step, data.count, size)
        classes = np.clip(np.ceil(left / step) - 1, 0, size - 1).astype(int)
        recorded = recorded_classes(
            np.bincount(classes, data.count * data.failed, size).astype(float), exposure, CLASSES_IN_WARRANTY
        )
        if recorded == size:
            return data, returns_past_warranty(late, math.inf, warranty)
        age = recorded * step if recorded and recorded > CLASSES_IN_WARRANTY else warranty
    across = data.failed & (data.start < warranty) & (data.end > warranty)
    if age == warranty and late < RUNS_ON * data.count[across].sum():
        # These failures came under warranty, though their intervals run on.
        data = LifeData.of(data.start, np.where(across, warranty, data.end), data.count, data.entry)
    return censored_at(data, age), returns_past_warranty(late, age, warranty)


def _time_in_classes(ages: Array, count: Array, size: int) -> Array:
    """The time that units spend in each class of width 1 on their way to these ages."""
    whole = np.minimum(np.floor(ages), size - 1).astype(int)
    passed = count.sum() - np.bincount(whole, count, size).cumsum()
    return passed + np.bincount(whole, count * (ages - whole), size)


def returns_past_warranty(late: float, recorded_age: float, warranty: float) -> list[Notice]:
    """Warn that `late` returns came after the end of cover, and say how the fit used them."""
    if not late:
        return []
    if recorded_age == math.inf:
        use = (
            "They are about as frequent as before the warranty ends, so they were treated as complete and used in the "
            "fit."
        )
    elif recorded_age > warranty + 1e-9:
        use = f"They continue for a while and then become rare, so the fit stops at the age of {recorded_age:g}."
    else:
        use = (
            "They are too few to be all the failures at those ages, so the fit uses ages only up to the end of the "
            "warranty."
        )
    return [Notice("returns_past_warranty", f"Returns later than `warranty_length`: {late:,.0f}. {use}")]
