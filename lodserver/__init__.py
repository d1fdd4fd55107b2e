"""Publish records as linked data, at URIs that never break.

The names in `__all__` are the public API. Everything else in this package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from converters.problems import Error
    from lodserver.site import Site
    from lodserver.web import create_app

__all__ = ["Error", "Site", "create_app"]

_MODULES_BY_NAME = {"Error": "converters.problems", "Site": "lodserver.site", "create_app": "lodserver.web"}


def __getattr__(name: str) -> Any:
    """Import a public name when it is first used.

    Worker processes and `--help` import this package too, and should not wait for Flask and SQLAlchemy.
    """
    if name not in _MODULES_BY_NAME:
        raise AttributeError(name)
    return getattr(import_module(_MODULES_BY_NAME[name]), name)
