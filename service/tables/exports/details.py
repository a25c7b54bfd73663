"""The columns that a reserve can do without: parts, readings, campaign marks, build dates and attributes.

They are sought last, among the columns that are left over, so they never take a column that the reserve needs.
"""

import re
from collections.abc import Callable

import numpy as np

from service.operations.warranty.reserves.codes import groups_of
from service.tables.exports.attributes import assign_attributes
from service.tables.exports.campaigns import BARE_CAMPAIGN, find_campaigns
from service.tables.exports.export import SAMPLED, Export
from service.tables.exports.links import ProductNames
from service.tables.exports.roles import rank
from service.tables.exports.statuses import is_mark
from service.tables.exports.usage import DISTANCES, is_in_other_unit, typical_high, unit_named, unit_of
from service.tables.names import PREFIXED_RANK, hinted
from service.tables.options import NO_COLUMN
from service.tables.profiles import subsample
from service.tables.refusals import names
from service.tables.roles import IN_PART

# Nine in ten repairs take fewer hours of labour than this, and nine in ten call-outs a shorter journey.
MOST_LABOUR, LONGEST_JOURNEY = 50, 600
# The places, among a role's lists in the vocabulary, of the names that leave room for doubt.
_PLAIN_PART, _PART_OR_PRODUCT = 2, 3
_MILEAGE, _VAGUE_USAGE = 1, 2
_MONEY = re.compile(r"\D{0,3}\d+[.,]\d\d?\D{0,3}")


def find_details(sales: Export, claims: Export) -> None:
    """Gives these roles to columns of both tables. The columns that link the tables must be settled first."""
    _find_build_date(sales)
    assign_attributes(sales)
    if claims.kept.any():
        if claims.is_joined:
            _take_from_sales(sales, claims)
        _name_build_dates_of_claims(sales, claims)
        _find_part(sales, claims)
        _find_usage(claims)
        find_campaigns(sales, claims)


def _candidates(export: Export, role: str) -> dict[int, int]:
    """The unused columns that are named for a role, best first, with their ranks. None, if the query settles it."""
    ranks = {column: rank(export.kind, role, export.name(column)) for column in export.unused}
    named = {column: found for column, found in ranks.items() if found is not None and export.sample(column)}
    if role in export.options.columns:
        export.passed_over += [column for column in named if named[column] < IN_PART]
        return {}
    return dict(sorted(named.items(), key=lambda pair: (pair[1] >= IN_PART, pair[1] % PREFIXED_RANK, pair[1])))


def _choose(export: Export, role: str, columns: list[int], holds: str, differs: Callable[[int], bool]) -> None:
    """Gives the role to the first column, and names those of the others that would give another result."""
    export.assign(role, columns[0])
    export.passed_over += columns[1:]
    if rivals := list(filter(differs, columns[1:])):
        message = (
            f"`{export.name(columns[0])}` was read as {holds}. It was chosen over {names(map(export.name, rivals))}."
        )
        export.warn("column_chosen", message, export.choose("Choose with {}.", role, [columns[0], *rivals]))


def _find_build_date(sales: Export) -> None:
    ranks = _candidates(sales, "build_date")
    if dated := [column for column in ranks if sales.profile(column).may_be_dates]:
        _choose(sales, "build_date", dated, "the build dates", lambda column: True)
    elif ranks:
        titles, advice = names(map(sales.name, ranks)), sales.when("that is right", build_date_column=NO_COLUMN)
        message = f"Not used: {titles}. A date of build needs a month and a year in one cell, as in 2025-03."
        sales.warn("column_ignored", message, advice)
        sales.passed_over += ranks


def _name_build_dates_of_claims(sales: Export, claims: Export) -> None:
    """Months of build are compared by their rates of claims, which takes the dates of the units with no claim too."""
    ranks = {column: rank("sales", "build_date", claims.name(column)) for column in claims.unused}
    columns = [column for column, place in ranks.items() if place is not None and claims.sample(column)]
    columns = [column for column in columns if ranks[column] in range(IN_PART) or claims.profile(column).may_be_dates]
    claims.passed_over += columns
    if columns and "build_date" not in sales.roles and "build_date" not in sales.options.columns:
        message = (
            f"Not used: {names(map(claims.name, columns))}. Dates of build are read from the sales, since the units "
            "with no claim need them too. To compare months of build, add the date to every sale."
        )
        claims.warn("column_ignored", message, sales.when("they are not needed", build_date_column=NO_COLUMN))


