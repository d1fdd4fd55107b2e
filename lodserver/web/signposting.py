"""Build the FAIR Signposting links for the Link header of a record's documents."""

from urllib.parse import quote

from converters.rdf.namespaces import DCTERMS
from converters.rdf.terms import iri, value_of
from lodserver.documents import dataset_description, formats
from lodserver.documents.document import Document
from lodserver.documents.formats import Format
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.web.context import RequestContext


def links(context: RequestContext, document: Document, record: RecordSummary, output_format: Format) -> list[str]:
    """Return the links for a document. The HTML page is the landing page, and the other formats only point to it."""
    stem = context.root + record.path
    if output_format != formats.HTML:
        return [f'<{stem}.html>; rel="describes"']

    dataset = context.snapshot.dataset_of(record)
    schema_type = "Dataset" if record.id == dataset.record.id else dataset.kind.schema_type
    address = context.snapshot.base_url + record.path
    citable_uri = record.uri if record.uri.startswith(address) else address

    entries = [f'<{quote(citable_uri, safe="%/:#~")}>; rel="cite-as"']
    entries += _link_to_each_format(stem, "describedby")
    entries.append(f'<https://schema.org/{schema_type}>; rel="type", <https://schema.org/AboutPage>; rel="type"')
    licence = _licence_uri(document, record, dataset)
    if licence is not None:
        entries.append(f'<{quote(licence, safe="%/:#?=&~")}>; rel="license"')
    if schema_type == "Dataset" and not dataset.is_withdrawn:
        entries += _link_to_each_format(f"{stem}/-/dump", "item")
    return entries


def _link_to_each_format(stem: str, relation: str) -> list[str]:
    return [
        f'<{stem}.{offer.extension}>; rel="{relation}"; type="{offer.media_types[0]}"'
        for offer in dataset_description.DUMP_FORMATS
    ]


def _licence_uri(document: Document, record: RecordSummary, dataset: Dataset) -> str | None:
    """Return the record's first licence that is a URI, or else its dataset's."""
    licence_property, topic = DCTERMS.license, iri(record.uri)
    record_licences = [
        value for subject, predicate, value in document.triples if predicate == licence_property and subject == topic
    ]
    for licence in record_licences + dataset.values(licence_property):
        if licence.startswith("<"):
            return value_of(licence)
    return None
