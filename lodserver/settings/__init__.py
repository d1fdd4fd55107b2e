"""Read and check a site's settings file, lodserver.toml."""

from lodserver.settings.definitions import FILE_NAME, Settings
from lodserver.settings.passwords import from_environment, without_password
from lodserver.settings.reading import checked, read

__all__ = ["FILE_NAME", "Settings", "checked", "from_environment", "read", "without_password"]
