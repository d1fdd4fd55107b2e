"""status, diff and query."""

import sys
from pathlib import Path
from typing import Any

import click

from converters.problems import Error
from lodserver.cli import terminal
from lodserver.cli.terminal import json_option, say, site_option

_DATASET_LINE = "\n{name} ({kind}): {records:,} records, {deprecated:,} deprecated, {withdrawn:,} withdrawn"
_RELEASE_LINE = "  release {number:<3} {time}  {added:,} added, {changed:,} changed, {withdrawn:,} withdrawn  {label}"


@click.command()
@click.option(
    "--log", type=click.Path(path_type=Path), metavar="FILE", help="Summarise this access log instead: who reads what."
)
@site_option
@json_option
def status(log: Path | None, folder: Path, as_json: bool) -> None:
    """List the datasets, their counts and their releases."""
    if log:
        _summarise_log(log, as_json)
        return
    with terminal.snapshot_of(folder) as snapshot:
        datasets: list[dict[str, Any]] = [
            {
                "name": each.name,
                "title": each.record.label(),
                "kind": each.kind.name,
                "records": each.size,
                "deprecated": each.tally("size")["deprecated"],
                "withdrawn": snapshot.withdrawn(each),
                "options": each.options,
                "releases": [release.as_json() for release in each.releases],
            }
            for each in snapshot.state.datasets.values()
        ]
    if as_json:
        terminal.say_json({"base_url": snapshot.base_url, "datasets": datasets})
        return
    say(snapshot.base_url + ("" if datasets else " has no datasets yet."))
    for dataset in datasets:
        say(_DATASET_LINE.format(**dataset))
        for release in dataset["releases"]:
            say(_RELEASE_LINE.format(**release).rstrip())


def _summarise_log(log: Path, as_json: bool) -> None:
    from lodserver.web import access_log

    summary = access_log.summary(log)
    if as_json:
        terminal.say_json(summary)
        return
    for name, counts in summary.items():
        title = name.replace("_", " ").capitalize()
        say(
            f"{title}: {counts:,}"
            if isinstance(counts, int)
            else "\n".join([f"\n{title}", *(f"  {count:>9,}  {key}" for key, count in counts.items())])
        )


@click.command()
@click.argument("dataset")
@click.argument("start", metavar="[FROM]", required=False)
@click.argument("end", metavar="[TO]", required=False)
@site_option
@json_option
def diff(dataset: str, start: str | None, end: str | None, folder: Path, as_json: bool) -> None:
    """Say what changed between two releases, each named by its number or label. Otherwise, what the last one did."""
    from lodserver.documents.history import release_named
    from lodserver.registry import changes

    with terminal.snapshot_of(folder) as snapshot:
        found = snapshot.state.named(dataset)
        last = release_named(found, end) if end else found.releases[-1]
        first = max([0] + [each.number for each in found.releases[:-1]])
        if start:
            first = 0 if start == "0" else release_named(found, start).number
        if first > last.number:
            raise Error(f"Release {first} is later than release {last.number}. Name the earlier one first.")
        differences = changes.differences(
            snapshot.connection, [each.id for each in found.releases if first < each.number <= last.number]
        )
    counts, listed = changes.summary(differences), [each for each in differences if not each.record.derived]
    if as_json:
        terminal.say_json(
            {
                "dataset": dataset,
                "from": first,
                "to": last.number,
                "counts": counts,
                "changes": [each.as_json() for each in listed],
            }
        )
        return
    for difference in listed:
        say(str(difference))
    totals = ", ".join(f"{count:,} {word}" for word, count in counts.items())
    say(f"{dataset}, from release {first} to {last.number}: {totals or 'no record changed'}.")


_SYNTAXES = {"json": "srj", "xml": "srx", "csv": "csv", "tsv": "tsv"}


@click.command()
@click.argument("sparql", metavar="QUERY")
@click.option(
    "--to",
    "syntax",
    type=click.Choice([*_SYNTAXES, "ttl", "nt", "rdf", "jsonld"]),
    help="Otherwise TSV for a table, and Turtle for a graph.",
)
@site_option
@json_option
def query(sparql: str, syntax: str | None, folder: Path, as_json: bool) -> None:
    """Run a SPARQL query: its text, the name of a file that holds it, or - for standard input."""
    from converters.reading.encodings import preview
    from lodserver.sparql.pool import Query

    if sparql == "-" or ("{" not in sparql and len(sparql) < 250 and Path(sparql).is_file()):
        sparql = preview(sys.stdin.buffer.read() if sparql == "-" else Path(sparql).read_bytes())
    syntax = syntax or ("json" if as_json else "")
    graph_syntax = "jsonld" if syntax == "json" else syntax if syntax and syntax not in _SYNTAXES else "ttl"
    _, body = terminal.open_site(folder).answer(Query(sparql, _SYNTAXES.get(syntax, "tsv"), graph_syntax))
    click.echo(body, nl=not body.endswith(b"\n"))


COMMANDS = (status, diff, query)
