"""The assets of a request: those of the register and those that only the work orders name, with their watches."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from service.operations.schemas.fields import shown, some_of
from service.operations.warranty.reserves.codes import numbers_of, trimmed
from service.operations.warranty.reserves.reconciliation import TrackedRows
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.types import Indices
from service.reliability.warranty.reserves.months import Days


class AssetList(NamedTuple):
    """The register's assets come first. `of_orders` has each work order's place among the `names`."""

    names: list[str]
    installed: Days
    removed: Days
    register_rows: Indices  # for each of the register's assets, its first entry there
    of_orders: Indices
    notices: list[Notice]


def asset_key(name: str) -> str:
    """The form in which names are matched. SAP pads a number with zeros, and a spreadsheet drops them.

    A column of whole numbers that has a blank is often saved with `.0` after each.
    """
    return number.lstrip("0") if (number := name.removesuffix(".0")).isdecimal() else name.casefold()


def list_assets(orders: TrackedRows, register: TrackedRows | None) -> AssetList:
    written, codes = _names(orders)
    names, rows = _registered(register) if register else ([], np.array([], np.intp))
    places = {name: place for place, name in enumerate(names)}
    # Names that the register itself tells apart, such as 007 and 7, are matched only as they are written.
    spellings = Counter(map(asset_key, names))
    by_key = {asset_key(name): place for name, place in places.items()}
    found = []
    for name in written:
        if (place := places.get(name)) is None:
            is_ambiguous = spellings[own := asset_key(name)] > 1
            if (place := len(names) if is_ambiguous else by_key.setdefault(own, len(names))) == len(names):
                names.append(name)
        found.append(place)
    unknown = np.full(len(names) - rows.size, "NaT", "datetime64[D]")
    installed, removed = (
        np.append(register.days(member)[rows], unknown) if register else unknown for member in ("installed", "removed")
    )
    uses = Counter(found)
    joined = [name for name, place in zip(written, found, strict=True) if uses[place] > 1]
    message = f"Names that differ only in case or in leading zeros were treated as one asset: {some_of(joined, 6)}."
    notices = [Notice("similar_assets", message)] if joined else []
    return AssetList(names, installed, removed, rows, np.array(found, np.intp)[codes], notices)


def _names(rows: TrackedRows) -> tuple[list[str], Indices]:
    """The distinct names, and each row's place among them."""
    encoded: Any = trimmed(rows.columns.members.get("asset"), len(rows.columns)).dictionary_encode()
    codes = numbers_of(encoded.indices)
    if (codes < 0).any():
        raise InvalidInput("Must name an asset, and is blank.", f"/{rows.name}/{codes.argmin()}/asset")
    return encoded.dictionary.to_pylist(), codes


def _registered(register: TrackedRows) -> tuple[list[str], Indices]:
    """The register's names, and the first entry of each. An asset may be listed again only with the same dates."""
    names, codes = _names(register)
    firsts = np.unique(codes, return_index=True)[1]
    installed, removed = register.days("installed"), register.days("removed")
    if (reversed_dates := removed < installed).any():
        index = int(reversed_dates.argmax())
        message = f"The asset was removed on {removed[index]}, before it was installed on {installed[index]}."
        raise InvalidInput(message, f"/assets/{index}/removed")
    for member, days in (("installed", installed.view(np.int64)), ("removed", removed.view(np.int64))):
        if (differs := days != days[firsts][codes]).any():
            index = int(differs.argmax())
            raise InvalidInput(
                f"The asset {shown(names[codes[index]])} is listed more than once, with different dates. List it once. "
                "If the rows are different machines, give each its own name.",
                f"/assets/{index}/{member}",
                [Remedy("List each asset once", ask="assets")],
            )
    register.leave_out(firsts[codes] != np.arange(codes.size), "repeated", "The asset is in an earlier row too.")
    return names, firsts
