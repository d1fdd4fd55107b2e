"""Compare terms by their TF-IDF vectors, and find the near ones without comparing every pair."""

import heapq
import math
from collections import Counter
from itertools import pairwise

from lodserver.quality.alignment.terms import Term

Vector = dict[str, float]

# How much these count, beside a word of a term's own labels.
NOTE_WEIGHT = 0.4
PARENT_WEIGHT = 0.2
WORD_PAIR_WEIGHT = 0.4
# A label with more words than this is a sentence, in which the order of the words and the parents' text matter.
SENTENCE_WORDS = 8
# The index is searched by a term's rarest words, until this many comparisons have been made in the whole alignment.
MAX_COMPARISONS = 20_000_000


def _term_frequencies(term: Term) -> Vector:
    """Return the weighted frequency of each word and pair of words that describes a term."""
    is_sentence = len(term.label_stems) > SENTENCE_WORDS
    weighted_words = [(1.0, term.label_stems), (NOTE_WEIGHT, term.note_stems)]
    if is_sentence or term.grades:
        weighted_words.append((PARENT_WEIGHT, [stem for parent in term.parents[:3] for stem in parent.label_stems]))
    if is_sentence:
        weighted_words.append((WORD_PAIR_WEIGHT, [" ".join(pair) for pair in pairwise(term.label_stems)]))
    frequencies: Vector = {}
    for weight, words in weighted_words:
        for word, count in Counter(words).items():
            frequencies[word] = frequencies.get(word, 0) + weight * (1 + math.log(count))
    return frequencies


class VectorSpace:
    """Hold a vector of unit length for every term, and an inverted index of the targets."""

    def __init__(self, sources: list[Term], targets: list[Term]) -> None:
        self._targets = targets
        self._comparisons_per_term = MAX_COMPARISONS // max(len(sources), 1)
        self._vectors = {term.record.id: _term_frequencies(term) for term in (*sources, *targets)}
        document_frequencies = Counter(word for vector in self._vectors.values() for word in vector)
        rarity = {word: math.log(1 + len(self._vectors) / count) for word, count in document_frequencies.items()}
        for vector in self._vectors.values():
            length = math.sqrt(sum((weight * rarity[word]) ** 2 for word, weight in vector.items())) or 1
            for word in vector:
                vector[word] *= rarity[word] / length
        # For each word, the position of each target that has it, and its weight there.
        self._postings: dict[str, list[tuple[int, float]]] = {}
        for position, term in enumerate(targets):
            for word, weight in self._vectors[term.record.id].items():
                self._postings.setdefault(word, []).append((position, weight))

    def cosine(self, source: Term, target: Term) -> float:
        """Return how alike the words of two terms are, from 0 to 1."""
        first, second = self._vectors[source.record.id], self._vectors[target.record.id]
        return sum(first[word] * second[word] for word in first.keys() & second.keys())

    def nearest_targets(self, source: Term, limit: int) -> list[Term]:
        """Return the targets that are most like a term, judged by its rarest words."""
        vector = self._vectors[source.record.id]
        rarest_first = sorted(vector.keys() & self._postings.keys(), key=lambda word: (len(self._postings[word]), word))
        comparisons_left = self._comparisons_per_term
        scores: dict[int, float] = {}
        for word in rarest_first:
            comparisons_left -= len(self._postings[word])
            if comparisons_left < 0:
                break
            for position, weight in self._postings[word]:
                scores[position] = scores.get(position, 0) + weight * vector[word]
        return [self._targets[position] for position in heapq.nlargest(limit, scores, key=scores.__getitem__)]
