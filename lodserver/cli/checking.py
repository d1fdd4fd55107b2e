"""check and align."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from lodserver.cli import terminal
from lodserver.cli.terminal import json_option, say, site_option, tell

if TYPE_CHECKING:
    from lodserver.quality.report import QualityReport
    from lodserver.registry.records import RecordSummary

ERRORS_FOUND = 3
EXAMPLES = 10


@click.command()
@click.argument("dataset")
@click.option(
    "--shapes", type=click.Path(path_type=Path), metavar="FILE", help="Also validate against these SHACL shapes."
)
@click.option("--why", nargs=2, metavar="X Y", help="Only show how concept X comes to be under concept Y.")
@click.option("--profile", is_flag=True, help="Also describe each field. JSON always does.")
@site_option
@json_option
def check(
    dataset: str, shapes: Path | None, why: tuple[str, str] | None, profile: bool, folder: Path, as_json: bool
) -> None:
    """Find what is wrong with a dataset. The exit status is 3 if there are errors."""
    from lodserver.quality import hierarchy, report

    with terminal.snapshot_of(folder) as snapshot:
        found = snapshot.state.named(dataset)
        for name in sorted({rule.dataset for rule in snapshot.settings.rules} - set(snapshot.state.datasets)):
            click.echo(f"Warning: a rule in lodserver.toml is for “{name}”, which is not a dataset.", err=True)
        if why:
            _say_way(hierarchy.why(snapshot, found, *why), why, as_json)
            return
        made = report.of(snapshot, found, shapes)
    terminal.say_json(made.as_json()) if as_json else _say_report(made, profile)
    click.get_current_context().exit(ERRORS_FOUND if made.count("error") else 0)


def _say_way(way: "list[RecordSummary]", asked: tuple[str, str], as_json: bool) -> None:
    if as_json:
        terminal.say_json({"path": [{"uri": each.uri, "label": each.label()} for each in way]})
    elif way:
        say("\n  is under ".join(f"{each.label()} ({each.local_id})" for each in way))
    else:
        say(f"{asked[0]} is not under {asked[1]}.")


def _say_report(report: "QualityReport", with_profile: bool) -> None:
    def named(key: int) -> str:
        return f"{report.records[key].label()[:60]} <{report.records[key].uri}>"

    for check, findings in report.findings.items():
        say(f"{check.severity.capitalize()}: {check.title} ({len(findings):,}). {check.advice}")
        for finding in findings[:EXAMPLES]:
            say("  " + ": ".join(filter(None, ["; ".join(map(named, finding.record_ids[:10])), finding.detail])))
        say(f"  … and {len(findings) - EXAMPLES:,} more. --json lists them all.\n" if len(findings) > EXAMPLES else "")
    if report.heavy_links:
        say("The broader links that carry the most concepts, for review:")
        say(
            "".join(
                f"  {count:>7,}  {named(child)} under {report.records[parent].label()[:60]}\n"
                for child, parent, count in report.heavy_links[:EXAMPLES]
            )
        )
    for field in report.profile if with_profile else ():
        lengths = "length {least} to {greatest}".format(**field["length"])
        say(f"{field['field']}: {field['filled']:,} filled, {field['empty']:,} empty, {lengths}")
        for name in ("histogram", "patterns", "case"):
            say(f"  {name}: " + ", ".join(f"{key[:30]} ({count:,})" for key, count in list(field[name].items())[:4]))
    say(f"{report.dataset}: {report.count('error'):,} errors and {report.count('warning'):,} warnings.")


@click.command()
@click.argument("dataset")
@click.argument("other")
@click.option(
    "--top",
    type=click.IntRange(1, 100),
    metavar="N",
    help="The N best for every record, however weak. Otherwise only those that are likely.",
)
@click.option(
    "--reference", metavar="FILE", help="Mappings that are known to be right, to score the proposals against."
)
@terminal.output_option
@site_option
def align(dataset: str, other: str, top: int | None, reference: str | None, output: Path | None, folder: Path) -> None:
    """Propose mappings from one dataset to another, as SSSOM to review. Nothing is published."""
    from lodserver.documents import concordances
    from lodserver.quality.alignment import proposals, scoring

    with terminal.snapshot_of(folder) as snapshot, terminal.progress() as progress:
        source, target = snapshot.state.named(dataset), snapshot.state.named(other)
        known = scoring.read(snapshot, reference, source, target) if reference else None
        proposed = proposals.between(snapshot, source, target, top, progress)
    with terminal.output_to(output) as stream:
        stream.write(concordances.as_sssom(proposed, f"{source.uri}/-/proposals/{other}").encode())
    tell(f"{len(proposed):,} proposals. Delete the wrong ones, and then publish the rest with lodserver load.")
    if known is not None:
        tell(str(scoring.score(proposed, known)))


COMMANDS = (check, align)
