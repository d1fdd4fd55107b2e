"""Find other words for what was typed: its translations, and the labels of equivalent concepts."""

from typing import NamedTuple

from converters.rdf.namespaces import OWL, SKOS
from lodserver.registry import concordance
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import labels
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import TextConstraint
from lodserver.search.folding import fold
from lodserver.search.text_matching import language_matches

EQUIVALENCE_PROPERTIES = (SKOS.exactMatch, SKOS.closeMatch, OWL.sameAs)
MAX_EXPANSIONS = 40
_MAX_LABELS_READ = 20


class Expansion(NamedTuple):
    """Hold a label that is searched for in addition to what was typed."""

    text: str
    language: str
    # The reason is "translation" or "mapping".
    reason: str
    # This is the concept that has the label.
    source: RecordSummary


def expansions_of(snapshot: Snapshot, constraint: TextConstraint, widen: frozenset[str]) -> list[Expansion]:
    """Return the labels to add to a query that is itself the label of a concept."""
    site_language = snapshot.settings.language
    folded_query = fold(constraint.text)
    vocabulary_ids = [dataset.id for dataset in snapshot.state.datasets.values() if dataset.kind.expands_queries]
    expansions: dict[tuple[str, str], Expansion] = {}
    for label in labels.equal_to(snapshot.connection, vocabulary_ids, constraint.text, _MAX_LABELS_READ):
        if label.bucket > Bucket.VARIANT or not language_matches(label.language, constraint.language, site_language):
            continue
        for reason, concept in _source_concepts(snapshot, label.record, widen):
            for language, text in concept.labels.items():
                folded = fold(text)
                if folded != folded_query:
                    expansion = Expansion(text, language or site_language, reason, concept)
                    expansions.setdefault((folded, language), expansion)
    return list(expansions.values())[:MAX_EXPANSIONS]


def _source_concepts(
    snapshot: Snapshot, concept: RecordSummary, widen: frozenset[str]
) -> list[tuple[str, RecordSummary]]:
    """Return the concepts whose labels may stand for this one, each after the reason why."""
    sources = []
    if "translations" in widen:
        sources.append(("translation", concept))
    if "mappings" in widen:
        mappings = concordance.links_involving(snapshot.connection, snapshot.state, concept, EQUIVALENCE_PROPERTIES)
        sources += [("mapping", link.target) for link in mappings if link.source.id == concept.id]
    return sources
