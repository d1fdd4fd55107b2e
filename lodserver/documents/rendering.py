"""A document in one format and one language."""

from converters.rdf import serialisers
from converters.rdf.namespaces import DCTERMS, FOAF, RDF, VOID, XSD
from converters.rdf.terms import Triple, iri, language_of, literal
from lodserver.documents.document import Document
from lodserver.documents.formats import HTML, Format
from lodserver.documents.html.renderer import PageRenderer
from lodserver.registry.datasets import stamp
from lodserver.registry.records import best_language
from lodserver.registry.snapshot import Snapshot


def file_name(document: Document, chosen: Format, language: str = "") -> str:
    return f"{document.path}.{language}.{chosen.extension}" if language else f"{document.path}.{chosen.extension}"


def render(
    snapshot: Snapshot, pages: PageRenderer, document: Document, chosen: Format, language: str, root: str
) -> bytes:
    """Raises `InexpressibleError` if the format is RDF/XML and cannot hold the graph."""
    triples = in_language(document.triples, language) if language else document.triples
    triples = triples + _about_itself(document, iri(snapshot.base_url + file_name(document, chosen, language)))
    if chosen == HTML:
        return pages.of_document(snapshot, document, list(dict.fromkeys(triples)), root, language)
    return serialisers.document(triples, chosen.syntax)


def in_language(triples: list[Triple], wanted: str) -> list[Triple]:
    """A subject that has text in the language keeps only that. One that has none keeps its nearest language."""
    languages: dict[str, set[str]] = {}
    for subject, _, value in triples:
        if value[0] == '"' and (language := language_of(value)):
            languages.setdefault(subject, set()).add(language)
    kept = {subject: best_language(each, wanted).partition("-")[0] for subject, each in languages.items()}
    return [(s, p, o) for s, p, o in triples if o[0] != '"' or language_of(o).partition("-")[0] in ("", kept.get(s))]


def content_language(document: Document, wanted: str) -> str:
    topic = iri(document.topic)
    found = {language_of(value) for subject, _, value in document.triples if subject == topic and value[0] == '"'} - {
        ""
    }
    return best_language(found, wanted) if found else ""


def _about_itself(document: Document, url: str) -> list[Triple]:
    triples = [
        (url, RDF.type, FOAF.Document),
        (url, FOAF.primaryTopic, iri(document.topic)),
        (url, DCTERMS.modified, literal(stamp(document.modified), datatype=XSD.dateTime)),
    ]
    if document.dataset and not document.is_frozen:
        triples.append((url, VOID.inDataset, iri(document.dataset.uri)))
        triples += [(url, DCTERMS.license, licence) for licence in document.dataset.values(DCTERMS.license)]
    return triples
