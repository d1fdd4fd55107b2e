"""Search as a page, JSON, CSV and GeoJSON, with autocomplete and OpenSearch."""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from urllib.parse import urlencode

from flask import Blueprint
from lxml import etree
from lxml.builder import ElementMaker

from converters.parallel import batched
from converters.rdf.namespaces import DWC
from converters.rdf.terms import value_of
from converters.reading.columns import inert
from lodserver.documents.html.sections import safe_href
from lodserver.registry import records
from lodserver.registry.snapshot import values_of
from lodserver.search import labels, parameters, results
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import Search, SearchError
from lodserver.site import Site
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, as_json, content, xml_text

blueprint = Blueprint("searching", __name__)

MOST_POINTS = 20_000
SPECIMEN_COLUMNS = (
    "catalogNumber",
    "scientificName",
    "family",
    "recordedBy",
    "recordNumber",
    "eventDate",
    "country",
    "stateProvince",
    "county",
    "locality",
    "decimalLatitude",
    "decimalLongitude",
)


def _parameters(visit: RequestContext) -> parameters.Parameters:
    """XML that is POSTed counts as the `constraints` parameter, so that the next page has a URL."""
    request = visit.request
    if request.method == "POST" and request.get_data().lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return request.args.to_dict(flat=False) | {"constraints": [parameters.xml_text(request.get_data())]}
    return visit.arguments.to_dict(flat=False)


def _search(visit: RequestContext) -> Search:
    return parameters.from_parameters(_parameters(visit))


def _address(visit: RequestContext, path: str, **changed: object) -> str:
    """The same search, with some parameters changed. An empty one is dropped."""
    given = _parameters(visit).items()
    kept = [(name, value) for name, values in given for value in values if value and name not in (*changed, "offset")]
    return f"{visit.root}{path}?{urlencode(kept + [(name, value) for name, value in changed.items() if value])}"


@blueprint.route("/search", methods=["GET", "POST"])
@public
def page(visit: RequestContext) -> Response:
    arguments, search, problem = visit.arguments, Search(), ""
    found = None
    view = arguments.get("view", "")
    try:
        search = _search(visit)
        search = replace(search, with_images=True, limit=48) if view == "gallery" else search
        found = results.run(visit.snapshot, search) if search.constraints or search.datasets else None
    except SearchError as error:
        problem = str(error)
    datasets = visit.snapshot.state.datasets.values()
    languages = sorted({language for each in datasets for language in each.tally("language") if language})

    def image(uri: str) -> str:
        base_url = visit.snapshot.base_url
        return visit.root + uri.removeprefix(base_url).lstrip("/") if uri.startswith(base_url) else safe_href(uri)

    context = {
        "search": search,
        "found": found,
        "problem": problem,
        "arguments": arguments,
        "view": view,
        "languages": languages,
        "image": image,
    }
    address = partial(_address, visit)
    reply = visit.page(
        "search.html",
        400 if problem else 200,
        title=arguments.get("q") or "Search",
        address=address,
        language=visit.language_of(languages),
        **context,
    )
    return reply.adding(("Vary", "Accept-Language"))


@blueprint.route("/search.json", methods=["GET", "POST"])
@public
def in_json(visit: RequestContext) -> Response:
    try:
        search = _search(visit)
        found = results.run(visit.snapshot, search)
    except SearchError as error:
        return as_json({"error": str(error)}, 400)
    language, end = visit.arguments.get("lang") or visit.settings.language, search.offset + search.limit
    hits = [
        {
            "uri": hit.record.uri,
            "label": hit.record.label(language),
            "dataset": visit.snapshot.dataset_of(hit.record).name,
            "path": visit.root + hit.record.path,
            "notation": hit.record.notation or None,
            "deprecated": bool(hit.record.deprecated),
            "matched": [reason._asdict() for reason in hit.reasons],
        }
        for hit in found.hits
    ]
    return as_json(
        {
            "total": found.total,
            "results": hits,
            "facets": {
                name: [{"value": value, "count": count} for value, count in values]
                for name, values in found.facets.items()
            },
            "next": _address(visit, "search.json", offset=end) if search.limit and end < found.total else None,
            "suggestion": found.suggestion,
            "added": [
                {"text": each.text, "language": each.language, "reason": each.reason, "from": each.source.uri}
                for each in found.added
            ],
        }
    )


