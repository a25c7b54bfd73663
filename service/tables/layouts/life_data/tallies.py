"""Rows that say how many units failed, beside how many were inspected, at risk or suspended."""

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.tables.layouts.life_data.ages import Lives
from service.tables.layouts.life_data.roles import TALLIES
from service.tables.numbers import Numbers
from service.tables.profiles import OPEN_END
from service.tables.refusals import Advice
from service.tables.table import Table
from service.vocabulary import MISSING


class Tallies:
    def __init__(self, table: Table, numbers: Numbers) -> None:
        self.table, self.columns = table, table.header.columns
        blank = {role: MISSING if role in ("failed", "suspended") else () for role in TALLIES if role in self.columns}
        self.counts = {role: np.nan_to_num(numbers.counts(self.columns[role], blank[role])) for role in blank}
        if "time" in self.columns:
            self.start = self.end = numbers.measures(self.columns["time"])
        else:
            self.start = np.nan_to_num(numbers.measures(self.columns["start"], MISSING))
            self.end = numbers.measures(self.columns["end"], OPEN_END)
            unbounded = np.isnan(self.end) & (self.counts["failed"] > 0)
            table.fault(unbounded, self.columns["end"], "A failure needs an end age, not {}.")
            self.end = np.where(np.isnan(self.end), self.start, self.end)
        self.total = next((role for role in ("inspected", "at_risk") if role in self.columns), None)
        if self.total:
            message = f"{{}} is more than `{table.header.name(self.columns[self.total])}`."
            table.fault(self.counts["failed"] > self.counts[self.total], self.columns["failed"], message)
        elif "suspended" not in self.columns:
            message = "The table counts failures and no survivors, so every unit was assumed to have failed."
            table.warn("all_failures_assumed", message)

    def lives(self, rows: Indices) -> Lives:
        start, end, failed = self.start[rows], self.end[rows], self.counts["failed"][rows]
        # The rows of one sample follow each other in order of age.
        follows = np.append(False, np.diff(end) > 0)
        how = self._inspections(rows, follows)
        if how and "time" in self.columns:
            start = np.where(follows & (how != "once"), np.roll(end, 1), 0)
        if not how and follows[1:].all() and (left := self._survivors_so_far(rows)) is not None:
            suspended = left - np.append((left + failed)[1:], 0)
        elif self.total is None:
            suspended = self.counts["suspended"][rows] if "suspended" in self.counts else np.zeros(rows.size)
        else:
            total = self.counts[self.total][rows]
            if how in (None, "repeated") and follows[1:].all() and not np.ptp(total) and failed[:-1].any():
                total = self._survivors_of_fleet(total, failed)
            suspended = total - failed
            if how != "once":
                staying = total - (np.roll(failed, 1) if how == "cumulative" else 0)
                suspended = suspended - np.roll(np.where(follows, staying, 0), -1)
        if how == "cumulative":
            failed = failed - np.where(follows, np.roll(failed, 1), 0)
        self._check(rows, failed < 0, "failed", "A cumulative count cannot fall.")
        self._check(rows, suspended < 0, self.total, "The next row has more units than remain after this one.")
        both = Lives(
            np.tile(rows, 2),
            np.append(start, end),
            np.append(end, np.full(end.size, np.inf)),
            np.append(failed, suspended),
        )
        return both.take(np.append(failed, suspended).nonzero()[0])

    def _survivors_so_far(self, rows: Indices) -> Array | None:
        """The units left after each row, if a column falls by each row's failures and so counts survivors."""
        role, failed = self.total or "suspended", self.counts["failed"][rows]
        if role not in self.counts or rows.size < 3 or not failed[:-1].any():
            return None
        left, title = self.counts[role][rows], self.table.header.name(self.columns[role])
        lost = -np.diff(left)
        if role == "suspended":
            is_running = (lost == failed[1:]).all() or ("surviv" in title.lower() and (lost >= failed[1:]).all())
            if not is_running or role in self.table.options.columns:
                return None
        elif (lost != failed[1:]).any() or (lost == failed[:-1]).all():
            return None
        message = f"`{title}` was read as the units left after each row's failures."
        advice = self.table.when("each row counts the units removed at that age", suspended_column=self.columns[role])
        self.table.warn("column_assumed", message, advice if role == "suspended" else Advice())
        return left

    def _survivors_of_fleet(self, fleet: Array, failed: Array) -> Array:
        title = self.table.header.name(self.columns[str(self.total)])
        self.table.warn(
            "inspections_assumed",
            f"`{title}` never changes, so it was read as the number of units at the start. Each row's failures were "
            "read as new since the previous row.",
            self.table.when("they are a running total", inspections="cumulative"),
        )
        return fleet - (failed.cumsum() - failed)

    def _inspections(self, rows: Indices, follows: Mask) -> str | None:
        """How the units were inspected, or None where the failures came at the rows' own ages."""
        how = self.table.options.inspections
        if how is None and self.total == "inspected":
            how = self._evident(self.counts["inspected"][rows], rows, follows)
        if how:
            self.table.settings["inspections"] = how
        return how

    def _evident(self, inspected: Array, rows: Indices, follows: Mask) -> str:
        failed = self.counts["failed"][rows]
        left = inspected - failed - (self.counts["suspended"][rows] if "suspended" in self.counts else 0)
        later, before = inspected[follows], np.roll(left, 1)[follows]
        if "time" not in self.columns or (later.size and (later == before).all() and failed[:-1].any()):
            message = "The same units were assumed to be inspected repeatedly."
            self.table.warn(
                "inspections_assumed", message, self.table.when("each row has different units", inspections="once")
            )
            return "repeated"
        rising = (later == np.roll(inspected, 1)[follows]).all() and (failed >= np.roll(failed, 1))[follows].all()
        if later.size and (rising or (later <= before).all()):
            again = "cumulative" if rising else "repeated"
            advice = self.table.when("the same units were inspected again", inspections=again)
            self.table.warn(
                "inspections_assumed", "Each row was read as a different set of units, inspected once.", advice
            )
        return "once"

    def _check(self, rows: Indices, wrong: Mask, role: str | None, message: str) -> None:
        if role and wrong.any():
            raise self.table.refuse(int(rows[wrong.argmax()]), self.columns[role], message)
