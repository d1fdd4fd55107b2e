"""Check that records keep to the rules that lodserver.toml declares for their dataset."""

from collections.abc import Iterator

from converters.formats.standards import levels
from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import Triple, is_iri, value_of
from lodserver.quality.findings import Check, Finding, Values
from lodserver.registry import links
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.search.constraints import COMPARISONS
from lodserver.search.periods import parse_period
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
    """Compare each record's values with those of the records that govern it."""

    def __init__(self, snapshot: Snapshot, dataset: Dataset) -> None:
        self._snapshot = snapshot
        self._rules = snapshot.rules_for(dataset, *CHECKS)

    def check_record(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        """Yield a finding for each rule that the record breaks."""
        if record.derived:
            return
        for rule in self._rules:
            governing = [(other, terms) for other, terms in self._snapshot.governing_records(rule, record) if terms]
            if not governing:
                continue
            fault = self._describe_fault(
                rule, values_of(triples, record, rule.own_property), [terms for _, terms in governing]
            )
            if fault:
                record_ids = (record.id, *(other.id for other, _ in governing[:4]))
                yield Finding(CHECKS[rule.kind], record_ids, f"{abbreviate(value_of(rule.own_property))} {fault}")

    def check_dataset(self) -> Iterator[Finding]:
        """Yield nothing, because each rule is checked record by record."""
        return iter(())

    def _describe_fault(self, rule: Rule, terms: list[str], governing_terms: list[list[str]]) -> str:
        """Return how the terms break the rule, or nothing. There is a list of terms for each governing record."""
        actual = set(map(value_of, terms))
        required = {value_of(limit) for limits in governing_terms for limit in limits}
        if rule.kind == "include":
            return f"lacks {_join_some(required - actual)}" if required - actual else ""
        if rule.kind == "impose":
            return f"is {_join_some(actual) or 'empty'}, not {_join_some(required)}" if actual != required else ""
        # A value need equal, or be within, only one of a record's values. It must be more or less than all of them.
        is_enough = any if rule.operator in ("within", "=") else all
        wrong = set()
        for term in terms:
            for limits in governing_terms:
                if not is_enough(self._compare(term, rule.operator, limit) for limit in limits):
                    wrong.add(value_of(term))
        return f"is {_join_some(wrong)}, which is not {rule.operator} {_join_some(required)}" if wrong else ""

    def _compare(self, term: str, operator: str, limit: str) -> bool:
        """Tell whether `term operator limit` is true.

        Numbers, grades and dates compare by size. Between concepts, `within` means under in the hierarchy.
        """
        texts = value_of(term), value_of(limit)
        are_dates = all(map(parse_period, texts)) and not all(map(str.isdecimal, texts))
        span, limit_span = (parse_period(text) if are_dates else _numeric_span(text) for text in texts)
        if span and limit_span:
            return _compare_spans(span, operator, limit_span)
        if value_of(term).casefold() == value_of(limit).casefold():
            return "=" in operator or operator == "within"
        if operator != "within" or not is_iri(term) or not is_iri(limit):
            return False
        for concept in self._snapshot.look_up(value_of(term)):
            ancestors = links.ancestors(self._snapshot.connection, concept.id)
            if any(ancestor.uri == value_of(limit) for ancestor in ancestors):
                return True
        return False


def _compare_spans(span: tuple[float, float], operator: str, limit_span: tuple[float, float]) -> bool:
    start, end = span
    limit_start, limit_end = limit_span
    if operator == "within":
        return limit_start <= start and end <= limit_end
    if operator in ("<", ">="):
        return bool(COMPARISONS[operator](end, limit_start))
    if operator in (">", "<="):
        return bool(COMPARISONS[operator](start, limit_end))
    return bool(COMPARISONS[operator](start, limit_start))


def _numeric_span(text: str) -> tuple[float, float] | None:
    """Return a number, or the position of an ASN grade, as a span that starts and ends there."""
    grade = text.removeprefix(levels.ASN_SCHEMES + "ASNEducationLevel/")
    if grade != text and grade in levels.GRADES:
        position = levels.GRADES.index(grade)
        return position, position
    try:
        return float(text), float(text)
    except ValueError:
        return None


def _join_some(texts: set[str]) -> str:
    return ", ".join(sorted(texts)[:5])
