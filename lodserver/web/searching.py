"""Serve search results as a page, JSON, CSV and GeoJSON, with autocomplete and OpenSearch."""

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
from converters.rdf.terms import Triple, value_of
from converters.tables.cells import escape_formula
from lodserver.documents.html.sanitising import safe_href
from lodserver.registry import records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import values_of
from lodserver.search import labels, parameters, results
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import Search, SearchError
from lodserver.search.former_names import with_present_names
from lodserver.site import Site
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response, json_response, xml_text

blueprint = Blueprint("searching", __name__)

MAX_MAP_POINTS = 20_000
GALLERY_PAGE_SIZE = 48
DEFAULT_COMPLETIONS = 10
MAX_COMPLETIONS = 100
MAX_COMPLETION_LENGTH = 200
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

_BYTE_ORDER_MARK_AND_SPACES = b"\xef\xbb\xbf \t\r\n"
_OPENSEARCH_NAMESPACE = "http://a9.com/-/spec/opensearch/1.1/"
_OPENSEARCH = ElementMaker(namespace=_OPENSEARCH_NAMESPACE, nsmap={None: _OPENSEARCH_NAMESPACE})
# OpenSearch 1.1 sets this limit.
_MAX_SHORT_NAME_LENGTH = 16


def _search_parameters(context: RequestContext) -> parameters.Parameters:
    """Return the request's parameters. XML that is POSTed counts as `constraints`, so that the next page has a URL."""
    request = context.request
    if request.method == "POST" and request.get_data().lstrip(_BYTE_ORDER_MARK_AND_SPACES).startswith(b"<"):
        return request.args.to_dict(flat=False) | {"constraints": [parameters.decode_xml(request.get_data())]}
    return context.arguments.to_dict(flat=False)


def _requested_search(context: RequestContext) -> Search:
    return parameters.parse_search(_search_parameters(context))


def _search_url(context: RequestContext, path: str, **changes: object) -> str:
    """Return the URL of the same search with some parameters changed. Empty ones and the old offset are dropped."""
    pairs: list[tuple[str, object]] = []
    for name, values in _search_parameters(context).items():
        if name not in changes and name != "offset":
            pairs += [(name, value) for value in values if value]
    pairs += [(name, value) for name, value in changes.items() if value]
    return f"{context.root}{path}?{urlencode(pairs)}"


def _image_url(context: RequestContext, uri: str) -> str:
    """Return the address from which a page loads an image. The site's own images get one without a host."""
    base_url = context.snapshot.base_url
    if uri.startswith(base_url):
        return context.root + uri.removeprefix(base_url).lstrip("/")
    return safe_href(uri)


@blueprint.route("/search", methods=["GET", "POST"])
@public
def search_page(context: RequestContext) -> Response:
    """Show the search form, with the results or with what is wrong with the search."""
    arguments = context.arguments
    view = arguments.get("view", "")
    search, search_results, problem = Search(), None, ""
    try:
        search = with_present_names(context.snapshot, _requested_search(context))
        if view == "gallery":
            search = replace(search, with_images=True, limit=GALLERY_PAGE_SIZE)
        if search.constraints or search.datasets:
            search_results = results.run_search(context.snapshot, search)
    except SearchError as error:
        problem = str(error)

    language_tags: set[str] = set()
    for dataset in context.snapshot.state.datasets.values():
        language_tags.update(dataset.tally("language"))
    languages = sorted(language_tags - {""})

    response = context.page(
        "search.html",
        400 if problem else 200,
        title=arguments.get("q") or "Search",
        language=context.choose_language(languages),
        languages=languages,
        search=search,
        found=search_results,
        problem=problem,
        arguments=arguments,
        view=view,
        address=partial(_search_url, context),
        image=partial(_image_url, context),
    )
    return response.with_headers(("Vary", "Accept-Language"))


@blueprint.route("/search.json", methods=["GET", "POST"])
@public
def search_json(context: RequestContext) -> Response:
    """Return a page of results, with facets and the terms that query expansion added."""
    try:
        search = _requested_search(context)
        search_results = results.run_search(context.snapshot, search)
    except SearchError as error:
        return json_response({"error": str(error)}, 400)
    language = context.arguments.get("lang") or context.settings.language
    hits = [
        {
            "uri": hit.record.uri,
            "label": hit.record.label(language),
            "dataset": context.snapshot.dataset_of(hit.record).name,
            "path": context.root + hit.record.path,
            "notation": hit.record.notation or None,
            "deprecated": bool(hit.record.deprecated),
            "matched": [reason._asdict() for reason in hit.reasons],
        }
        for hit in search_results.hits
    ]
    facets = {}
    for name, counts in search_results.facets.items():
        facets[name] = [{"value": value, "count": count} for value, count in counts]
    added_terms = [
        {"text": term.text, "language": term.language, "reason": term.reason, "from": term.source.uri}
        for term in search_results.added
    ]
    next_offset = search.offset + search.limit
    has_more = search.limit and next_offset < search_results.total
    return json_response(
        {
            "total": search_results.total,
            "results": hits,
            "facets": facets,
            "next": _search_url(context, "search.json", offset=next_offset) if has_more else None,
            "suggestion": search_results.suggestion,
            "added": added_terms,
        }
    )


