"""An ERP's exports, from their bytes to the request for a reserve."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np
from marshmallow import Schema

from service.operations.json_objects import schema_of
from service.operations.operation import ExportNeeds
from service.operations.problems import Problem
from service.operations.schemas.fields import Strict
from service.operations.warranty.claim_status import StatusWords
from service.operations.warranty.reserves.columns import Columns
from service.operations.warranty.reserves.request import ReserveProduct
from service.reliability.errors import InvalidInput, Notice
from service.tables.exports.attributes import find_attributes
from service.tables.exports.claims import Claims
from service.tables.exports.days import days_of
from service.tables.exports.details import find_details
from service.tables.exports.export import Export, Texts, mask_of, texts_of
from service.tables.exports.filters import warn_of_one_sided_filters
from service.tables.exports.joined import leave_out_further_claims, link_joined, part_joined
from service.tables.exports.links import link_claims, link_products
from service.tables.exports.options import KINDS, is_export_option, read_options
from service.tables.exports.own_lists import own_lists
from service.tables.exports.products import add_terms_of_sales, leave_out_uncovered, read_products
from service.tables.exports.roles import claim_dates, find_roles
from service.tables.exports.sales import Sales, complete_lines, read_quantities, read_sales, sales_columns
from service.tables.exports.sources import Source, find_sources
from service.tables.exports.unused_columns import warn_of_limits_in_sales, warn_of_unused, warn_of_unused_terms
from service.tables.multipart import Upload
from service.tables.options import Options
from service.tables.query import Pairs, members_of
from service.tables.reading import Reading, RowPlaces
from service.tables.refusals import advised, ask, names, refuse

_PRODUCT = cast(Strict, schema_of(ReserveProduct)())


def read_exports(uploads: Sequence[Upload], query: Pairs, schema: Schema, needs: ExportNeeds) -> Reading:
    options = read_options([pair for pair in query if is_export_option(pair[0])])
    members = members_of([pair for pair in query if not is_export_option(pair[0])], schema)
    uploads, request = _without_json(uploads, members, schema)
    if not uploads:
        return Reading(request)
    sources, others = find_sources(uploads, options)
    for name in ("sales", "claims", *sources):
        if name in request:
            raise refuse(
                f"`{name}` is given as JSON, and files were sent too. Send the sales and the claims either as JSON or "
                "as files, not both."
            )
    exports = open_exports(sources, options)
    sold, claimed = exports["sales"], exports["claims"]
    if not sold.size:
        raise sold.refuse("The table has a header but no sales.")

    owners = leave_out_further_claims(sold, claimed) if sold.is_joined else None
    read_quantities(sold)
    link_exports(exports, needs.attributes)
    if claimed.size:
        warn_of_one_sided_filters(sold, claimed)
    complete_lines(sold)
    claims = Claims(claimed, needs.part_quantities) if claimed.kept.any() else None
    sold_days, claimed_days = _days(sold, claimed if claims else None)
    sales = read_sales(sold, sold_days)
    origins = {}  # by each list's pointer: the row in its file of each item
    terms = request.get("products", [])
    if listed := exports.get("products"):
        terms, rows = read_products(listed, sales, claims.usage.unit if claims and claims.usage else None)
        warn_of_unused_terms(listed)
    if isinstance(terms, list) and all(isinstance(own, dict) for own in terms):
        add_terms_of_sales(sales, terms, request, sold.is_joined or bool(claimed.roles.keys() & {"serial", "order"}))
        covered = leave_out_uncovered(sales, terms)
        if listed:
            origins["/products"] = np.array([row for row, own in zip(rows, terms, strict=False) if own in covered], int)
        request["products"] = covered
    links = _links(sales, claimed) if owners is None else link_joined(sales, claimed, owners)
    request["sales"] = columns = sales_columns(sales)
    if claims:
        request["claims"] = claims.columns(claimed_days, links, _has_single_units(columns), status_words(request))
    else:
        request["claims"] = claimed.as_columns({"date": np.array([], "datetime64[D]")}, np.array([], np.intp))
    warn_of_limits_in_sales(sold, request)
    for export in (sold, claimed):
        warn_of_unused(export)
        origins[f"/{export.kind}"] = request[export.kind].rows
    warnings = [warning for export in exports.values() for warning in export.warnings]
    if tables := [source.file for source in others if source.kind]:
        advice = ask("Choose sheets with {}, {} and {}.", *(f"{kind}.sheet" for kind in KINDS))
        warnings.append(Notice("sheet_ignored", *advised(f"Not used: {names(tables)}.", [advice])))
    settings = {"files": {kind: export.settings for kind, export in exports.items()}}
    titles = {f"/{kind}/{role}": title for kind, one in exports.items() for role, title in one.column_names.items()}
    files = {kind: export.file for kind, export in exports.items()}
    return Reading(request, settings=settings, warnings=warnings, places=RowPlaces(origins, titles), files=files)


def _without_json(
    uploads: Sequence[Upload], members: dict[str, Any], schema: Schema
) -> tuple[list[Upload], dict[str, Any]]:
    """The uploads that are tables, and the request with those that hold a member's own JSON instead.

    Beside any table, lists of sales and of claims are tables too, since the two are matched as they are read.
    """
    request = {name: value for name, value in members.items() if value is not None}
    own = own_lists(uploads, request, schema)
    if len(own) == len(uploads):
        return [], request | own
    if "products" in own:
        request["products"] = own["products"]
    if isinstance(terms := request.get("products"), list):
        request["products"] = list(map(_PRODUCT.plain, terms))
    tables = [one for one in uploads if one.field != "products" or one.field not in own]
    # An empty list has no names, so it gets the least header that such a table can have.
    return [replace(one, content=b"date\n") if own.get(one.field) == [] else one for one in tables], request


def open_exports(sources: Mapping[str, Source], options: Mapping[str, Options]) -> dict[str, Export]:
    """The tables, with their columns' roles as far as each one's own names and values tell."""
    exports = {}
    if (
        "sales" in sources
        and "claims" in sources
        and (sources["sales"].kind, sources["claims"].kind) == ("claims", "sales")
        and not options["sales"].columns
    ):
        raise refuse(
            f"`{sources['sales'].file}` looks like claims and `{sources['claims'].file}` looks like sales. Swap them.",
            ask(
                "If they are the right way round, confirm it by naming a column, such as `sales.date_column`.",
                "sales.date_column",
            ),
        )
    if "claims" not in sources and "sales" in sources:
        exports["sales"], exports["claims"] = part_joined(sources["sales"], options["sales"], options["claims"])
    elif "sales" not in sources:
        raise refuse(
            "There is no table of sales. A claim rate needs the number of units sold, which the claims do not give. "
            "Send the fields `sales` and `claims`, or one workbook with a sheet for each, or one table of units joined "
            "to their claims.",
            ask("", "sales"),
        )
    apart = {kind: sources[kind].export(kind, options[kind]) for kind in KINDS if kind in sources.keys() - exports}
    if "claims" in apart:
        _refuse_same_table(apart["sales"], apart["claims"])
    for export in apart.values():
        find_roles(export)
    return exports | apart


def _refuse_same_table(sales: Export, claims: Export) -> None:
    """A table of units joined to their claims may be sent twice, and then only some rows have a claim's date."""
    if not sales.size or (sales.size, sales.columns) != (claims.size, claims.columns):
        return
    if not all(sales.texts(column).equals(claims.texts(column)) for column in sales.columns):
        return
    dates = claim_dates(claims.table.header, claims.columns)
    if "date" not in claims.options.columns and all(claims.filled(column).all() for column in dates[:1]):
        raise claims.refuse(
            "The sales and the claims are the same table, so every unit would be its own claim.",
            ask("Send every sale in {}, and the claims on them in {}.", "sales", "claims"),
        )


