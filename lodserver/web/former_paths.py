"""Redirect the paths that a site had before a dataset was renamed or its base URL changed.

The router comes here only with a request that no present route could answer. A former path therefore never hides a
present one, and costs it no time.
"""

import re
from collections.abc import Iterator
from string import punctuation
from urllib.parse import quote

from lodserver.documents import formats
from lodserver.registry.records import Status
from lodserver.web.base_path import base_path_of, decode_path, received_path
from lodserver.web.context import RequestContext
from lodserver.web.identifiers import neighbourhood_and_language
from lodserver.web.protocols import thump
from lodserver.web.responses import Response, redirect

# These routes have a dataset's name elsewhere than at their start.
_ROUTES_WITH_A_NAME = (re.compile(r"rest/v1/(?P<name>[^/]+)"), re.compile(r"sitemap-(?P<name>[^/]+)-[0-9]+\.xml\Z"))
# This matches the routes that belong to no dataset.
_SITE_ROUTE = re.compile(
    r"(?:-|\.well-known|rest)/|(?i:ark:|urn:)|(?:sparql|oai|search(?:\.\w+)?|\w+\.(?:xml|txt|atom))?\Z"
)
# RFC 3986 allows these characters in a path.
_SAFE_IN_PATH = "/:@!$&'()*+,;="


def redirect_if_moved(context: RequestContext, refusal: Response) -> Response:
    """Return a redirect to the present path of what was asked for, or else the 404 or 405 that it was given."""
    if not context.snapshot.state.moves:
        return refusal
    asked_path = decode_path(context.environ.get("PATH_INFO", "")).removeprefix("/")
    for path in _paths_after_any_base(context, asked_path):
        target = _present_path(context, path)
        # Each redirect of a site's own route shortens its path, so that none can lead in a circle.
        if target is None and len(path) < len(asked_path) and _SITE_ROUTE.match(path):
            target = path
        if target is not None and target != asked_path:
            # A client may turn a POST into a GET after a 301, but not after a 308 (RFC 9110, section 15.4).
            status = 301 if context.environ["REQUEST_METHOD"] in ("GET", "HEAD") else 308
            return redirect(status, context.root + quote(target, safe=_SAFE_IN_PATH) + _query(context))
    return refusal


def _paths_after_any_base(context: RequestContext, asked_path: str) -> Iterator[str]:
    """Yield what follows the present base path in the request, and then what follows each former one."""
    yield asked_path
    whole_path = decode_path(received_path(context.environ))
    for base_path in map(base_path_of, context.snapshot.state.moves.former_base_urls):
        if f"{whole_path}/".startswith(base_path):
            yield whole_path[len(base_path) :]


def _present_path(context: RequestContext, path: str) -> str | None:
    """Return a path with its dataset's present name, or None if it is about no record or dataset of the site."""
    snapshot = context.snapshot
    for route in _ROUTES_WITH_A_NAME:
        if (match := route.match(path)) and (dataset := snapshot.state.find_dataset(match["name"])):
            return path[: match.start("name")] + dataset.name + path[match.end("name") :]

    path = snapshot.present_path(path)
    record_path, view_separator, _ = path.partition("/-/")
    stem, _, extension = record_path.rpartition(".")
    if not view_separator and (extension in formats.BY_EXTENSION or extension == "htm"):
        neighbourhood, _ = neighbourhood_and_language(context, stem)
        record = neighbourhood.record if neighbourhood else None
    else:
        record = snapshot.record_at(record_path)
    if record:
        # A merged record keeps its own views, such as its history.
        keeps_its_path = view_separator and record.status != Status.ALIAS
        successors = [] if keeps_its_path else snapshot.successors(record)
        return successors[0].path + path.removeprefix(record.path) if len(successors) == 1 else path
    if path.endswith("/") and snapshot.state.find_dataset(path[:-1]):
        return path[:-1]
    # A source's own URI, or that of a part, may be no record's path.
    is_known = not path.startswith("/") and snapshot.former_owner(snapshot.base_url + path)
    return path if is_known else None


def _query(context: RequestContext) -> str:
    """Return the request's query with its question mark, which THUMP may send alone."""
    query = context.environ.get("QUERY_STRING", "")
    return "?" + quote(query, safe=punctuation.replace("#", "")) if query else thump.request_query(context)