@blueprint.get("/search.csv")
@public
def search_csv(context: RequestContext) -> Response:
    """Stream every result as a row of CSV."""
    record_ids = results.MatchSet(context.snapshot, _requested_search(context)).ids()
    response = content_response(_stream_csv(context.app_state.site, record_ids), "text/csv")
    return response.with_headers(("Content-Disposition", 'attachment; filename="results.csv"'))


def _stream_csv(site: Site, record_ids: list[int]) -> Iterator[bytes]:
    """Yield the header and then the rows, in batches and in the order of `record_ids`."""
    # Excel needs the byte order mark to know that the file is UTF-8.
    yield ("\ufeff" + ",".join(("uri", "label", "dataset", "notation", *SPECIMEN_COLUMNS)) + "\r\n").encode()
    with site.reading() as (connection, state):
        for batch in batched(record_ids):
            by_id = {record.id: (record, triples) for record, triples in records.with_triples(connection, batch)}
            text = io.StringIO()
            writer = csv.writer(text)
            for record_id in batch:
                record, triples = by_id[record_id]
                label, dataset = record.label(site.settings.language), state.by_id[record.dataset_id]
                cells = [record.uri, label, dataset.name, record.notation, *_specimen_cells(record, triples)]
                writer.writerow(map(escape_formula, cells))
            yield text.getvalue().encode()


def _specimen_cells(record: RecordSummary, triples: list[Triple]) -> Iterator[str]:
    """Yield the record's first value for each Darwin Core column, or an empty cell."""
    for column in SPECIMEN_COLUMNS:
        values = values_of(triples, record, DWC[column])
        yield value_of(values[0]) if values else ""


@blueprint.get("/search.geojson")
@public
def search_geojson(context: RequestContext) -> Response:
    """Return the results that have coordinates, as points for a map."""
    points = results.MatchSet(context.snapshot, _requested_search(context)).points(MAX_MAP_POINTS + 1)
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [longitude, latitude]},
            "properties": {"uri": record.uri, "label": record.label(), "path": context.root + record.path},
        }
        for record, latitude, longitude in points[:MAX_MAP_POINTS]
    ]
    collection = {"type": "FeatureCollection", "features": features, "complete": len(points) <= MAX_MAP_POINTS}
    return json_response(collection, content_type="application/geo+json")


@blueprint.get("/-/autocomplete")
@public
def autocomplete(context: RequestContext) -> Response:
    """List the records that have a label starting with `?q=`."""
    snapshot, dataset_name = context.snapshot, context.arguments.get("dataset")
    dataset_ids = (
        [context.dataset(snapshot.present_name(dataset_name)).id] if dataset_name else list(snapshot.state.by_id)
    )
    completions = labels.completions(
        snapshot.connection,
        dataset_ids,
        context.arguments.get("q", ""),
        context.whole_number("limit", DEFAULT_COMPLETIONS, MAX_COMPLETIONS),
        context.arguments.get("lang", ""),
    )
    hits = [
        {
            "uri": completion.record.uri,
            "path": context.root + completion.record.path,
            "label": completion.record.label(completion.language or context.settings.language)[:MAX_COMPLETION_LENGTH],
            "matched": completion.text if completion.bucket != Bucket.TITLE else None,
            "dataset": snapshot.dataset_of(completion.record).name,
        }
        for completion in completions
    ]
    return json_response({"results": hits})


@blueprint.get("/opensearch.xml")
@public
def opensearch(context: RequestContext) -> Response:
    """Describe the site's search to browsers, in OpenSearch 1.1."""
    base_url, title = context.snapshot.base_url, context.settings.title
    description = _OPENSEARCH.OpenSearchDescription(
        _OPENSEARCH.ShortName(xml_text(title[:_MAX_SHORT_NAME_LENGTH])),
        _OPENSEARCH.Description(xml_text(f"Search {title}")),
        _OPENSEARCH.InputEncoding("UTF-8"),
        _OPENSEARCH.Url(type="text/html", template=base_url + "search?q={searchTerms}"),
        _OPENSEARCH.Url(type="application/json", template=base_url + "search.json?q={searchTerms}"),
        _OPENSEARCH.Url(type="application/x-suggestions+json", template=base_url + "-/suggest?q={searchTerms}"),
    )
    body = etree.tostring(description, encoding="utf-8", xml_declaration=True)
    return content_response(body, "application/opensearchdescription+xml")
