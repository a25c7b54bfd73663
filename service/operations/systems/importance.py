"""The rows of `importance`, in a system's reliability or its availability."""

from typing import Annotated, Any, TypeVar

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.schemas.fields import LARGEST_WHOLE
from service.operations.schemas.results import rows_of
from service.reliability.systems.diagram import Diagram, Node
from service.reliability.systems.standby import Standby
from service.reliability.types import Array


class SystemMember(JsonObject):
    pointer: Annotated[str, "A JSON Pointer to the place of this part or block in the request."]
    name: str | None
    kind: Annotated[
        str, "What this entry describes: `part`, or `block` for a standby block or a block that has a name."
    ]
    copies: Annotated[float, "The number of copies in the whole system. The other figures are for one copy."]
    criticality: float | None  # each route describes its own


MemberT = TypeVar("MemberT", bound=SystemMember)


def ranked_members(kind: type[MemberT], diagram: Diagram[Any], weight: Array, **columns: Array) -> list[MemberT]:
    """List the parts and named blocks by falling `weight` times copies. `columns` has the members that `kind` adds."""
    copies, nodes = diagram.copies(), diagram.nodes
    rows = [row for row in np.argsort(-weight * copies, kind="stable").tolist() if _is_listed(nodes[row])]
    return rows_of(
        kind,
        pointer=[nodes[row].pointer for row in rows],
        name=[nodes[row].name for row in rows],
        kind=["block" if nodes[row].members or isinstance(nodes[row].part, Standby) else "part" for row in rows],
        copies=[int(number) if number <= LARGEST_WHOLE else number for number in copies[rows].tolist()],
        **{name: column[rows] for name, column in columns.items()},
    )


def _is_listed(node: Node[Any]) -> bool:
    return not node.members or node.name is not None
