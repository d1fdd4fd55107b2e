"""Keep the old import path of `lodserver.releases.copy_log` working until its last user has moved."""

from lodserver.releases.copy_log import note

__all__ = ["note"]
