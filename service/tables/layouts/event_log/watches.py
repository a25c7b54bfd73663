"""What the query says of the watch: which events it leaves out, and how many systems it adds that had none."""

from dataclasses import replace

import numpy as np

from service.operations.problems import check_limit
from service.operations.repairable.fleet_field import FleetColumns
from service.reliability.types import Mask
from service.tables.refusals import ask, quoted, refuse
from service.tables.table import Table


def warn_of_unwatched(table: Table, outside: Mask, option: str) -> None:
    if count := int(outside.sum()):
        side = "before" if option == "watch_start" else "after"
        table.settings[f"events_{side}_watch"] = count
        message = f"Rows of events {side} `{option}` were left out: {count:,}. Their systems still count."
        table.warn("events_outside_watch", message)


def with_unlisted_systems(table: Table, fleet: FleetColumns, start: float, end: float) -> FleetColumns:
    """The fleet, made up to `fleet_size` with systems that were watched from age `start` to `end` and had no event."""
    text, listed = str(table.options.fleet_size), len(fleet.ids)
    if not text.isdecimal() or len(text) > 12 or int(text) < listed:
        message = f"`fleet_size` must be a whole number, at least the log's {listed:,} systems, not {quoted(text)}."
        raise refuse(message, ask("", "fleet_size"))
    check_limit("rows", int(text), "systems")
    if not (added := int(text) - listed):
        return fleet
    if not end > start:
        advice = ask("Give {} and {}.", "watch_start", "watch_end")
        raise refuse("The systems that `fleet_size` adds need an observation period that ends after it starts.", advice)
    if fleet.group is not None:
        advice = table.when("the groups should not be compared", group_column="none")
        raise refuse(
            "`fleet_size` cannot be used with groups, because the groups of the systems that it adds are not known.",
            advice,
        )
    table.settings["systems_added"] = added
    starts, ends = np.append(fleet.start, np.full(added, start)), np.append(fleet.end, np.full(added, end))
    return replace(fleet, ids=[*fleet.ids, *[None] * added], start=starts, end=ends)
