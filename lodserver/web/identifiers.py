"""Identifiers, which answer 303, and their documents."""

from urllib.parse import quote

from flask import Blueprint

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS
from converters.rdf.terms import iri, value_of
from lodserver.documents import dataset_description, description, formats
from lodserver.documents.document import BadArgumentError, Document
from lodserver.documents.formats import Format
from lodserver.registry import names
from lodserver.registry.records import RecordSummary
from lodserver.web import record_views
from lodserver.web.context import RequestContext, alternates, public
from lodserver.web.protocols import loc, memento, thump
from lodserver.web.responses import Response, redirect

blueprint = Blueprint("identifiers", __name__)

_NOT_XML = tuple(each for each in formats.FORMATS if each != formats.RDFXML)


@blueprint.get("/")
@public
def home(visit: RequestContext) -> Response:
    if thump.is_asked(visit):
        return thump.answer(visit, None)
    if (chosen := formats.negotiate(visit.accept)) == formats.HTML:
        return visit.document(dataset_description.of_site(visit.snapshot), chosen).adding(("Vary", "Accept"))
    return _see_other(visit, dataset_description.SITE_PATH, chosen)


@blueprint.get("/.well-known/void")
@public
def void(visit: RequestContext) -> Response:
    """A client that names no format is a program, and gets Turtle."""
    chosen = formats.negotiate(visit.accept, (*formats.RDF_FORMATS, formats.HTML))
    if not chosen:
        return visit.not_acceptable(dataset_description.SITE_PATH)
    return visit.document(dataset_description.of_site(visit.snapshot), chosen).adding(("Vary", "Accept"))


@blueprint.get("/-/site", defaults={"extension": ""})
@blueprint.get("/-/site.<any(html, ttl, rdf, jsonld, json, nt, n3):extension>")
@public
def site(visit: RequestContext, extension: str) -> Response:
    return visit.negotiated(dataset_description.of_site(visit.snapshot), formats.BY_EXTENSION.get(extension))


@blueprint.get("/-/lookup")
@public
def lookup(visit: RequestContext) -> Response:
    if not (uri := visit.arguments.get("uri", "").strip()):
        raise BadArgumentError("Say what to look up, like /-/lookup?uri=http://example.org/thing.")
    return _look_up(visit, uri)


@blueprint.get("/<path:path>")
@public
def anything_else(visit: RequestContext, path: str) -> Response:
    if path.lower().startswith("ark:"):
        return thump.resolve_ark(visit, path)
    record, is_view, view = path.partition("/-/")
    return record_views.answer(visit, record, view) if is_view else dereference(visit, path)


def dereference(visit: RequestContext, path: str) -> Response:
    stem, _, extension = path.rpartition(".")
    chosen, language = formats.BY_EXTENSION.get(extension), ""
    record = visit.snapshot.at(stem if chosen or extension == "htm" else path)
    if (
        not record
        and (chosen or extension == "htm")
        and (suffix := LANGUAGE_SUFFIX.search(stem))
        and language_tag(suffix[1])
    ):
        record, language = visit.snapshot.at(stem[: suffix.start()]), suffix[1]
    if not record:
        return _unknown(visit, path)
    successors = names.successors(visit.snapshot.connection, record) if record.deprecated or not record.is_live else []
    if len(successors) == 1 or extension == "htm":
        ending = (
            path.removeprefix(record.path).replace(".htm", ".html")
            if extension == "htm"
            else path.removeprefix(record.path)
        )
        return redirect(
            301, visit.root + (successors[0] if len(successors) == 1 else record).path + ending + thump.query_of(visit)
        )
    if thump.is_asked(visit):
        return thump.answer(visit, record)
    if chosen:
        document = _document(visit, record, successors)
        return visit.document(document, chosen, language, _links(visit, document, record, chosen))
    if record.is_live or successors:
        return to_document(visit, record)
    tombstone = _document(visit, record, successors)
    return visit.document(
        tombstone, formats.negotiate(visit.accept) or formats.HTML, "", memento.links_of(visit, record)
    ).adding(("Vary", "Accept"))


def to_document(visit: RequestContext, record: RecordSummary) -> Response:
    chosen = formats.negotiate(visit.accept, formats.FORMATS if record.fits_xml else _NOT_XML)
    wanted = visit.environ.get("HTTP_ACCEPT_LANGUAGE")
    language = formats.choose_language(wanted, record.labels) if wanted and len(record.labels) > 1 else None
    suffix = f".{language}" if language and LANGUAGE_SUFFIX.fullmatch(f".{language}") else ""
    reply = _see_other(visit, record.path + suffix, chosen, *memento.links_of(visit, record))
    if "loc" in visit.snapshot.dataset_of(record).kind.protocols:
        return reply.adding(*loc.label_headers(record, record.label(visit.settings.language)))
    return reply


