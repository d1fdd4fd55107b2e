"""Serve a site whose base URL has a path, such as https://example.org/data/."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


class BasePathMiddleware:
    """Move the base path from PATH_INFO to SCRIPT_NAME, unless the server has set SCRIPT_NAME itself."""

    def __init__(self, app: WSGIApplication, base_path: str) -> None:
        self._app = app
        self._script_name = base_path.removesuffix("/")

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ.get("SCRIPT_NAME"):
            path = environ.get("PATH_INFO", "")
            # A proxy may already have taken the base path off.
            if f"{path}/".startswith(f"{self._script_name}/"):
                environ["PATH_INFO"] = path.removeprefix(self._script_name) or "/"
            environ["SCRIPT_NAME"] = self._script_name
        return self._app(environ, start_response)
