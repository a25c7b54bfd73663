"""Warnings of matched records that no real fleet has. Each is a sign that a table was misread or sent by mistake."""

import numpy as np

from service.operations.warranty.reserves.reconciliation import TrackedRows
from service.operations.warranty.reserves.sales import NetSales
from service.reliability.types import Array, Indices, Mask

FEWEST_CLAIMS = 10
NEARLY_ALL = 0.9


def warn_of_implausible(rows: TrackedRows, sales: NetSales, sale: Indices | None, number: Array, cost: Array) -> None:
    """`sale`, `number` and `cost` have each claim's row of sales, its count, and its cost or NaN.

    `sale` is None where the claims name only their products.
    """
    counted = rows.used & (number > 0)
    if counted.sum() < FEWEST_CLAIMS:
        return
    if sale is not None:
        _warn_of_sales(rows, sales, counted, sale, number)
    _warn_of_costs(rows, counted, cost)


def _warn_of_sales(rows: TrackedRows, sales: NetSales, counted: Mask, sale: Indices, number: Array) -> None:
    units = sales.units * sales.rows.used
    claimed = np.bincount(sale[counted], number[counted], units.size)
    if (rows.days("date") == sales.rows.days("date")[sale])[counted].mean() > NEARLY_ALL:
        message = (
            "Nearly every claim is dated on the day of its own sale. Check that the sales and the claims are not the "
            "same table, and that the claims' date is not the date of sale."
        )
        rows.warn("claims_on_day_of_sale", message, "Send the claims with the days on which they were reported")
    elif np.minimum(claimed, units).sum() > 0.99 * units.sum():
        message = (
            "Every unit sold has a claim. If the sales list only the units that claimed, the claim rate is far too "
            "high, and the other units have no reserve."
        )
        sales.rows.warn("every_unit_claimed", message, "Send the sales of the units with no claim too")


def _warn_of_costs(rows: TrackedRows, counted: Mask, cost: Array) -> None:
    if (free := counted & (cost == 0)).sum() > counted.sum() / 2:
        message = (
            f"Most claims have a cost of 0: {rows.counted(free)}. They were treated as having cost nothing. The "
            "reserve is too low if the column holds what the customer was billed, or if 0 means that the cost is "
            "unknown."
        )
        rows.warn("mostly_zero_costs", message, "Send the claims with their costs, and leave unknown costs blank")
    charged, credited = cost[rows.used & (cost > 0)].sum(), -cost[rows.used & (cost < 0)].sum()
    if credited > charged / 2:
        message = (
            f"Rows with a negative cost subtract {credited:,.0f} from total costs of {charged:,.0f}. If those rows are "
            "amounts billed or recovered rather than corrections, the reserve is too low."
        )
        rows.warn("costs_mostly_credited", message, "Send the costs without what was billed or recovered")
