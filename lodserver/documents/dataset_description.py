"""Describe the site and its datasets in VoID, DCAT and schema.org."""

from converters.rdf.namespaces import DC, DCAT, DCTERMS, FOAF, RDF, RDFS, VOID
from converters.rdf.terms import Triple, iri, literal, value_of
from converters.rdf.xsd import date_literal, integer_literal
from lodserver.documents import description
from lodserver.documents.document import Document
from lodserver.documents.formats import JSONLD, NTRIPLES, RDFXML, TURTLE
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot

DUMP_FORMATS = (TURTLE, NTRIPLES, RDFXML, JSONLD)
SITE_PATH = "-/site"

# The site's document repeats these properties of each dataset.
_SUMMARY_PROPERTIES = {
    RDF.type,
    DCTERMS.title,
    DCTERMS.description,
    DCTERMS.license,
    DCTERMS.publisher,
    DC.publisher,
    DC.rights,
}
_IANA_MEDIA_TYPES = "http://www.iana.org/assignments/media-types/"


def site_document(snapshot: Snapshot) -> Document:
    """Return the document of the home page, which describes the site and summarises each dataset."""
    settings = snapshot.settings
    site = iri(snapshot.base_url)
    triples = [
        (site, RDF.type, VOID.Dataset),
        (site, RDF.type, DCAT.Catalog),
        (site, DCTERMS.title, literal(settings.title)),
    ]
    if settings.description:
        triples.append((site, DCTERMS.description, literal(settings.description)))
    if settings.publisher:
        triples.append((site, DC.publisher, literal(settings.publisher)))
    triples += [(site, VOID.sparqlEndpoint, iri(snapshot.base_url + "sparql")), (site, FOAF.homepage, site)]
    for dataset in snapshot.state.datasets.values():
        triples += [(site, VOID.subset, iri(dataset.uri)), (site, DCAT.dataset, iri(dataset.uri))]
        triples += [triple for triple in dataset.triples if triple[1] in _SUMMARY_PROPERTIES]
        triples += _publication_triples(snapshot, dataset)
    return Document(
        SITE_PATH, snapshot.base_url, settings.title, triples, "home.html", modified=snapshot.state.modified
    )


def dataset_document(snapshot: Snapshot, dataset: Dataset) -> Document:
    """Return a dataset's document: its own record, its concept scheme if it has just one, and how to get its data."""
    document = description.record_document(snapshot, dataset.record)
    document.template = "dataset.html"
    document.modified = dataset.latest_release.time
    roots = [
        document.records_by_term[term] for term in dataset.values(VOID.rootResource) if term in document.records_by_term
    ]
    if len(roots) == 1 and roots[0].id != dataset.record.id:
        # The scheme has a record of its own, but it is what someone who asks for the dataset wants to know.
        scheme = description.record_document(snapshot, roots[0])
        document.triples += scheme.triples
        document.records_by_term |= scheme.records_by_term
    namespace = _namespace_of(snapshot, dataset)
    if namespace.endswith("#") and namespace.startswith(snapshot.base_url):
        # A client that asks for a hash URI is sent here, and must find that URI described.
        for batch in records.live_batches(snapshot.connection, dataset.id):
            for _, triples in batch:
                document.triples += triples
    document.triples += _publication_triples(snapshot, dataset)
    return document


def _namespace_of(snapshot: Snapshot, dataset: Dataset) -> str:
    """Return what the URIs of a dataset's records start with. The remembered option may be from before a move."""
    return snapshot.present_uri(dataset.options.get("namespace") or dataset.uri + "/")


def _publication_triples(snapshot: Snapshot, dataset: Dataset) -> list[Triple]:
    """Return what the site itself says of a dataset: its size, version, dates, SPARQL endpoint and dumps."""
    subject = iri(dataset.uri)
    first_release = dataset.first_release
    latest_release = dataset.latest_release
    triples = []
    if not dataset.values(DCTERMS.title):
        triples.append((subject, DCTERMS.title, literal(dataset.name)))
    triples += [
        (subject, RDF.type, DCAT.Dataset),
        (subject, VOID.entities, integer_literal(dataset.size)),
        (subject, VOID.uriSpace, literal(_namespace_of(snapshot, dataset))),
        (subject, VOID.sparqlEndpoint, iri(snapshot.base_url + "sparql")),
        (subject, RDFS.seeAlso, iri(dataset.uri + "/-/members")),
        (subject, DCAT.version, literal(latest_release.label or str(latest_release.number))),
        (subject, DCTERMS.issued, date_literal(first_release.stamp) or ""),
        (subject, DCTERMS.modified, date_literal(latest_release.stamp) or ""),
    ]
    for dump_format in DUMP_FORMATS:
        dump = iri(f"{dataset.uri}/-/dump.{dump_format.extension}.gz")
        distribution = iri(f"{dataset.uri}#dump-{dump_format.extension}")
        triples += [
            (subject, VOID.dataDump, dump),
            (subject, DCAT.distribution, distribution),
            (distribution, RDF.type, DCAT.Distribution),
            (distribution, DCAT.downloadURL, dump),
            (distribution, DCAT.mediaType, iri(_IANA_MEDIA_TYPES + dump_format.media_types[0])),
        ]
    return triples


def schema_org(snapshot: Snapshot, dataset: Dataset) -> dict[str, object]:
    """Return a schema.org description of a dataset, for dataset search engines, which read JSON-LD in the page."""
    site_title = snapshot.settings.title
    name = dataset.record.label(snapshot.settings.language)
    if descriptions := dataset.values(DCTERMS.description):
        summary = value_of(descriptions[0])
    else:
        summary = f"{name}: {dataset.size:,} records, published as linked data with lasting URIs by {site_title}."
    downloads = [
        {
            "@type": "DataDownload",
            "encodingFormat": dump_format.media_types[0],
            "contentUrl": f"{dataset.uri}/-/dump.{dump_format.extension}",
        }
        for dump_format in DUMP_FORMATS
    ]
    json_ld: dict[str, object] = {
        "@context": {"@vocab": "https://schema.org/"},
        "@type": "Dataset",
        "@id": dataset.uri,
        "url": dataset.uri,
        "name": name,
        "description": summary,
        "dateModified": dataset.latest_release.stamp,
        "distribution": downloads,
        "includedInDataCatalog": {"@type": "DataCatalog", "name": site_title, "url": snapshot.base_url},
    }
    if licences := dataset.values(DCTERMS.license):
        json_ld["license"] = value_of(licences[0])
    return json_ld
