"""Warnings for the reader of a report, who has not seen the API: a headline, and the message without its jargon."""

import re
from collections.abc import Collection
from typing import NamedTuple

from service.reliability.errors import Notice
from service.rendering import text
from service.rendering.table import Row

# Any other code reads well enough as it is.
_HEADLINES = {
    "all_failures_assumed": "Every row was taken for a failure",
    "approximate_bounds": "The bounds are rough",
    "beyond_data": "Part of this lies beyond the data",
    "claims_alone": "The units that never came back are missing",
    "close_call": "The data does not single out one model",
    "column_assumed": "A column's meaning was guessed",
    "column_ignored": "A column was not used",
    "conditional_on_entry": "Early failures could not be seen",
    "conservative_bounds": "The bounds are wider than they need be",
    "extrapolation": "This reaches beyond the ages seen so far",
    "few_failures": "There are few failures",
    "items_failed": "Some could not be computed",
    "leans_on_shape": "The plan depends on the assumed shape",
    "local_maximum": "A better fit may exist",
    "model_disagrees": "Recent returns differ from the life model",
    "negative_lives": "The model allows failures before age 0",
    "no_calendar": "The data has no dates",
    "no_covariance": "The model was taken as exact",
    "no_rival": "There was nothing to compare with",
    "open_bound": "Some figures have no limit on one side",
    "overdispersed": "Returns vary more than chance explains",
    "partial_period": "The last period is incomplete",
    "partial_uncertainty": "The bounds leave out some uncertainty",
    "poor_convergence": "The simulation has not settled",
    "poor_fit": "The model fits the data poorly",
    "records_after_as_of": "Some records are later than the date of the data",
    "records_dropped": "Some records were left out",
    "records_end_early": "The records stop before the date of the data",
    "repeated_units": "Some units have several rows",
    "rows_skipped": "Some rows were left out",
    "several_maxima": "Other fits are nearly as good",
    "term_bends": "An effect is not a straight line",
    "undefined_value": "Some figures have no finite value",
    "unused_member": "A setting had no effect",
    "unusual_lots": "Some lots stand out",
    "unusual_periods": "Some periods stand out",
}
_TERMS = {"as_of": "the date of the data", "data": "the data", "model": "the model"}
_JARGON = (
    (re.compile(r"\b(is|are|as) null\b"), r"\1 blank"),
    (re.compile(r"\bfit at /v1/fits\b"), "fitted distribution"),
    (re.compile(r"\bat /v1/fits\b"), "on a fitted distribution"),
    (re.compile(r"/v1/fits\b"), "A single fit"),
)
_API_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")


class Caution(NamedTuple):
    headline: str
    message: str


def headline(code: str) -> str:
    return _HEADLINES.get(code) or text.heading(code)


def cautions(warnings: Collection[Notice], settings: Row) -> list[Caution]:
    columns = set(_strings([value for key, value in settings.items() if key.startswith("file")]))
    return [Caution(headline(warning.code), in_words(warning.message, columns)) for warning in warnings]


def in_words(message: str, columns: Collection[str] = ()) -> str:
    """The API's names are spelled out. The file's own `columns`, and other text of the user's, are quoted whole."""
    parts = message.split("`")
    for index, part in enumerate(parts):
        if index % 2 == 0:
            for pattern, words in _JARGON:
                part = pattern.sub(words, part)
        elif part in columns or not _API_NAME.fullmatch(part):
            part = f"“{part}”"
        else:
            words = _TERMS.get(part) or text.name(part)
            words = text.capital(words) if f". {parts[index - 1]}".endswith(". ") else words
            part = words if part in _TERMS else f"“{words}”"
        parts[index] = part
    return text.capital("".join(parts))


def _strings(anything: object) -> list[str]:
    if isinstance(anything, dict | list):
        inner = anything.values() if isinstance(anything, dict) else anything
        return [found for item in inner for found in _strings(item)]
    return [anything] if isinstance(anything, str) else []
