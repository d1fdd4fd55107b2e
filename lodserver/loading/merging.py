"""What a record keeps when a merge brings only some of it: a translation, or a mere mention."""

from converters.rdf.namespaces import SKOS, TITLES
from converters.rdf.terms import Triple, iri, is_blank, is_literal, language_of, to_text
from converters.record import DATASET_KEY, Record, Reference
from lodserver.registry.links import UP

# Another parent takes the place of a record's standing at the top, and the other way round.
_PLACING = {*UP, SKOS.topConceptOf}


def merge_partial_record(record: Record, old: list[Triple], references: list[Reference]) -> bool:
    """Adds to `record` what stays. False if it has a label in each of the old one's languages, and so is whole."""
    new, topic = record.triples, iri(record.uri)
    languages = _labelled_in(new, topic)
    had = _labelled_in(old, topic) or {language_of(value) for _, _, value in old if is_literal(value)} - {""}
    if had <= languages and record.key != DATASET_KEY:
        return False
    if any(subject == topic and predicate in UP for subject, predicate, _ in old):
        # Any concept that comes without a parent was taken to be at the top.
        new = [triple for triple in new if triple[:2] != (topic, SKOS.topConceptOf)]
    # A merge only adds to the links of the dataset's own description.
    given = {_slot(triple) for triple in new if record.key != DATASET_KEY or is_literal(triple[2])}
    given |= {_slot((each.subject, each.predicate, topic)) for each in record.open_references}
    replaced = [each for each in references if _slot((each.subject, each.predicate, topic)) in given]
    dropped, described = {triple for each in replaced for triple in each.fallback}, {triple[0] for triple in new}

    def stays(triple: Triple) -> bool:
        is_retranslated = record.key != DATASET_KEY and triple[0] == topic and _slot(triple)[2] in languages - {""}
        is_redescribed = is_blank(triple[0]) and triple[0] in described
        return not (_slot(triple) in given or triple in dropped or is_retranslated or is_redescribed)

    record.text = to_text(dict.fromkeys(_without_loose_nodes(new, list(filter(stays, old)), old)))
    record.open_references += [each for each in references if each not in replaced]
    return True


def _labelled_in(triples: list[Triple], topic: str) -> set[str]:
    return {language_of(o) for s, p, o in triples if s == topic and p in TITLES and is_literal(o)}


def _slot(triple: Triple) -> tuple[str, str, str]:
    """A new value replaces the old ones in its slot."""
    subject, predicate, value = triple
    return (
        subject,
        SKOS.broader if predicate in _PLACING else predicate,
        language_of(value) if is_literal(value) else "",
    )


def _without_loose_nodes(new: list[Triple], kept: list[Triple], old: list[Triple]) -> list[Triple]:
    """A blank node goes with the last link to it."""
    cited = {value for _, _, value in old if is_blank(value)}
    while loose := cited - {value for _, _, value in new + kept}:
        cited -= loose
        kept = [triple for triple in kept if triple[0] not in loose]
    return new + kept
