"""Life data from renewal processes: each component of each asset is new again after every event.

A life that begins inside the watch has a known age, so it enters the likelihood as a failure or a suspension. The one
that is under way when the watch begins has an unknown age, and is left out. That loses information, but gives no bias.

References: Cook and Lawless (2007), The Statistical Analysis of Recurrent Events; Commenges and Andersen (1995), Score
test of homogeneity for survival data.
"""

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.types import Array, Indices, Mask
from service.reliability.work_orders.events import ComponentEvents, Watches


class ComponentLives:
    """The lives of every component. Every asset is taken to have every component."""

    def __init__(self, events: ComponentEvents, watches: Watches) -> None:
        self._events, self._watches = events, watches
        # New assets on which a component has no event are counted by length of watch. Listing each would take
        # assets × components rows.
        self._lengths, self._new_assets = np.unique(watches.days[watches.from_new], return_counts=True)

    @property
    def shared_rows(self) -> int:
        """The most rows that a component's data has beyond those of its own events."""
        return self._lengths.size

    def events_of(self, component: int) -> slice:
        """Return the places of a component's events."""
        return slice(*self._events.component.searchsorted([component, component + 1]).tolist())

    def of(self, component: int) -> LifeData:
        """Return the lives, in days, of a component that has an event. Lives of 0 days are left out."""
        _, ages, failed = self._of_assets_with_events(component)
        assets = np.unique(self._events.asset[self.events_of(component)])
        places = self._lengths.searchsorted(self._watches.days[assets[self._watches.from_new[assets]]])
        untouched = self._new_assets - np.bincount(places, minlength=self._lengths.size)
        return LifeData.right_censored(
            np.append(ages, self._lengths),
            np.append(failed, np.zeros(untouched.size, bool)),
            np.append(np.ones(ages.size), untouched),
        )

    def frailty_score(self, component: int, model: Model) -> float:
        """Return a normal score that is large if the component's lives on one asset resemble each other.

        A life's martingale residual is 1 if it failed, less its cumulative hazard. If assets are alike, the products of
        two residuals of one asset have mean 0. This is the pairwise part of Commenges and Andersen's score test.
        """
        asset, ages, failed = self._of_assets_with_events(component)
        own, hazards = np.unique(asset, return_inverse=True)[1], -model.log_reliability(ages)

        def over_pairs(values: Array) -> float:
            return float((np.bincount(own, values) ** 2).sum() - (values**2).sum())

        variance = 2 * over_pairs((failed + hazards) / 2)  # Each of the two estimates a residual's variance.
        return over_pairs(failed - hazards) / np.sqrt(variance) if variance > 0 else 0.0

    def _of_assets_with_events(self, component: int) -> tuple[Indices, Array, Mask]:
        """Return each life's asset, its length, and whether it ended in a failure."""
        events, watches, own = self._events, self._watches, self.events_of(component)
        asset, day, failed = events.asset[own], events.day[own], events.failed[own]
        changes = asset[1:] != asset[:-1]
        is_first, is_last = np.append(True, changes), np.append(changes, True)
        has_age = ~is_first | watches.from_new[asset]
        ended = day - np.where(is_first, watches.first[asset], np.roll(day, 1))
        ages = np.append(ended[has_age], (watches.last[asset] - day)[is_last]).astype(float)
        failed = np.append(failed[has_age], np.zeros(is_last.sum(), bool))
        return np.append(asset[has_age], asset[is_last])[ages > 0], ages[ages > 0], failed[ages > 0]
