"""The claims that belong to a recall or a service action: by a yes, by a campaign's number, or by a type of claim."""

import numpy as np

from service.reliability.types import Mask
from service.tables.exports.export import Export
from service.tables.exports.roles import MOST_STATUSES, rank
from service.tables.exports.statuses import is_mark
from service.tables.names import PREFIXED_RANK, hinted, meaning
from service.tables.options import NO_COLUMN
from service.tables.refusals import ask, listing, quoted
from service.tables.roles import IN_PART
from service.vocabulary import PATTERNS, Cell, folded, key

# The places, among the role's lists in the vocabulary, of a bare `Campaign` and of `Claim Type`.
BARE_CAMPAIGN, _TYPE = 1, 2
_MOST_VALUES = 10_000


def _says_campaign(cell: Cell) -> bool:
    is_named = hinted("campaign", str(cell)[:200]) or meaning(cell, ("campaign",))
    return bool(is_named) and not PATTERNS["negated"].match(folded(cell))


def _says_nothing(cell: Cell) -> bool:
    """Whether the cell is blank, says no, or calls the claim an ordinary one."""
    return not is_mark(cell) or bool(meaning(cell, ("ordinary_claim",)) or PATTERNS["negated"].match(folded(cell)))


def _place(export: Export, column: int) -> int | None:
    found = rank("claims", "campaign", export.name(column))
    return found if found is None or found >= IN_PART else found % PREFIXED_RANK


def _values(export: Export, column: int) -> list[Cell]:
    cells = export.cells(column)
    return cells.distinct if cells.variety <= _MOST_VALUES else list(export.sample(column))


def find_campaigns(sales: Export, claims: Export) -> None:
    """Gives the role to every column that marks campaigns, and names those that may do so."""
    places = {column: _place(claims, column) for column in claims.unused if claims.sample(column)}
    if "campaign" in claims.options.columns:
        claims.passed_over += [column for column, place in places.items() if place in range(_TYPE)]
        return
    listed = set(map(key, claims.options.campaign_values))
    found: list[int] = []
    doubtful: list[int] = []
    for column in [*places, *claims.roles.get("part", ())]:
        place, is_varied = places.get(column), len(set(claims.sample(column))) > MOST_STATUSES
        values = claims.sample(column) if is_varied else _values(claims, column)
        if place in range(_TYPE):
            (doubtful if place == BARE_CAMPAIGN and _is_marketing(sales, claims, column) else found).append(column)
        elif any(_says_campaign(cell) or key(cell) in listed for cell in set(values)):
            (found if place == _TYPE else doubtful).append(column)
        elif place == IN_PART and not all(map(_says_nothing, values)):
            doubtful.append(column)
    if found:
        claims.roles["campaign"] = found
    elif doubtful:
        assumed = "No claim was read as part of a campaign."
        claims.ignore(doubtful, "marks recalls or service actions", "campaign", assumed=assumed)
        claims.passed_over += doubtful


def _is_marketing(sales: Export, claims: Export, column: int) -> bool:
    """Whether the campaigns are those that sold the units, by their names or because the sales have them too."""
    values = {text for text in claims.sample(column) if not _says_nothing(text) and not meaning(text, ("yes",))}
    sold = {text for one in sales.columns if _place(sales, one) == BARE_CAMPAIGN for text in sales.sample(one)}
    promotions = [text for text in values if (text in sold or hinted("marketing", text)) and not _says_campaign(text)]
    return 2 * len(promotions) > len(values)


def campaign_marks(claims: Export) -> Mask | None:
    """The rows that any of the role's columns marks."""
    marks = [_marks(claims, column) for column in claims.roles.get("campaign", ())]
    return np.any(marks, 0) if marks else None


def _marks(claims: Export, column: int) -> Mask:
    cells, place, name = claims.cells(column), _place(claims, column), claims.name(column)
    listed, is_given = set(map(key, claims.options.campaign_values)), "campaign" in claims.options.columns
    option = f"{claims.options.prefix}campaign_values"
    stated = [cell for cell in cells.distinct if key(cell) in listed or not _says_nothing(cell)]
    known = {cell for cell in stated if key(cell) in listed or _says_campaign(cell) or meaning(cell, ("yes",))}
    others = [cell for cell in stated if cell not in known]
    errors = {cell for cell in others if PATTERNS["no_value"].fullmatch(folded(cell))}
    claims.warn_of_blanked(
        column,
        cells.where(errors.__contains__),
        "cells_ignored",
        "does not say whether the claim is part of a campaign",
    )
    others = [cell for cell in others if cell not in errors]
    yes, unclear = cells.where(known.__contains__), cells.where(set(others).__contains__) & claims.kept
    answered = any(meaning(cell, ("yes",)) for cell in known)
    if listed or answered or (known and place not in range(_TYPE)):
        if unclear.any() and not listed:
            message = f"Rows whose `{name}` is {listing(map(quoted, others))} were read as ordinary claims."
            claims.warn("campaign_assumed", message, ask("List any that mean a campaign in {}.", option))
        marks = yes
    else:
        marks = yes | unclear
        if place == BARE_CAMPAIGN and unclear.any() and not is_given and not marks[claims.kept].all():
            claims.assume(
                "campaign",
                column,
                "marking recalls or service actions. The claims that it marks are left out of the claim rate",
            )
    if marks[claims.kept].all() and claims.kept.sum() > 3 and not listed:
        advice = ask("List the values that mean a campaign in {}.", option)
        no_column = claims.when("there are no campaigns", campaign_column=NO_COLUMN)
        claims.warn(
            "column_ignored",
            f"Not used: `{name}`, because it marks every claim as part of a campaign.",
            advice,
            no_column,
        )
        return np.zeros(claims.size, bool)
    return marks
