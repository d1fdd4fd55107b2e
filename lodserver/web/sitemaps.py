"""Serve robots.txt and the sitemaps.

A sitemap may list only what lies beside or under it, so they are all at the top of the site.
"""

import math
from xml.sax.saxutils import escape

from flask import Blueprint

from lodserver.documents.document import MissingError
from lodserver.registry import records
from lodserver.registry.datasets import iso_timestamp
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response

blueprint = Blueprint("sitemaps", __name__)

# The protocol allows 50,000.
URLS_IN_A_SITEMAP = 10_000
# Queries and searches are endless, and hold nothing that the records do not.
_DISALLOWED_PATHS = ("search?", "search.", "sparql?query")


@blueprint.get("/robots.txt")
@public
def robots(context: RequestContext) -> Response:
    """Keep crawlers out of searches and queries, and point them to the sitemaps."""
    rules = "".join(f"Disallow: {context.root}{path}\n" for path in _DISALLOWED_PATHS)
    return content_response(f"User-agent: *\n{rules}\nSitemap: {context.snapshot.base_url}sitemap.xml\n", "text/plain")


def page_numbers(url_count: int) -> range:
    """Return the numbers of the sitemaps that it takes to list this many URLs."""
    return range(1, math.ceil(url_count / URLS_IN_A_SITEMAP) + 1)


@blueprint.get("/sitemap.xml")
@public
def sitemap_index(context: RequestContext) -> Response:
    """List every dataset's sitemaps. A site that has none lists its home page instead."""
    state = context.snapshot.state
    entries = []
    for dataset in state.datasets.values():
        for page in page_numbers(dataset.tally("size")["paths"]):
            entries.append((f"sitemap-{dataset.name}-{page}.xml", dataset.latest_release.stamp))
    if not entries:
        return _sitemap_response(context, "urlset", "url", [("", iso_timestamp(state.created))])
    return _sitemap_response(context, "sitemapindex", "sitemap", entries)


@blueprint.get("/sitemap-<name>-<int(min=1, max=100000):page>.xml")
@public
def sitemap(context: RequestContext, name: str, page: int) -> Response:
    """List the HTML documents of one page of a dataset's records."""
    snapshot, offset = context.snapshot, (page - 1) * URLS_IN_A_SITEMAP
    listed = records.page_of_dataset(snapshot.connection, context.dataset(name).id, offset, URLS_IN_A_SITEMAP)
    if not listed:
        raise MissingError("There is no such sitemap.")
    entries = [
        (record.path + ".html", release.stamp)
        for record, release in zip(listed, snapshot.releases_of(listed), strict=True)
    ]
    return _sitemap_response(context, "urlset", "url", entries)


def _sitemap_response(
    context: RequestContext, root_tag: str, entry_tag: str, entries: list[tuple[str, str]]
) -> Response:
    """Return a sitemap or an index of them. Each entry is a path and the time when it last changed."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<{root_tag} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">',
    ]
    for path, modified in entries:
        location = escape(context.snapshot.base_url + path)
        lines.append(f"<{entry_tag}><loc>{location}</loc><lastmod>{modified}</lastmod></{entry_tag}>")
    lines.append(f"</{root_tag}>")
    return content_response("\n".join(lines) + "\n", "application/xml")
