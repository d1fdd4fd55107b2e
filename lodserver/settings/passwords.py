"""Keep the passwords in database and triple store URLs out of the settings file and out of messages."""

import os
import re
from urllib.parse import quote

from converters.problems import Error
from lodserver.settings.definitions import FILE_NAME


def expand_variables(url: str) -> str:
    """Replace each ${NAME} in a URL with that environment variable, so that a password need not be in the file.

    The variable's value is percent-encoded, unless it is the whole URL.
    """

    def variable_value(match: re.Match[str]) -> str:
        name = match[1]
        if name not in os.environ:
            raise Error(f"{FILE_NAME} uses ${{{name}}}, which is not set. Set that environment variable.")
        is_whole_url = match[0] == url
        return os.environ[name] if is_whole_url else quote(os.environ[name], safe="")

    return re.sub(r"\$\{(\w+)\}", variable_value, url)


def without_password(url: str) -> str:
    """Return a URL with *** for its password, whether that is in `user:password@` or in a `password=` parameter."""
    url = re.sub(r"(://[^:/@]*):[^/]*@", r"\1:***@", url)
    return re.sub(r"(?i)(password=)[^&\s]*", r"\1***", url)
