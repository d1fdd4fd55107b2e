"""Convert MARC, education standards, specimen records and RDF to linked-data records.

The names in `__all__` are the public API. Everything else in this package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from converters.problems import Error, Problem, Report

if TYPE_CHECKING:
    from converters.api import convert, to_graph
    from converters.record import Record

__all__ = ["Error", "Problem", "Record", "Report", "convert", "to_graph"]


def __getattr__(name: str) -> Any:
    """Import the rest of the API on first use, so that the command line's help does not wait for it."""
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module("converters.api"), name)
