"""Life data from a superposed renewal process: each component of each asset is new again after every event.

A life that begins inside the watch has a known age, so it enters the likelihood as a failure or a suspension. The one
that is under way when the watch begins has an unknown age, and is left out. That loses information, but gives no bias.

Reference: Cook and Lawless (2007), The Statistical Analysis of Recurrent Events, chapter 4.
"""

import numpy as np

from service.reliability.data.life_data import LifeData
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
        events, watches, own = self._events, self._watches, self.events_of(component)
        asset, day, failed = events.asset[own], events.day[own], events.failed[own]
        changes = asset[1:] != asset[:-1]
        is_first, is_last = np.append(True, changes), np.append(changes, True)
        began = np.where(is_first, watches.first[asset], np.roll(day, 1))
        has_age = ~is_first | watches.from_new[asset]
        renewed = self._lengths.searchsorted(watches.days[asset[is_first & has_age]])
        untouched = self._new_assets - np.bincount(renewed, minlength=self._lengths.size)
        ended, running = (day - began)[has_age], (watches.last[asset] - day)[is_last]
        ages = np.concatenate([ended, running, self._lengths])
        is_failure = np.append(failed[has_age], np.zeros(ages.size - ended.size, bool))
        counts = np.append(np.ones(ended.size + running.size), untouched)
        return LifeData.right_censored(ages[ages > 0], is_failure[ages > 0], counts[ages > 0])
