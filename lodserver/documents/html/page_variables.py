"""Work out the variables that a document's template is given."""

from dataclasses import replace
from typing import Any

from converters.rdf.namespaces import DCTERMS, DWC, RDF, SKOS, VOID
from converters.rdf.terms import Triple
from lodserver.documents import dataset_description, display_names, dublin_core
from lodserver.documents.document import Document
from lodserver.documents.html import diagrams
from lodserver.documents.html.rdfa import hidden_rdfa
from lodserver.documents.html.sections import Layout
from lodserver.registry import arks, changes, links
from lodserver.registry.datasets import iso_timestamp
from lodserver.registry.neighbourhoods import MAX_ANCESTRY_LINKS
from lodserver.registry.records import RecordSummary, best_language
from lodserver.registry.snapshot import Snapshot
from lodserver.search import coverage, tree


def document_variables(
    snapshot: Snapshot, document: Document, triples: list[Triple], root: str, url_language: str
) -> dict[str, Any]:
    """Return the variables of a document's page. `url_language` is empty unless the URL names a language."""
    language = url_language or snapshot.settings.language
    layout = _layout(snapshot, document, triples, root, language)
    labels = document.record.labels if document.record and not document.is_frozen else {}
    title_language = best_language(labels, language) if labels else ""
    title = labels.get(title_language) or document.title
    variables = {
        "root": root,
        "document": document,
        "dataset": document.dataset,
        "record": document.record,
        "state": snapshot.state,
        "layout": layout,
        "language": language,
        "suffix": f".{url_language}" if url_language else "",
        "title": title,
        "title_language": title_language,
        "labels": labels,
        "former_uris": _former_uris(snapshot, triples),
        "rdfa": hidden_rdfa(triples),
        "pages": None,
    }
    if document.template == "record.html":
        variables |= _record_variables(snapshot, document, layout, language, title)
    elif document.template == "dataset.html":
        variables |= _dataset_variables(snapshot, document)
    elif document.variables.get("view") == "ancestors" and document.record:
        parents_by_child = links.ancestry(snapshot.connection, document.record.id)
        variables["graph"] = diagrams.ancestor_graph(parents_by_child, document.record, language)
    return variables | document.variables


def _layout(snapshot: Snapshot, document: Document, triples: list[Triple], root: str, language: str) -> Layout:
    """Lay out the triples without their ties to former URIs. A past version's links go to the present addresses."""
    if moves := snapshot.state.moves:
        if document.is_frozen:
            document = replace(document, topic=moves.to_current.in_uri(document.topic))
            triples = changes.as_spelt_now(triples, moves.to_current)
        else:
            triples = [triple for triple in triples if not snapshot.is_tie(triple)]
    return Layout(document, triples, snapshot.base_url, root, language)


def _former_uris(snapshot: Snapshot, triples: list[Triple]) -> dict[str, list[str]]:
    """Return the former URIs that the triples tie to each URI."""
    former_uris: dict[str, list[str]] = {}
    if snapshot.state.moves:
        for subject, _, value in filter(snapshot.is_tie, triples):
            former_uris.setdefault(subject[1:-1], []).append(value[1:-1])
    return former_uris


def _record_variables(
    snapshot: Snapshot, document: Document, layout: Layout, language: str, title: str
) -> dict[str, Any]:
    record = document.record
    dataset = document.dataset
    assert record
    assert dataset
    settings = snapshot.settings

    parents_by_child = {}
    if dataset.kind.has_tree and layout.has_any(links.PARENT_PROPERTIES):
        parents_by_child = document.ancestry or links.ancestry(snapshot.connection, record.id, MAX_ANCESTRY_LINKS)
    graph = None
    if len(parents_by_child) > 1 and dataset.kind.draws_ancestors:
        graph = diagrams.ancestor_graph(parents_by_child, record, language)

    statements = dublin_core.simple_statements(record, document.triples)
    citation = dublin_core.citation(
        statements,
        title,
        container=dataset.record.label(language),
        publisher=settings.publisher or settings.title,
        released=iso_timestamp(document.modified),
        uri=record.uri,
    )
    classes = layout.values(RDF.type)
    return {
        "in_tree": dataset.kind.has_tree and not record.deprecated,
        "ways": tree.paths_from_top(parents_by_child, record),
        "graph": graph,
        "kinds": [display_names.name_for_term(term) for term in classes if term[0] == "<"],
        "statement": _statement_markup(record, layout),
        "dublin_core": statements,
        "citation": citation,
        "point": layout.texts(DWC.decimalLatitude)[:1] + layout.texts(DWC.decimalLongitude)[:1],
        "has_children": layout.has_any(links.CHILD_PROPERTIES),
        "is_scheme": SKOS.ConceptScheme in classes,
        "ark": arks.ark_for_record(settings.naan, record.id) if settings.naan else "",
    }


def _statement_markup(record: RecordSummary, layout: Layout) -> str:
    """Return the text of an untitled statement of a standard if it may hold HTML, which its label has lost."""
    if record.position and not layout.values(DCTERMS.title):
        for text in layout.texts(DCTERMS.description):
            if "<" in text:
                return text
    return ""


def _dataset_variables(snapshot: Snapshot, document: Document) -> dict[str, Any]:
    dataset = document.dataset
    assert dataset
    dataset_coverage = coverage.summarise(dataset)
    roots = dataset.values(VOID.rootResource)
    return {
        "coverage": dataset_coverage,
        "bars": diagrams.year_bars(dataset_coverage["years"]),
        "scheme": roots[0] if len(roots) == 1 else "",
        "schema_org": dataset_description.schema_org(snapshot, dataset),
    }
