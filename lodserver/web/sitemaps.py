"""robots.txt and sitemaps. A sitemap may list only what lies beside or under it, so they are all at the top."""

from xml.sax.saxutils import escape

from flask import Blueprint

from lodserver.documents.document import MissingError
from lodserver.registry import records
from lodserver.registry.datasets import stamp
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content

blueprint = Blueprint("sitemaps", __name__)

# The protocol allows 50,000.
URLS_IN_A_SITEMAP = 10_000


@blueprint.get("/robots.txt")
@public
def robots(visit: RequestContext) -> Response:
    """Queries and searches are endless, and hold nothing that the records do not."""
    lines = ["User-agent: *", *(f"Disallow: {visit.root}{path}" for path in ("search?", "search.", "sparql?query")), ""]
    return content("\n".join([*lines, f"Sitemap: {visit.snapshot.base_url}sitemap.xml", ""]), "text/plain")


def pages_of(size: int) -> range:
    return range(1, -(-size // URLS_IN_A_SITEMAP) + 1)


@blueprint.get("/sitemap.xml")
@public
def index(visit: RequestContext) -> Response:
    datasets = visit.snapshot.state.datasets.values()
    listed = [
        (f"sitemap-{each.name}-{page}.xml", each.releases[-1].stamp)
        for each in datasets
        for page in pages_of(each.tally("size")["paths"])
    ]
    return (
        _xml(visit, "sitemapindex", "sitemap", listed)
        if listed
        else _xml(visit, "urlset", "url", [("", stamp(visit.snapshot.state.created))])
    )


@blueprint.get("/sitemap-<name>-<int(min=1, max=100000):page>.xml")
@public
def sitemap(visit: RequestContext, name: str, page: int) -> Response:
    found = records.page(
        visit.snapshot.connection, visit.dataset(name).id, (page - 1) * URLS_IN_A_SITEMAP, URLS_IN_A_SITEMAP
    )
    if not found:
        raise MissingError("There is no such sitemap.")
    return _xml(
        visit, "urlset", "url", [(each.path + ".html", visit.snapshot.release_of(each).stamp) for each in found]
    )


def _xml(visit: RequestContext, outer: str, inner: str, listed: list[tuple[str, str]]) -> Response:
    items = "".join(
        f"<{inner}><loc>{escape(visit.snapshot.base_url + path)}</loc><lastmod>{moment}</lastmod></{inner}>\n"
        for path, moment in listed
    )
    return content(
        f'<?xml version="1.0" encoding="UTF-8"?>\n<{outer} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{items}</{outer}>\n',
        "application/xml",
    )
