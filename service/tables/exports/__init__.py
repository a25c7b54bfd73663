"""An ERP's exports of sales, claims and products, as the request for a reserve."""

from service.tables.exports.options import EXPORT_OPTIONS, KINDS
from service.tables.exports.request import read_exports

__all__ = ["EXPORT_OPTIONS", "KINDS", "read_exports"]
