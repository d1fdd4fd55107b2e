"""Read lodserver.toml, and check every value in it."""

import re
import tomllib
from dataclasses import Field, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from converters.problems import Error
from converters.rdf.terms import is_valid_uri
from converters.reading.encodings import wide_encoding
from lodserver.settings.definitions import FILE_NAME, ZERO_OR_MORE, Settings
from lodserver.settings.missing_site import explain_missing_settings
from lodserver.settings.passwords import without_password
from lodserver.settings.record_rules import parse_rules

# For each type of setting, these are the types that TOML may give for it, and what a message calls them.
_TOML_TYPES: dict[type, tuple[tuple[type, ...], str]] = {
    str: ((str,), "text in quotes"),
    int: ((int,), "a whole number"),
    float: ((float, int), "a number"),
    bool: ((bool,), "true or false"),
    tuple: ((list,), "a list of tables"),
}
_NUMBER_LIMIT = 1e9
# A base URL has a host and perhaps a plain path, but no user name, query or fragment.
_BASE_URL = re.compile(r"https?://[^/?#@\s]+(/[\w.~-]+)*/?", re.ASCII)


def read_settings(folder: Path) -> Settings:
    """Return the settings of the site in a folder. Raise an Error if the file is missing or anything in it is wrong."""
    path = folder / FILE_NAME
    try:
        data = path.read_bytes()
        text = data.decode(wide_encoding(data) or "utf-8-sig")
        values = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (FileNotFoundError, NotADirectoryError):
        raise Error(explain_missing_settings(folder)) from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise Error(f"{path}, line {line}: the file is not in UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise Error(f"{path}: this is not valid TOML: {error}. Text needs straight quotes around it.") from None
    return parse_settings(values, str(path))


def parse_settings(values: dict[str, Any], where: str) -> Settings:
    """Check values from TOML, and return them as Settings. The message of any Error starts with `where`."""
    settings_by_name = {setting.name: setting for setting in fields(Settings)}
    for name, value in values.items():
        if name not in settings_by_name:
            nearest = get_close_matches(name.lower(), settings_by_name, n=1, cutoff=0)[0]
            raise Error(f"{where}: “{name}” is not a setting. Did you mean {nearest}?")
        _check_value(settings_by_name[name], value, where)
    base_url = values.get("base_url", "")
    if not _BASE_URL.fullmatch(base_url) or not is_valid_uri(base_url):
        raise Error(f"{where}: the base URL must be like https://id.example.org/, not {base_url!r}.")
    return replace(
        Settings(**values),
        base_url=base_url.rstrip("/") + "/",
        rules=parse_rules(values.get("rules", []), where),
    )


def _check_value(setting: Field[Any], value: Any, where: str) -> None:
    """Raise an Error unless the value has the setting's type, is in range, and matches the setting's pattern."""
    setting_type = type(setting.default)
    pattern = setting.metadata["pattern"]
    allowed_types, type_description = _TOML_TYPES[setting_type]
    if type(value) not in allowed_types:
        raise Error(f"{where}: {setting.name} must be {type_description}.")
    if setting_type in (int, float) and pattern != ZERO_OR_MORE and not 0 < value < _NUMBER_LIMIT:
        raise Error(f"{where}: {setting.name} must be more than 0.")
    if not re.fullmatch(pattern, str(value)):
        raise Error(f"{where}: {setting.name} cannot be {without_password(str(value))!r}. {setting.metadata['help']}")
