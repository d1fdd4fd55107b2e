"""Describe what each field holds: its empty values, patterns, commonest values, letter case and lengths."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import Triple, is_iri, is_literal, value_of
from lodserver.documents import display_names

# Past this many different values or patterns in a field, only those already seen are counted.
MAX_DISTINCT = 20_000
COMMONEST_SHOWN = 8
MAX_VALUE_LENGTH = 200
MAX_PATTERN_LENGTH = 40
# The shortest length in each band of the histogram.
LENGTH_BANDS = (0, 1, 5, 10, 20, 50, 100, 250, 1000)


class _PatternTable(dict[int, str]):
    """Tell `str.translate` to turn a digit into 9, a capital into A and any other letter into a."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        if character.isdigit():
            self[code] = "9"
        elif character.isupper():
            self[code] = "A"
        elif character.isalpha():
            self[code] = "a"
        else:
            self[code] = character
        return self[code]


_PATTERN_TABLE = _PatternTable()


@dataclass
class FieldCounts:
    """Count the values of one property."""

    filled_records: int = 0
    values: Counter[str] = field(default_factory=Counter)
    patterns: Counter[str] = field(default_factory=Counter)
    cases: Counter[str] = field(default_factory=Counter)
    lengths: Counter[int] = field(default_factory=Counter)

    def add(self, text: str) -> None:
        """Count one value."""
        _count_if_room(self.values, text[:MAX_VALUE_LENGTH])
        _count_if_room(self.patterns, _pattern_of(text))
        self.cases[_case_of(text)] += 1
        self.lengths[len(text)] += 1


def _count_if_room(counter: Counter[str], key: str) -> None:
    if len(counter) < MAX_DISTINCT or key in counter:
        counter[key] += 1


def _pattern_of(text: str) -> str:
    """Return the shape of a text, such as `Aa… 99` for `Smith 42`."""
    if len(text) > MAX_PATTERN_LENGTH:
        return "(long text)"
    return re.sub("aa+", "a…", text.translate(_PATTERN_TABLE))


def _case_of(text: str) -> str:
    if text == text.swapcase():
        return "no letters"
    if text.isupper():
        return "upper"
    return "lower" if text.islower() else "mixed"


def _band_of(length: int) -> str:
    for start, next_start in pairwise(LENGTH_BANDS):
        if length < next_start:
            return f"{start}–{next_start - 1}"
    return f"{LENGTH_BANDS[-1]}+"


class Profile:
    """Count the literal values of every property in a dataset."""

    def __init__(self) -> None:
        self._fields: defaultdict[str, FieldCounts] = defaultdict(FieldCounts)
        self._record_count = 0

    def add_record(self, triples: list[Triple]) -> None:
        """Count each different literal of a record once. Those of its blank nodes are left out."""
        self._record_count += 1
        literals = dict.fromkeys(
            (predicate, value) for subject, predicate, value in triples if is_literal(value) and is_iri(subject)
        )
        filled_properties = set()
        for predicate, value in literals:
            text = value_of(value)
            self._fields[predicate].add(text)
            if text.strip():
                filled_properties.add(predicate)
        for predicate in filled_properties:
            self._fields[predicate].filled_records += 1

    def as_json(self) -> list[dict[str, Any]]:
        """Return a description of each field, starting with the one that most records fill."""
        predicates = sorted(self._fields, key=lambda predicate: (-self._fields[predicate].filled_records, predicate))
        return [self._describe(predicate) for predicate in predicates]

    def _describe(self, predicate: str) -> dict[str, Any]:
        counts = self._fields[predicate]
        bands: Counter[str] = Counter()
        for length, count in sorted(counts.lengths.items()):
            bands[_band_of(length)] += count
        return {
            "field": abbreviate(value_of(predicate)),
            "name": display_names.name_for_term(predicate),
            "filled": counts.filled_records,
            "empty": self._record_count - counts.filled_records,
            "distinct": len(counts.values) if len(counts.values) < MAX_DISTINCT else None,
            "histogram": dict(counts.values.most_common(COMMONEST_SHOWN)),
            "patterns": dict(counts.patterns.most_common(COMMONEST_SHOWN)),
            "case": dict(counts.cases.most_common()),
            "length": {"least": min(counts.lengths), "greatest": max(counts.lengths), "bands": dict(bands)},
        }
