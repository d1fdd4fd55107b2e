"""Answer for identifiers with a 303, and serve the documents that they lead to."""

from flask import Blueprint
from werkzeug.exceptions import NotFound

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.rdf.languages import language_tag
from lodserver.documents import dataset_description, description, formats
from lodserver.documents.document import BadArgumentError, Document
from lodserver.documents.formats import Format
from lodserver.registry import names
from lodserver.registry.neighbourhoods import Neighbourhood
from lodserver.registry.records import RecordSummary
from lodserver.web import signposting
from lodserver.web.context import RequestContext, public, public_document
from lodserver.web.protocols import loc, memento, thump
from lodserver.web.responses import Response, alternate_links, redirect
from lodserver.web.url_rules import Precedence

blueprint = Blueprint("identifiers", __name__)

# When a look-up finds several records, the body and the Link header list at most this many.
MAX_CHOICES = 200
MAX_CHOICES_IN_HEADER = 20

_FORMATS_WITHOUT_XML = tuple(offer for offer in formats.FORMATS if offer != formats.RDFXML)


@blueprint.get("/")
@public_document
def home(context: RequestContext) -> Response:
    """Show the home page, or redirect a client that wants RDF to the site's description."""
    if thump.is_requested(context):
        return thump.respond_with_erc(context, None)
    accepted_format = formats.negotiate(context.accept)
    if accepted_format == formats.HTML:
        document = dataset_description.site_document(context.snapshot)
        return context.document(document, formats.HTML).with_headers(("Vary", "Accept"))
    return _see_other(context, dataset_description.SITE_PATH, accepted_format)


@blueprint.get("/.well-known/void")
@public_document
def void(context: RequestContext) -> Response:
    """Describe the site. A client that names no format is a program, and gets Turtle."""
    accepted_format = formats.negotiate(context.accept, (*formats.RDF_FORMATS, formats.HTML))
    if not accepted_format:
        return context.not_acceptable(dataset_description.SITE_PATH)
    return context.document(dataset_description.site_document(context.snapshot), accepted_format).with_headers(
        ("Vary", "Accept")
    )


@blueprint.get("/-/site")
@blueprint.get("/-/site.<any(html, ttl, rdf, jsonld, json, nt, n3):extension>")
@public_document
def site_description(context: RequestContext, extension: str = "") -> Response:
    """Describe the site and its datasets."""
    return context.negotiated_document(
        dataset_description.site_document(context.snapshot), formats.BY_EXTENSION.get(extension)
    )


@blueprint.get("/-/lookup")
@public
def lookup(context: RequestContext) -> Response:
    """Redirect to the record that has the URI, identifier or notation in `?uri=`."""
    identifier = context.arguments.get("uri", "").strip()
    if not identifier:
        raise BadArgumentError("Say what to look up, like /-/lookup?uri=http://example.org/thing.")
    return _look_up(context, identifier)


@blueprint.get("/<ark:path>", precedence=Precedence.ARK)
@public
def ark(context: RequestContext, path: str) -> Response:
    """Redirect from an ARK to its record."""
    return thump.resolve_ark(context, path)


@blueprint.get("/<identifier:path>", precedence=Precedence.RECORD)
@blueprint.get("/<path:path>", precedence=Precedence.ANY_PATH)
@public_document
def dereference(context: RequestContext, path: str) -> Response:
    """Answer for `/{record}` with a 303, and for `/{record}.{ext}` or `/{record}.{lang}.{ext}` with a document."""
    snapshot = context.snapshot
    stem, _, extension = path.rpartition(".")
    named_format = formats.BY_EXTENSION.get(extension)
    if named_format or extension == "htm":
        neighbourhood, language = neighbourhood_and_language(context, stem, is_page=named_format == formats.HTML)
        record = neighbourhood.record if neighbourhood else None
    else:
        neighbourhood, language, record = None, "", snapshot.record_at(path)
    if not record:
        return _answer_unknown_path(context, path)

    is_live, thump_query = record.is_live, thump.request_query(context)
    successors = snapshot.successors(record) if record.deprecated or not is_live else []
    if len(successors) == 1 or extension == "htm":
        target = successors[0] if len(successors) == 1 else record
        ending = path.removeprefix(record.path)
        if extension == "htm":
            ending = ending.replace(".htm", ".html")
        return redirect(301, context.root + target.path + ending + thump_query)
    if thump_query:
        return thump.respond_with_erc(context, record)
    if named_format and neighbourhood:
        document = _describe(context, neighbourhood, successors)
        links = (
            *signposting.links(context, document, record, named_format),
            *memento.timegate_and_timemap_links(context, record),
        )
        return context.document(document, named_format, language, links)
    if is_live or successors:
        return _redirect_to_document(context, record)
    tombstone = description.tombstone_document(snapshot, record, successors)
    return _tombstone_response(context, tombstone, memento.timegate_and_timemap_links(context, record))


def neighbourhood_and_language(
    context: RequestContext, stem: str, is_page: bool = False
) -> tuple[Neighbourhood | None, str]:
    """Return the neighbourhood and the language that a document's path names, given that path without its extension."""
    suffix = LANGUAGE_SUFFIX.search(stem)
    if not suffix or not language_tag(suffix[1]):
        return context.snapshot.neighbourhood_at(stem, with_ancestry=is_page), ""
    neighbourhood = context.snapshot.neighbourhood_at(stem, stem[: suffix.start()], with_ancestry=is_page)
    is_part_of_id = neighbourhood and neighbourhood.record.path == stem
    return neighbourhood, "" if is_part_of_id else suffix[1]


