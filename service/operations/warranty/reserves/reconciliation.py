"""The account of every row: read, and then either used or left out for a stated reason."""

from dataclasses import dataclass, field

import numpy as np

from service.operations.legacy import Result
from service.operations.warranty.reserves.columns import Columns, LeftOut
from service.reliability.types import Array, Indices, Mask

EXAMPLES = 10


@dataclass(eq=False)
class Account:
    columns: Columns
    quantity: Array
    cost: Array | None = None
    left_out: list[LeftOut] = field(init=False)
    used: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.left_out, self.used = list(self.columns.left_out), np.ones(len(self.columns), bool)

    def leave_out(self, entries: Mask, reason: str, detail: str) -> LeftOut | None:
        """An entry is left out for the first reason that it meets."""
        entries = entries & self.used
        if not entries.any():
            return None
        self.used &= ~entries
        cost = None if self.cost is None else float(np.nansum(self.cost[entries]))
        self.left_out.append(
            LeftOut(reason, detail, self.columns.rows[entries], float(self.quantity[entries].sum()), cost)
        )
        return self.left_out[-1]

    def where(self, rows: Indices) -> str:
        """The first few rows, for a message."""
        listed = ", ".join(map(str, np.unique(rows)[:3].tolist())) + (", ..." if len(rows) > 3 else "")
        return f"{'index' if self.columns.file_rows is None else 'row'} {listed}"

    def json(self) -> Result:
        """A file's row that holds several serials is counted once, and as used if any of them is."""
        rows = self.columns.rows
        counted = np.zeros(
            1 + max(int(np.max(some, initial=0)) for some in [rows, *(e.rows for e in self.left_out)]), bool
        )
        counted[rows[self.used]] = True
        used, reasons = int(counted.sum()), []
        for entry in self.left_out:
            own = np.unique(np.asarray(entry.rows, np.intp))
            reasons.append(
                {
                    "reason": entry.reason,
                    "detail": entry.detail,
                    "rows": int((~counted[own]).sum()),
                    "quantity": entry.quantity,
                    "cost": entry.cost,
                    "first_rows": own[:EXAMPLES].tolist(),
                }
            )
            counted[own] = True
        read = int(counted.sum())
        return {"read": read, "used": used, "left_out": read - used, "reasons": reasons}
