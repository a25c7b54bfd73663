"""What was read of a body is kept with its job as columns, so that no worker parses the body again."""

import contextlib
from typing import Any

from service.operations.schemas.life_data_field import as_columns
from service.operations.schemas.requests import Request
from service.operations.warranty.reserves.columns import Columns
from service.pipeline.packing import pack, unpack
from service.reliability.data.life_data import LifeData
from service.tables import Reading

FEWEST_ROWS = 5_000  # JSON with fewer is parsed sooner than it is packed


def kept(reading: Reading) -> bytes:
    """Pack a reading to be stored with its job. The result is empty if it cannot be packed."""
    try:
        return pack(reading)
    except (TypeError, RecursionError):
        return b""


def restored(parsed: bytes) -> Reading | None:
    """Unpack a reading. Return None if none was kept or another version kept it, so the body must be read again."""
    with contextlib.suppress(TypeError, ValueError):
        if parsed:
            return unpack(parsed)
    return None


def columns_in(body: dict[str, Any], request: Request) -> dict[str, Any]:
    """The long lists of a valid JSON body, in the forms that a table's reader gives."""
    found: dict[str, Any] = {}
    for name in body:
        loaded = getattr(request, name, None)
        if isinstance(loaded, Columns) and len(loaded) >= FEWEST_ROWS:
            found[name] = loaded
        elif isinstance(loaded, LifeData) and loaded.rows >= FEWEST_ROWS:
            found[name] = as_columns(body[name])
    return found
