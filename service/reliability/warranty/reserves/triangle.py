"""A product's claims triangle, by month of sale (its lots) and month of report, with the exposure behind each cell.

Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of warranty claims".

A unit that starts service at s and fails at the age a is reported at s + a + lag. With a rate r[b] for each month of
age,

    expected claims of lot l in month p = Σ_b r[b]·width[b]·arrivals[l, p − b]

where arrivals[l, k] is the lot's units whose first month of age is reported in month k. Shelf time enters through s.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from service.reliability.errors import NotEstimable, Remedy
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.delays import BINS
from service.reliability.warranty.reserves.history import History, ProductSales
from service.reliability.warranty.reserves.months import STEPS, month_of, summed, with_zeros
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.timing import Timing, claims_without_service

NEGLIGIBLE = 1e-3  # the share of a delay's distribution that is cut from its tail and added to the last step kept
MOST_CLAIMS = 100  # for each unit of a lot; more than this means that a quantity is wrong


@dataclass(frozen=True, eq=False)
class Triangle:
    """One product's claims by lot and by month of report, and the units that could have made them."""

    lots: Indices  # each lot's month of build, or of sale; a change of design splits a month into two lots
    designs: Indices  # the number of changes of design that each lot has
    units: Array
    first: int  # the month of column 0, in `arrivals`, `prompt_arrivals` and `counts`
    arrivals: Array  # two tables: for a whole month of age, and for the cover's last, which may be shorter
    prompt_arrivals: Array  # as they would be with no reporting lag
    widths: Array  # of the months of age: 1, but for a last part month
    counts: Array  # up to month -1
    lot_of_claim: Indices  # for each of the history's claims; -1 if it is not in `counts`
    past_cover: float  # claims that are known to have failed after their cover, and are not in `counts`
    cycle: Array = field(default_factory=lambda: np.ones(1))  # the reporting factor of each month, modulo its length

    def _reporting(self, columns: int) -> Array:
        return self.cycle[(self.first + np.arange(columns)) % self.cycle.size]

    @property
    def months_ahead(self) -> int:
        """The months after `as_of` until the last claim on these units is reported."""
        return max(self.first + self.arrivals.shape[-1] + self.widths.size - 1, 0)

    def exposure(self, lots: Indices, months: Indices) -> Array:
        """Return the unit-months of exposure in these cells, with a row for each cell and a column for each age."""
        columns = months[:, None] - self.first - np.arange(self.widths.size)
        months_held = self._padded_arrivals.shape[-1]
        places = (columns + 1).clip(0, months_held - 1) + months_held * (lots[:, None] + self.lots.size * self._tables)
        units = self._padded_arrivals.take(places) * self.widths
        return units * self.cycle[months % self.cycle.size, None] if self.cycle.size > 1 else units

    @cached_property
    def _padded_arrivals(self) -> Array:
        return with_zeros(self.arrivals, 1, 1)

    @property
    def _tables(self) -> Indices:
        return (self.widths < 1).astype(np.intp)

    @cached_property
    def covered(self) -> Array:
        """Unit-months at all ages, by lot and by month from `first`."""
        widths = self.widths * (self._tables == np.arange(2)[:, None])
        full = _convolved(self.arrivals[0], widths[0])
        if widths[1].any():
            full += _convolved(self.arrivals[1], widths[1])
        full[full < 1e-9 * self.units[:, None]] = 0
        full = with_zeros(full, 0, max(-self.first - full.shape[1], 0))
        return full * self._reporting(full.shape[1])

    def cells(self, start: int, stop: int, least: float = 0.0) -> tuple[Indices, Indices]:
        """Return the lots and the months of the cells that have exposure, in the months from `start` to `stop` − 1.

        A cell counts only if more than the share `least` of its lot is under cover.
        """
        start = max(start, self.first)
        window = self.covered[:, start - self.first : max(stop - self.first, 0)]
        reporting = self._reporting(self.covered.shape[1])[start - self.first :][: window.shape[1]]
        lots, columns = np.nonzero(window > least * self.widths[0] * self.units[:, None] * reporting)
        return lots, columns + start

    def unreported_exposure(self) -> Array:
        """Return the unit-months, by lot and age, that had been served by `as_of` but whose claims come later."""
        waiting = with_zeros(self.prompt_arrivals.cumsum(axis=2), 1, 0)
        reported = with_zeros(self.arrivals.cumsum(axis=2), 1, 0)
        columns = -self.first - np.arange(self.widths.size)
        served, due = (table[self._tables, :, columns.clip(0, table.shape[-1] - 1)].T for table in (waiting, reported))
        # Where claims come in batches, more or fewer than usual are waiting for the next one.
        backlog = (1 - self.cycle).cumsum()
        every_lot, last = np.arange(self.lots.size), np.full(self.lots.size, -1)
        batch = self.exposure(every_lot, last) / self.cycle[-1] * (backlog[-1] - backlog.mean())
        usual = (served - due) * self.widths
        fewer = batch.sum() < 0 < usual.sum()
        unreported = usual * (1 + batch.sum() / usual.sum()) if fewer else usual + batch
        return np.where(unreported > 1e-9 * self.units[:, None], unreported, 0.0)


