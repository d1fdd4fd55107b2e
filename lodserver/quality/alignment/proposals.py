"""Weighs each likely pair, and says why."""

import math
from typing import NamedTuple

from converters.parallel import rare_garbage_collection
from converters.pipeline.conversion import Progress
from converters.rdf.namespaces import ASN, SEMAPV, SKOS
from lodserver.documents.concordances import End, Mapping
from lodserver.quality.alignment import terms
from lodserver.quality.alignment.similarity import Space
from lodserver.quality.alignment.terms import Term
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot

# Without --top, what is proposed: the best pair of each record at this confidence or more.
LIKELY = 0.7
LIKELY_STATEMENT = 0.25
# Past this many records in a dataset, fewer candidates are weighed for each.
LARGE = 20_000


class Pair(NamedTuple):
    score: float
    target: Term
    reasons: tuple[str, ...]
    is_lexical: bool


def between(snapshot: Snapshot, source: Dataset, target: Dataset, top: int | None, progress: Progress) -> list[Mapping]:
    with rare_garbage_collection():
        progress("Reading", 0, None)
        sources, targets = terms.of_dataset(snapshot, source), terms.of_dataset(snapshot, target)
        pairs = _Aligner(sources, targets, top or 1).run(progress)
    are_statements = source.kind.holds_statements or target.kind.holds_statements
    proposed = []
    for term in sources:
        found = pairs[term.record.id]
        likely = [
            each
            for each in found[: 3 if are_statements else 1]
            if each.score >= (LIKELY_STATEMENT if are_statements else LIKELY)
        ]
        for pair in found[:top] if top else likely:
            match = SKOS.exactMatch if pair.score >= LIKELY and pair is found[0] else SKOS.closeMatch
            predicate = ASN.alignTo if are_statements else match
            ends = [
                End(each.record.uri, each.record.label(snapshot.settings.language), dataset.name)
                for each, dataset in ((term, source), (pair.target, target))
            ]
            justification = SEMAPV.LexicalMatching if pair.is_lexical else SEMAPV.CompositeMatching
            proposed.append(
                Mapping(
                    ends[0], predicate, (ends[1],), "", f"{pair.score:.3f}", "", justification, "; ".join(pair.reasons)
                )
            )
    return proposed


class _Aligner:
    def __init__(self, sources: list[Term], targets: list[Term], top: int) -> None:
        self._sources, self._space = sources, Space(sources, targets)
        self._candidates = top + 2 if len(sources) > LARGE else top + 60
        self._by_name: dict[str, list[Term]] = {}
        for term in targets:
            for name in (*term.labels, term.record.uri, *term.same_as):
                self._by_name.setdefault(name, []).append(term)

    def run(self, progress: Progress) -> dict[int, list[Pair]]:
        pairs = {}
        for done, term in enumerate(self._sources):
            progress("Comparing", done, len(self._sources))
            named = [
                each
                for name in (*term.labels, term.record.uri, *term.same_as)
                for each in self._by_name.get(name, ())[:20]
            ]
            candidates = {
                each.record.id: each
                for each in (*named, *self._space.near(term, self._candidates))
                if each.record.id != term.record.id
            }
            pairs[term.record.id] = _best_first([self._weighed(term, each) for each in candidates.values()])
        pairs = {term.record.id: _best_first(_with_neighbours(term, pairs)) for term in self._sources}
        return _with_rivals(pairs)

    def _weighed(self, one: Term, other: Term) -> Pair:
        text = self._space.cosine(one, other)
        score, reasons = 0.8 * math.sqrt(text) if one.grades else 0.72 * text, [f"text similarity {text:.2f}"]
        shared = [
            (_strength(one.labels[key], other.labels[key]), key) for key in one.labels.keys() & other.labels.keys()
        ]
        if shared:
            strength, key = max(shared)
            score = max(score, strength * (0.8 + 0.15 * text))
            reasons.insert(0, "the same preferred label" if strength == 1 else f"a shared label ({key})")
            if len(self._by_name[key]) > 1:
                reasons.append(f"homonym: {len(self._by_name[key])} records have that label")
        if {one.record.uri, *one.same_as} & {other.record.uri, *other.same_as}:
            score, reasons = max(score, 0.95), ["both are said to be the same as one URI", *reasons]
        if one.grades and other.grades:
            apart = min(abs(first - second) for first in one.grades for second in other.grades)
            # A statement for every grade is near to all, and so says little.
            score *= 1 / (1 + 0.25 * apart) / (1 + 0.02 * max(len(other.grades) - len(one.grades), 0))
            reasons.append(f"{apart} grades apart" if apart else "the same grade")
            # A heading is seldom aligned to a single statement.
            score *= 1 if bool(one.children) == bool(other.children) else 0.75
        return Pair(score, other, tuple(reasons), bool(shared))


def _strength(one: tuple[float, frozenset[str]], other: tuple[float, frozenset[str]]) -> float:
    """The same letters in two languages may be a false friend."""
    same_language = one[1] & other[1] or "" in one[1] | other[1]
    return one[0] * other[0] * (1 if same_language else 0.85)


def _best_first(pairs: list[Pair]) -> list[Pair]:
    return sorted(pairs, key=lambda each: (-each.score, each.target.record.id))


def _with_neighbours(term: Term, pairs: dict[int, list[Pair]]) -> list[Pair]:
    """A pair is likelier if their parents, their children or their siblings pair up too."""
    siblings = [each for parent in term.parents[:2] for each in parent.children[:30] if each is not term]
    above = {
        pair.target.record.id for parent in term.parents for pair in pairs[parent.record.id][:1] if pair.score >= LIKELY
    }
    beside = [
        {parent.record.id for parent in pair.target.parents} for each in siblings for pair in pairs[each.record.id][:1]
    ]
    below = {
        parent.record.id
        for child in term.children[:30]
        for pair in pairs[child.record.id][:1]
        if pair.score >= LIKELY
        for parent in pair.target.parents
    }
    found = []
    for pair in pairs[term.record.id]:
        parents = {parent.record.id for parent in pair.target.parents}
        support = (
            1.0
            if parents & above or pair.target.record.id in below
            else sum(bool(parents & each) for each in beside) / (len(beside) + 1)
        )
        boosted = pair._replace(
            score=pair.score + 0.25 * support * pair.score * (1 - pair.score),
            reasons=(*pair.reasons, "their neighbours match"),
        )
        found.append(boosted if support else pair)
    return found


def _with_rivals(pairs: dict[int, list[Pair]]) -> dict[int, list[Pair]]:
    """A concept is the same as at most one of another vocabulary, so a pair loses if its target has a better one."""
    best: dict[int, float] = {}
    for pair in (pair for found in pairs.values() for pair in found):
        best[pair.target.record.id] = max(best.get(pair.target.record.id, 0), pair.score)

    def against_rivals(pair: Pair) -> Pair:
        if pair.score == best[pair.target.record.id] or pair.target.grades:
            return pair
        return pair._replace(score=pair.score * 0.75, reasons=(*pair.reasons, "another record fits it better"))

    return {key: _best_first([against_rivals(pair) for pair in found]) for key, found in pairs.items()}
