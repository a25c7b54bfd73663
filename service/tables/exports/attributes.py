"""The columns of sales that say what the units have in common, such as their plant or their supplier."""

from service.operations.warranty.reserves.columns import MOST_ATTRIBUTES
from service.reliability.errors import Remedy
from service.tables.exports.export import Export, naming
from service.tables.names import hinted
from service.tables.options import NO_COLUMN
from service.tables.refusals import Advice, ask, names
from service.vocabulary import key

MOST_CODES = 10
MOST_KINDS = 50  # a column with more values than this is offered as an attribute only if its name says that it is one


def _option(sales: Export) -> str:
    return f"{sales.options.prefix}attribute_columns"


def assign_attributes(sales: Export) -> None:
    """Take the columns that the query names. An attribute's column may have another role too."""
    wanted, header, option = sales.options.attribute_columns, sales.table.header, _option(sales)
    if wanted in (None, NO_COLUMN):
        return
    listed = [wanted] if key(wanted) in map(key, header.names) else wanted.split(",")
    if len(listed) > MOST_ATTRIBUTES:
        raise sales.refuse(f"`{option}` may name at most {MOST_ATTRIBUTES} columns.", ask("", option))
    with naming(sales.kind, sales.file):
        sales.roles["attribute"] = list(dict.fromkeys(header.find(title.strip(), option) for title in listed))


def find_attributes(sales: Export) -> None:
    """Unless the query names the attributes, take the unused columns that are named like one, and offer the others."""
    if sales.options.attribute_columns is not None:
        return
    dividing = [one for one in sales.unused if sales.sample(one) and sales.cells(one).variety > 1]
    dividing = [one for one in dividing if not sales.profile(one).dated and 2 * sales.cells(one).variety <= sales.size]
    named = [
        one
        for one in dividing
        if hinted("attributes", sales.name(one)) and not hinted("not_attributes", sales.name(one))
    ]
    if named:
        sales.roles["attribute"] = named[:MOST_ATTRIBUTES]
    others = [one for one in dividing if one not in named and sales.cells(one).variety <= MOST_KINDS]
    if others := [one for one in others if not _holds_amounts(sales, one) and "," not in sales.name(one)]:
        every = ",".join(map(sales.name, [*named, *others][:MOST_ATTRIBUTES]))
        remedies = (Remedy("Scan these columns too", {_option(sales): every}),)
        advice = Advice(f"To scan for defects by these columns too, name them with `{_option(sales)}`.", remedies)
        sales.warn("attribute_not_scanned", f"Not scanned: {names(map(sales.name, others), 6)}.", advice)


def _holds_amounts(sales: Export, column: int) -> bool:
    """A few whole numbers may be codes, as SAP's plants are."""
    is_coded = sales.cells(column).variety <= MOST_CODES and all(map(str.isdigit, sales.sample(column)))
    return sales.profile(column).has_amounts and (not is_coded or hinted("not_attributes", sales.name(column)))
