"""The text of the query option `where`, such as `Test=HTOL,THB;Lot!=7`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from service.tables.refusals import ask, quoted, refuse

MOST_CONDITIONS, MOST_VALUES = 20, 1_000
_QUOTED = r'\s*"(?:[^"]|"")*+"\s*'
_COLUMN = re.compile(rf"({_QUOTED}|(?:[^=;!]|!(?!=))++)(!?=)")
_VALUE = re.compile(rf"({_QUOTED}|[^,;]*+)([,;]|\Z)")


class RowCondition(NamedTuple):
    """A row meets it if its cell in the column is one of the values, or, where it is negated, none of them."""

    column: str
    values: tuple[str, ...]
    is_negated: bool = False

    def __str__(self) -> str:
        return f"{_written(self.column)}{'!=' if self.is_negated else '='}{','.join(map(_written, self.values))}"


def written(conditions: Iterable[RowCondition]) -> str:
    return ";".join(map(str, conditions))


def read_conditions(text: str, option: str) -> tuple[RowCondition, ...]:
    conditions: list[RowCondition] = []
    text, position = text.strip(), 0
    while position < len(text):
        head = _COLUMN.match(text, position)
        if not head or head[1].endswith(("<", ">")):
            message = f"`{option}` must be like `Test=HTOL,THB` or `Lot!=7`, not {quoted(text[position:])}."
            raise refuse(message, ask("", option))
        values, position, separator = list[str](), head.end(), ","
        while separator == "," and (value := _VALUE.match(text, position)):
            values.append(_unquoted(value[1]))
            position, separator = value.end(), value[2]
        conditions.append(RowCondition(_unquoted(head[1]), tuple(values), head[2] == "!="))
        if len(conditions) > MOST_CONDITIONS or len(values) > MOST_VALUES:
            raise refuse(f"`{option}` may have {MOST_CONDITIONS} conditions, each with {MOST_VALUES:,} values.")
    return tuple(conditions)


def _unquoted(text: str) -> str:
    return text.strip()[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, text) else text.strip()


def _written(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search('[,;=!<>"]', text) else text
