"""Score each likely pair of records, and give the reasons for its score."""

import math
from typing import NamedTuple

from converters.parallel import rare_garbage_collection
from converters.pipeline.conversion import Progress
from converters.rdf.namespaces import ASN, SEMAPV, SKOS
from lodserver.documents.concordances import Mapping, MappingEnd
from lodserver.quality.alignment import terms
from lodserver.quality.alignment.similarity import VectorSpace
from lodserver.quality.alignment.terms import Term, WeightedLabel
from lodserver.registry.datasets import Dataset
from lodserver.registry.snapshot import Snapshot

# Without --top, a concept's best pair is proposed if it has this score, and a statement's best three if they have that.
LIKELY_SCORE = 0.7
LIKELY_STATEMENT_SCORE = 0.25
# Past this many records in a dataset, fewer candidates are scored for each.
LARGE_DATASET = 20_000
MAX_TARGETS_PER_NAME = 20
MAX_CHILDREN_COMPARED = 30


class Pair(NamedTuple):
    """Hold one candidate for a source record. `is_lexical` means that the two share a label."""

    score: float
    target: Term
    reasons: tuple[str, ...]
    is_lexical: bool


# The candidates for each source record, best first, by the record's id.
Pairs = dict[int, list[Pair]]


def propose_mappings(
    snapshot: Snapshot, source: Dataset, target: Dataset, top: int | None, progress: Progress
) -> list[Mapping]:
    """Return the proposed mappings: the `top` best for every record, or else only the likely ones."""
    with rare_garbage_collection():
        progress("Reading", 0, None)
        source_terms = terms.read_terms(snapshot, source)
        target_terms = terms.read_terms(snapshot, target)
        pairs = _Aligner(source_terms, target_terms, top or 1).run(progress)
    are_statements = source.kind.holds_statements or target.kind.holds_statements
    language = snapshot.settings.language
    proposals = []
    for term in source_terms:
        subject = MappingEnd(term.record.uri, term.record.label(language), source.name)
        for rank, pair in enumerate(_choose(pairs[term.record.id], top, are_statements)):
            if are_statements:
                predicate = ASN.alignTo
            elif rank == 0 and pair.score >= LIKELY_SCORE:
                predicate = SKOS.exactMatch
            else:
                predicate = SKOS.closeMatch
            objects = (MappingEnd(pair.target.record.uri, pair.target.record.label(language), target.name),)
            justification = SEMAPV.LexicalMatching if pair.is_lexical else SEMAPV.CompositeMatching
            comment = "; ".join(pair.reasons)
            proposals.append(Mapping(subject, predicate, objects, "", f"{pair.score:.3f}", "", justification, comment))
    return proposals


def _choose(candidates: list[Pair], top: int | None, are_statements: bool) -> list[Pair]:
    if top:
        return candidates[:top]
    if are_statements:
        return [pair for pair in candidates[:3] if pair.score >= LIKELY_STATEMENT_SCORE]
    return [pair for pair in candidates[:1] if pair.score >= LIKELY_SCORE]


class _Aligner:
    """Find and score the candidates for every source term."""

    def __init__(self, sources: list[Term], targets: list[Term], top: int) -> None:
        self._sources = sources
        self._space = VectorSpace(sources, targets)
        self._candidates_per_term = top + 2 if len(sources) > LARGE_DATASET else top + 60
        self._targets_by_name: dict[str, list[Term]] = {}
        for target in targets:
            for name in _names_of(target):
                self._targets_by_name.setdefault(name, []).append(target)

    def run(self, progress: Progress) -> Pairs:
        """Score each pair by itself, then by its neighbours, and then against its rivals."""
        pairs = {}
        for done, source in enumerate(self._sources):
            progress("Comparing", done, len(self._sources))
            pairs[source.record.id] = _best_first([self._score(source, target) for target in self._candidates(source)])
        pairs = {source.record.id: _best_first(_raise_by_neighbours(source, pairs)) for source in self._sources}
        return _lower_by_rivals(pairs)

    def _candidates(self, source: Term) -> list[Term]:
        """Return the targets that share a label or a URI with a term, and those whose words are most like its own."""
        targets = []
        for name in _names_of(source):
            targets += self._targets_by_name.get(name, [])[:MAX_TARGETS_PER_NAME]
        targets += self._space.nearest_targets(source, self._candidates_per_term)
        return list({target.record.id: target for target in targets if target.record.id != source.record.id}.values())

    def _score(self, source: Term, target: Term) -> Pair:
        similarity = self._space.cosine(source, target)
        score = 0.8 * math.sqrt(similarity) if source.grades else 0.72 * similarity
        reasons = [f"text similarity {similarity:.2f}"]
        shared_labels = [
            (_label_strength(source.labels[key], target.labels[key]), key)
            for key in source.labels.keys() & target.labels.keys()
        ]
        if shared_labels:
            strength, key = max(shared_labels)
            score = max(score, strength * (0.8 + 0.15 * similarity))
            reasons.insert(0, "the same preferred label" if strength == 1 else f"a shared label ({key})")
            if len(self._targets_by_name[key]) > 1:
                reasons.append(f"homonym: {len(self._targets_by_name[key])} records have that label")
        if {source.record.uri, *source.same_as} & {target.record.uri, *target.same_as}:
            score = max(score, 0.95)
            reasons.insert(0, "both are said to be the same as one URI")
        if source.grades and target.grades:
            grades_apart = min(abs(first - second) for first in source.grades for second in target.grades)
            # A statement for every grade is near to all, and so says little.
            extra_grades = max(len(target.grades) - len(source.grades), 0)
            score *= 1 / (1 + 0.25 * grades_apart) / (1 + 0.02 * extra_grades)
            reasons.append(f"{grades_apart} grades apart" if grades_apart else "the same grade")
            # A heading is seldom aligned to a single statement.
            if bool(source.children) != bool(target.children):
                score *= 0.75
        return Pair(score, target, tuple(reasons), bool(shared_labels))


