"""Turns MARC, education standards, specimen records and RDF into linked-data records.

The names in `__all__` are the public API. Everything else in this package is internal.
"""

from converters.api import convert, to_graph
from converters.problems import Error, Problem, Report
from converters.record import Record

__all__ = ["Error", "Problem", "Record", "Report", "convert", "to_graph"]
