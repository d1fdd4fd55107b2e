"""Define `lodserver check`, which prints a dataset's quality report."""

from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from converters.problems import count_with_noun
from lodserver.cli.output import EXIT_WITH_PROBLEMS, print_json, print_result
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_snapshot

if TYPE_CHECKING:
    from lodserver.quality.report import QualityReport
    from lodserver.registry.records import RecordSummary

# These limits apply only to the report as text.
MAX_EXAMPLES = 10
MAX_RECORDS_PER_FINDING = 10
MAX_LABEL_LENGTH = 60
MAX_PROFILE_VALUES = 4
MAX_PROFILE_VALUE_LENGTH = 30


@click.command()
@click.argument("dataset_name", metavar="DATASET")
@click.option(
    "--shapes", type=click.Path(path_type=Path), metavar="FILE", help="Also validate against these SHACL shapes."
)
@click.option("--why", nargs=2, metavar="X Y", help="Only show how concept X comes to be under concept Y.")
@click.option("--profile", is_flag=True, help="Also describe each field. JSON always does.")
@site_option
@json_option
def check(
    dataset_name: str, shapes: Path | None, why: tuple[str, str] | None, profile: bool, folder: Path, as_json: bool
) -> None:
    """Find what is wrong with a dataset. The exit status is 3 if there are errors."""
    from lodserver.quality import hierarchy, report

    with open_snapshot(folder) as snapshot:
        dataset = snapshot.state.dataset_named(dataset_name)
        datasets_with_rules = {snapshot.present_name(rule.dataset) for rule in snapshot.settings.rules}
        for name in sorted(datasets_with_rules - set(snapshot.state.datasets)):
            click.echo(f"Warning: a rule in lodserver.toml is for “{name}”, which is not a dataset.", err=True)
        if why:
            concept, ancestor = why
            _print_path(hierarchy.path_between(snapshot, dataset, concept, ancestor), concept, ancestor, as_json)
            return
        quality_report = report.check_dataset(snapshot, dataset, shapes)
    if as_json:
        print_json(quality_report.as_json())
    else:
        _print_report(quality_report, profile)
    click.get_current_context().exit(EXIT_WITH_PROBLEMS if quality_report.count("error") else 0)


def _print_path(path: "list[RecordSummary]", concept: str, ancestor: str, as_json: bool) -> None:
    """Print the chain of broader links from a concept up to an ancestor. The path is empty if there is no chain."""
    if as_json:
        print_json({"path": [{"uri": record.uri, "label": record.label()} for record in path]})
    elif path:
        print_result("\n  is under ".join(f"{record.label()} ({record.local_id})" for record in path))
    else:
        print_result(f"{concept} is not under {ancestor}.")


def _print_report(report: "QualityReport", with_profile: bool) -> None:
    _print_findings(report)
    if report.heavy_links:
        print_result("The broader links that carry the most concepts, for review:")
        for child_id, parent_id, concept_count in report.heavy_links[:MAX_EXAMPLES]:
            parent_label = report.records[parent_id].label()[:MAX_LABEL_LENGTH]
            print_result(f"  {concept_count:>7,}  {_label_and_uri(report.records[child_id])} under {parent_label}")
        print_result()
    if with_profile:
        for field in report.profile:
            _print_field_profile(field)
    errors, warnings = (count_with_noun(report.count(severity), severity) for severity in ("error", "warning"))
    print_result(f"{report.dataset}: {errors} and {warnings}.")


def _print_findings(report: "QualityReport") -> None:
    """Print each check that found something, with its advice and its first few findings."""
    for check, findings in report.findings.items():
        print_result(f"{check.severity.capitalize()}: {check.title} ({len(findings):,}). {check.advice}")
        for finding in findings[:MAX_EXAMPLES]:
            record_ids = finding.record_ids[:MAX_RECORDS_PER_FINDING]
            records = "; ".join(_label_and_uri(report.records[record_id]) for record_id in record_ids)
            print_result("  " + ": ".join(part for part in (records, finding.detail) if part))
        if len(findings) > MAX_EXAMPLES:
            print_result(f"  … and {len(findings) - MAX_EXAMPLES:,} more. --json lists them all.")
        print_result()


def _print_field_profile(field: dict[str, Any]) -> None:
    lengths = "length {least} to {greatest}".format(**field["length"])
    print_result(f"{field['field']}: {field['filled']:,} filled, {field['empty']:,} empty, {lengths}")
    for statistic in ("histogram", "patterns", "case"):
        counts = islice(field[statistic].items(), MAX_PROFILE_VALUES)
        examples = ", ".join(f"{value[:MAX_PROFILE_VALUE_LENGTH]} ({count:,})" for value, count in counts)
        print_result(f"  {statistic}: {examples}")


def _label_and_uri(record: "RecordSummary") -> str:
    return f"{record.label()[:MAX_LABEL_LENGTH]} <{record.uri}>"
