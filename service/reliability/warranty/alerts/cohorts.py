"""A product's units and claims, arranged so that any set of units can be compared with the others at equal ages.

A cohort is the units that start service in the same week. Units that have no service date go by their week of sale.
The units of a cohort have the same exposure, which comes from the reserve's delays. The exposure of any set of units
is then a sum over its cohorts.

A claim's development month is its month of report less its cohort's origin, which is the month in which the cohort
started service or was sold. Units are compared within development months, as in a chain ladder. So the comparison
allows for late reports, and does not depend on the shape of a fitted curve.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.alerts.tracing import Traced
from service.reliability.warranty.rate_model import cross_sums
from service.reliability.warranty.reserves.fitted_claims import FittedClaims
from service.reliability.warranty.reserves.history import Attribute, History
from service.reliability.warranty.reserves.months import MONTH, STEPS, Days, Months, month_of, summed
from service.reliability.warranty.reserves.projection import Task
from service.reliability.warranty.reserves.triangle import Triangle, arrivals_of, month_widths


@dataclass(frozen=True, eq=False)
class Cohorts:
    """A product's cohorts and strata. A stratum is the units of one cohort, build, design and set of attributes."""

    history: History
    task: Task
    triangle: Triangle  # its lots are the cohorts' origins, and it has one unit in each
    traced: Traced
    builds: Days  # every calendar month from the first build to the last
    months: Indices  # the months of report whose claims are complete
    fitted: FittedClaims
    stratum_of_claim: Indices
    stratum_units: Array
    of_stratum: Indices  # the cohort of each stratum
    build_of_stratum: Indices  # a place in `builds`
    design_of_stratum: Indices  # the number of changes of design that it has
    attributes: Sequence[Attribute]  # those that can be scanned, with a value for each stratum

    @classmethod
    def of(cls, history: History, task: Task, months: Months, traced: Traced) -> "Cohorts":
        """Arrange a product. Unless its claims are matched to their own rows, the origin is the month of sale."""
        sales, claims, experience = history.sales, history.claims, task.experience
        whole, window = experience.triangle, experience.window
        started = sales.started if task.timing.dated_service else np.full(sales.sold.size, np.nan)
        start = np.where(np.isnan(started), sales.sold, started)
        origin, step = month_of(start if traced.is_exact else sales.sold), month_of(start * STEPS)
        cohort, of_cohort = _classes(origin, step, np.isnan(started).astype(np.intp))
        arrivals, _ = arrivals_of(history, task.timing, cohort, whole.first, whole.widths[-1])
        arrivals /= np.maximum(summed(cohort, sales.units), 1e-300)[:, None]

        built, scanned = traced.built, traced.attributes
        month, design = months.calendar_months(built), np.searchsorted([it.built_from for it in history.changes], built)
        build = (month - month.min()).astype(np.intp)
        stratum, rows = _classes(cohort, build, design, *(it.of_sale for it in scanned))
        return cls(
            history=history,
            task=task,
            triangle=replace(whole, lots=origin[of_cohort], units=np.ones(of_cohort.size), arrivals=arrivals),
            traced=traced,
            builds=np.arange(month.min(), month.max() + MONTH),
            months=np.setdiff1d(np.arange(max(window.start, whole.first), window.stop), experience.gap),
            fitted=FittedClaims.of(history, whole, task.timing, window, experience.gap),
            stratum_of_claim=stratum[claims.sale],
            stratum_units=summed(stratum, sales.units),
            of_stratum=cohort[rows],
            build_of_stratum=build[rows],
            design_of_stratum=design[rows],
            attributes=[it.of_rows(rows) for it in scanned],
        )

    @property
    def size(self) -> int:
        """The number of cohorts."""
        return self.triangle.lots.size

    def designs_from(self, time: float) -> Mask:
        """Mark the designs that were built from this time on. It is the time of a change, or infinite."""
        return np.array([-np.inf, *(change.built_from for change in self.history.changes)]) >= time

    def by_age(self, months: Sequence[int] | Indices) -> Iterator[Array]:
        """Yield, for each of these months of report, one unit's exposure by cohort and month of age."""
        every = np.arange(self.size)
        return (self.triangle.exposure(every, np.full(self.size, month)) for month in months)

    @cached_property
    def exposure(self) -> Array:
        """One unit's expected claims of all parts, by cohort and by each of `months`."""
        rate = self.task.experience.mix.total[: self.triangle.widths.size]
        found = np.array([table @ rate for table in self.by_age(self.months)]).reshape(-1, self.size).T
        return np.where(found > 1e-6 * found.max(initial=0), found, 0.0)

    @cached_property
    def development(self) -> Indices:
        """The development month of each cell of `exposure`."""
        return (self.months - self.triangle.lots[:, None]).clip(0)

    @property
    def developments(self) -> int:
        """The number of development months."""
        return int(self.development.max(initial=0)) + 1

    def by_development(self, by_month: Array) -> Array:
        """Rearrange a table like `exposure` by cohort and development month."""
        cohorts = np.arange(self.size).repeat(self.months.size)
        return cross_sums(cohorts, self.development.ravel(), by_month.ravel(), self.size, self.developments)

    def units(self, weights: Array | Mask) -> Array:
        """Return the units of each cohort, with each stratum counted by its weight."""
        return summed(self.of_stratum, self.stratum_units * weights, self.size)

    @cached_property
    def all_units(self) -> Array:
        """The units of each cohort."""
        return summed(self.of_stratum, self.stratum_units, self.size)

    @cached_property
    def watched(self) -> Array:
        """One unit's exposure in all of `months`, by cohort and month of age."""
        return sum(self.by_age(self.months), np.zeros((self.size, self.triangle.widths.size)))

    @cached_property
    def remaining(self) -> Array:
        """One unit's exposure whose claims are still to be reported, by cohort and month of age of the stated cover."""
        left = np.tile(month_widths(self.task.cover.months), (self.size, 1))
        earlier = np.setdiff1d(np.arange(self.triangle.first, 0), self.months)
        left[:, : self.triangle.widths.size] -= sum(self.by_age(earlier), self.watched)
        return np.where(left > 1e-6, left, 0.0)

    @cached_property
    def cohort_of_claim(self) -> Indices:
        """The cohort of each of the history's claims."""
        return self.of_stratum[self.stratum_of_claim]

    @cached_property
    def month_of_claim(self) -> Indices:
        """The place in `months` of each claim. It means nothing for a claim whose `number` is 0."""
        return self.months.searchsorted(self.fitted.reported).clip(0, self.months.size - 1)

    @cached_property
    def development_of_claim(self) -> Indices:
        """The development month of each claim."""
        return self.development[self.cohort_of_claim, self.month_of_claim]

    @cached_property
    def number(self) -> Array:
        """The claims in each row. It is 0 outside the cover, and outside the months that are complete."""
        return self.fitted.number * (self.exposure[self.cohort_of_claim, self.month_of_claim] > 0)


def _classes(*keys: Indices) -> tuple[Indices, Indices]:
    """Number the distinct rows of these columns. Return each row's class, and one row of each class."""
    classes = np.zeros(keys[0].size, np.intp)
    for key in keys:
        classes = classes * (np.ptp(key) + 1) + key - key.min()
        if classes.max() > 4 * classes.size:
            classes = np.unique(classes, return_inverse=True)[1]
    classes = ((np.bincount(classes) > 0).cumsum() - 1)[classes]
    rows = np.zeros(classes.max() + 1, np.intp)
    rows[classes] = np.arange(classes.size)
    return classes, rows
