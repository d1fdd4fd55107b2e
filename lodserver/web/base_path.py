"""Serve a site whose base URL has a path, such as https://example.org/data/."""

from functools import lru_cache

from lodserver.web.responses import Environ

_RECEIVED_KEY = "lodserver.received_path"


@lru_cache
def base_path_of(base_url: str) -> str:
    """Return the path of a base URL, with a slash at each end."""
    return "/" + base_url.split("/", 3)[3]


def apply_base_path(environ: Environ, base_url: str) -> None:
    """Move the base path from PATH_INFO to SCRIPT_NAME, unless the server has set SCRIPT_NAME itself.

    A later call for the same request, with another base URL, replaces the work of the earlier one.
    """
    received = environ.get("SCRIPT_NAME", ""), environ.get("PATH_INFO", "")
    script_name, path = environ.setdefault(_RECEIVED_KEY, received)
    if script_name:
        return
    script_name = environ["SCRIPT_NAME"] = base_path_of(base_url)[:-1]
    # A proxy may already have taken the base path off.
    if script_name and f"{path}/".startswith(f"{script_name}/"):
        path = path.removeprefix(script_name) or "/"
    environ["PATH_INFO"] = path


def received_path(environ: Environ) -> str:
    """Return the whole path of a request, as it was before the base path was taken off."""
    return "".join(environ[_RECEIVED_KEY])


def decode_path(path: str) -> str:
    """Decode a path as UTF-8. WSGI passes its bytes as Latin-1 (PEP 3333)."""
    return path.encode("latin-1").decode(errors="replace")
