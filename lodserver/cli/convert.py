"""Define `lodserver convert`, which turns source files into RDF without a site."""

from itertools import chain, islice
from pathlib import Path

import click

from converters.problems import Error, Report
from lodserver.cli.conversion_report import print_conversion_report
from lodserver.cli.output import EXIT_WITH_PROBLEMS, open_output
from lodserver.cli.output_checks import check_output
from lodserver.cli.progress import show_progress
from lodserver.cli.shared_options import conversion_options, output_option, without_unset, workers_option


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option(
    "--base-url", required=True, metavar="URL", help="What each id follows, such as https://id.example.org/subjects/."
)
@click.option(
    "--to",
    "syntax",
    type=click.Choice(["ttl", "nt", "rdf", "jsonld"]),
    help="The syntax. Otherwise that of the output file's name, or Turtle.",
)
@output_option
@click.option("--strict", is_flag=True, help="Write nothing if any record is rejected.")
@click.option("--force", is_flag=True, help="Go on even if most of a file is not understood.")
@conversion_options
@workers_option
def convert(
    sources: tuple[str, ...],
    base_url: str,
    syntax: str | None,
    output: Path | None,
    strict: bool,
    force: bool,
    workers: int,
    **options: str | None,
) -> None:
    """Convert files to RDF, with no site."""
    from converters.api import standalone_job
    from converters.graph import whole_graph
    from converters.options import Options
    from converters.pipeline.conversion import Conversion
    from converters.rdf import serialisers

    if not syntax:
        extension = output.suffix.removeprefix(".") if output else ""
        syntax = extension if extension in serialisers.SYNTAXES else "ttl"
    check_output(output, [*sources, *(options[name] for name in ("crosswalk", "mapping", "protect", "write_mapping"))])
    report = Report()
    job = standalone_job(base_url, Options(**without_unset(options)), report)
    job.allows_mostly_unread = force
    try:
        with show_progress() as progress:
            triples = whole_graph(Conversion(job, workers, progress).records(sources))
            # Taking the first triple reads all the sources, so the rejections are known before anything is written.
            first_triples = list(islice(triples, 1))
            if strict and report.rejections:
                raise Error(
                    f"Nothing was written, because of --strict and {len(report.rejections):,} rejected records."
                )
            with open_output(output) as stream:
                stream.writelines(serialisers.serialise_stream(chain(first_triples, triples), syntax))
    finally:
        print_conversion_report(report)
    click.get_current_context().exit(EXIT_WITH_PROBLEMS if report.rejections else 0)