def _names_of(term: Term) -> tuple[str, ...]:
    return (*term.labels, term.record.uri, *term.same_as)


def _label_strength(source: WeightedLabel, target: WeightedLabel) -> float:
    """Return how much a shared label counts. The same letters in two languages may be a false friend."""
    may_be_same_language = source.languages & target.languages or "" in source.languages | target.languages
    return source.weight * target.weight * (1 if may_be_same_language else 0.85)


def _best_first(pairs: list[Pair]) -> list[Pair]:
    return sorted(pairs, key=lambda pair: (-pair.score, pair.target.record.id))


def _best_targets(sources: list[Term], pairs: Pairs, min_score: float = 0) -> list[Term]:
    """Return the best target of each source term that has one with this score."""
    best_pairs = [pairs[source.record.id][0] for source in sources if pairs[source.record.id]]
    return [pair.target for pair in best_pairs if pair.score >= min_score]


def _parent_ids(term: Term) -> set[int]:
    return {parent.record.id for parent in term.parents}


def _raise_by_neighbours(source: Term, pairs: Pairs) -> list[Pair]:
    """Return a term's pairs, with a higher score for those whose parents, children or siblings pair up too."""
    siblings = []
    for parent in source.parents[:2]:
        siblings += [child for child in parent.children[:MAX_CHILDREN_COMPARED] if child is not source]
    matches_of_parents = {target.record.id for target in _best_targets(source.parents, pairs, LIKELY_SCORE)}
    above_matches_of_siblings = [_parent_ids(target) for target in _best_targets(siblings, pairs)]
    above_matches_of_children: set[int] = set()
    for target in _best_targets(source.children[:MAX_CHILDREN_COMPARED], pairs, LIKELY_SCORE):
        above_matches_of_children |= _parent_ids(target)

    rescored = []
    for pair in pairs[source.record.id]:
        target_parents = _parent_ids(pair.target)
        if target_parents & matches_of_parents or pair.target.record.id in above_matches_of_children:
            support = 1.0
        else:
            agreeing_siblings = sum(1 for parents in above_matches_of_siblings if parents & target_parents)
            support = agreeing_siblings / (len(above_matches_of_siblings) + 1)
        if support:
            score = pair.score + 0.25 * support * pair.score * (1 - pair.score)
            pair = pair._replace(score=score, reasons=(*pair.reasons, "their neighbours match"))
        rescored.append(pair)
    return rescored


def _lower_by_rivals(pairs: Pairs) -> Pairs:
    """Lower the score of each pair whose target has a better one.

    A concept is the same as at most one of another vocabulary. A statement may be aligned to many, so it is left alone.
    """
    best_scores: dict[int, float] = {}
    for candidates in pairs.values():
        for pair in candidates:
            best_scores[pair.target.record.id] = max(best_scores.get(pair.target.record.id, 0), pair.score)

    def rescore(pair: Pair) -> Pair:
        if pair.score == best_scores[pair.target.record.id] or pair.target.grades:
            return pair
        return pair._replace(score=pair.score * 0.75, reasons=(*pair.reasons, "another record fits it better"))

    return {source_id: _best_first([rescore(pair) for pair in candidates]) for source_id, candidates in pairs.items()}
