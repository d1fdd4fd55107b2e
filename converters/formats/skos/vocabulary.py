"""Makes records of an RDF graph, and states what a SKOS source leaves implied."""

from collections.abc import Iterator
from dataclasses import replace

from converters.formats.skos import namespace
from converters.formats.skos.partition import Partition, checked_for_xml
from converters.job import Job
from converters.minting.identifiers import is_served_as_is, to_id, without_scheme
from converters.problems import Place, Problem, warning
from converters.rdf.namespaces import CC, DC, DCTERMS, OWL, RDF, RDFS, SKOS, SKOSXL, VOID
from converters.rdf.terms import Triple, iri, is_iri, is_literal, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import MappedRecord
from converters.references import link_to_site

PLAIN_LABELS = {SKOSXL[name]: SKOS[name] for name in ("prefLabel", "altLabel", "hiddenLabel")}
# Their values are pieces of the concept that cites them, even when they have URIs.
PART_PROPERTIES = (*PLAIN_LABELS, SKOS.notation, SKOS.definition, SKOS.note, SKOS.scopeNote, SKOS.changeNote)
TITLES = (DCTERMS.title, SKOS.prefLabel, DC.title, RDFS.label)


def is_deprecated(triples: list[Triple], subject: str) -> bool:
    return any(s == subject and p == OWL.deprecated and value_of(o).lower() in ("true", "1") for s, p, o in triples)


class Vocabulary:
    def __init__(self, graph: SourceGraph, job: Job) -> None:
        self._graph, self._job, self._dataset = graph, job, iri(job.dataset_uri)
        self._concepts = graph.typed(SKOS.Concept)
        self._schemes = graph.typed(SKOS.ConceptScheme)
        members = self._concepts | graph.typed(SKOS.Collection, SKOS.OrderedCollection)
        self._parts = self._find_parts() - members - self._schemes
        subjects = [each for each in graph.places if is_iri(each) and each not in self._parts and each != self._dataset]
        principal = members or set(subjects) - self._schemes or set(subjects)
        if not job.options.namespace and principal:
            job.options = replace(job.options, namespace=namespace.detect([value_of(each) for each in principal]))
        if not job.options.scheme and len(self._schemes) == 1:
            job.options = replace(job.options, scheme=value_of(min(self._schemes)))
        self._scheme = iri(job.options.scheme) if job.options.scheme else "" if self._schemes else self._dataset
        self._has_parent = graph.values_of(SKOS.narrower)
        self._lacks_tops = not graph.values_of(SKOS.hasTopConcept, SKOS.topConceptOf)
        self._groups = self._group(subjects, members | self._schemes)
        heads = {subject for group in self._groups.values() for subject in group}
        self._partition = Partition(graph, heads, self._parts, self._schemes | {self._dataset})
        if outside := sorted(members - heads - {iri(job.options.namespace)}):
            message = (
                f"{len(outside):,} concepts, such as {outside[0]}, are outside the namespace {job.options.namespace}. "
                "They are published with the records that cite them. If they need their own, "
                "load them into another dataset."
            )
            job.report.add(warning(Place(), message))
        job.kind = "vocabulary" if self._concepts else "rdf"

    def drafts(self) -> Iterator[MappedRecord | Problem]:
        for stem, subjects in self._groups.items():
            address, fixed = self._address(stem)
            place = self._graph.places[subjects[0]]
            draft = MappedRecord(f"uri {without_scheme(stem)}", address, place, value_of(subjects[0]), fixed=fixed)
            finding = self._partition.fill(draft, subjects)
            for subject in subjects:
                self._complete(draft, subject)
            link_to_site(draft)
            yield checked_for_xml(finding, self._job.report.add)
        yield checked_for_xml(self._dataset_draft(), self._job.report.add)

    def _find_parts(self) -> set[str]:
        """Labels, and whatever else is cited and only wraps a value."""
        graph = self._graph
        return (graph.values_of(*PART_PROPERTIES) & graph.places.keys()) | (graph.wrappers() & graph.cited())

    def _group(self, subjects: list[str], principal: set[str]) -> dict[str, list[str]]:
        """The subjects of each record, its main thing first, by the URI that they share."""
        space, site = without_scheme(self._job.options.namespace), self._job.minter.site_url
        groups: dict[str, list[str]] = {}
        for subject in subjects:
            uri = value_of(subject)
            inside = without_scheme(uri).startswith(space) and without_scheme(uri) != space
            stem = uri if inside and space.endswith("#") else uri.partition("#")[0]
            is_local = stem.startswith(site) and stem.rstrip("/") not in (self._job.dataset_uri, site.rstrip("/"))
            is_hash_document = space.endswith("#") and without_scheme(stem) == space[:-1]
            if (inside and without_scheme(stem) != space) or (is_local and not is_hash_document):
                groups.setdefault(stem, []).append(subject)
        for group in groups.values():
            group.sort(key=lambda subject: (subject not in principal, subject))
        return groups

    def _address(self, stem: str) -> tuple[str, bool]:
        minter, space = self._job.minter, without_scheme(self._job.options.namespace)
        if is_served_as_is(stem, minter.site_url):
            return stem, True
        local = without_scheme(stem).removeprefix(space) if without_scheme(stem).startswith(space) else stem
        return f"{minter.dataset_uri}/{to_id(local)}", False

    def _complete(self, draft: MappedRecord, subject: str) -> None:
        own = [(predicate, value) for each, predicate, value in draft.triples if each == subject]
        forms = {label: text for label, predicate, text in draft.triples if predicate == SKOSXL.literalForm}
        for predicate, value in own:
            if predicate in PLAIN_LABELS and value in forms:
                draft.add(PLAIN_LABELS[predicate], forms[value], subject)
        if subject not in self._concepts:
            return
        schemes = [value for predicate, value in own if predicate == SKOS.inScheme]
        if not schemes:
            schemes = [value for predicate, value in own if predicate == SKOS.topConceptOf] or [self._scheme]
            draft.triples += [(subject, SKOS.inScheme, scheme) for scheme in schemes if scheme]
        has_parent = subject in self._has_parent or any(predicate == SKOS.broader for predicate, _ in own)
        if self._lacks_tops and not has_parent and not is_deprecated(draft.triples, subject):
            draft.triples += [(subject, SKOS.topConceptOf, scheme) for scheme in schemes if scheme]

    def _dataset_draft(self) -> MappedRecord:
        job = self._job
        about = self._graph.about(self._scheme)

        def values(*predicates: str) -> list[str]:
            return next(filter(None, ([o for _, p, o in about if p == predicate] for predicate in predicates)), [])

        licences = [value_of(each) for each in values(DCTERMS.license, CC.license) if is_iri(each)]
        draft = job.dataset_record(
            [each for each in values(*TITLES) if is_literal(each)], licence=min(licences, default="")
        )
        if self._concepts and self._scheme == self._dataset:
            draft.add(RDF.type, SKOS.ConceptScheme)
        for scheme in sorted(self._schemes - {self._dataset}):
            draft.add(VOID.rootResource, scheme)
        self._partition.give_leftovers(draft, job)
        if job.options.namespace:
            draft.known_as(job.options.namespace.removesuffix("#"))
        return draft
