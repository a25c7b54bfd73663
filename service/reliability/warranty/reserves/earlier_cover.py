"""Claims that stop short of the cover's end, because they were recorded under an earlier, shorter cover.

Each month of age is tried as the end. The claim rate must be about level up to it, and all but vanish after it. Early
failures fade over many months, and so fail one test or the other. Bursts are left out, and a limit on usage is allowed
for, because both make the rate fall where no cover ends.

Ages that are counted from the sale include an unknown shelf time, which spreads the fall over several months. The end
and the shelf time are then estimated together, and the tests are made with that shelf time.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.fitted_claims import FittedClaims
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.groups import ClaimGroups
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.part_mix import PartMix
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.timing import Timing, likeliest_end
from service.reliability.warranty.reserves.triangle import triangle_of

SPAN = 3  # Rates are compared over this many months of age.
# The rate is level if that of the last span before the end is at least this share of that of the span before it.
LEVEL_SHARE = 0.6
# A class of claims lies beyond an age if this share of its exposure does.
BEYOND_SHARE = 0.9
# It lies just beyond the end if this share of its exposure is also in the first span.
JUST_BEYOND_SHARE = 0.25
# The classes beyond the end may have this share of the claims that were due, since goodwill and wrong dates give some.
MOST_BEYOND = 0.1
# Those just beyond it may have this share, and one claim more. A rate that fades leaves more than that.
MOST_JUST_BEYOND = 0.15
# Where several ends pass, they are compared on the classes that have this share of their exposure in the two spans
# before the end, or after it.
NEAR_SHARE = 0.5
# That comparison expects this share of the rate to go on after the end.
GOODWILL_SHARE = 0.01
# An unknown shelf time may keep claims coming for about this many months after the end.
SHELF_TAIL = 6
# A fall that is so spread out is weaker evidence, so this many claims must have been due after that tail.
DUE_BEYOND_TAIL = 30
# The two mean delays together may be this share of the cover. With longer ones, any rate that rises and fades passes.
LONGEST_DELAY_SHARE = 1 / 3
# A usage limit must leave this share of the failures covered at that end. Without ages, the usage rates are too rough
# to tell a fall that the limit makes from one that an end makes.
LEAST_COVERED = 0.5


def earlier_cover(
    history: History, fitted: FittedClaims, mix: PartMix, timing: Timing, window: ReportingWindow, gap: Indices
) -> int | None:
    """Return the age in months at which the claims stop short of the cover's end, or None if they do not.

    `fitted` are the history's claims under this `timing`, in the months of the `window` that are not in the `gap`.
    """
    if history.untied:  # The ages of such claims were assigned, and so show nothing.
        return None
    if fitted.exposure.shape[1] <= PRIORS.shortest_earlier_cover or fitted.number.sum() < PRIORS.due_beyond_an_end:
        return None
    claims = _ClaimsByAge.of(fitted, mix)
    if timing.shelf.is_guessed:
        ends = claims.ends(SHELF_TAIL, DUE_BEYOND_TAIL, sharp=False)
        if (claims.covered[ends] >= LEAST_COVERED).any():
            end, timing = likeliest_end(history, timing, ends)
            if timing.mean_delay <= LONGEST_DELAY_SHARE * end and claims.covered[end] >= LEAST_COVERED:
                triangle = replace(triangle_of(history, timing), cycle=fitted.triangle.cycle)
                delayed = _ClaimsByAge.of(FittedClaims.of(history, triangle, timing, window, gap), mix)
                if end in delayed.ends(sharp=False):
                    return end
    return max((end for end in claims.ends().tolist() if claims.gain(end) > 0), key=claims.gain, default=None)


class _ClaimsByAge(NamedTuple):
    """A product's claims in classes of age. Delays spread the exposure of a class over several months of age."""

    counts: Array
    younger: Array  # by class and by age from 0: the exposure below that age
    covered: Array  # by month of age: the share of failures that the usage limit leaves covered

    @classmethod
    def of(cls, fitted: FittedClaims, mix: PartMix) -> "_ClaimsByAge":
        """Leave out the groups' bursts. Count only the exposure that the usage limit leaves covered."""
        width, size = fitted.exposure.shape[1], mix.counts.size
        one_group = ClaimGroups(np.zeros(fitted.number.size, np.intp), np.zeros(1, np.intp))
        # Each burst is given a group of its own, so that `left_out` has the exposure of each.
        bursts = [burst._replace(group=index) for index, burst in enumerate(mix.bursts)]
        classes = fitted.classes(one_group, mix.usual(fitted), bursts, width)
        shares = (mix.counts + 1) / (mix.counts.sum() + size)
        exposure = classes.exposure - sum(shares[it.group] * classes.left_out[at] for at, it in enumerate(mix.bursts))
        limit = mix.recorded_cover.usage_limit
        covered = shares @ mix.usage.covered(limit, mix.ages[:width]) if mix.usage else np.ones(width)
        younger = np.zeros((len(exposure), width + 1))
        younger[:, 1:] = (exposure.clip(0) * covered).cumsum(axis=1)
        return cls(classes.counts[0], younger, covered)

    def ends(self, tail: int = 0, fewest_due: int = PRIORS.due_beyond_an_end, sharp: bool = True) -> Indices:
        """Return the ages that pass as the end of cover, with `fewest_due` claims due beyond them.

        The claims of `tail` months after each age are passed over. A `sharp` end also has few claims just beyond it.
        """
        width, whole = self.younger.shape[1] - 1, np.maximum(self.younger[:, -1:], 1e-300)
        ends = np.arange(PRIORS.shortest_earlier_cover, width)

        def between(start: int, stop: int) -> Array:
            """The exposure by class and by end, between these months from the end."""
            return self.younger[:, (ends + stop).clip(0, width)] - self.younger[:, (ends + start).clip(0, width)]

        earlier_rate, rate = (
            self.counts @ (span / whole) / np.maximum(span.sum(axis=0), 1e-300)
            for span in (between(-2 * SPAN, -SPAN), between(-SPAN, 0))
        )
        after = between(tail, width)

        def due(classes: Mask) -> Array:
            return rate * (after * classes).sum(axis=0)

        beyond = after > BEYOND_SHARE * whole
        passes = (rate >= LEVEL_SHARE * earlier_rate) & (due(beyond) >= fewest_due)
        passes &= self.counts @ beyond <= MOST_BEYOND * due(beyond)
        if sharp:
            just_beyond = beyond & (between(0, SPAN) > JUST_BEYOND_SHARE * whole)
            passes &= self.counts @ just_beyond <= MOST_JUST_BEYOND * due(just_beyond) + 1
        return ends[passes]

    def gain(self, end: int) -> float:
        """The log likelihood of a level rate that stops at this age, less that of one that goes on."""
        whole, before = self.younger[:, -1], self.younger[:, end]
        near = whole - self.younger[:, max(end - 2 * SPAN, 0)] > NEAR_SHARE * whole
        share = (before + GOODWILL_SHARE * (whole - before))[near]
        return float(self.counts[near] @ np.log(share / share.sum() * whole[near].sum() / whole[near]))
