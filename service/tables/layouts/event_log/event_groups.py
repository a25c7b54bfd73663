"""`group_by` on a kind of event, such as a failure code. Each group keeps every system, with its whole watch."""

from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np

from service.operations.problems import check_limit
from service.reliability.types import Indices
from service.tables.layout import Contents
from service.tables.layouts.event_log.event_kinds import chooses_events
from service.tables.layouts.event_log.events import EVENT, OTHER
from service.tables.layouts.event_log.log import Log
from service.tables.layouts.event_log.systems import Built
from service.tables.options import NO_COLUMN
from service.tables.refusals import Advice, refuse
from service.vocabulary import BLANK


def contents(log: Log, build: Callable[[Log, Indices], Built]) -> Contents:
    table = log.table
    index = table.header.find(table.options.group_by, "group_by") if table.options.group_by else None
    if index is None or not chooses_events(table, index):
        if index is not None and table.options.fleet_size:
            raise refuse(
                "`fleet_size` cannot be used with `group_by`, because the groups of the systems that it adds are not "
                "known. Choose one group with `where` instead."
            )
        return Contents(partial(build, log))
    events, every_row = (log.kinds == EVENT).nonzero()[0], np.arange(table.size)
    labels = table.labels(index).take(events).recoded(lambda label: label or BLANK)
    check_limit("batch", labels.variety, "groups")
    check_limit("rows", labels.variety * table.size, "rows, counted once for each kind of event")
    table.warn_of_alike(index, labels)
    own_rows = table.when("each group should have only its own rows", mode_column=NO_COLUMN)
    table.warn(
        "systems_kept",
        f"`{table.header.name(index)}` was read as the kind of event, so each result keeps every system.",
        Advice() if index == table.header.totals_column else own_rows,
    )

    def build_group(rows: Indices) -> Built:
        table.check(every_row)
        own = copy(log)
        own.kinds = np.where(log.kinds == EVENT, OTHER, log.kinds)
        own.kinds[rows] = EVENT
        return build(own, every_row)

    return Contents(build_group, {str(label): events[rows] for label, rows in labels.groups().items()})
