"""Stresses that are written with their unit in each cell, as `85 °C` and `35V` are."""

import re

from service.tables.names import name_of
from service.tables.profiles import ColumnProfile
from service.tables.refusals import quoted
from service.tables.table import MOST_ODD_CELLS
from service.tables.unused import UnusedColumns
from service.vocabulary import PATTERNS, Cell, folded

_WITH_UNIT = re.compile(r"([+-]?\d[\d.,]*) ?(\D{1,20})")
# `folded` has turned the ordinal sign, which is often typed for the degree sign, into an `o`.
_DEGREES = re.compile(r"(?:[°o]|deg(?:rees?)?\.?)? ?(c|f|k|celsius|fahrenheit|kelvin|)")
_SCALES = {"c": "celsius", "f": "fahrenheit", "k": "kelvin"}
_OTHER_UNITS = re.compile(r"[mk]?v(?:dc|ac)?|volts?|m?a|[km]?pa|psi|bar|k?n|k?w|k?hz|rpm|% ?(?:rh)?")


def _split(cell: Cell) -> tuple[Cell, str | None]:
    """The cell without its unit, and that unit."""
    if found := _WITH_UNIT.fullmatch(folded(cell)[:60]):
        if degrees := _DEGREES.fullmatch(found[2]):
            return found[1], _SCALES.get(degrees[1][:1], "degrees")
        if _OTHER_UNITS.fullmatch(found[2]):
            return found[1], found[2]
    return cell, None


def has_units(profile: ColumnProfile) -> bool:
    """Whether its values are stresses with units. Without a telling name, `5k` and `2A` are more likely labels."""
    is_named = any(PATTERNS[kind].search(profile.name.whole) for kind in ("temperature", "other_stress"))
    marked = [text for text in profile.distinct if _split(text)[1] and (is_named or re.search("[°ov]|deg", text))]
    return 2 * len(marked) > len(profile.distinct)


def remove_units(unused: UnusedColumns, index: int, relation: object) -> None:
    """Leaves plain numbers in the column. From then on, a column of degrees counts as named for their scale."""
    cells = unused.table.column(index)
    if cells.variety > MOST_ODD_CELLS:
        return
    examples = {unit: cell for cell in reversed(cells.distinct) if (unit := _split(cell)[1])}
    if len(examples) > 1:
        first, second = sorted(examples.values(), key=cells.index)[:2]
        message = f"{quoted(second)} is not in the same unit as {quoted(first)}. Write every stress in one unit."
        raise unused.table.refuse(cells.index(second), index, message)
    for unit in examples:
        if unit == "kelvin" and relation != "arrhenius":  # `5k` may be 5,000.
            return
        unused.replace(index, cells.recoded(lambda cell: _split(cell)[0]))
        if unit in _SCALES.values():
            unused.at(index).name = name_of(f"temperature ({unit})")
