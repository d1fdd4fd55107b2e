"""Styles, scripts and a site's own static files."""

import mimetypes
from pathlib import Path

from flask import Blueprint
from werkzeug.security import safe_join

from lodserver.documents.document import MissingError
from lodserver.documents.html.renderer import TEMPLATES
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content

blueprint = Blueprint("assets", __name__)


def folders(site_folder: Path) -> list[tuple[str, Path]]:
    """Each with the start of its files' paths. The first to have a file wins."""
    from xstatic.pkg import leaflet

    return [("", site_folder / "static"), ("", TEMPLATES / "static"), ("leaflet/", Path(leaflet.BASE_DIR))]


@blueprint.get("/-/static/<path:name>")
@public
def static(visit: RequestContext, name: str) -> Response:
    if name == "theme.css":
        return content(f":root {{ --accent: {visit.settings.colour}; }}\n", "text/css")
    for start, folder in folders(visit.app_state.site.folder):
        path = (
            safe_join(str(folder), name.removeprefix(start))
            if name.startswith(start) and name.isprintable() and len(name) < 200
            else None
        )
        if path and Path(path).is_file():
            return content(Path(path).read_bytes(), mimetypes.guess_type(name)[0] or "application/octet-stream")
    raise MissingError("There is no such file.")
