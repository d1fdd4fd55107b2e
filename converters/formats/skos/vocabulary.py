"""Make records from an RDF graph, and state what a SKOS source leaves implied."""

from collections.abc import Iterator
from dataclasses import replace

from converters.formats.skos import namespace
from converters.formats.skos.partition import Partition, warn_if_not_rdfxml
from converters.job import Job
from converters.minting.identifiers import is_served_as_is, to_id
from converters.problems import Place, Problem, warning
from converters.rdf.namespaces import CC, DC, DCTERMS, OWL, RDF, RDFS, SKOS, SKOSXL, VOID
from converters.rdf.terms import Triple, iri, is_iri, is_literal, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import MappedRecord
from converters.references import add_site_references
from converters.uris import without_scheme

# The plain SKOS property that each SKOS-XL label property implies.
PLAIN_LABELS = {SKOSXL[name]: SKOS[name] for name in ("prefLabel", "altLabel", "hiddenLabel")}
# The values of these properties are parts of the concept that cites them, even when they have URIs.
PART_PROPERTIES = (*PLAIN_LABELS, SKOS.notation, SKOS.definition, SKOS.note, SKOS.scopeNote, SKOS.changeNote)
# The properties that may give a scheme's title, best first.
TITLES = (DCTERMS.title, SKOS.prefLabel, DC.title, RDFS.label)


