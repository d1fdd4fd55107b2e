"""Define `lodserver align`, which proposes mappings between two datasets."""

from pathlib import Path

import click

from lodserver.cli.output import open_output, print_message
from lodserver.cli.output_checks import check_output
from lodserver.cli.progress import show_progress
from lodserver.cli.shared_options import output_option, site_option
from lodserver.cli.site_access import open_snapshot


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
@output_option
@site_option
def align(dataset: str, other: str, top: int | None, reference: str | None, output: Path | None, folder: Path) -> None:
    """Propose mappings from one dataset to another, as SSSOM to review. Nothing is published."""
    from lodserver.documents import concordances
    from lodserver.quality.alignment import proposals, scoring
    from lodserver.releases.remembered_files import files_of

    with open_snapshot(folder) as snapshot, show_progress() as progress:
        remembered = [file for loaded in snapshot.state.by_id.values() for file in files_of(folder.resolve(), loaded)]
        check_output(output, [reference, *(file.path for file in remembered if file.noun == "file")])
        source = snapshot.state.dataset_named(dataset)
        target = snapshot.state.dataset_named(other)
        reference_mappings = scoring.read_known_pairs(snapshot, reference, source, target) if reference else None
        proposed_mappings = proposals.propose_mappings(snapshot, source, target, top, progress)
    with open_output(output) as stream:
        stream.write(concordances.as_sssom(proposed_mappings, f"{source.uri}/-/proposals/{other}").encode())
    print_message(
        f"{len(proposed_mappings):,} proposals. Delete the wrong ones, and then publish the rest with lodserver load."
    )
    if reference_mappings is not None:
        print_message(str(scoring.score(proposed_mappings, reference_mappings)))
