"""Run every check that suits a dataset, in one pass over its records."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from converters.rdf.namespaces import SKOS
from converters.rdf.terms import Triple, iri
from lodserver.quality import shacl
from lodserver.quality.findings import Check, Checker, Finding, Values
from lodserver.quality.hierarchy import HeavyLink
from lodserver.quality.labels import LabelChecks
from lodserver.quality.profiling import Profile
from lodserver.quality.relations import RelationChecks
from lodserver.quality.rule_checks import RuleChecks
from lodserver.quality.specimens import SpecimenChecks
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

# How many findings of each check a page shows.
FINDINGS_PER_CHECK = 100
MAX_HEAVY_LINKS = 20


@dataclass
class QualityReport:
    """Hold what the checks found. `records` has every record that a finding or a heavy link names, by its id."""

    dataset: str
    findings: dict[Check, list[Finding]]
    heavy_links: list[HeavyLink]
    profile: list[dict[str, Any]]
    records: dict[int, RecordSummary]

    def count(self, severity: str) -> int:
        """Return the number of errors, or of warnings."""
        return sum(len(findings) for check, findings in self.findings.items() if check.severity == severity)

    def as_json(self, limit: int | None = None) -> dict[str, Any]:
        """Return the report as `check --json` prints it, with at most `limit` findings of each check."""
        listed = [finding for findings in self.findings.values() for finding in findings[:limit]]
        return {
            "dataset": self.dataset,
            "errors": self.count("error"),
            "warnings": self.count("warning"),
            "counts": {check.code: len(findings) for check, findings in self.findings.items()},
            "findings": [self._finding_json(finding) for finding in listed],
            "heavy_links": [
                {"child": self._record_json(child), "parent": self._record_json(parent), "concepts": concepts}
                for child, parent, concepts in self.heavy_links
            ],
            "profile": self.profile,
        }

    def _finding_json(self, finding: Finding) -> dict[str, Any]:
        return {
            "check": finding.check.code,
            "severity": finding.check.severity,
            "message": finding.check.title,
            "detail": finding.detail,
            "advice": finding.check.advice,
            "records": [self._record_json(record_id) for record_id in finding.record_ids],
        }

    def _record_json(self, record_id: int) -> dict[str, str]:
        record = self.records[record_id]
        return {"uri": record.uri, "id": record.local_id, "label": record.label()}


def check_dataset(snapshot: Snapshot, dataset: Dataset, shapes: Path | None = None) -> QualityReport:
    """Check a dataset, also against SHACL shapes if a file of them is given, and return the report."""
    relation_checks = RelationChecks(snapshot, dataset)
    checkers_by_name: dict[str, Checker] = {
        "labels": LabelChecks(dataset),
        "relations": relation_checks,
        "specimens": SpecimenChecks(),
    }
    checkers = [RuleChecks(snapshot, dataset), *(checkers_by_name[name] for name in dataset.kind.checks)]
    profile = Profile()
    findings = list(shacl.validate(snapshot, dataset, shapes)) if shapes else []
    for batch in records.live_batches(snapshot.connection, dataset.id):
        for record, triples in batch:
            values = _values_of(record, triples)
            for checker in checkers:
                findings += checker.check_record(record, values, triples)
            if not record.derived:
                profile.add_record(triples)
    for checker in checkers:
        findings += checker.check_dataset()

    heavy_links = relation_checks.hierarchy.heaviest_links(MAX_HEAVY_LINKS)
    named_ids = {record_id for finding in findings for record_id in finding.record_ids}
    for link in heavy_links:
        named_ids.update((link.child, link.parent))
    named_records = records.by_id(snapshot.connection, named_ids)
    return QualityReport(dataset.name, _group_by_check(findings), heavy_links, profile.as_json(), named_records)


def _values_of(record: RecordSummary, triples: list[Triple]) -> Values:
    record_term = iri(record.uri)
    values: Values = {}
    for subject, predicate, value in triples:
        # A vocabulary's scheme is described in the dataset's own record.
        if subject == record_term or (record.derived and predicate == SKOS.hasTopConcept):
            values.setdefault(predicate, []).append(value)
    return values


def _group_by_check(findings: list[Finding]) -> dict[Check, list[Finding]]:
    """Group the findings without repeats, errors first."""
    groups: dict[Check, list[Finding]] = {}
    for finding in sorted(dict.fromkeys(findings), key=lambda finding: (finding.check.severity, finding.check.code)):
        groups.setdefault(finding.check, []).append(finding)
    return groups
