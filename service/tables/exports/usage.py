"""Odometers, hour meters and limits on them, as people write them: `12,345 km`, `1.234 h`, or 999999 for unknown."""

import re
from typing import NamedTuple

import numpy as np

from service.operations.warranty.reserves.columns import LARGEST
from service.reliability.types import Array, Mask
from service.reliability.warranty.reserves.placeholders import NINES
from service.tables.column import Column
from service.tables.exports.amounts import bare_numbers
from service.tables.exports.export import Export
from service.tables.names import meaning, name_of
from service.tables.numbers import numbers_in
from service.tables.refusals import choose, quoted
from service.vocabulary import Cell

UNITS = ("km", "miles", "hours", "cycles")
DISTANCES = {"km": 1.0, "miles": 1.609344}  # in kilometres
_WORD = r"\pL+\.?"
_LEADING_NUMBER = re.compile(r"\D{0,6}?(\d+(?:[.,'’ ]\d{3}(?!\d))*)")


class UsageReadings(NamedTuple):
    values: Array  # NaN where there is none
    unit: str | None  # one of `UNITS`, if the table says


def unit_of(cell: Cell) -> str | None:
    found = meaning(cell, tuple(f"unit_{unit}" for unit in UNITS))
    return found and found.removeprefix("unit_")


def unit_named(title: str) -> str | None:
    """The unit in a column's name, if it has just one."""
    name = name_of(title)
    units = {unit_of(word) for word in (*name.words, *name.remark) if len(word) > 1 or word == "h"} - {None}
    return units.pop() if len(units) == 1 else None


def typical_high(export: Export, column: int) -> float:
    """Roughly the 90th percentile of a column's readings, or 0 if it mostly holds something else."""
    profile = export.profile(column)
    found = [match[1] for text in profile.filled if (match := _LEADING_NUMBER.match(text))]
    if 2 * len(found) <= len(profile.filled) or profile.dated:
        return 0.0
    sizes = np.array([float(re.sub(r"\D", "", text)[:20]) for text in found])
    sizes = sizes[(sizes > 0) & ~np.isin(sizes, NINES)]
    return float(np.quantile(sizes, 0.9)) if sizes.size else 0.0


def read_usage(claims: Export) -> UsageReadings | None:
    """The claims' readings, with all distances in one unit."""
    if (column := claims.column("usage")) is None:
        return None
    values, units = _readings(claims)
    title, is_merged = claims.column_names["usage"], len(claims.roles["usage"]) > 1
    counted = claims.kept & ~np.isnan(values)
    values[_of_rarer_kind(claims, column, units, counted)] = np.nan
    counts = {unit: int((counted & (units == UNITS.index(unit))).sum()) for unit in DISTANCES}
    if not any(counts.values()):
        return UsageReadings(values, claims.options.usage_unit)
    commonest = max(counts, key=counts.__getitem__)
    unit = claims.options.usage_unit or commonest
    if (all(counts.values()) or is_merged) and not claims.options.usage_unit:
        option = f"{claims.options.prefix}usage_unit"
        message = (
            f"`{title}` gave {counts['km']:,} readings in km and {counts['miles']:,} in miles. All were "
            f"converted to {unit}, and a `usage_limit` that states no unit is assumed to be in {unit} too."
        )
        claims.warn("usage_converted", message, choose(f"Choose the unit with `{option}`.", option, DISTANCES))
    bare, assumed = int((counted & (units < 0)).sum()), commonest
    if bare > counts[commonest]:  # People write the unit where it is not the usual one.
        assumed = unit
    if bare > 0.05 * counted.sum() and not all(counts.values()):
        message = f"`{claims.name(column)}` has {bare:,} readings that state no unit. They were read as {assumed}."
        claims.warn("usage_converted", f"{message} If that is wrong, write the unit after each reading.")
    return UsageReadings(_converted(values, np.where(units < 0, UNITS.index(assumed), units), unit), unit)


def is_in_other_unit(claims: Export, column: int, other: int) -> bool:
    """Whether the two columns are one odometer, in km and in miles. `Miles to dealer` is not `Odometer km`."""
    titles = claims.name(column), claims.name(other)
    if set(map(unit_named, titles)) != DISTANCES.keys():
        return False
    first, second = ([word for word in name_of(title).words if not unit_of(word)] for title in titles)
    return first == second


