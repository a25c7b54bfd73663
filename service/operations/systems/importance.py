"""The rows of `importance`, in a system's reliability or its availability."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from marshmallow import Schema

from service.operations.legacy import Result, results
from service.operations.schemas.fields import LARGEST_WHOLE
from service.reliability.systems.diagram import Diagram, Node
from service.reliability.systems.standby import Standby
from service.reliability.types import Array


class MemberSchema(Schema):
    pointer = results.text("Its place in the request.", required=True)
    name = results.text(allow_none=True, required=True)
    kind = results.text("`part`, or `block` for a standby block or one that has a name.", required=True)
    copies = results.number("How many the whole system holds. The other figures are for one.", required=True)


def ranked_members(diagram: Diagram[Any], columns: Mapping[str, Array], weight: Array) -> list[Result]:
    """A row of MemberSchema and `columns` for each part and named block, by falling `weight` times copies."""
    copies, nodes = diagram.copies(), diagram.nodes
    rows = [row for row in np.argsort(-weight * copies, kind="stable").tolist() if _is_listed(nodes[row])]
    return results.rows_of(
        {
            "pointer": [nodes[row].pointer for row in rows],
            "name": [nodes[row].name for row in rows],
            "kind": ["block" if nodes[row].members or isinstance(nodes[row].part, Standby) else "part" for row in rows],
            "copies": [int(number) if number <= LARGEST_WHOLE else number for number in copies[rows].tolist()],
            **{name: column[rows] for name, column in columns.items()},
        }
    )


def _is_listed(node: Node[Any]) -> bool:
    return not node.members or node.name is not None
