"""TF-IDF vectors of terms, and an index that finds the near ones without comparing every pair."""

import heapq
import math
from collections import Counter

from lodserver.quality.alignment.terms import Term

Vector = dict[str, float]

NOTE_WEIGHT, PARENT_WEIGHT, PAIR_WEIGHT = 0.4, 0.2, 0.4
# The index is searched by a term's rarest words, until this many comparisons have been made in the whole alignment.
WORK = 20_000_000


def _counts(term: Term) -> Vector:
    counts: dict[str, float] = {}
    pairs = (
        [f"{one} {other}" for one, other in zip(term.words, term.words[1:], strict=False)]
        if len(term.words) > 8
        else []
    )
    above = [word for parent in term.parents[:3] for word in parent.words] if len(term.words) > 8 or term.grades else []
    for weight, words in ((1.0, term.words), (NOTE_WEIGHT, term.notes), (PARENT_WEIGHT, above), (PAIR_WEIGHT, pairs)):
        for word, count in Counter(words).items():
            counts[word] = counts.get(word, 0) + weight * (1 + math.log(count))
    return counts


class Space:
    def __init__(self, sources: list[Term], targets: list[Term]) -> None:
        self.vectors: dict[int, Vector] = {term.record.id: _counts(term) for term in (*sources, *targets)}
        spread = Counter(word for vector in self.vectors.values() for word in vector)
        rarity = {word: math.log(1 + len(self.vectors) / count) for word, count in spread.items()}
        for vector in self.vectors.values():
            length = math.sqrt(sum((weight * rarity[word]) ** 2 for word, weight in vector.items())) or 1
            for word in vector:
                vector[word] *= rarity[word] / length
        self._postings: dict[str, list[tuple[int, float]]] = {}
        for place, term in enumerate(targets):
            for word, weight in self.vectors[term.record.id].items():
                self._postings.setdefault(word, []).append((place, weight))
        self._targets, self._budget = targets, WORK // max(len(sources), 1)

    def cosine(self, one: Term, other: Term) -> float:
        first, second = self.vectors[one.record.id], self.vectors[other.record.id]
        return sum(first[word] * second[word] for word in first.keys() & second.keys())

    def near(self, term: Term, most: int) -> list[Term]:
        vector, totals, left = self.vectors[term.record.id], dict[int, float](), self._budget
        for word in sorted(vector.keys() & self._postings.keys(), key=lambda each: (len(self._postings[each]), each)):
            if (left := left - len(self._postings[word])) < 0:
                break
            for place, weight in self._postings[word]:
                totals[place] = totals.get(place, 0) + weight * vector[word]
        return [self._targets[place] for place in heapq.nlargest(most, totals, key=totals.__getitem__)]
