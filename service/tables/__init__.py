"""Reads a request's bytes, whether JSON or a table, into the body that JSON would have given."""

from service.tables.body import read_body, read_document
from service.tables.options import QUERY_OPTIONS
from service.tables.reading import Reading

__all__ = ["QUERY_OPTIONS", "Reading", "read_body", "read_document"]
