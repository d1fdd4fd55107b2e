"""Open the site that a command works on."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from lodserver.registry.snapshot import Snapshot
    from lodserver.site import Site


def open_site(folder: Path) -> "Site":
    """Return the site in a folder. It is closed when the command ends."""
    from lodserver.site import Site

    return click.get_current_context().with_resource(Site(folder))


@contextmanager
def open_snapshot(folder: Path) -> Iterator["Snapshot"]:
    """Yield a consistent, read-only view of the site in a folder."""
    from lodserver.registry.snapshot import Snapshot

    site = open_site(folder)
    with site.reading() as (connection, state):
        yield Snapshot(connection, state, site.settings)
