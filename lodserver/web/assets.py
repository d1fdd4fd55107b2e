"""Serve styles, scripts and a site's own static files."""

import mimetypes
from pathlib import Path

from flask import Blueprint
from werkzeug.security import safe_join

from lodserver.documents.document import MissingError
from lodserver.documents.html.renderer import TEMPLATES
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response

blueprint = Blueprint("assets", __name__)

_MAX_NAME_LENGTH = 199


def static_folders(site_folder: Path) -> list[tuple[str, Path]]:
    """Return pairs of a URL prefix and a folder of static files. The first folder that has a file wins."""
    from xstatic.pkg import leaflet

    return [("", site_folder / "static"), ("", TEMPLATES / "static"), ("leaflet/", Path(leaflet.BASE_DIR))]


@blueprint.get("/-/static/<path:name>")
@public
def static_file(context: RequestContext, name: str) -> Response:
    """Serve a static file, or the style sheet that sets the site's colour."""
    if name == "theme.css":
        return content_response(f":root {{ --accent: {context.settings.colour}; }}\n", "text/css")
    path = _find_file(context.app_state.site.folder, name)
    if not path:
        raise MissingError("There is no such file.")
    media_type, _ = mimetypes.guess_type(name)
    return content_response(path.read_bytes(), media_type or "application/octet-stream")


def _find_file(site_folder: Path, name: str) -> Path | None:
    """Return the static file with this name. A name that leads outside the static folders finds nothing."""
    if not name.isprintable() or len(name) > _MAX_NAME_LENGTH:
        return None
    for prefix, folder in static_folders(site_folder):
        if name.startswith(prefix):
            path = safe_join(str(folder), name.removeprefix(prefix))
            if path and Path(path).is_file():
                return Path(path)
    return None
