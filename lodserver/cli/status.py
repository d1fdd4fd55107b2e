"""Define `lodserver status`, which lists a site's datasets or summarises an access log."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lodserver.cli.output import print_json, print_result
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_snapshot

if TYPE_CHECKING:
    from lodserver.registry.datasets import Dataset
    from lodserver.registry.snapshot import Snapshot

_DATASET_LINE = "\n{name} ({kind}): {records:,} records, {deprecated:,} deprecated, {withdrawn:,} withdrawn"
_WITHDRAWN_DATASET_LINE = "\n{name} ({kind}): the whole dataset is withdrawn, and its URIs answer 410"
_RELEASE_LINE = "  release {number:<3} {time}  {added:,} added, {changed:,} changed, {withdrawn:,} withdrawn"
# The JSON has every release unless it is told otherwise, because programs rely on that.
_RELEASES_IN_TEXT = 20


@click.command()
@click.option(
    "--log", type=click.Path(path_type=Path), metavar="FILE", help="Summarise this access log instead: who reads what."
)
@click.option(
    "--releases",
    type=click.IntRange(1, 10**9),
    metavar="N",
    help=f"List each dataset's latest N releases. The default is {_RELEASES_IN_TEXT}, or all of them with --json.",
)
@site_option
@json_option
def status(log: Path | None, releases: int | None, folder: Path, as_json: bool) -> None:
    """List the datasets, their counts and their releases."""
    if log:
        _print_log_summary(log, as_json)
    else:
        _print_datasets(folder, as_json, releases or (None if as_json else _RELEASES_IN_TEXT))


def _print_datasets(folder: Path, as_json: bool, release_limit: int | None) -> None:
    with open_snapshot(folder) as snapshot:
        state = snapshot.state
        published = [_dataset_as_json(snapshot, dataset, folder, release_limit) for dataset in state.datasets.values()]
        withdrawn = [
            _dataset_as_json(snapshot, dataset, folder, release_limit) for dataset in state.withdrawn_datasets.values()
        ]
    if as_json:
        print_json(
            {
                "base_url": snapshot.base_url,
                "former_base_urls": state.moves.former_base_urls,
                "datasets": published,
                "withdrawn_datasets": withdrawn,
            }
        )
        return
    print_result(snapshot.base_url if published or withdrawn else f"{snapshot.base_url} has no datasets yet.")
    for base_url in state.moves.former_base_urls:
        print_result(f"  formerly {base_url}")
    for dataset in published:
        _print_dataset(_DATASET_LINE, dataset)
    for dataset in withdrawn:
        _print_dataset(_WITHDRAWN_DATASET_LINE, dataset)


def _print_dataset(heading: str, dataset: dict[str, Any]) -> None:
    print_result(heading.format(**dataset))
    for name in dataset["former_names"]:
        print_result(f"  formerly {name}")
    for file in dataset["files"]:
        print_result(f"  remembers {file['option']} {file['path']}")
        if file["problem"]:
            print_result(f"    {file['problem']}")
    if dataset["release_count"] > len(dataset["releases"]):
        print_result(f"  the latest of {dataset['release_count']:,} releases (--releases lists more):")
    for release in dataset["releases"]:
        remarks = [remark for remark in (release["label"], release["note"]) if remark]
        print_result("  ".join([_RELEASE_LINE.format(**release), *remarks]))


def _dataset_as_json(
    snapshot: "Snapshot", dataset: "Dataset", site_folder: Path, release_limit: int | None
) -> dict[str, Any]:
    from lodserver.registry import release_history
    from lodserver.releases.remembered_files import files_of

    files = files_of(site_folder.resolve(), dataset)
    release_count = release_history.count(snapshot.connection, dataset)
    releases = release_history.page(snapshot.connection, dataset, limit=release_limit or release_count)
    current_names = snapshot.state.moves.current_names
    return {
        "name": dataset.name,
        "former_names": [former for former, current in current_names.items() if current == dataset.name],
        "title": dataset.record.label(),
        "kind": dataset.kind.name,
        "records": dataset.size,
        "deprecated": dataset.tally("size")["deprecated"],
        "withdrawn": snapshot.count_withdrawn(dataset),
        "options": dataset.options | {file.option: str(file.path) for file in files},
        "files": [
            {
                "option": file.flag,
                "path": str(file.path),
                "copy": str(file.copy) if file.copy and file.copy.exists() else None,
                "problem": file.obstacle or file.warning or None,
            }
            for file in files
        ],
        "release_count": release_count,
        "releases": [release.as_json() for release in reversed(releases)],
    }


def _print_log_summary(log: Path, as_json: bool) -> None:
    from lodserver.web import access_log

    summary = access_log.summarise(log)
    if as_json:
        print_json(summary)
        return
    for name, counts in summary.items():
        title = name.replace("_", " ").capitalize()
        if isinstance(counts, int):
            print_result(f"{title}: {counts:,}")
        else:
            print_result(f"\n{title}")
            for key, count in counts.items():
                print_result(f"  {count:>9,}  {key}")
