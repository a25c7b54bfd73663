"""An export's cells as Arrow text, for work on whole columns."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.text import MISSING
from service.vocabulary import label

Texts = Any  # a pyarrow array of strings, null where blank

# Odoo writes an empty field as False.
_BLANKS = pa.array(sorted(MISSING | {"false", "#n/a"}))
_PADDING = " \t\r\n'\xa0\u200b\ufeff"


def texts_of(column: Column) -> Texts:
    """Without padding, nor the marks that keep a spreadsheet from converting a value."""
    if column.floats is not None:
        column = column.recoded(label)
    texts, content = column.texts, np.frombuffer(column.content, np.uint8)
    if ((content <= ord("'")) | (content > ord("~"))).any():
        texts = pc.utf8_trim(texts, _PADDING)
        if b'="' in column.content:
            texts = pc.replace_substring_regex(texts, r'^="(.*)"$', r"\1")
    lengths = pc.binary_length(texts).to_numpy()
    blank, short = lengths == 0, np.flatnonzero((lengths > 0) & (lengths <= 5))
    blank[short] = mask_of(pc.is_in(pc.ascii_lower(texts.take(short)), _BLANKS))
    return pc.if_else(blank, None, texts) if blank.any() else texts


def mask_of(flags: Any) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)
