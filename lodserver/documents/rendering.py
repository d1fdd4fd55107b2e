"""Write a document as bytes, in one format and optionally in one language."""

from converters.rdf import serialisers
from converters.rdf.namespaces import DCTERMS, FOAF, RDF, VOID, XSD
from converters.rdf.terms import Triple, iri, language_of, literal
from lodserver.documents.document import Document
from lodserver.documents.formats import HTML, Format
from lodserver.documents.html.renderer import PageRenderer
from lodserver.registry.datasets import iso_timestamp
from lodserver.registry.records import best_language
from lodserver.registry.snapshot import Snapshot


def file_name(document: Document, output_format: Format, language: str = "") -> str:
    """Return the path of a document in one format and language, such as `subjects/42.fr.ttl`."""
    if language:
        return f"{document.path}.{language}.{output_format.extension}"
    return f"{document.path}.{output_format.extension}"


def render(
    snapshot: Snapshot, pages: PageRenderer, document: Document, output_format: Format, language: str, root: str
) -> bytes:
    """Return a document's bytes. An empty `language` keeps every language, and `root` starts each link on a page.

    Raise `InexpressibleError` if the format is RDF/XML and cannot hold the graph.
    """
    triples = keep_language(document.triples, language) if language else document.triples
    url = iri(snapshot.base_url + file_name(document, output_format, language))
    triples = triples + _document_metadata(document, url)
    if output_format == HTML:
        return pages.render_document(snapshot, document, list(dict.fromkeys(triples)), root, language)
    return serialisers.serialise(triples, output_format.syntax)


def keep_language(triples: list[Triple], requested: str) -> list[Triple]:
    """Drop text in other languages. A subject that has no text in the requested language keeps its nearest one."""
    tags_by_subject: dict[str, set[str]] = {}
    for subject, _, value in triples:
        if value[0] == '"' and (tag := language_of(value)):
            tags_by_subject.setdefault(subject, set()).add(tag)
    kept_language = {
        subject: best_language(tags, requested).partition("-")[0] for subject, tags in tags_by_subject.items()
    }
    return [
        (subject, predicate, value)
        for subject, predicate, value in triples
        if value[0] != '"' or language_of(value).partition("-")[0] in ("", kept_language.get(subject))
    ]


def content_language(document: Document, requested: str) -> str:
    """Return the language of the topic's text that is nearest to the requested one, or "" if no text is tagged."""
    topic = iri(document.topic)
    tags = {language_of(value) for subject, _, value in document.triples if subject == topic and value[0] == '"'}
    tags.discard("")
    return best_language(tags, requested) if tags else ""


def _document_metadata(document: Document, url: str) -> list[Triple]:
    """Return the triples about the document itself, as distinct from its topic."""
    triples = [
        (url, RDF.type, FOAF.Document),
        (url, FOAF.primaryTopic, iri(document.topic)),
        (url, DCTERMS.modified, literal(iso_timestamp(document.modified), datatype=XSD.dateTime)),
    ]
    if document.dataset and not document.is_frozen:
        triples.append((url, VOID.inDataset, iri(document.dataset.uri)))
        triples += [(url, DCTERMS.license, licence) for licence in document.dataset.values(DCTERMS.license)]
    return triples
