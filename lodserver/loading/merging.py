"""Complete a record when a merge brings only part of it, such as a translation or a mere mention."""

from converters.rdf.namespaces import LABEL_PROPERTIES, SKOS
from converters.rdf.terms import Triple, iri, is_blank, is_literal, language_of, to_ntriples
from converters.record import DATASET_KEY, Record, Reference
from lodserver.registry.links import PARENT_PROPERTIES

# A new parent replaces a record's place at the top of its scheme, and the other way round.
_HIERARCHY_PROPERTIES = {*PARENT_PROPERTIES, SKOS.topConceptOf}

# A field is a subject, a property and a language. A new value replaces the old values of its field.
Field = tuple[str, str, str]


def merge_partial_record(record: Record, old_triples: list[Triple], old_references: list[Reference]) -> bool:
    """Copy into `record` the stored triples and references that it omits, and return True.

    A record that has a label in each of the old one's languages is a full replacement. Return False for that, and
    leave it as it is.
    """
    new_triples = record.triples
    topic = iri(record.uri)
    is_dataset_record = record.key == DATASET_KEY
    new_languages = _label_languages(new_triples, topic)
    old_languages = _label_languages(old_triples, topic) or _tagged_languages(old_triples)
    if old_languages <= new_languages and not is_dataset_record:
        return False

    had_parent = any(subject == topic and predicate in PARENT_PROPERTIES for subject, predicate, _ in old_triples)
    if had_parent:
        # The converter took any concept that came without a parent to be at the top.
        new_triples = [
            (subject, predicate, value)
            for subject, predicate, value in new_triples
            if not (subject == topic and predicate == SKOS.topConceptOf)
        ]

    # A merge only adds to the links of the dataset's own description.
    replaced_fields = {
        _field(subject, predicate, value)
        for subject, predicate, value in new_triples
        if not is_dataset_record or is_literal(value)
    }
    replaced_fields.update(_reference_field(reference) for reference in record.open_references)

    kept_references = []
    replaced_fallbacks: set[Triple] = set()
    for reference in old_references:
        if _reference_field(reference) in replaced_fields:
            replaced_fallbacks.update(reference.fallback)
        else:
            kept_references.append(reference)

    # A translation replaces all that the record said of its topic in that language.
    replaced_languages = set() if is_dataset_record else new_languages - {""}
    new_subjects = {subject for subject, _, _ in new_triples}
    kept_triples = []
    for triple in old_triples:
        subject, predicate, value = triple
        is_replaced = _field(subject, predicate, value) in replaced_fields or triple in replaced_fallbacks
        is_retranslated = subject == topic and is_literal(value) and language_of(value) in replaced_languages
        is_redescribed = is_blank(subject) and subject in new_subjects
        if not (is_replaced or is_retranslated or is_redescribed):
            kept_triples.append(triple)

    kept_triples = _without_orphaned_nodes(kept_triples, new_triples, old_triples)
    record.text = to_ntriples(dict.fromkeys(new_triples + kept_triples))
    record.open_references += kept_references
    return True


def _label_languages(triples: list[Triple], topic: str) -> set[str]:
    return {
        language_of(value)
        for subject, predicate, value in triples
        if subject == topic and predicate in LABEL_PROPERTIES and is_literal(value)
    }


def _tagged_languages(triples: list[Triple]) -> set[str]:
    return {language_of(value) for _, _, value in triples if is_literal(value)} - {""}


def _field(subject: str, predicate: str, value: str) -> Field:
    if predicate in _HIERARCHY_PROPERTIES:
        predicate = SKOS.broader
    language = language_of(value) if is_literal(value) else ""
    return subject, predicate, language


def _reference_field(reference: Reference) -> Field:
    """Return the field that a reference's link will fill. Any IRI can stand for its target, which has no language."""
    return _field(reference.subject, reference.predicate, "<>")


def _without_orphaned_nodes(
    kept_triples: list[Triple], new_triples: list[Triple], old_triples: list[Triple]
) -> list[Triple]:
    """Return the kept triples, without those about a blank node that has lost the last link to it."""
    linked_nodes = {value for _, _, value in old_triples if is_blank(value)}
    while True:
        orphans = linked_nodes - {value for _, _, value in new_triples + kept_triples}
        if not orphans:
            return kept_triples
        linked_nodes -= orphans
        kept_triples = [triple for triple in kept_triples if triple[0] not in orphans]