def month_widths(cover: float) -> Array:
    """Return the length of each month of age under this cover: 1, but for a last part month."""
    return np.minimum(cover - np.arange(np.ceil(cover)), 1.0)


def planned_triangle(history: History, planned: ProductSales, timing: Timing, cycle: Array) -> Triangle:
    """Distribute the sales that are still to be made over the months ahead, as one lot of the latest design."""
    steps = summed(np.floor(planned.sold * STEPS).astype(np.intp), planned.units)[None]
    starts = _delayed(steps, _trimmed(timing.shelf.shares))
    widths, nothing = month_widths(history.terms.warranty_length), np.zeros(0, np.intp)
    arrivals = _by_month(_delayed(starts, _trimmed(timing.lag.shares)), widths[-1])
    lot, design = np.zeros(1, np.intp), np.array([len(history.changes)])
    return Triangle(
        lot, design, steps.sum(axis=1), 0, arrivals, arrivals, widths, np.zeros((1, 0)), nothing, 0.0, cycle
    )


def past_usage_limit(history: History) -> Mask:
    """Mark the claims whose reading is past the product's usage limit."""
    return history.claims.usage > (history.terms.usage_limit or np.inf) * (1 + PRIORS.usage_grace)


def triangle_of(history: History, timing: Timing) -> Triangle:
    """Count a product's claims into its triangle, and distribute its units over the months by both delays.

    A lot is a month of build if nearly every claim is matched to its own unit's row, and otherwise a month of sale.
    Raises `NotEstimable` if a lot has far more claims than its units could make.
    """
    sales, claims, terms = history.sales, history.claims, history.terms
    by_build = claims.number @ claims.exact >= PRIORS.dated_share * claims.number.sum()
    first, months = int(month_of(sales.sold).min()), month_of(sales.built if by_build else sales.sold)
    designs = len(history.changes) + 1
    keys = (months - months.min()) * designs
    keys += np.searchsorted([change.built_from for change in history.changes], sales.built)
    has_units = summed(keys, sales.units) > 0
    lots, lot_of_sale = np.flatnonzero(has_units), (has_units.cumsum() - 1).clip(0)[keys]

    widths = month_widths(terms.warranty_length)
    arrivals, prompt = arrivals_of(history, timing, lot_of_sale, first, widths[-1])

    late = claims.exact & (claims.failed - sales.started[claims.sale] > terms.warranty_length + PRIORS.cover_grace)
    late |= past_usage_limit(history)
    counted = ~late & has_units[keys[claims.sale]]
    places = lot_of_sale[claims.sale] * -first + (month_of(claims.reported) - first).clip(0)
    counts = summed(places[counted], claims.number[counted], lots.size * -first).reshape(lots.size, -first)
    units = summed(lot_of_sale, sales.units)
    if (too_many := counts.sum(axis=1) > MOST_CLAIMS * units).any():
        lot = too_many.argmax()
        raise NotEstimable(
            f"In one month, {history.name} sold {units[lot]:,.0f} units, and those units have {counts[lot].sum():,.0f} "
            "claims. That is too many to be plausible. Check `quantity` in both tables.",
            [Remedy(f"Correct the quantities of the {table}", ask=table) for table in ("claims", "sales")],
        )
    lot_of_claim, past_cover = np.where(counted, lot_of_sale[claims.sale], -1), float(claims.number[late].sum())
    lot_months, lot_designs = lots // designs + months.min(), lots % designs
    return Triangle(lot_months, lot_designs, units, first, arrivals, prompt, widths, counts, lot_of_claim, past_cover)