@blueprint.get("/search.csv")
@public
def in_csv(visit: RequestContext) -> Response:
    ids = results.Found(visit.snapshot, _search(visit)).ids()
    return content(_csv(visit.app_state.site, ids), "text/csv").adding(
        ("Content-Disposition", 'attachment; filename="results.csv"')
    )


def _csv(site: Site, ids: list[int]) -> Iterator[bytes]:
    # Excel needs the mark to know that it is UTF-8.
    yield ("\ufeff" + ",".join(("uri", "label", "dataset", "notation", *SPECIMEN_COLUMNS)) + "\r\n").encode()
    with site.reading() as (connection, catalogue):
        for batch in batched(ids):
            held, text = (
                {record.id: (record, triples) for record, triples in records.with_triples(connection, batch)},
                io.StringIO(),
            )
            for record, triples in map(held.__getitem__, batch):
                details = [
                    next((value_of(each) for each in values_of(triples, record, DWC[term])), "")
                    for term in SPECIMEN_COLUMNS
                ]
                cells = [
                    record.uri,
                    record.label(site.settings.language),
                    catalogue.by_id[record.dataset_id].name,
                    record.notation,
                    *details,
                ]
                csv.writer(text).writerow(map(inert, cells))
            yield text.getvalue().encode()


@blueprint.get("/search.geojson")
@public
def in_geojson(visit: RequestContext) -> Response:
    points = results.Found(visit.snapshot, _search(visit)).points(MOST_POINTS + 1)
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [longitude, latitude]},
            "properties": {"uri": record.uri, "label": record.label(), "path": visit.root + record.path},
        }
        for record, latitude, longitude in points[:MOST_POINTS]
    ]
    return as_json(
        {"type": "FeatureCollection", "features": features, "complete": len(points) <= MOST_POINTS},
        content_type="application/geo+json",
    )


@blueprint.get("/-/autocomplete")
@public
def autocomplete(visit: RequestContext) -> Response:
    snapshot, name = visit.snapshot, visit.arguments.get("dataset")
    ids = [visit.dataset(name).id] if name else list(snapshot.state.by_id)
    found = labels.completions(
        snapshot.connection,
        ids,
        visit.arguments.get("q", ""),
        visit.whole_number("limit", 10, 100),
        visit.arguments.get("lang", ""),
    )
    hits = [
        {
            "uri": each.record.uri,
            "path": visit.root + each.record.path,
            "label": each.record.label(each.language or visit.settings.language)[:200],
            "matched": each.text if each.bucket != Bucket.TITLE else None,
            "dataset": snapshot.dataset_of(each.record).name,
        }
        for each in found
    ]
    return as_json({"results": hits})


@blueprint.get("/opensearch.xml")
@public
def opensearch(visit: RequestContext) -> Response:
    make, base_url = (
        ElementMaker(
            namespace="http://a9.com/-/spec/opensearch/1.1/", nsmap={None: "http://a9.com/-/spec/opensearch/1.1/"}
        ),
        visit.snapshot.base_url,
    )
    description = make.OpenSearchDescription(
        make.ShortName(xml_text(visit.settings.title[:16])),
        make.Description(xml_text(f"Search {visit.settings.title}")),
        make.InputEncoding("UTF-8"),
        make.Url(type="text/html", template=base_url + "search?q={searchTerms}"),
        make.Url(type="application/json", template=base_url + "search.json?q={searchTerms}"),
        make.Url(type="application/x-suggestions+json", template=base_url + "-/suggest?q={searchTerms}"),
    )
    return content(
        etree.tostring(description, encoding="utf-8", xml_declaration=True), "application/opensearchdescription+xml"
    )