def _take_from_sales(sales: Export, claims: Export) -> None:
    """In a joined table, gives the claims each column of theirs that says nothing, or no, on the rows with no claim."""
    for role, doubted in (("part", _PLAIN_PART), ("usage", _VAGUE_USAGE), ("campaign", BARE_CAMPAIGN)):
        ranks = {column: rank("claims", role, sales.name(column)) for column in sales.unused}
        for column, place in ranks.items():
            if place is None or place >= IN_PART or role in claims.options.columns or column in claims.columns:
                continue
            cells = sales.cells(column).take(subsample(np.flatnonzero(~claims.kept), SAMPLED))
            if not any(map(is_mark, cells.distinct)):
                sales.columns.remove(column)
                claims.columns.append(column)
            elif place % PREFIXED_RANK < doubted:
                reason = "It is also filled in on rows with no claim."
                claims.ignore([column], "describes the claims", role, assumed=reason)


def _find_part(sales: Export, claims: Export) -> None:
    products = [ProductNames(sales.cells(column)) for column in sales.columns if _names_products(sales, column)]

    def holds_products(column: int) -> bool:
        sample = claims.sample(column)
        return any(2 * sum(known.find(text) is not None for text in sample) >= len(sample) for known in products)

    _release_product(sales, claims, holds_products)
    ranks, product = _candidates(claims, "part"), claims.column("product")
    found: list[int] = []
    doubtful: list[int] = []
    for column, place in ranks.items():
        sample, profile = claims.sample(column), claims.profile(column)
        is_vague = place >= IN_PART or place % PREFIXED_RANK >= _PLAIN_PART
        if profile.dated or (is_vague and 2 * sum(map(bool, map(_MONEY.fullmatch, sample))) > len(sample)):
            continue
        if is_vague and (holds_products(column) or (product is not None and _sort_alike(claims, product, column))):
            continue
        is_prose = len(profile.distinct) > 0.8 * len(sample) and np.mean([text.count(" ") for text in sample]) > 3
        is_open = place % PREFIXED_RANK == _PART_OR_PRODUCT and not products
        if not is_prose or place < IN_PART:
            (doubtful if place >= IN_PART or is_prose or is_open else found).append(column)
    if not found:
        claims.ignore(doubtful, "holds the causal parts", "part")
        claims.passed_over += doubtful
        return
    _choose(claims, "part", found, "the causal parts", lambda column: not _sort_alike(claims, found[0], column))
    place = ranks[found[0]] % PREFIXED_RANK
    if place == _PART_OR_PRODUCT or (place == _PLAIN_PART and not products):
        claims.assume("part", found[0], "the causal parts, and not as the products")


def _names_products(sales: Export, column: int) -> bool:
    return column == sales.column("product") or rank("sales", "product", sales.name(column)) in range(IN_PART)


def _release_product(sales: Export, claims: Export, holds_products: Callable[[int], bool]) -> None:
    """Frees a column such as `Part No` that was taken for the product, though most of its values were never sold."""
    column = claims.column("product")
    if column is None or {"product", "part"} & claims.options.columns.keys() or holds_products(column):
        return
    place = rank("claims", "part", claims.name(column))
    is_tied = claims.roles.keys() & {"serial", "order"} or "product" not in sales.roles
    if place in range(IN_PART) and (is_tied or sales.cells(sales.roles["product"][0]).variety == 1):
        del claims.roles["product"]


def _sort_alike(export: Export, one: int, other: int) -> bool:
    """Whether two columns sort the rows into the same groups, as a code and its name do."""
    codes = [export.cells(column).codes[export.kept] for column in (one, other)]
    return all(np.unique(own).size == groups_of(codes).max() + 1 for own in codes)


def _find_usage(claims: Export) -> None:
    ranks = _candidates(claims, "usage")
    named = [column for column in ranks if not hinted("not_usage", claims.name(column))]
    named = [column for column in named if typical_high(claims, column) > 0]
    if found := [column for column in named if _is_meter(claims, column, ranks[column])]:
        merged = [column for column in found[1:] if is_in_other_unit(claims, found[0], column)][:1]
        _choose(claims, "usage", found, "the usage at failure", lambda column: column not in merged)
        claims.roles["usage"] += merged
        place = ranks[found[0]]
        if place >= IN_PART or place % PREFIXED_RANK == _VAGUE_USAGE:
            claims.assume("usage", found[0], "the unit's odometer or hour meter at the failure")
    else:
        reason = "Its numbers are small, so they may be labour hours or a technician's travel."
        claims.ignore(named, "is the unit's odometer or hour meter", "usage", assumed=reason)
    claims.passed_over += named
    for column in _candidates(claims, "usage_unit") if "usage" in claims.roles else ():
        if 2 * sum(unit_of(text) is not None for text in claims.sample(column)) > len(claims.sample(column)):
            claims.roles.setdefault("usage_unit", [column])


def _is_meter(claims: Export, column: int, place: int) -> bool:
    """Whether the column is a meter beyond doubt, or else has numbers too large for labour or for journeys."""
    if place < IN_PART and place % PREFIXED_RANK < _MILEAGE:
        return True
    is_distance = unit_named(claims.name(column)) in DISTANCES or hinted("distance", claims.name(column))
    return typical_high(claims, column) > (LONGEST_JOURNEY if is_distance else MOST_LABOUR)
