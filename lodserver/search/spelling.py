"""Suggest a likelier spelling of a query, using the words that are in the site's index."""

from collections import Counter
from difflib import get_close_matches
from string import ascii_lowercase

from lodserver.registry.database import Connection
from lodserver.search import dialect_queries
from lodserver.search.folding import fold

_MAX_WORDS = 6
_CORRECTED_LENGTHS = range(4, 30)
# If no single edit gives an indexed word, the word is compared with those that share this many letters at the start.
_PREFIX_LENGTH = 3
_MIN_SIMILARITY = 0.78


def suggest_spelling(connection: Connection, text: str) -> str | None:
    """Replace each word that the index lacks by the nearest that it has. Return None if nothing would change."""
    words = fold(text).split()
    if len(words) > _MAX_WORDS:
        return None
    corrected = [_nearest_word(connection, word) for word in words]
    return " ".join(corrected) if corrected != words else None


def _nearest_word(connection: Connection, word: str) -> str:
    """Return the commonest indexed word that is one edit away, or else a similar one, or else the word itself."""
    if len(word) not in _CORRECTED_LENGTHS or dialect_queries.texts_with_any_word(connection, [word], limit=1):
        return word
    edits = _single_edits(word)
    counts: Counter[str] = Counter()
    for text in dialect_queries.texts_with_any_word(connection, sorted(edits)):
        counts.update(indexed_word for indexed_word in text.split() if indexed_word in edits)
    if counts:
        return min(counts, key=lambda candidate: (-counts[candidate], candidate))

    candidates: set[str] = set()
    for text in dialect_queries.texts_with_any_word(connection, [word[:_PREFIX_LENGTH]], as_prefix=True):
        candidates.update(text.split())
    closest = get_close_matches(word, sorted(candidates), n=1, cutoff=_MIN_SIMILARITY)
    return closest[0] if closest else word


def _single_edits(word: str) -> set[str]:
    """Return every string made by deleting, inserting or replacing one letter, or by swapping two neighbours."""
    alphabet = set(word)
    if word.isascii():
        alphabet.update(ascii_lowercase)
    edits = set()
    for position in range(len(word) + 1):
        start, end = word[:position], word[position:]
        edits.add(start + end[1:])
        edits.add(start + end[1:2] + end[:1] + end[2:])
        for letter in alphabet:
            edits.add(start + letter + end)
            edits.add(start + letter + end[1:])
    return edits