def _redirect_to_document(context: RequestContext, record: RecordSummary) -> Response:
    """Return a 303 to the record's document in the format and language that the client prefers."""
    if record.fits_xml:
        accepted_format = formats.negotiate(context.accept)
    else:
        accepted_format = formats.negotiate(context.accept, _FORMATS_WITHOUT_XML)
    path = record.path
    accept_language = context.environ.get("HTTP_ACCEPT_LANGUAGE")
    if accept_language and len(record.labels) > 1:
        language = formats.choose_language(accept_language, record.labels)
        if language and LANGUAGE_SUFFIX.fullmatch(f".{language}"):
            path += f".{language}"
    if accepted_format:
        response = _see_other(context, path, accepted_format, *memento.timegate_and_timemap_links(context, record))
    else:
        response = context.not_acceptable(path, fits_xml=bool(record.fits_xml))
    if "loc" in context.snapshot.dataset_of(record).kind.protocols:
        return response.with_headers(*loc.label_headers(record, record.label(context.settings.language)))
    return response


def _see_other(context: RequestContext, path: str, accepted_format: Format | None, *links: str) -> Response:
    """Return a 303 to the document at `path`, or a 406 if the client accepts none of its formats."""
    if not accepted_format:
        return context.not_acceptable(path)
    stem = context.root + path
    return redirect(
        303,
        f"{stem}.{accepted_format.extension}",
        ("Vary", "Accept, Accept-Language"),
        ("Link", ", ".join([alternate_links(stem), *links])),
    )


def _describe(context: RequestContext, neighbourhood: Neighbourhood, successors: list[RecordSummary]) -> Document:
    """Return the document about a record or a dataset, or the tombstone of one that is no longer live."""
    snapshot, record = context.snapshot, neighbourhood.record
    if not record.is_live:
        return description.tombstone_document(snapshot, record, successors)
    if record.path in snapshot.state.datasets:
        return dataset_description.dataset_document(snapshot, snapshot.dataset_of(record))
    document = description.neighbourhood_document(snapshot, neighbourhood)
    description.add_successors(snapshot, document, successors)
    return document


def _tombstone_response(context: RequestContext, tombstone: Document, links: tuple[str, ...] = ()) -> Response:
    """Return a tombstone at the identifier itself, as HTML if the client accepts none of the formats."""
    output_format = formats.negotiate(context.accept) or formats.HTML
    return context.document(tombstone, output_format, "", links).with_headers(("Vary", "Accept"))


def _look_up(context: RequestContext, identifier: str) -> Response:
    """Return a 303 to the one record with this identifier, a 300 if there are several, or a 404."""
    snapshot = context.snapshot
    matches = sorted({_follow_merge(context, record) for record in snapshot.look_up(identifier)})
    if not matches:
        uri = snapshot.present_uri(identifier)
        if uri.startswith(snapshot.base_url) and (owner := snapshot.former_owner(uri)):
            return _tombstone_response(context, description.former_part_document(snapshot, owner, uri))
        return context.error(404, f"This site holds nothing that is identified by {identifier}.", sought=identifier)
    if len(matches) == 1:
        return _redirect_to_document(context, matches[0])
    choices = [
        (record.path, f"{record.label(context.settings.language)} ({snapshot.dataset_of(record).name})")
        for record in matches[:MAX_CHOICES]
    ]
    links = [f'<{context.root}{record.path}>; rel="alternate"' for record in matches[:MAX_CHOICES_IN_HEADER]]
    response = context.error(300, f"{len(matches)} records are about {identifier}:", choices=choices)
    return response.with_headers(("Link", ", ".join(links)))


def _follow_merge(context: RequestContext, record: RecordSummary) -> RecordSummary:
    """Return the record's successor if it has exactly one, or else the record itself."""
    successors = context.snapshot.successors(record)
    return successors[0] if len(successors) == 1 else record


def _answer_unknown_path(context: RequestContext, path: str) -> Response:
    """Answer for a path that is no record's own. If it leads nowhere, return a 404 that suggests near misses."""
    snapshot = context.snapshot
    dataset_name, _, local_id = path.partition("/")
    dataset = snapshot.state.datasets.get(dataset_name) or snapshot.state.withdrawn_datasets.get(dataset_name)
    if "\n" in path[1:] and not dataset:
        # Outside a dataset, this matches no route: Werkzeug's `path` stops at a line break after its first character.
        raise NotFound
    if path.lower().startswith("urn:"):
        # This is the proxy form of an LSID.
        return _look_up(context, path)

    # A source's URI under the base URL answers even where it is not a valid id.
    uri = snapshot.base_url + path
    if matches := names.look_up(snapshot.connection, [uri]):
        return _redirect_to_document(context, matches[0])
    if owner := snapshot.former_owner(uri):
        return _tombstone_response(context, description.former_part_document(snapshot, owner, uri))
    if dataset and not local_id:
        return redirect(301, context.root + dataset_name)

    similar_paths = {path.lower(), f"{dataset_name}/{local_id.upper()}", path.rstrip("/.,)")}
    choices = [(record.path, record.label()) for record in map(snapshot.record_at, similar_paths) if record]
    if dataset and not dataset.is_withdrawn:
        choices.append((dataset.name, dataset.record.label()))
    message = f"No record has ever been published at /{path}."
    return context.error(404, message, choices=choices, sought=path.rpartition("/")[2])
