"""Other words for what was typed: translations, equivalent concepts, and a likelier spelling."""

from collections import Counter
from difflib import get_close_matches
from string import ascii_lowercase
from typing import NamedTuple

from converters.rdf.namespaces import OWL, SKOS
from lodserver.registry import concordance
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import labels, lookups
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import Textual
from lodserver.search.folding import fold
from lodserver.search.matching import is_in

EQUIVALENCE = (SKOS.exactMatch, SKOS.closeMatch, OWL.sameAs)
MOST_ADDED = 40


class Addition(NamedTuple):
    text: str
    language: str
    # "translation" or "mapping", and the concept that it comes from.
    reason: str
    source: RecordSummary


def additions(snapshot: Snapshot, constraint: Textual, widen: frozenset[str]) -> list[Addition]:
    default = snapshot.settings.language
    vocabularies = [each.id for each in snapshot.state.datasets.values() if each.kind.expands_queries]
    named = [
        label
        for label in labels.equal(snapshot.connection, vocabularies, constraint.text, 20)
        if label.bucket <= Bucket.VARIANT and is_in(label.language, constraint.language, default)
    ]
    found: dict[tuple[str, str], Addition] = {}
    for label in named:
        sources = [("translation", label.record)] if "translations" in widen else []
        if "mappings" in widen:
            mapped = concordance.links_of(snapshot.connection, snapshot.state, label.record, EQUIVALENCE)
            sources += [("mapping", link.target) for link in mapped if link.source.id == label.record.id]
        for reason, concept in sources:
            for language, text in concept.labels.items():
                if fold(text) != fold(constraint.text):
                    found.setdefault((fold(text), language), Addition(text, language or default, reason, concept))
    return list(found.values())[:MOST_ADDED]


def respelt(snapshot: Snapshot, text: str) -> str | None:
    """The text with each word that the site lacks replaced by the nearest that it has."""
    words = fold(text).split()
    better = [_nearest(snapshot, word) for word in words] if len(words) <= 6 else words
    return " ".join(better) if better != words else None


def _nearest(snapshot: Snapshot, word: str) -> str:
    if not 3 < len(word) < 30 or lookups.with_any(snapshot.connection, [word], limit=1):
        return word
    letters = set(word) | set(ascii_lowercase if word.isascii() else "")
    cuts = [(word[:place], word[place:]) for place in range(len(word) + 1)]
    slips = {start + end[1:] for start, end in cuts} | {start + end[1::-1] + end[2:] for start, end in cuts}
    slips |= {start + letter + end[skip:] for start, end in cuts for letter in letters for skip in (0, 1)}
    counts = Counter(
        each for text in lookups.with_any(snapshot.connection, sorted(slips)) for each in text.split() if each in slips
    )
    if counts:
        return min(counts, key=lambda each: (-counts[each], each))
    alike = {each for text in lookups.with_any(snapshot.connection, [word[:3]], prefix=True) for each in text.split()}
    return next(iter(get_close_matches(word, sorted(alike), 1, 0.78)), word)
