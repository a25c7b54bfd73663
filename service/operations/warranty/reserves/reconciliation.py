"""The reconciliation of a table: every row that was read is either used, or left out for a stated reason."""

import numpy as np

from service.operations.warranty.reserves.columns import Columns, LeftOut
from service.operations.warranty.reserves.result import LeftOutReason, TableReconciliation
from service.reliability.errors import Notice, Remedy
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.months import Days

EXAMPLES = 10


class TrackedRows:
    """The sales or the claims of a request, with the rows that are still in use and the warnings about them."""

    def __init__(self, name: str, columns: Columns) -> None:
        self.name, self.columns = name, columns
        self.quantity: Array = np.nan_to_num(columns.members.get("quantity", np.ones(len(columns))), nan=1.0)
        self.cost: Array | None = columns.members.get("cost")
        self.used: Mask = np.ones(len(columns), bool)
        self.left_out = list(columns.left_out)
        self.notices: list[Notice] = []

    def days(self, member: str) -> Days:
        """A column of dates, which is all NaT if the table lacks it."""
        days = self.columns.members.get(member)
        return np.full(len(self.columns), "NaT", "datetime64[D]") if days is None else days

    def leave_out(self, entries: Mask, reason: str, detail: str) -> LeftOut | None:
        """Stop using these entries. One that is left out already keeps its first reason."""
        entries = entries & self.used
        if not entries.any():
            return None
        self.used &= ~entries
        cost = None if self.cost is None else float(np.nansum(self.cost[entries]))
        rows = self.columns.rows[entries]
        self.left_out.append(LeftOut(reason, detail, rows, float(self.quantity[entries].sum()), cost))
        return self.left_out[-1]

    def warn(self, code: str, message: str, remedy: str = "") -> None:
        """`remedy` says what to change in this table, if that would settle the warning."""
        self.notices.append(Notice(code, message, (Remedy(remedy, ask=self.name),) if remedy else ()))

    def warn_left_out(self, entry: LeftOut | None, more: str = "", remedy: str = "") -> None:
        if entry:
            count = f"{len(entry.rows):,} of the {self.name} {'was' if len(entry.rows) == 1 else 'were'}"
            self.warn(entry.reason, f"{count} left out ({self.where(entry.rows)}). {entry.detail}{more}", remedy)

    def where(self, rows: Indices) -> str:
        """The first few of these rows, for a message."""
        listed = ", ".join(map(str, np.unique(rows)[:3].tolist())) + (", ..." if len(rows) > 3 else "")
        one, several = ("index", "indexes") if self.columns.file_rows is None else ("row", "rows")
        return f"{several if ',' in listed else one} {listed}"

    def counted(self, entries: Mask) -> str:
        """The number of these entries and their first few rows, for a message."""
        return f"{entries.sum():,} ({self.where(self.columns.rows[entries])})"

    def reconciliation(self) -> TableReconciliation:
        """A file's row that holds several serials is counted once, and as used if any of them is."""
        rows = self.columns.rows
        last = max(int(np.max(some, initial=0)) for some in [rows, *(entry.rows for entry in self.left_out)])
        counted = np.zeros(last + 1, bool)
        counted[rows[self.used]] = True
        used, reasons = int(counted.sum()), []
        for reason, detail, entries, quantity, cost in self.left_out:
            own = np.unique(np.asarray(entries, np.intp))
            new, first = int((~counted[own]).sum()), own[:EXAMPLES].tolist()
            reasons.append(
                LeftOutReason(reason=reason, detail=detail, rows=new, quantity=quantity, cost=cost, first_rows=first)
            )
            counted[own] = True
        read = int(counted.sum())
        return TableReconciliation(read=read, used=used, left_out=read - used, reasons=reasons)
