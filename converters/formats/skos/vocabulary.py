"""Make records from an RDF graph, and state what a SKOS source leaves implied."""

from collections.abc import Iterator
from dataclasses import replace

from converters.formats.skos import namespace
from converters.formats.skos.addresses import Addresses, Group
from converters.formats.skos.concepts import IN_SCHEME, Concepts
from converters.formats.skos.near_misses import near_misses
from converters.formats.skos.ownership import Ownership
from converters.formats.skos.partition import Partition, warn_if_not_rdfxml
from converters.formats.skos.refinements import MADS_PROPERTIES, MADS_VARIANTS
from converters.job import Job
from converters.problems import Guess, Problem, count_with_noun, warning
from converters.rdf.namespaces import CC, DC, DCTERMS, MADSRDF, OWL, RDF, RDFS, SKOS, SKOSXL, VOID, abbreviate
from converters.rdf.terms import Triple, iri, is_blank, is_iri, is_literal, language_of, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import MappedRecord, Role
from converters.references import add_site_references

# The plain SKOS property that each SKOS-XL label property implies.
PLAIN_LABELS = {SKOSXL[name]: SKOS[name] for name in ("prefLabel", "altLabel", "hiddenLabel")}
# The values of these properties are parts of the concept that cites them, even when they have URIs.
PART_PROPERTIES = (*PLAIN_LABELS, SKOS.notation, SKOS.definition, SKOS.note, SKOS.scopeNote, SKOS.changeNote)
# The properties that may give a scheme's title, best first.
TITLES = (DCTERMS.title, SKOS.prefLabel, DC.title, RDFS.label)
_RELATIONS = (SKOS.broader, SKOS.narrower, SKOS.related)
# The subjects of these properties are the classes and properties that a source declares.
_SCHEMA_PROPERTIES = (RDFS.subClassOf, RDFS.subPropertyOf)


