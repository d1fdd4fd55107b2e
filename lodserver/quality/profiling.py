"""What each field holds: its empty values, patterns, commonest values, letter case and lengths."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import Triple, value_of
from lodserver.documents.html import display_names

# Past this many different values or patterns in a field, only those already seen are counted.
MOST_DISTINCT = 20_000
SHOWN = 8
LENGTHS = (0, 1, 5, 10, 20, 50, 100, 250, 1000)


class _Shapes(dict[int, str]):
    def __missing__(self, code: int) -> str:
        letter = chr(code)
        self[code] = "9" if letter.isdigit() else "A" if letter.isupper() else "a" if letter.isalpha() else letter
        return self[code]


_SHAPES = _Shapes()


@dataclass
class Field:
    records: int = 0
    values: Counter[str] = field(default_factory=Counter)
    patterns: Counter[str] = field(default_factory=Counter)
    cases: Counter[str] = field(default_factory=Counter)
    lengths: Counter[int] = field(default_factory=Counter)

    def see(self, text: str) -> None:
        shape = text[:40].translate(_SHAPES)
        for counter, key in (
            (self.values, text[:200]),
            (self.patterns, re.sub("aa+", "a…", shape) if len(text) <= 40 else "(long text)"),
        ):
            if len(counter) < MOST_DISTINCT or key in counter:
                counter[key] += 1
        self.cases[_case_of(text)] += 1
        self.lengths[len(text)] += 1


def _case_of(text: str) -> str:
    if text == text.swapcase():
        return "no letters"
    return "upper" if text.isupper() else "lower" if text.islower() else "mixed"


class Profile:
    def __init__(self) -> None:
        self._fields: dict[str, Field] = {}
        self._records = 0

    def see(self, triples: list[Triple]) -> None:
        self._records += 1
        texts = dict.fromkeys(
            (predicate, value) for subject, predicate, value in triples if value[0] == '"' and subject[0] == "<"
        )
        for predicate, value in texts:
            (self._fields.get(predicate) or self._fields.setdefault(predicate, Field())).see(value_of(value))
        for predicate in {predicate for predicate, value in texts if value_of(value).strip()}:
            self._fields[predicate].records += 1

    def as_json(self) -> list[dict[str, Any]]:
        return [
            self._described(predicate, each)
            for predicate, each in sorted(self._fields.items(), key=lambda item: (-item[1].records, item[0]))
        ]

    def _described(self, predicate: str, seen: Field) -> dict[str, Any]:
        bands: Counter[str] = Counter()
        for length, count in sorted(seen.lengths.items()):
            band = max(place for place, start in enumerate(LENGTHS) if length >= start)
            bands[f"{LENGTHS[band]}+" if band + 1 == len(LENGTHS) else f"{LENGTHS[band]}–{LENGTHS[band + 1] - 1}"] += (
                count
            )
        return {
            "field": abbreviate(value_of(predicate)),
            "name": display_names.of_term(predicate),
            "filled": seen.records,
            "empty": self._records - seen.records,
            "distinct": len(seen.values) if len(seen.values) < MOST_DISTINCT else None,
            "histogram": dict(seen.values.most_common(SHOWN)),
            "patterns": dict(seen.patterns.most_common(SHOWN)),
            "case": dict(seen.cases.most_common()),
            "length": {"least": min(seen.lengths), "greatest": max(seen.lengths), "bands": dict(bands)},
        }