def link_exports(exports: Mapping[str, Export], seeks_attributes: bool = False) -> None:
    sales, claims, products = exports["sales"], exports["claims"], exports.get("products")
    if not sales.size:
        return
    if products and not link_products(sales, products, may_move=True):
        raise products.refuse(
            f"No column of this table matches the products in `{sales.file}`. The table has "
            f"{names(map(products.name, products.columns))}.",
            ask(
                "Name the product column of each table with {} and {}.",
                products.option("product"),
                sales.option("product"),
            ),
        )
    if not sales.is_joined and claims.size:
        link_claims(sales, claims)
        by_serial = "serial" in claims.roles and "serial" in sales.roles
        linked = link_products(sales, claims, may_move=not products and not by_serial)
        # A claim may name the spare part, and then its serial or order tells the product.
        if not linked and "product" not in claims.options.columns and claims.roles.keys() & {"serial", "order"}:
            claims.roles.pop("product", None)
    find_details(sales, claims)
    if seeks_attributes:
        find_attributes(sales)


def _days(sales: Export, claims: Export | None) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The dates of the sales and of the claims. Either table may settle the order of day and month for both."""
    if claims is None:
        return days_of(sales, None), {}
    with suppress(Problem):  # If the claims' dates cannot be read alone, the sales' may settle them.
        claimed = days_of(claims, None)
        return days_of(sales, claims), claimed
    return days_of(sales, None), days_of(claims, sales)


def _links(sales: Sales, claims: Export) -> dict[str, Texts]:
    links: dict[str, Texts] = {
        role: claims.texts(claims.column(role)) for role in ("serial", "order") if role in claims.roles
    }
    if (column := claims.column("product")) is not None and sales.products:
        links["product"] = texts_of(sales.products.of(claims.cells(column)))
    return links


def status_words(request: Mapping[str, Any]) -> StatusWords:
    """Lists that are misshapen, or that share a word, are left for the route to refuse."""
    lists = (request.get(name) for name in ("accepted_values", "rejected_values"))
    with suppress(InvalidInput):
        return StatusWords(*(list(map(str, words)) if isinstance(words, list) else [] for words in lists))
    return StatusWords()


def _has_single_units(sales: Columns) -> bool:
    """Whether serials name units, and not batches."""
    if (serials := sales.members.get("serial")) is None:
        return False
    stated = mask_of(serials.is_valid())
    first = serials.filter(stated)[:10_000]
    return not (np.abs(sales.members["quantity"][stated]) > 1).any() and 2 * len(first.unique()) > len(first)
