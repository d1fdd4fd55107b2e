"""The records that meet one constraint, each with a rank. Lower is better."""

from converters.formats.marc import numbers
from converters.rdf.namespaces import PREFIXES
from converters.rdf.terms import is_iri, value_of
from lodserver.registry import links, names, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import buckets, geometry, inherited_values, labels, lookups
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import (
    COMPARISONS,
    Constraint,
    Extensive,
    Facet,
    Hierarchical,
    Numeric,
    Qualified,
    SearchError,
    Textual,
)
from lodserver.search.entries import DATE_PARALLEL, NUMBER_PARALLELS, Box
from lodserver.search.folding import fold, symbols
from lodserver.search.index import BUCKET_SHIFT, RECORD_SHIFT
from lodserver.search.periods import period

Ranks = dict[int, int]

MOST_WORDS = 32
# A label that is the whole query ranks above these; a match inside a bucket ranks at this plus the bucket's number.
_PARTIAL = 2
INFERRED = _PARTIAL + Bucket.TEXT + 1


def phrases_of(constraint: Textual) -> list[str]:
    """What must be found in a row. Hyphenated words and runs of CJK characters stay together."""
    typed = [constraint.text] if constraint.operator == "phrase" else constraint.text.split()
    return list(dict.fromkeys(filter(None, map(fold, typed))))[:MOST_WORDS]


def is_in(language: str, wanted: str, default: str) -> bool:
    """Text with no language counts as being in the site's."""
    return not wanted or (language or default).partition("-")[0] == wanted.partition("-")[0]


