"""Warnings about a log's columns: those that fill a role only roughly, and unused ones that might fill one."""

import re

from service.tables.exports.export import Export
from service.tables.profiles import ColumnProfile
from service.tables.work_orders.roles import is_named, text_columns
from service.tables.work_orders.work_types import MOST_TYPES
from service.vocabulary import HINTS, WORDS, key

_SAP_ORDER_TYPE = re.compile(r"[pz]m\d\d")


def warn_of_columns(orders: Export, *, has_downtime: bool) -> None:
    column = None if is_named(orders, "component") else orders.column("component")
    if column is not None and key(orders.name(column)) == "failurecode":  # In Maximo it is a class, such as PUMPS.
        orders.assume("component", column, "the component, although it may only give the kind of asset")
    if not is_named(orders, "asset") and key(orders.name(asset := orders.roles["asset"][0])) in WORDS["asset_place"]:
        orders.assume("asset", asset, "the asset, so that all the machines at one place count as one")
    costs = [one.index for one in _unused(orders, "cost", "kosten") if one.has_amounts]
    if "cost" not in orders.roles and not is_named(orders, "cost"):
        _warn_of_costs(orders, [one for one in costs if not HINTS["not_a_cost"].search(key(orders.name(one)))])
    if not has_downtime and not is_named(orders, "downtime"):
        lengths = [one.index for one in _unused(orders, "down", "duration", "dauer") if one.has_amounts]
        orders.ignore(lengths, "has the lengths of downtime", "downtime")
    if "component" not in orders.roles and not is_named(orders, "component"):
        parts = _unused(orders, "component", "^comp(id|no|code|name)?$", "part", "item", "cause")
        orders.ignore([one.index for one in parts if one.index not in costs], "has the components", "component")
    if not orders.roles.keys() & {"type", "planned", "breakdown"} and not is_named(orders, "type"):
        types = [one for one in text_columns(orders) if _may_be_types(orders.profile(one))]
        orders.ignore(types, "has the types of work", "type")


def _unused(orders: Export, *parts: str) -> list[ColumnProfile]:
    """The unused columns that are not empty, and whose names have one of these patterns."""
    profiles = map(orders.profile, orders.unused)
    return [one for one in profiles if one.non_blank and re.search("|".join(parts), one.name.whole)]


def _warn_of_costs(orders: Export, unused: list[int]) -> None:
    """Where parts of the cost were added up, a part with an unknown name would be missing from the sum."""
    if "cost_part" not in orders.roles:
        orders.ignore(unused, "has the costs", "cost")
    elif not is_named(orders, "cost_part"):
        assumed = f"The costs were taken from `{orders.column_names['cost_part']}`. Several columns can be listed."
        orders.ignore(unused, "has the total or a further part of it", "cost", assumed=assumed)


def _may_be_types(profile: ColumnProfile) -> bool:
    """Whether it has a site's own codes for the types of work. An `Equipment Type` describes the asset instead."""
    words = set(profile.name.words)
    is_named_so = profile.name.whole.endswith(("type", "category", "class")) and words.isdisjoint(WORDS["machine"])
    return 1 < len(profile.distinct) <= MOST_TYPES and (
        is_named_so or any(map(_SAP_ORDER_TYPE.fullmatch, profile.distinct))
    )
