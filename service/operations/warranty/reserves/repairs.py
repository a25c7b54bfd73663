"""Units that came in for repair and were shipped back. A stock ledger shows each as a return and a new sale."""

import numpy as np

from service.operations.warranty.reserves.columns import Columns
from service.operations.warranty.reserves.reconciliation import TrackedRows
from service.reliability.types import Indices
from service.reliability.warranty.reserves import netting
from service.reliability.warranty.reserves.matching import Identifiers, keys_of


def leave_out_repairs(rows: TrackedRows, claims: Columns, products: Identifiers, serials: Identifiers) -> None:
    """Leave out the moves of repaired units, so that each keeps its first date of sale and gets no new cover."""
    if np.bincount(serials.sales + 1)[1:].max(initial=0) <= 1 or not (serials.claims >= 0).any():
        return
    count = int(products.sales.max()) + 1
    keys = keys_of(serials.sales, products.sales, count)
    keys[netting.batch_numbers(keys, products.sales, rows.quantity)] = -1
    claimed = keys_of(serials.claims, _products_claimed(products, serials), count)
    moves = netting.repair_moves(keys, rows.quantity, rows.days("date"), claimed, claims.members["date"])
    detail = (
        "The unit was shipped again around the time of a repair. It keeps its first date of sale, and gets no new "
        "cover."
    )
    more = " If it went to a new owner with a new warranty, give that sale another serial."
    rows.warn_left_out(rows.leave_out(moves, "repaired_unit", detail), more)


def _products_claimed(products: Identifiers, serials: Identifiers) -> Indices:
    """Return the product that each claim names, or else one that was sold under its serial."""
    sold = np.full(serials.sales.max() + 2, -1)
    sold[serials.sales] = products.sales
    return np.where(products.claims >= 0, products.claims, sold[serials.claims])