def arrivals_of(
    history: History, timing: Timing, lot_of_sale: Indices, first: int, last_width: float
) -> tuple[Array, Array]:
    """Return a triangle's `arrivals` and `prompt_arrivals`, for any division of the sales into lots."""
    starts = _service_starts(history, timing, lot_of_sale, int(lot_of_sale.max()) + 1, first)
    return _by_month(_delayed(starts, _trimmed(timing.lag.shares)), last_width), _by_month(starts, last_width)


def _service_starts(history: History, timing: Timing, lot_of_sale: Indices, lots: int, first: int) -> Array:
    """Units by lot and by the step in which their service starts, or is expected to."""
    sales, claims, past = history.sales, history.claims, -first * STEPS

    def by_step(times: Array, units: Array) -> Array:
        steps = (np.floor(times * STEPS).astype(np.intp) + past).clip(0, past - 1)
        return summed(lot_of_sale * past + steps, units, lots * past).reshape(lots, past)

    if not timing.dated_service:
        return _delayed(by_step(sales.sold, sales.units), _trimmed(timing.shelf.shares))
    waiting = np.where(np.isnan(sales.started), sales.units, 0.0)
    # A unit that has claimed is in service, date or no date.
    undated = claims_without_service(history)
    claimed = np.minimum(summed(claims.sale[undated], claims.number[undated], waiting.size), waiting)
    started = by_step(np.where(np.isnan(sales.started), sales.sold, sales.started), sales.units - waiting + claimed)
    on_shelf = by_step(sales.sold, waiting - claimed)
    if not on_shelf.any():
        return started
    # A faint exponential tail lets a unit start service even if it has waited longer than the distribution allows.
    shares = timing.shelf.shares + 1e-6 * np.exp(-np.arange(BINS) / (6 * STEPS))
    steps = np.flatnonzero(on_shelf.any(axis=0))
    ahead = np.append(shares, np.zeros(BINS))[(past - steps).clip(0, BINS // 2)[:, None] + np.arange(BINS // 2)]
    return np.hstack([started, _trimmed(on_shelf[:, steps] @ (ahead / ahead.sum(axis=1, keepdims=True)))])


def _trimmed(shares: Array) -> Array:
    """Without the far tail of the last axis, whose mass goes to the last step that is kept."""
    total = np.atleast_2d(shares).sum(axis=0).cumsum()
    last = int(np.searchsorted(total, (1 - NEGLIGIBLE) * total[-1]))
    return np.concatenate([shares[..., :last], shares[..., last:].sum(axis=-1, keepdims=True)], axis=-1)


def _convolved(table: Array, weights: Array) -> Array:
    """Convolve each row. Zeros keep the rows apart, so that one call serves them all."""
    apart = with_zeros(table, 0, weights.size - 1)
    return np.convolve(apart.ravel(), weights)[: apart.size].reshape(apart.shape)


def _delayed(units: Array, shares: Array) -> Array:
    delayed = _convolved(units, shares)
    return np.where(delayed > 1e-12 * units.sum(axis=1, keepdims=True), delayed, 0.0)


def _by_month(units: Array, last_width: float) -> Array:
    """A month of age that starts within a calendar month falls partly in that one, and partly in the next."""
    steps = with_zeros(units, 0, -units.shape[1] % STEPS).reshape(len(units), -1, STEPS)
    months = np.zeros((2, len(units), steps.shape[1] + 1))
    for table, width in zip(months, (1.0, last_width), strict=True):
        spills = (1 - (1 - (np.arange(STEPS) + 0.5) / STEPS) / width).clip(0)
        table[:, :-1] = steps @ (1 - spills)
        table[:, 1:] += steps @ spills
    return months[..., : np.flatnonzero(months[0].any(axis=0)).max() + 1]