def _readings(claims: Export) -> tuple[Array, np.ndarray]:
    """Each row's reading and its unit, from the first of the columns of usage that has one."""
    columns = claims.roles["usage"]
    values, units = np.full(claims.size, np.nan), np.full(claims.size, -1)
    placeholders = {}
    for column in columns:
        own, own_units = _stated(claims, column, None if columns[1:] else claims.column("usage_unit"))
        placeholders[column] = (own == 0) | np.isin(own, NINES)
        taken = np.isnan(values) & ~placeholders[column]
        values[taken], units[taken] = own[taken], own_units[taken]
    for column, rows in placeholders.items():
        reason = "is a placeholder for a missing reading"
        claims.warn_of_blanked(column, rows & np.isnan(values), "placeholder_readings", reason)
    return values, units


def read_limits(products: Export, unit: str | None) -> Array:
    """Each product's limit on usage, in the `unit` of the claims' readings. It is NaN where there is no limit."""
    values, units = _stated(products, products.roles["usage_limit"][0], None)
    values[(values == 0) | np.isin(values, NINES[1:])] = np.nan
    return _converted(values, units, unit)


def _converted(values: Array, units: np.ndarray, unit: str | None) -> Array:
    factors = np.ones(values.size)
    for other, size in DISTANCES.items() if unit in DISTANCES else ():
        factors[units == UNITS.index(other)] = size / DISTANCES[str(unit)]
    return np.minimum(values * factors, LARGEST)


def _stated(export: Export, column: int, unit_column: int | None) -> tuple[Array, np.ndarray]:
    """Each row's number, and its unit as a place in `UNITS` or -1. A cell that cannot be read is NaN."""

    def place(unit: str | None) -> int:
        return UNITS.index(unit) if unit else -1

    bare, words = bare_numbers(export.cells(column), _WORD)
    values, units = _numbers(export, column, bare), np.full(export.size, place(unit_named(export.name(column))))
    for cells in (None if unit_column is None else export.cells(unit_column), words):
        if cells is not None:
            own = cells.map(lambda cell: place(unit_of(cell)), int)
            units = np.where(own < 0, units, own)
            if cells is words:
                values[(own < 0) & ~words.empty] = np.nan
    unread = ~((values >= 0) & (values <= LARGEST))
    values[unread] = np.nan
    rows = np.flatnonzero(unread := unread & export.filled(column))
    unread[rows] = ~export.cells(column).take(rows).where(lambda cell: meaning(cell, ("no_limit",)))
    export.warn_of_blanked(column, unread, "cells_ignored", "is not a distance or a number of hours")
    return values, units


def _numbers(export: Export, column: int, cells: Column) -> Array:
    """A mark before three digits parts thousands, unless many other cells show that it is the decimal mark."""
    readings = {mark: numbers_in(cells, mark) for mark in ("point", "comma")}
    if export.options.decimal:
        return readings[export.options.decimal]
    point, comma = readings.values()
    counts = {mark: int(np.isfinite(values).sum()) for mark, values in readings.items()}
    if 2 * abs(counts["point"] - counts["comma"]) > (np.abs(point - comma) > 0).sum():
        return readings[max(counts, key=counts.__getitem__)]
    usual = export.table.settings.get("decimal", "point")
    values = np.fmax(point, comma)
    if (doubtful := export.kept & (values > readings[usual])).any():
        row = int(doubtful.argmax())
        message = (
            f"In `{export.name(column)}`, {quoted(cells[row])} was read as {values[row]:.0f}. Similar numbers were "
            "read in the same way."
        )
        export.warn("decimal_assumed", message, export.when(f"it is {readings[usual][row]:g}", decimal=usual))
    return values


def _of_rarer_kind(claims: Export, column: int, units: np.ndarray, counted: Mask) -> Mask:
    """The readings in hours where most of a product's are distances, and the other way round."""
    kinds, stated = np.maximum(units, len(DISTANCES) - 1), counted & (units >= 0)
    if not stated.any() or np.ptp(kinds[stated]) == 0:
        return np.zeros(claims.size, bool)
    product = claims.column("product")
    groups = np.zeros(claims.size, np.intp) if product is None else claims.cells(product).codes.astype(np.intp)
    counts = np.bincount((groups * len(UNITS) + kinds)[stated], minlength=(groups.max() + 1) * len(UNITS))
    rarer = stated & (kinds != counts.reshape(-1, len(UNITS)).argmax(1)[groups])
    claims.warn_of_blanked(
        column, rarer, "mixed_usage", "is in a unit that cannot be converted to that of most other readings"
    )
    return rarer
