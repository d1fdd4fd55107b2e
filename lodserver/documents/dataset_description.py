"""The site and its datasets, in VoID and DCAT."""

from converters.rdf.namespaces import DC, DCAT, DCTERMS, FOAF, RDF, RDFS, VOID
from converters.rdf.terms import Triple, iri, literal, value_of
from converters.rdf.xsd import date_literal, integer
from lodserver.documents import description
from lodserver.documents.document import Document
from lodserver.documents.formats import JSONLD, NTRIPLES, RDFXML, TURTLE
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot

DUMP_FORMATS = (TURTLE, NTRIPLES, RDFXML, JSONLD)
SITE_PATH = "-/site"


def of_site(snapshot: Snapshot) -> Document:
    settings, site = snapshot.settings, iri(snapshot.base_url)
    triples = [
        (site, RDF.type, VOID.Dataset),
        (site, RDF.type, DCAT.Catalog),
        (site, DCTERMS.title, literal(settings.title)),
    ]
    triples += [
        (site, term, literal(text))
        for term, text in ((DCTERMS.description, settings.description), (DC.publisher, settings.publisher))
        if text
    ]
    triples += [(site, VOID.sparqlEndpoint, iri(snapshot.base_url + "sparql")), (site, FOAF.homepage, site)]
    for dataset in snapshot.state.datasets.values():
        triples += [(site, VOID.subset, iri(dataset.uri)), (site, DCAT.dataset, iri(dataset.uri))]
        triples += [triple for triple in dataset.triples if triple[1] in _SUMMARY] + _offer(snapshot, dataset)
    return Document(
        SITE_PATH, snapshot.base_url, settings.title, triples, "home.html", modified=snapshot.state.modified
    )


_SUMMARY = {RDF.type, DCTERMS.title, DCTERMS.description, DCTERMS.license, DCTERMS.publisher, DC.publisher, DC.rights}


def of_dataset(snapshot: Snapshot, dataset: Dataset) -> Document:
    document = description.of_record(snapshot, dataset.record)
    document.template, document.modified = "dataset.html", dataset.releases[-1].time
    roots = [document.known[each] for each in dataset.values(VOID.rootResource) if each in document.known]
    if len(roots) == 1 and roots[0].id != dataset.record.id:
        # The scheme has a record of its own, but it is what someone who asks for the dataset wants to know.
        scheme = description.of_record(snapshot, roots[0])
        document.triples += scheme.triples
        document.known |= scheme.known
    namespace = dataset.options.get("namespace", "")
    if namespace.endswith("#") and namespace.startswith(snapshot.base_url):
        # A client that asks for a hash URI is sent here, and must find that URI described.
        document.triples += [
            triple
            for batch in records.live(snapshot.connection, dataset.id)
            for _, triples in batch
            for triple in triples
        ]
    document.triples += _offer(snapshot, dataset)
    return document


def _offer(snapshot: Snapshot, dataset: Dataset) -> list[Triple]:
    subject = iri(dataset.uri)
    triples = [] if dataset.values(DCTERMS.title) else [(subject, DCTERMS.title, literal(dataset.name))]
    triples += [
        (subject, RDF.type, DCAT.Dataset),
        (subject, VOID.entities, integer(dataset.size)),
        (subject, VOID.uriSpace, literal(dataset.options.get("namespace") or dataset.uri + "/")),
        (subject, VOID.sparqlEndpoint, iri(snapshot.base_url + "sparql")),
        (subject, RDFS.seeAlso, iri(dataset.uri + "/-/members")),
        (subject, DCAT.version, literal(dataset.releases[-1].label or str(dataset.releases[-1].number))),
        (subject, DCTERMS.issued, date_literal(dataset.releases[0].stamp) or ""),
        (subject, DCTERMS.modified, date_literal(dataset.releases[-1].stamp) or ""),
    ]
    for each in DUMP_FORMATS:
        dump, distribution = (
            iri(f"{dataset.uri}/-/dump.{each.extension}.gz"),
            iri(f"{dataset.uri}#dump-{each.extension}"),
        )
        triples += [
            (subject, VOID.dataDump, dump),
            (subject, DCAT.distribution, distribution),
            (distribution, RDF.type, DCAT.Distribution),
        ]
        triples += [
            (distribution, DCAT.downloadURL, dump),
            (distribution, DCAT.mediaType, iri("http://www.iana.org/assignments/media-types/" + each.media_types[0])),
        ]
    return triples


def schema_org(snapshot: Snapshot, dataset: Dataset) -> dict[str, object]:
    """For dataset search engines, which read JSON-LD in the page."""
    name, texts = dataset.record.label(snapshot.settings.language), dataset.values(DCTERMS.description)
    fallback = (
        f"{name}: {dataset.size:,} records, published as linked data with lasting URIs by {snapshot.settings.title}."
    )
    downloads = [
        {
            "@type": "DataDownload",
            "encodingFormat": each.media_types[0],
            "contentUrl": f"{dataset.uri}/-/dump.{each.extension}",
        }
        for each in DUMP_FORMATS
    ]
    return {
        "@context": {"@vocab": "https://schema.org/"},
        "@type": "Dataset",
        "@id": dataset.uri,
        "url": dataset.uri,
        "name": name,
        "description": value_of(texts[0]) if texts else fallback,
        "dateModified": dataset.releases[-1].stamp,
        "distribution": downloads,
        "includedInDataCatalog": {"@type": "DataCatalog", "name": snapshot.settings.title, "url": snapshot.base_url},
        **({"license": value_of(licences[0])} if (licences := dataset.values(DCTERMS.license)) else {}),
    }
