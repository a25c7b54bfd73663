"""Signs that dated records are not the whole fleet up to `as_of`."""

from datetime import date

import numpy as np

from service.reliability.errors import Notice, Remedy
from service.reliability.types import Array, Indices

# Few products have so large a share returned.
NEARLY_ALL = 0.9
# A gap at the end is suspect if this many rows were due in it. A steady stream has such a gap once in a thousand times.
ROWS_DUE = 7
SHORTEST_GAP = 14  # days
RECENT_DAYS, RECENT_DATES = 90, 12


def claims_alone(came_back: np.ndarray, quantity: Array) -> list[Notice]:
    """Warn if nearly every unit came back, which suggests that the units without a return were not sent."""
    returned, units = quantity[came_back].sum(), quantity.sum()
    if not units or returned < NEARLY_ALL * units:
        return []
    which = "Every record has" if returned == units else "Nearly every record has"
    message = (
        f"{which} a return, so the data seems to hold only claims. Without the units that never came back, the fitted "
        "lives are far too short and almost no returns are forecast. Add a record for every unit sold, or send sales "
        "and claims to /v1/warranty/reserves."
    )
    return [
        Notice(
            "claims_alone", message, (Remedy("Send sales and claims as separate tables", path="/v1/warranty/reserves"),)
        )
    ]


def early_end(sold: Indices, returned: Indices, as_of: int) -> list[Notice]:
    """Warn if the records stop well before `as_of`. `sold` and `returned` are the ordinal days of those that
    have one.
    """
    if not returned.size:
        return []
    last_return, last_sale = int(returned.max()), int(sold.max())
    # Sales stop when a product is withdrawn, but its returns then go on.
    both_stop = abs(last_return - last_sale) <= 31 and _stops_early(np.append(sold, returned), as_of, 45)
    if not (both_stop or _stops_early(returned, as_of, SHORTEST_GAP)):
        return []
    last = date.fromordinal(max(last_return, last_sale) if both_stop else last_return)
    message = (
        f"The returns stop on {date.fromordinal(last_return)}, {as_of - last_return:,} days before the end of the "
        "history. That time was counted as having no returns, which lowers every forecast. If the export ends there, "
        f"set `as_of` to {last}."
    )
    return [Notice("records_end_early", message, (Remedy(f"End the history on {last}", {"as_of": str(last)}),))]


def _stops_early(days: Indices, as_of: int, shortest: int) -> bool:
    last = int(days.max())
    if (gap := as_of - last) < shortest:
        return False
    # Rows that are entered monthly, or in rare batches, always have long gaps between them.
    dates = np.bincount(last - days).nonzero()[0][:RECENT_DATES]
    if dates.size < 2 or gap <= 1.5 * np.diff(dates).max():
        return False
    window = max(RECENT_DAYS, gap)
    return bool((days > last - window).sum() * gap / window >= ROWS_DUE)
