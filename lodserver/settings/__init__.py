"""Read and check a site's settings file, lodserver.toml."""

from lodserver.settings.definitions import FILE_NAME, Settings
from lodserver.settings.passwords import expand_variables, without_password
from lodserver.settings.reading import parse_settings, read_settings
from lodserver.settings.writing import write_base_url

__all__ = [
    "FILE_NAME",
    "Settings",
    "expand_variables",
    "parse_settings",
    "read_settings",
    "without_password",
    "write_base_url",
]
