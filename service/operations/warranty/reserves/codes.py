"""Text that sales and claims share, such as serials, and whole rows, as whole numbers.

Among texts, -1 is a blank, or one that no sale has.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.reliability.types import Indices, Mask


class Codes(NamedTuple):
    labels: Any  # a pyarrow array, in order of first appearance in the sales
    sales: Indices
    claims: Indices
    stated: Mask  # the claims where it is not blank


def trimmed(column: Any, length: int) -> Any:
    """Plain strings, null where blank. A column that is absent is all blank."""
    if column is None:
        return pa.nulls(length, pa.string())
    text = column.cast(pa.string())
    text = pc.utf8_trim_whitespace(text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text)
    return pc.if_else(pc.equal(text, ""), pa.scalar(None, pa.string()), text)


def numbers_of(indices: Any) -> Indices:
    return indices.fill_null(-1).to_numpy().astype(np.intp)


def codes_of(sold: Any, claimed: Any) -> Codes:
    """A claim's text is matched as it is, and failing that without regard to case or to zeros in front."""
    encoded = sold.dictionary_encode()
    labels, stated = encoded.dictionary, claimed.is_valid().to_numpy(zero_copy_only=False)
    claims = _places(claimed, labels)
    if (missed := stated & (claims < 0)).any():
        claims[missed] = _places(normalised(claimed.filter(missed)), normalised(labels))
    return Codes(labels, numbers_of(encoded.indices), claims, stated)


def named_alike(texts: Any) -> tuple[list[str], Indices]:
    """The distinct texts without regard to case, as each is first written, and every text's place among them."""
    codes = numbers_of(pc.utf8_upper(texts).dictionary_encode().indices)
    return texts.take(np.flatnonzero(firsts_of(codes))).to_pylist(), codes


def normalised(text: Any) -> Any:
    """The form in which serials and orders are matched: in capitals, with no zeros in front."""
    return pc.utf8_ltrim(pc.utf8_upper(text), "0")


def _places(few: Any, many: Any) -> Indices:
    """Where each of `few` stands in `many`, if it does just once. Only the shorter list is hashed."""
    encoded = few.dictionary_encode()
    found = numbers_of(pc.index_in(many, encoded.dictionary))
    rows = np.flatnonzero(found >= 0)
    places = np.full(len(encoded.dictionary) + 1, -1)
    places[found[rows]] = rows
    places[:-1][np.bincount(found[rows], minlength=len(places) - 1) > 1] = -1
    return places[numbers_of(encoded.indices)]


def groups_of(keys: Sequence[Any]) -> Indices:
    """A number for each distinct row of these arrays, in order of first appearance."""
    groups = np.zeros(len(keys[0]), np.int64)
    for own in keys:
        encoded = pc.dictionary_encode(own.view(np.int64) if _is_wide(own) else own, null_encoding="encode")
        groups = pc.dictionary_encode(groups * len(encoded.dictionary) + encoded.indices.to_numpy()).indices.to_numpy()
        groups = groups.astype(np.int64)
    return groups


def _is_wide(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.itemsize == 8


def firsts_of(groups: Indices) -> Mask:
    """The rows at which a group of `groups_of` first appears."""
    return np.diff(np.maximum.accumulate(groups), prepend=-1) > 0