class Vocabulary:
    """Divide a graph into one record for each of its own concepts, and for each other URI in its namespace.

    If the options name no namespace or scheme, those that are detected are added to the job's options.
    """

    def __init__(self, graph: SourceGraph, job: Job) -> None:
        self._graph = graph
        self._job = job
        self._dataset = iri(job.dataset_uri)
        self._concepts = concepts = Concepts(graph)
        self._ownership = Ownership(graph, concepts)
        self._schemes = concepts.schemes - self._ownership.other_schemes
        self._narrower_concepts = graph.values_of(SKOS.narrower)
        self._states_top_concepts = bool(
            graph.values_of(SKOS.hasTopConcept, SKOS.topConceptOf, MADSRDF.isTopMemberOfMADSScheme)
        )

        parts = self._find_parts() - concepts.members - concepts.schemes
        subjects = [
            subject for subject in graph.places if is_iri(subject) and subject not in parts and subject != self._dataset
        ]
        self._detect_options(subjects)
        self._default_scheme = self._find_default_scheme()
        # These concepts are another vocabulary's. One has a record only if an earlier load published it.
        self._foreign: set[str] = set()
        self._groups = self._group_by_record(subjects)
        self._main_subjects = {subject for group in self._groups for subject in group.subjects}
        self._partition = Partition(graph, self._main_subjects, parts, self._schemes | {self._dataset})

        self._own_concepts = (concepts.concepts & self._main_subjects) - self._foreign
        self._implied_parents = concepts.hierarchy.implied_parents(self._own_concepts, concepts.not_concepts)
        for guess in (*concepts.guesses(self._main_subjects), *concepts.hierarchy.guesses()):
            job.report.add(guess)
        for problem in near_misses(graph, self.has_concepts):
            job.report.add(problem)

    @property
    def has_concepts(self) -> bool:
        """Return whether the graph has any SKOS concept."""
        return bool(self._own_concepts or self._concepts.concepts & self._concepts.typed)

    def records(self) -> Iterator[MappedRecord | Problem]:
        """Yield each record or its rejection, and then the dataset's own record."""
        for group in self._groups:
            place = self._graph.places[group.subjects[0]]
            record = MappedRecord(group.key, group.address, place, value_of(group.subjects[0]), fixed=group.fixed)
            outcome = self._partition.fill(record, group.subjects)
            for subject in group.subjects:
                self._add_implied_triples(record, subject)
            for guest in group.guests:
                record.triples += [triple for triple in self._graph.triples_about(guest) if not is_blank(triple[2])]
                record.add_names(value_of(guest), role=Role.CITED)
            if group.displaced_from:
                message = f"{group.displaced_from} is another record's address, so this one's is {group.address}."
                self._job.report.add(warning(record.place, message, "Records with a suffix on their id", record.topic))
            add_site_references(record)
            yield warn_if_not_rdfxml(outcome, self._job.report.add)
        yield warn_if_not_rdfxml(self._dataset_record(), self._job.report.add)

    def _find_parts(self) -> set[str]:
        """Return the labels and notes that have URIs, and any other cited subject that only wraps a value."""
        graph = self._graph
        labels_and_notes = graph.values_of(*PART_PROPERTIES) & graph.places.keys()
        return labels_and_notes | (graph.value_nodes() & graph.link_targets())

    def _detect_options(self, subjects: list[str]) -> None:
        """Fill in the namespace and the scheme, where the options lack them and the graph shows them."""
        job = self._job
        if not job.options.namespace and subjects:
            evidence, noun = self._namespace_evidence(set(subjects))
            uris = [value_of(subject) for subject in evidence]
            job.options = replace(job.options, namespace=namespace.detect(uris))
            covered = sum(uri.startswith(job.options.namespace) for uri in uris)
            because = f"it starts the URIs of {covered:,} of the {count_with_noun(len(uris), noun)}"
            if covered == len(uris):
                because = f"it starts the URI of every {noun}"
            if self._ownership.foreign:
                because += ", not counting those that are only mapped to or cited"
            override = "To choose another, give --namespace when you first load the dataset."
            job.report_first_guess(Guess("the namespace", job.options.namespace, because, override))
        if not job.options.scheme and len(self._schemes) == 1:
            [only_scheme] = self._schemes
            job.options = replace(job.options, scheme=value_of(only_scheme))

    def _namespace_evidence(self, subjects: set[str]) -> tuple[set[str], str]:
        """Return the subjects that show the namespace, and a noun for them. Concepts are best and schemes are worst."""
        ownership = self._ownership
        members = self._concepts.members - ownership.foreign
        members = (members - ownership.in_target_schemes) or members
        if typed_members := members & self._concepts.typed:
            return typed_members | (members & self._graph.subjects_of(*IN_SCHEME)), "concept"
        others = subjects - self._concepts.schemes - ownership.one_way_targets - ownership.foreign
        # A few things that only look like concepts do not speak for a graph that is mostly about something else.
        is_mostly_untyped_concepts = len(members) * 2 >= len(others - self._graph.subjects_of(*_SCHEMA_PROPERTIES))
        if members and is_mostly_untyped_concepts:
            return members, "concept"
        return others or (subjects - self._concepts.schemes) or subjects, "subject"

    def _find_default_scheme(self) -> str:
        """Return the scheme of concepts that name none, or an empty string if it could be any of several."""
        if self._job.options.scheme:
            return iri(self._job.options.scheme)
        return "" if self._schemes else self._dataset

    def _group_by_record(self, subjects: list[str]) -> list[Group]:
        """Return the subjects of each record: those in the namespace, and then the vocabulary's other concepts."""
        addresses = Addresses(self._concepts, self._job)
        members = self._concepts.members
        targets = self._ownership.foreign
        insiders = set(filter(addresses.in_namespace, members))
        # Format 1's reader could take the namespace from the targets of mappings, and --namespace can name it too.
        namespace_is_wrong = bool(insiders) and insiders <= targets
        self._foreign = targets if namespace_is_wrong else targets - insiders
        addresses.add_main(subjects, targets - insiders)

        outsiders = members.difference(*(group.subjects for group in addresses.groups), self._concepts.schemes)
        # The namespace's own URI leads to the dataset, even if it also names a collection of everything in it.
        outsiders -= {iri(self._job.options.namespace)} - self._concepts.concepts
        further = self._ownership.own_among(outsiders, insiders - targets) - {self._dataset}
        addresses.add_further([subject for subject in subjects if subject in further], namespace_is_wrong)
        if further:
            example = addresses.groups[-1]
            chosen = f"give each a record, such as {example.address} for {value_of(example.subjects[0])}"
            because = "they are in the vocabulary's schemes or linked into it, or nothing else cites them"
            override = "To leave one without a record, take it out of the source."
            self._report_outsiders(further, chosen, because, override)
        if cited := (outsiders - further) & self._concepts.typed:
            chosen = f"publish each, such as {value_of(min(cited))}, only within the records that cite it"
            because = "they are only mapped to or cited, and are in none of the vocabulary's schemes"
            override = "To give one a record, state in the source that it is skos:inScheme the vocabulary's scheme."
            self._report_outsiders(cited, chosen, because, override)
        return addresses.groups

    def _report_outsiders(self, outsiders: set[str], chosen: str, because: str, override: str) -> None:
        about = f"what to do with {count_with_noun(len(outsiders), 'concept')} outside the namespace"
        self._job.report.add(Guess(about, chosen, because, override))

    def _add_implied_triples(self, record: MappedRecord, subject: str) -> None:
        """State a subject's SKOS class and plain labels and, for a concept, its place in the vocabulary."""
        properties = [(predicate, value) for about, predicate, value in record.triples if about == subject]
        literal_forms = {label: text for label, predicate, text in record.triples if predicate == SKOSXL.literalForm}
        implied = [
            (PLAIN_LABELS[predicate], literal_forms[value])
            for predicate, value in properties
            if predicate in PLAIN_LABELS and value in literal_forms
        ]
        if skos_class := self._concepts.implied_class(subject):
            implied.append((RDF.type, skos_class))
        if skos_class == SKOS.Concept:
            implied += self._from_mads(properties, properties + implied)
        implied += [(SKOS.broader, parent) for parent in sorted(self._implied_parents.get(subject, ()))]
        record.triples += [(subject, predicate, value) for predicate, value in implied]
        if subject in self._own_concepts:
            self._add_place(record, subject, properties + implied)

    def _from_mads(self, properties: list[tuple[str, str]], known: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
        """Yield the SKOS property and value for each MADS statement about an authority."""
        labels = [value for predicate, value in known if predicate == SKOS.prefLabel and is_literal(value)]
        for predicate, value in properties:
            if predicate in MADS_VARIANTS:
                for text in _values_of_first(self._graph.triples_about(value), MADSRDF.variantLabel):
                    yield MADS_VARIANTS[predicate], text
            elif predicate == MADSRDF.authoritativeLabel and is_literal(value):
                # SKOS allows only one preferred label in each language.
                if language_of(value) not in map(language_of, labels):
                    labels.append(value)
                    yield SKOS.prefLabel, value
            elif predicate in MADS_PROPERTIES and not is_blank(value):
                yield MADS_PROPERTIES[predicate], value

    def _add_place(self, record: MappedRecord, subject: str, properties: list[tuple[str, str]]) -> None:
        """State a concept's scheme and whether it is a top concept, and warn of text that stands for a link."""
        for predicate, value in properties:
            if predicate in _RELATIONS and is_literal(value):
                message = (
                    f"its {abbreviate(value_of(predicate))} is the text “{value_of(value)}”, which links to nothing. "
                    "Give the other concept's URI as a resource."
                )
                self._job.report.add(warning(record.place, message, "Text in place of a concept", value_of(subject)))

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
        if self.has_concepts and self._default_scheme == self._dataset:
            record.add(RDF.type, SKOS.ConceptScheme)
        for scheme in sorted(self._schemes - {self._dataset}):
            record.add(VOID.rootResource, scheme)
            if scheme not in self._concepts.typed and scheme not in self._main_subjects:
                record.add(RDF.type, SKOS.ConceptScheme, scheme)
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