class Matcher:
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._connection, self._catalogue = snapshot, snapshot.connection, snapshot.state
        self._dataset_ids = list(snapshot.state.by_id)

    def ranks(self, constraint: Constraint) -> Ranks:
        match constraint:
            case Textual():
                return self._textual(constraint)
            case Extensive():
                ids = self._extensive(constraint)
            case Hierarchical():
                ids = self._hierarchical(constraint)
            case Qualified():
                ids = self._qualified(constraint)
            case Numeric():
                ids = self._numeric(constraint)
            case Facet():
                ids = self._facet(constraint.name, constraint.value)
        return dict.fromkeys(ids, 0)

    def concepts(self, constraint: Hierarchical) -> list[RecordSummary]:
        """What a term names: by its URI or identifier, or else by its label."""
        named = [
            each.id
            for each in self._catalogue.datasets.values()
            if constraint.vocabulary in ("", each.name, each.uri, each.record.label())
        ]
        if constraint.vocabulary and not named:
            raise SearchError(f"This site has no vocabulary “{constraint.vocabulary}”.")
        vocabularies = [each for each in named if constraint.vocabulary or self._catalogue.by_id[each].kind.has_tree]
        found = [record for record in self._snapshot.look_up(constraint.term) if record.dataset_id in named]
        return found or labels.called(self._connection, vocabularies, constraint.term)

    def _textual(self, constraint: Textual) -> Ranks:
        ranks: Ranks | None = None
        for phrase in phrases_of(constraint):
            found = self._passed_on(phrase, constraint) | self._with_phrase(phrase, constraint)
            if ranks is None:
                ranks = found
            elif constraint.operator == "any":
                # More of the words rank higher.
                ranks = (
                    ranks | found | {each: min(ranks[each], found[each]) - 1 for each in ranks.keys() & found.keys()}
                )
            else:
                ranks = {each: max(ranks[each], found[each]) for each in ranks.keys() & found.keys()}
        for label in labels.equal(self._connection, self._dataset_ids, constraint.text) if ranks else ():
            if ranks and label.record.id in ranks and label.bucket in constraint.buckets:
                doubt = (label.bucket == Bucket.VARIANT) + 2 * (symbols(label.text) != symbols(constraint.text))
                ranks[label.record.id] = min(ranks[label.record.id], doubt - 3 * MOST_WORDS)
        return ranks or {}

    def _with_phrase(self, phrase: str, constraint: Textual) -> Ranks:
        if constraint.field or constraint.language:
            field, default = self._catalogue.properties.get(constraint.field), self._snapshot.settings.language
            rows = lookups.with_phrase(self._connection, phrase, "rowid, field, language")
            keys = [
                key
                for key, each, language in rows
                if (not constraint.field or each == field) and is_in(language, constraint.language, default)
            ]
        else:
            keys = [row[0] for row in lookups.with_phrase(self._connection, phrase)]
        wanted = constraint.buckets
        # From the highest id down, so that each record ends with its best bucket.
        return {
            key >> RECORD_SHIFT: _PARTIAL + bucket
            for key in sorted(keys, reverse=True)
            if (bucket := key >> BUCKET_SHIFT & 15) in wanted
        }

    def _passed_on(self, phrase: str, constraint: Textual) -> Ranks:
        def has_phrase(predicate: str, value: str) -> bool:
            return buckets.TEXTUAL.get(predicate, Bucket.TEXT) in constraint.buckets and any(
                f" {phrase} " in f" {fold(text)} "
                and is_in(language, constraint.language, self._snapshot.settings.language)
                for language, text in inherited_values.texts(self._snapshot, value)
            )

        return dict.fromkeys(inherited_values.items(self._snapshot, constraint.field, has_phrase), INFERRED)

    def _extents(self, boxes: tuple[Box, ...], field: str) -> dict[int, tuple[int, Box]]:
        number = self._catalogue.properties.get(field)
        return {
            row[0]: (row[2], row[3:])
            for box in boxes
            for row in lookups.near(self._connection, box)
            if not field or row[1] == number
        }

    def _extensive(self, constraint: Extensive) -> set[int]:
        nearby: dict[tuple[int, int], list[Box]] = {}
        for key, (parts, box) in self._extents(constraint.boxes, constraint.field).items():
            nearby.setdefault((key >> RECORD_SHIFT, parts), []).append(box)
        found = {record for (record, parts), boxes in nearby.items() if geometry.meets(constraint, boxes, parts)}

        def is_in_range(predicate: str, value: str) -> bool:
            days = constraint.bucket == Bucket.DATE and predicate in buckets.DATES and period(value_of(value))
            return geometry.meets(constraint, [(*days, DATE_PARALLEL, DATE_PARALLEL)], 1) if days else False

        return found.union(inherited_values.items(self._snapshot, constraint.field, is_in_range))

    def _numeric(self, constraint: Numeric) -> set[int]:
        parallel, sign, value = NUMBER_PARALLELS[constraint.name], constraint.operator, constraint.value
        box = (
            value if sign in ("=", ">", ">=") else -1e30,
            value if sign in ("=", "<", "<=") else 1e30,
            parallel,
            parallel,
        )
        found = self._extents((box,), constraint.field)
        return {key >> RECORD_SHIFT for key, (_, extent) in found.items() if COMPARISONS[sign](extent[0], value)}

    def _facet(self, name: str, value: str) -> set[int]:
        return set(self._connection.column("SELECT record_id FROM facets WHERE name = ? AND value = ?", name, value))

    def _hierarchical(self, constraint: Hierarchical) -> set[int]:
        concepts = self.concepts(constraint)
        below = links.descendants(self._connection, [concept.id for concept in concepts])
        fields, under = [constraint.field] if constraint.field else buckets.CLASSIFYING, set(below)
        linking = links.neighbours(self._connection, below, self._catalogue.property_ids(fields), outward=False)

        def is_under(predicate: str, value: str) -> bool:
            named = self._snapshot.look_up(value_of(value)) if predicate in fields and is_iri(value) else []
            return any(each.id in under for each in named)

        found = {row[0] for row in linking}.union(inherited_values.items(self._snapshot, constraint.field, is_under))
        if not constraint.field or constraint.field in links.UP:
            found.update(
                below,
                records.live_ids(self._connection, [each.dataset_id for each in concepts if "/" not in each.path]),
            )
        taxon = constraint.term.removeprefix("taxon:").casefold()
        classified = self._facet("is-a", taxon)
        if constraint.field:
            stated = records.with_triples(self._connection, classified)
            classified = {
                record.id
                for record, triples in stated
                if any(p == constraint.field and taxon in value_of(o).casefold() for _, p, o in triples)
            }
        return found | classified

    def _qualified(self, constraint: Qualified) -> set[int]:
        """A namespace is a kind of standard number, a dataset, or the start of a URI."""
        text, space = constraint.text, constraint.namespace
        if space.lower() in ("isbn", "issn", "lccn", "oclc"):
            uri = numbers.standard_uri(
                space.lower(), f"(OCoLC){text}" if space.lower() == "oclc" and text.isdecimal() else text
            )
            spelt = [uri, numbers.lccn_name(numbers.lccn(text))] if space.lower() == "lccn" else [uri]
            found = {record.id for name in filter(None, spelt) for record in names.look_up(self._connection, [name])}
        elif space and space not in self._catalogue.datasets:
            found = {record.id for record in self._snapshot.look_up(PREFIXES.get(space, space) + text)}
        else:
            alike = [
                each
                for each in labels.equal(self._connection, self._dataset_ids, text)
                if each.bucket == Bucket.IDENTIFIER
            ]
            equal = [each.record for each in [one for one in alike if symbols(one.text) == symbols(text)] or alike]
            found = {
                record.id
                for record in equal + self._snapshot.look_up(text)
                if space in ("", self._snapshot.dataset_of(record).name)
            }
        if not constraint.field:
            return found
        spellings = {fold(text), *(fold(each.rpartition(":")[2]) for each in numbers.spellings(text))}
        stated = records.with_triples(self._connection, found)
        return {
            record.id
            for record, triples in stated
            if any(p == constraint.field and fold(value_of(o)) in spellings for _, p, o in triples)
        }