class Vocabulary:
    """Divide a graph into one record for each URI in its namespace.

    If the options name no namespace or scheme, those that are detected are added to the job's options.
    """

    def __init__(self, graph: SourceGraph, job: Job) -> None:
        self._graph = graph
        self._job = job
        self._dataset = iri(job.dataset_uri)
        self._concepts = graph.instances_of(SKOS.Concept)
        self._schemes = graph.instances_of(SKOS.ConceptScheme)
        self._narrower_concepts = graph.values_of(SKOS.narrower)
        self._states_top_concepts = bool(graph.values_of(SKOS.hasTopConcept, SKOS.topConceptOf))

        members = self._concepts | graph.instances_of(SKOS.Collection, SKOS.OrderedCollection)
        parts = self._find_parts() - members - self._schemes
        subjects = [
            subject for subject in graph.places if is_iri(subject) and subject not in parts and subject != self._dataset
        ]
        self._detect_options(members, subjects)
        self._default_scheme = self._find_default_scheme()
        self._subjects_by_record = self._group_by_record(subjects, members | self._schemes)

        main_subjects: set[str] = set()
        for record_subjects in self._subjects_by_record.values():
            main_subjects.update(record_subjects)
        self._partition = Partition(graph, main_subjects, parts, self._schemes | {self._dataset})
        self._warn_of_outsiders(members - main_subjects - {iri(job.options.namespace)})

    @property
    def has_concepts(self) -> bool:
        """Return whether the graph has any SKOS concept."""
        return bool(self._concepts)

    def records(self) -> Iterator[MappedRecord | Problem]:
        """Yield each record or its rejection, and then the dataset's own record."""
        for record_uri, subjects in self._subjects_by_record.items():
            fixed = is_served_as_is(record_uri, self._job.minter.site_url)
            record = MappedRecord(
                key=f"uri {without_scheme(record_uri)}",
                address=record_uri if fixed else self._address_for(record_uri),
                place=self._graph.places[subjects[0]],
                topic=value_of(subjects[0]),
                fixed=fixed,
            )
            outcome = self._partition.fill(record, subjects)
            for subject in subjects:
                self._add_implied_triples(record, subject)
            add_site_references(record)
            yield warn_if_not_rdfxml(outcome, self._job.report.add)
        yield warn_if_not_rdfxml(self._dataset_record(), self._job.report.add)

    def _find_parts(self) -> set[str]:
        """Return the labels and notes that have URIs, and any other cited subject that only wraps a value."""
        graph = self._graph
        labels_and_notes = graph.values_of(*PART_PROPERTIES) & graph.places.keys()
        return labels_and_notes | (graph.value_nodes() & graph.link_targets())

    def _detect_options(self, members: set[str], subjects: list[str]) -> None:
        """Fill in the namespace and the scheme, where the options lack them and the graph shows them."""
        job = self._job
        # Concepts and collections are the best evidence of the namespace, and schemes are the worst.
        evidence = members or (set(subjects) - self._schemes) or set(subjects)
        if not job.options.namespace and evidence:
            job.options = replace(job.options, namespace=namespace.detect([value_of(subject) for subject in evidence]))
        if not job.options.scheme and len(self._schemes) == 1:
            [only_scheme] = self._schemes
            job.options = replace(job.options, scheme=value_of(only_scheme))

    def _find_default_scheme(self) -> str:
        """Return the scheme of concepts that name none, or an empty string if it could be any of several."""
        if self._job.options.scheme:
            return iri(self._job.options.scheme)
        return "" if self._schemes else self._dataset

    def _warn_of_outsiders(self, outsiders: set[str]) -> None:
        if outsiders:
            message = (
                f"{len(outsiders):,} concepts, such as {min(outsiders)}, are outside the namespace "
                f"{self._job.options.namespace}. They are published with the records that cite them. "
                "If they need their own, load them into another dataset."
            )
            self._job.report.add(warning(Place(), message))

    def _group_by_record(self, subjects: list[str], preferred_topics: set[str]) -> dict[str, list[str]]:
        """Return the subjects of each record, with its topic first, by the URI that they share.

        Subjects that differ only in their fragment share a record, except in a hash namespace. A subject gets no
        record unless it is in the namespace or on this site.
        """
        prefix = without_scheme(self._job.options.namespace)
        is_hash_namespace = prefix.endswith("#")
        site_url = self._job.minter.site_url
        home_pages = (self._job.dataset_uri, site_url.rstrip("/"))
        groups: dict[str, list[str]] = {}
        for subject in subjects:
            uri = value_of(subject)
            in_namespace = without_scheme(uri).startswith(prefix) and without_scheme(uri) != prefix
            record_uri = uri if in_namespace and is_hash_namespace else uri.partition("#")[0]
            has_id_in_namespace = in_namespace and without_scheme(record_uri) != prefix
            is_on_site = record_uri.startswith(site_url) and record_uri.rstrip("/") not in home_pages
            is_namespace_document = is_hash_namespace and without_scheme(record_uri) == prefix.removesuffix("#")
            if has_id_in_namespace or (is_on_site and not is_namespace_document):
                groups.setdefault(record_uri, []).append(subject)
        for group in groups.values():
            group.sort(key=lambda subject: (subject not in preferred_topics, subject))
        return groups

    def _address_for(self, uri: str) -> str:
        """Return the address on this site for a source URI that cannot be served as it is."""
        prefix = without_scheme(self._job.options.namespace)
        bare_uri = without_scheme(uri)
        local_part = bare_uri.removeprefix(prefix) if bare_uri.startswith(prefix) else uri
        return f"{self._job.dataset_uri}/{to_id(local_part)}"

    def _add_implied_triples(self, record: MappedRecord, subject: str) -> None:
        """State a subject's plain labels and, for a concept, its scheme and whether it is a top concept."""
        properties = [(predicate, value) for about, predicate, value in record.triples if about == subject]
        literal_forms = {label: text for label, predicate, text in record.triples if predicate == SKOSXL.literalForm}
        for predicate, value in properties:
            if predicate in PLAIN_LABELS and value in literal_forms:
                record.add(PLAIN_LABELS[predicate], literal_forms[value], subject)
        if subject not in self._concepts:
            return

        schemes = [value for predicate, value in properties if predicate == SKOS.inScheme]
        if not schemes:
            schemes = [value for predicate, value in properties if predicate == SKOS.topConceptOf]
            if not schemes and self._default_scheme:
                schemes = [self._default_scheme]
            record.triples += [(subject, SKOS.inScheme, scheme) for scheme in schemes]

        if self._states_top_concepts:
            return
        has_parent = subject in self._narrower_concepts or any(predicate == SKOS.broader for predicate, _ in properties)
        if not has_parent and not _is_deprecated(properties):
            record.triples += [(subject, SKOS.topConceptOf, scheme) for scheme in schemes]

    def _dataset_record(self) -> MappedRecord:
        """Return the dataset's own record, with the scheme's title and licence, and the triples that no record took."""
        job = self._job
        scheme_triples = self._graph.triples_about(self._default_scheme)
        titles = [value for value in _values_of_first(scheme_triples, *TITLES) if is_literal(value)]
        licences = _values_of_first(scheme_triples, DCTERMS.license, CC.license)
        licence = min((value_of(value) for value in licences if is_iri(value)), default="")
        record = job.dataset_record(titles, licence=licence)
        if self._concepts and self._default_scheme == self._dataset:
            record.add(RDF.type, SKOS.ConceptScheme)
        for scheme in sorted(self._schemes - {self._dataset}):
            record.add(VOID.rootResource, scheme)
        self._partition.add_leftovers(record, job)
        if job.options.namespace:
            record.add_names(job.options.namespace.removesuffix("#"))
        return record


def _is_deprecated(properties: list[tuple[str, str]]) -> bool:
    return any(
        predicate == OWL.deprecated and value_of(value).lower() in ("true", "1") for predicate, value in properties
    )


def _values_of_first(triples: list[Triple], *predicates: str) -> list[str]:
    """Return the values of the first of these properties that has any."""
    for sought_predicate in predicates:
        if values := [value for _, predicate, value in triples if predicate == sought_predicate]:
            return values
    return []