def _see_other(visit: RequestContext, path: str, chosen: Format | None, *links: str) -> Response:
    if not chosen:
        return visit.not_acceptable(path)
    stem = visit.root + path
    return redirect(303, f"{stem}.{chosen.extension}").adding(
        ("Vary", "Accept, Accept-Language"), ("Link", ", ".join([alternates(stem), *links]))
    )


def _document(visit: RequestContext, record: RecordSummary, successors: list[RecordSummary]) -> Document:
    snapshot = visit.snapshot
    if not record.is_live:
        return description.of_ended(snapshot, record, successors)
    if record.path in snapshot.state.datasets:
        return dataset_description.of_dataset(snapshot, snapshot.dataset_of(record))
    document = description.of_record(snapshot, record)
    description.add_successors(snapshot, document, successors)
    return document


def _links(visit: RequestContext, document: Document, record: RecordSummary, chosen: Format) -> tuple[str, ...]:
    """FAIR Signposting, and Memento."""
    stem, dataset = visit.root + record.path, visit.snapshot.dataset_of(record)
    if chosen != formats.HTML:
        return f'<{stem}.html>; rel="describes"', *memento.links_of(visit, record)
    kind = "Dataset" if record.id == dataset.record.id else dataset.kind.schema_type
    own = [
        value
        for subject, predicate, value in document.triples
        if predicate == DCTERMS.license and subject == iri(record.uri)
    ]
    licences = [
        quote(value_of(each), safe="%/:#?=&~") for each in own + dataset.values(DCTERMS.license) if each[0] == "<"
    ]
    cited = (
        record.uri
        if record.uri.startswith(visit.snapshot.base_url + record.path)
        else visit.snapshot.base_url + record.path
    )
    return (
        f'<{quote(cited, safe="%/:#~")}>; rel="cite-as"',
        *(
            f'<{stem}.{each.extension}>; rel="describedby"; type="{each.media_types[0]}"'
            for each in dataset_description.DUMP_FORMATS
        ),
        f'<https://schema.org/{kind}>; rel="type", <https://schema.org/AboutPage>; rel="type"',
        *(f'<{each}>; rel="license"' for each in licences[:1]),
        *(
            f'<{stem}/-/dump.{each.extension}>; rel="item"; type="{each.media_types[0]}"'
            for each in dataset_description.DUMP_FORMATS
            if kind == "Dataset"
        ),
        *memento.links_of(visit, record),
    )


def _look_up(visit: RequestContext, text: str) -> Response:
    snapshot = visit.snapshot
    found = sorted({end for record in snapshot.look_up(text) for end in _merged(visit, record)})
    if len(found) == 1:
        return to_document(visit, found[0])
    choices = [
        (each.path, f"{each.label(visit.settings.language)} ({snapshot.dataset_of(each).name})") for each in found[:200]
    ]
    if not found:
        return visit.error(404, f"This site holds nothing that is identified by {text}.", sought=text)
    reply = visit.error(300, f"{len(found)} records are about {text}:", choices=choices)
    return reply.adding(("Link", ", ".join(f'<{visit.root}{path}>; rel="alternate"' for path, _ in choices[:20])))


def _merged(visit: RequestContext, record: RecordSummary) -> list[RecordSummary]:
    successors = names.successors(visit.snapshot.connection, record)
    return successors if len(successors) == 1 else [record]


def _unknown(visit: RequestContext, path: str) -> Response:
    """A source's URI under the base URL answers even where it is not a valid id, and an LSID has its proxy form."""
    snapshot = visit.snapshot
    if path.lower().startswith("urn:"):
        return _look_up(visit, path)
    if found := names.look_up(snapshot.connection, [snapshot.base_url + path]):
        return to_document(visit, found[0])
    if owner := names.former_bearer(snapshot.connection, snapshot.base_url + path):
        tombstone = description.of_former_part(snapshot, owner, snapshot.base_url + path)
        return visit.document(tombstone, formats.negotiate(visit.accept) or formats.HTML).adding(("Vary", "Accept"))
    name, _, local = path.partition("/")
    if name in snapshot.state.datasets and not local:
        return redirect(301, visit.root + name)
    near = (snapshot.at(each) for each in {path.lower(), f"{name}/{local.upper()}", path.rstrip("/.,)")})
    choices = [(each.path, each.label()) for each in near if each]
    choices += [(each.name, each.record.label()) for each in snapshot.state.datasets.values() if each.name == name]
    return visit.error(
        404, f"No record has ever been published at /{path}.", choices=choices, sought=path.rpartition("/")[2]
    )
