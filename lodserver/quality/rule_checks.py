"""Checks that records keep to their dataset's declared rules."""

from collections.abc import Iterator

from converters.formats.standards import levels
from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import Triple, is_iri, value_of
from lodserver.quality.findings import Check, Finding
from lodserver.quality.labels import Values
from lodserver.registry import links
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.search.constraints import COMPARISONS
from lodserver.search.periods import period
from lodserver.settings.record_rules import Rule

CHECKS = {
    "constrain": Check(
        "rule-constrain",
        "error",
        "Values that their collection's value rules out",
        "Correct the item, or widen the collection's value.",
    ),
    "include": Check(
        "rule-include",
        "error",
        "Records that lack a value which a related record has",
        "Add the value, or correct the related record.",
    ),
    "impose": Check(
        "rule-impose", "error", "Values that differ from those which related records impose", "Make them the same."
    ),
    "restrict": Check(
        "rule-restrict", "error", "Values outside the range that related records allow", "Correct one of the records."
    ),
}


class RuleChecks:
    def __init__(self, snapshot: Snapshot, dataset: Dataset) -> None:
        self._snapshot, self._rules = snapshot, snapshot.rules(dataset, *CHECKS)

    def see(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        for rule in self._rules if not record.derived else ():
            others = [(other, theirs) for other, theirs in self._snapshot.governing(rule, record) if theirs]
            if others and (
                fault := self._fault(rule, values_of(triples, record, rule.own), [theirs for _, theirs in others])
            ):
                yield Finding(
                    CHECKS[rule.kind],
                    (record.id, *(other.id for other, _ in others[:4])),
                    f"{abbreviate(value_of(rule.own))} {fault}",
                )

    def finish(self) -> Iterator[Finding]:
        return iter(())

    def _fault(self, rule: Rule, own: list[str], others: list[list[str]]) -> str:
        mine, theirs = {value_of(each) for each in own}, {value_of(each) for values in others for each in values}
        if rule.kind == "include":
            return f"lacks {_listed(theirs - mine)}" if theirs - mine else ""
        if rule.kind == "impose":
            return f"is {_listed(mine) or 'empty'}, not {_listed(theirs)}" if mine != theirs else ""
        meets = any if rule.operator in ("within", "=") else all
        wrong = {
            value_of(each)
            for each in own
            if not all(meets(self._holds(each, rule.operator, other) for other in values) for values in others)
        }
        return f"is {_listed(wrong)}, which is not {rule.operator} {_listed(theirs)}" if wrong else ""

    def _holds(self, own: str, operator: str, other: str) -> bool:
        """Numbers, grades and dates compare by size. Within also means under, in a hierarchy."""
        texts = value_of(own), value_of(other)
        as_dates = all(map(period, texts)) and not all(map(str.isdecimal, texts))
        spans = [period(text) if as_dates else _span(text) for text in texts]
        if spans[0] and spans[1]:
            (start, end), (low, high) = spans[0], spans[1]
            ends = {"<": (end, low), ">=": (end, low), ">": (start, high), "<=": (start, high)}.get(
                operator, (start, low)
            )
            return low <= start and end <= high if operator == "within" else bool(COMPARISONS[operator](*ends))
        if value_of(own).casefold() == value_of(other).casefold():
            return "=" in operator or operator == "within"
        if operator != "within" or not is_iri(own) or not is_iri(other):
            return False
        above = (
            each
            for concept in self._snapshot.look_up(value_of(own))
            for each in links.ancestors(self._snapshot.connection, concept.id)
        )
        return any(each.uri == value_of(other) for each in above)


def _span(text: str) -> tuple[float, float] | None:
    grade = text.removeprefix(levels.SCHEMES + "ASNEducationLevel/")
    if grade != text and grade in levels.GRADES:
        return (levels.GRADES.index(grade),) * 2
    try:
        return float(text), float(text)
    except ValueError:
        return None


def _listed(texts: set[str]) -> str:
    return ", ".join(sorted(texts)[:5])
