"""Every check that suits a dataset, in one pass over its records."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from converters.rdf.namespaces import SKOS
from converters.rdf.terms import Triple, iri
from lodserver.quality import shacl
from lodserver.quality.findings import Check, Finding
from lodserver.quality.labels import LabelChecks, Values
from lodserver.quality.profiling import Profile
from lodserver.quality.relations import RelationChecks
from lodserver.quality.rule_checks import RuleChecks
from lodserver.quality.specimens import SpecimenChecks
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

# How many findings of each check a page shows.
EXAMPLES = 100
HEAVY_LINKS = 20


class Checker(Protocol):
    def see(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]: ...
    def finish(self) -> Iterator[Finding]: ...


@dataclass
class QualityReport:
    dataset: str
    findings: dict[Check, list[Finding]]
    heavy_links: list[tuple[int, int, int]]
    profile: list[dict[str, Any]]
    records: dict[int, RecordSummary]

    def count(self, severity: str) -> int:
        return sum(len(found) for check, found in self.findings.items() if check.severity == severity)

    def as_json(self, most: int | None = None) -> dict[str, Any]:
        def named(key: int) -> dict[str, str]:
            return {"uri": self.records[key].uri, "id": self.records[key].local_id, "label": self.records[key].label()}

        findings = [
            {
                "check": check.code,
                "severity": check.severity,
                "message": check.title,
                "detail": each.detail,
                "advice": check.advice,
                "records": list(map(named, each.record_ids)),
            }
            for check, found in self.findings.items()
            for each in found[:most]
        ]
        return {
            "dataset": self.dataset,
            "errors": self.count("error"),
            "warnings": self.count("warning"),
            "counts": {check.code: len(found) for check, found in self.findings.items()},
            "findings": findings,
            "heavy_links": [
                {"child": named(child), "parent": named(parent), "concepts": count}
                for child, parent, count in self.heavy_links
            ],
            "profile": self.profile,
        }


def of(snapshot: Snapshot, dataset: Dataset, shapes: Path | None = None) -> QualityReport:
    relations, profile = RelationChecks(snapshot, dataset), Profile()
    checkers: list[Checker] = [RuleChecks(snapshot, dataset)]
    if "specimens" in dataset.kind.checks:
        checkers.append(SpecimenChecks())
    if "labels" in dataset.kind.checks:
        checkers.append(LabelChecks(dataset))
    if "relations" in dataset.kind.checks:
        checkers.append(relations)
    found = list(shacl.findings(snapshot, dataset, shapes)) if shapes else []
    for batch in records.live(snapshot.connection, dataset.id):
        for record, triples in batch:
            topic, values = iri(record.uri), Values()
            for subject, predicate, value in triples:
                # A vocabulary's scheme is described in the dataset's own record.
                if subject == topic or (record.derived and predicate == SKOS.hasTopConcept):
                    values.setdefault(predicate, []).append(value)
            found += [finding for checker in checkers for finding in checker.see(record, values, triples)]
            if not record.derived:
                profile.see(triples)
    found += [finding for checker in checkers for finding in checker.finish()]
    by_check: dict[Check, list[Finding]] = {}
    for finding in sorted(dict.fromkeys(found), key=lambda each: (each.check.severity, each.check.code)):
        by_check.setdefault(finding.check, []).append(finding)
    heavy = relations.hierarchy.heaviest(HEAVY_LINKS)
    mentioned = {each for finding in found for each in finding.record_ids} | {
        each for link in heavy for each in link[:2]
    }
    return QualityReport(
        dataset.name, by_check, heavy, profile.as_json(), records.by_id(snapshot.connection, mentioned)
    )
