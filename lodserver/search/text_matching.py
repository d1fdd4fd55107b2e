"""Find and rank the records that meet a text constraint. A lower rank is better."""

from lodserver.registry.snapshot import Snapshot
from lodserver.search import buckets, dialect_queries, inherited_values, labels
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import TextConstraint
from lodserver.search.folding import fold, significant_symbols
from lodserver.search.index import BUCKET_MASK, BUCKET_SHIFT, RECORD_SHIFT

# This maps a record's id to its rank.
Ranks = dict[int, int]

MAX_PHRASES = 32
# A label that is the whole query ranks first, even above a record that gained a place for every word of the query.
_WHOLE_LABEL_RANK = -3 * MAX_PHRASES
_VARIANT_PENALTY = 1
_SYMBOL_PENALTY = 2
# A match inside a value ranks at this number plus the number of the value's bucket.
_PARTIAL_RANK = 2
# A match in an inherited value, or through query expansion, ranks after a match in any bucket.
INFERRED_RANK = _PARTIAL_RANK + Bucket.TEXT + 1


def phrases_of(constraint: TextConstraint) -> list[str]:
    """Return the folded phrases to look for.

    Unless the whole query is a phrase, each word is one. A hyphenated word or a run of CJK characters folds to several
    words, which must then be found next to each other.
    """
    pieces = [constraint.text] if constraint.operator == "phrase" else constraint.text.split()
    phrases = [phrase for phrase in map(fold, pieces) if phrase]
    return list(dict.fromkeys(phrases))[:MAX_PHRASES]


def language_matches(language: str, requested: str, default: str) -> bool:
    """Tell whether a text's language is the requested one, ignoring subtags such as the region.

    Text with no language counts as being in `default`. If no language is requested, every text matches.
    """
    return not requested or (language or default).partition("-")[0] == requested.partition("-")[0]


def rank_text_matches(snapshot: Snapshot, constraint: TextConstraint) -> Ranks:
    """Return the rank of each record that meets a text constraint."""
    phrases = phrases_of(constraint)
    if not phrases:
        return {}
    ranks = _rank_phrase(snapshot, constraint, phrases[0])
    for phrase in phrases[1:]:
        phrase_ranks = _rank_phrase(snapshot, constraint, phrase)
        in_both = ranks.keys() & phrase_ranks.keys()
        if constraint.operator == "any":
            # A record ranks higher for each further word that it has.
            improved = {record_id: min(ranks[record_id], phrase_ranks[record_id]) - 1 for record_id in in_both}
            ranks = ranks | phrase_ranks | improved
        else:
            ranks = {record_id: max(ranks[record_id], phrase_ranks[record_id]) for record_id in in_both}
    if ranks:
        _promote_whole_labels(snapshot, constraint, ranks)
    return ranks


def _promote_whole_labels(snapshot: Snapshot, constraint: TextConstraint, ranks: Ranks) -> None:
    """Improve the rank of each matching record that has the whole query as a label."""
    for label in labels.equal_to(snapshot.connection, list(snapshot.state.by_id), constraint.text):
        if label.record.id not in ranks or label.bucket not in constraint.buckets:
            continue
        rank = _WHOLE_LABEL_RANK
        if label.bucket == Bucket.VARIANT:
            rank += _VARIANT_PENALTY
        if significant_symbols(label.text) != significant_symbols(constraint.text):
            rank += _SYMBOL_PENALTY
        ranks[label.record.id] = min(ranks[label.record.id], rank)


def _rank_phrase(snapshot: Snapshot, constraint: TextConstraint, phrase: str) -> Ranks:
    """Rank the records that have a phrase. A record's own value counts before one that it inherits."""
    return _rank_inherited(snapshot, constraint, phrase) | _rank_indexed(snapshot, constraint, phrase)


def _rank_indexed(snapshot: Snapshot, constraint: TextConstraint, phrase: str) -> Ranks:
    value_ids = _values_with_phrase(snapshot, constraint, phrase)
    searched_buckets = constraint.buckets
    ranks: Ranks = {}
    # The ids are taken from the highest down, so that each record ends with its best bucket.
    for value_id in sorted(value_ids, reverse=True):
        bucket = value_id >> BUCKET_SHIFT & BUCKET_MASK
        if bucket in searched_buckets:
            ranks[value_id >> RECORD_SHIFT] = _PARTIAL_RANK + bucket
    return ranks


def _values_with_phrase(snapshot: Snapshot, constraint: TextConstraint, phrase: str) -> list[int]:
    """Return the ids of the indexed values that have a phrase, in the constraint's field and language."""
    if not constraint.field and not constraint.language:
        return [value_id for (value_id,) in dialect_queries.values_with_phrase(snapshot.connection, phrase)]
    requested_field_id = snapshot.state.id_by_property.get(constraint.field)
    site_language = snapshot.settings.language
    value_ids = []
    rows = dialect_queries.values_with_phrase(snapshot.connection, phrase, "rowid, field, language")
    for value_id, field_id, language in rows:
        if constraint.field and field_id != requested_field_id:
            continue
        if language_matches(language, constraint.language, site_language):
            value_ids.append(value_id)
    return value_ids


def _rank_inherited(snapshot: Snapshot, constraint: TextConstraint, phrase: str) -> Ranks:
    def has_phrase(predicate: str, value: str) -> bool:
        if buckets.TEXT_BUCKET_BY_PROPERTY.get(predicate, Bucket.TEXT) not in constraint.buckets:
            return False
        return any(
            f" {phrase} " in f" {fold(text)} "
            and language_matches(language, constraint.language, snapshot.settings.language)
            for language, text in inherited_values.texts_of(snapshot, value)
        )

    return dict.fromkeys(inherited_values.matching_items(snapshot, constraint.field, has_phrase), INFERRED_RANK)
