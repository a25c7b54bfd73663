"""The expected claims and costs of a product's units, from its fitted claim rate, with their errors.

The expected claims follow Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of
warranty claims". Their errors come from the delta method.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.rate_model import Gradients, RateFit
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.claim_rates import BorrowedRate, Experience, cells_of, padded
from service.reliability.warranty.reserves.costs import Cost
from service.reliability.warranty.reserves.fitted_claims import months_seen
from service.reliability.warranty.reserves.history import Cover
from service.reliability.warranty.reserves.months import added_rows
from service.reliability.warranty.reserves.part_curves import PartCurves
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.triangle import Triangle, month_widths

BLOCK = 2_000_000  # cells times months of age that are held at once


class Valuation(NamedTuple):
    """The financial assumptions. Both rates are for a year."""

    discount_rate: float = 0.0
    cost_inflation: float = 0.0
    current_months: float = 12.0  # the span of the `CURRENT` sum
    scenarios: Sequence[Cover] = ()  # other covers to price


class Task(NamedTuple):
    """All that is needed to fit and project one product."""

    timing: Timing
    cost: Cost
    experience: Experience
    prior: BorrowedRate | None
    valuation: Valuation
    sold: Triangle  # under the stated cover, which may be longer than the recorded one
    planned: Triangle | None  # the sales that are still to be made
    cover: Cover
    standard_cover: float | None  # the months after which the cover counts as extended
    shape_error: float = 0.0  # of the log of any amount, where the ages of the claims are not known

    @property
    def reserve_months(self) -> int:
        """As `months_ahead`, without the scenarios and the planned sales."""
        return max(self.sold.months_ahead, round(self.timing.mean_delay) + self.sold.widths.size)

    @property
    def months_ahead(self) -> int:
        """The months after `as_of` in which any of the units that are projected can claim."""
        for_new_unit = round(self.timing.mean_delay) + self.experience.mix.ages.size
        return max(self.sold.months_ahead, self.planned.months_ahead if self.planned else 0, for_new_unit)


class ClaimsAndCosts(NamedTuple):
    """The same amounts to come, counted in claims and in money."""

    claims: FutureAmounts
    costs: FutureAmounts


class ProjectedRows(NamedTuple):
    """Expected claims in some rows, such as the months ahead, with their gradients."""

    years: Array  # from `as_of` to the payment
    by_group: Array  # of claims and then of costs: the gradients by row, group and coefficient of the group's curve
    unseen: Array  # the claims and the costs at ages that no data has reached, and the claims beyond the product's own
    total: Gradients  # of the claims, with respect to the age-period-cohort model


class Projection:
    """Turns exposure into expected claims and costs, and weighted sums of those into amounts with errors."""

    def __init__(self, task: Task, fit: RateFit) -> None:
        self.task, self.fit, self.mix = task, fit, task.experience.mix
        self._by_cover: dict[Cover, tuple[PartCurves, Array]] = {}
        self.oldest = months_seen(task.experience.by_age)
        self.prices = task.cost.mean * self.mix.prices
        # Only the reserve's own months count, so that a scenario or a planned sale cannot move its bounds.
        self.jump_sd = PRIORS.jump_over_walk * fit.sd("period_walk", task.reserve_months - task.experience.origin - 1)
        has_curves = task.experience.has_own_shape and not task.prior
        self.unseen_wear = PRIORS.unseen_wear_with_curves if has_curves else PRIORS.unseen_wear
        if task.prior and task.experience.knows_its_parts:  # Its parts age as the lenders' do, at its own costs.
            self.mix = self.mix.with_shapes(task.prior.part_shapes, task.experience.by_age)
        elif task.prior and task.cost.source != "given":
            # Beyond its own ages, the cost of a claim changes as it does in the products that lend.
            own = np.log(np.maximum(self.mix.mean_price, 1e-9))
            change = task.prior.log_price[: own.size] - own
            known = min(self.oldest, int(task.prior.oldest))
            weights = task.experience.by_age[:known] * fit.rate[:known] + 1e-300
            change[known:] -= weights @ change[:known] / weights.sum()
            self.prices = self.prices * np.exp(np.where(np.arange(own.size) < known, 0.0, change))
            # A borrowed cost is a mean over the lenders' ages, and not over this product's own.
            self.prices *= (weights @ np.exp(task.prior.log_price[:known]) / weights.sum()) ** task.cost.borrowed

    def _under(self, cover: Cover) -> tuple[PartCurves, Array]:
        """The groups' curves and their covered rates under this cover."""
        if cover not in self._by_cover:
            self._by_cover[cover] = self.mix.curves.under_cover(cover.months), self.mix.rates(cover)
        return self._by_cover[cover]

    def rows(self, years: Array, cells: "_Cells", cover: Cover) -> tuple[ProjectedRows, Array]:
        """Add up the cells into rows that are paid after these `years`. Also return each cell's cost."""
        fit, mix, size = self.fit, self.mix, years.size
        (curves, rates), designs = self._under(cover), len(mix.curves.changes)
        priced, inflation = rates * self.prices[:, None], (1 + self.task.valuation.cost_inflation) ** years
        exposure, correction = padded(cells.exposure, mix.ages.size), fit.rate / mix.total
        periods = cells.months - self.task.experience.origin
        scaled = cells_of(cells.lots, periods, exposure * (rates.sum(axis=0) / mix.total)[cells.designs])
        _, lot_levels, period_levels = fit.levels
        exposure = exposure * correction * np.exp(lot_levels[cells.lots] + period_levels[periods])[:, None]
        by_row = added_rows(cells.rows * designs + cells.designs, exposure, size * designs)
        table = by_row.reshape(size, designs, mix.ages.size)
        own_later = mix.ages > self.oldest
        later = mix.ages > self.task.prior.oldest if self.task.prior else own_later
        kinds = (rates, later), (priced, later), (rates, own_later)
        by_group = np.array([curves.gradients(table, it) for it in (rates, priced)])
        unseen = np.array([np.einsum("rda,da->r", table, it.sum(axis=0) * ages) for it, ages in kinds])
        by_group[1], unseen[1] = by_group[1] * inflation[:, None, None], unseen[1] * inflation
        costs = np.vecdot(exposure, priced.sum(axis=0)[cells.designs]) * inflation[cells.rows]
        return ProjectedRows(
            years, by_group, unseen, fit.gradients(scaled, fit.expected(scaled), cells.rows, size)
        ), costs

    def months(self, triangle: Triangle, lot: int | None = None, from_age: float = 0) -> tuple[ProjectedRows, Array]:
        """The triangle's months ahead, and each lot's cost. With `lot`, all its units count as that lot of the fit."""
        years, (lots, months) = (np.arange(triangle.months_ahead) + 0.5) / 12, triangle.cells(0, triangle.months_ahead)
        share = ((np.arange(triangle.widths.size) + triangle.widths - from_age) / triangle.widths).clip(0, 1)
        found, cost_by_lot = [], np.zeros(triangle.lots.size)
        for block in np.array_split(np.arange(lots.size), lots.size * self.mix.ages.size // BLOCK + 1):
            own, at = lots[block], months[block]
            exposure = triangle.exposure(own, at) * share
            cells = _Cells(own if lot is None else np.full(own.size, lot), triangle.designs[own], at, at, exposure)
            rows, costs = self.rows(years, cells, self.task.cover)
            found.append(rows)
            cost_by_lot += np.bincount(own, costs, cost_by_lot.size)
        if len(found) == 1:
            return found[0], cost_by_lot
        _, by_group, unseen, totals = zip(*found, strict=True)
        total = Gradients(*(np.sum(part, axis=0) for part in zip(*totals, strict=True)))
        return ProjectedRows(years, np.sum(by_group, axis=0), np.sum(unseen, axis=0), total), cost_by_lot

    def new_unit(self, cover: Cover) -> ProjectedRows:
        """The months of age of one unit of the latest design that is sold today."""
        widths, delay = month_widths(cover.months), self.task.timing.mean_delay
        ages, latest = np.arange(widths.size), (self.task.sold.lots.size, len(self.mix.curves.changes) - 1)
        lots, designs = (np.full(ages.size, it) for it in latest)
        cells = _Cells(lots, designs, ages + round(delay), ages, np.diag(widths))
        return self.rows((ages + 0.5 + delay) / 12, cells, cover)[0]

    def unreported(self) -> ProjectedRows:
        """One row, for the failures that have happened but are not yet reported."""
        sold, first = self.task.sold, np.zeros(self.task.sold.lots.size, np.intp)
        cells = _Cells(np.arange(first.size), sold.designs, first, first, sold.unreported_exposure())
        return self.rows(np.array([self.task.timing.lag.mean / 12]), cells, self.task.cover)[0]

    def amounts(
        self, rows: ProjectedRows, weights: Array, delay_errors: Array, is_mean: Mask | bool = False
    ) -> ClaimsAndCosts:
        """Return weighted sums of the rows, with their errors. Each row of `weights` gives one sum.

        `delay_errors` weighs the rows into each sum's error from the delays. A sum that `is_mean` is an expected value,
        and so has no process variance. Four errors are correlated between products: the calendar effects to come, the
        curve at unseen ages, delays that were assumed, and the drift of costs.
        """
        cost, (claims, costs) = self.task.cost, rows.by_group[..., 0].sum(axis=2)
        assumed = "assumed" in (self.task.timing.shelf.source, self.task.timing.lag.source)
        found = []
        for is_cost, scale in enumerate((np.ones(claims.size), costs / np.maximum(claims, 1e-300))):
            by_group, priced = np.tensordot(weights, rows.by_group[is_cost], 1), weights * scale
            mean, (age, lot, period, squares) = priced @ claims, rows.total
            gradients = Gradients(priced @ age, priced @ lot, priced @ period, priced**2 @ squares)
            calendar = self.fit.factors[2].unseen_variance(gradients.period)
            fitting = (self.fit.variance(gradients) - calendar).clip(0) + self._mix_variance(by_group)
            unseen = weights @ rows.unseen[is_cost]
            extrapolated = self.extrapolated(rows, weights)
            delays = np.abs(delay_errors @ (scale * claims))
            independent = (1 - extrapolated**2) * fitting + (not assumed) * delays**2
            process, drift = priced**2 @ claims * ~np.asarray(is_mean), np.zeros(mean.size)
            if is_cost:
                process *= 1 + cost.dispersion
                independent += cost.log_variance * mean**2
                drift = priced @ (claims * rows.years) * _drift(cost, self.task.valuation.cost_inflation)
            curve = np.hypot(extrapolated * np.sqrt(fitting), self.task.shape_error * mean)
            correlated = np.array([np.sqrt(calendar), curve, assumed * delays, drift])
            wear, jump = self.unseen_wear * unseen, self.jump_sd * mean
            burst = np.log(self.task.experience.rise_with_bursts) * mean
            found.append(FutureAmounts(mean, process, independent, correlated, wear, jump**2, burst**2))
        return ClaimsAndCosts(*found)

    def _mix_variance(self, by_group: Array) -> Array:
        """The variance that the groups' curves add to what the fit of their sum has already."""
        if self.task.prior or not self.task.experience.has_own_shape:
            return np.zeros(len(by_group))
        variance = np.einsum("gsk,sgk->s", by_group.swapaxes(0, 1) @ self.mix.curves.covariance, by_group)
        return (variance - by_group[..., 0].sum(axis=1) ** 2 / self.mix.counts.sum()).clip(0)

    def extrapolated(self, rows: ProjectedRows, weights: Array) -> Array:
        """The share of each sum's claims that come at ages which the data has not reached."""
        return weights @ rows.unseen[0] / np.maximum(weights @ rows.by_group[0, ..., 0].sum(axis=1), 1e-300)

    def groups(self, months: ProjectedRows, whole: ClaimsAndCosts) -> ClaimsAndCosts:
        """Each group's whole amount. It has the relative errors of the `whole`, and those of its own curve."""
        found: list[FutureAmounts] = []
        for by_group, amounts in zip(months.by_group.sum(axis=1), whole, strict=True):
            shares = by_group[:, 0] / max(amounts.mean[0], 1e-300)
            own = np.einsum("gj,gjk,gk->g", by_group, self.mix.curves.covariance, by_group) * (1 - shares).clip(0)
            claims = np.maximum(months.by_group[0, :, :, 0].sum(axis=0), 1e-300)
            scaled = amounts.times(shares)
            process = by_group[:, 0] ** 2 / claims * (1 + (self.task.cost.dispersion if found else 0))
            found.append(
                scaled._replace(process_variance=process, independent_variance=scaled.independent_variance + own)
            )
        return ClaimsAndCosts(*found)


class _Cells(NamedTuple):
    """Cells to project: each one's lot, design and month, the row that it adds to, and its unit-months by age."""

    lots: Indices
    designs: Indices
    months: Indices
    rows: Indices
    exposure: Array


def _drift(cost: Cost, inflation: float) -> float:
    """Return the root mean square of the yearly difference between the costs' trend and `cost_inflation`.

    It is 0 for a cost that the caller gave.
    """
    if cost.source == "given":
        return 0.0
    trend_sd = PRIORS.cost_trend_sd
    weight = trend_sd**2 / (trend_sd**2 + cost.trend_error**2)
    return float(np.hypot(weight * (cost.trend - np.log1p(inflation)), trend_sd * np.sqrt(1 - weight)))
