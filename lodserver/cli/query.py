"""Define `lodserver query`, which runs a SPARQL query on the site's triple store."""

import sys
from pathlib import Path

import click

from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_site

# Each value of --to for a table maps to the extension by which the query workers know that format.
_TABLE_SYNTAXES = {"json": "srj", "xml": "srx", "csv": "csv", "tsv": "tsv"}
_GRAPH_SYNTAXES = ("ttl", "nt", "rdf", "jsonld")
# Looking for a file with a much longer name raises an error.
_FILE_NAME_LIMIT = 250


@click.command()
@click.argument("sparql", metavar="QUERY")
@click.option(
    "--to",
    "syntax",
    type=click.Choice([*_TABLE_SYNTAXES, *_GRAPH_SYNTAXES]),
    help="Otherwise TSV for a table, and Turtle for a graph.",
)
@site_option
@json_option
def query(sparql: str, syntax: str | None, folder: Path, as_json: bool) -> None:
    """Run a SPARQL query: its text, the name of a file that holds it, or - for standard input."""
    from lodserver.sparql.pool import Query

    text = _read_query(sparql)
    if not syntax:
        syntax = "json" if as_json else ""
    table_syntax = _TABLE_SYNTAXES.get(syntax, "tsv")
    if syntax == "json":
        graph_syntax = "jsonld"
    elif syntax in _GRAPH_SYNTAXES:
        graph_syntax = syntax
    else:
        graph_syntax = "ttl"
    _, body = open_site(folder).run_query(Query(text, table_syntax, graph_syntax))
    click.echo(body, nl=not body.endswith(b"\n"))


def _read_query(argument: str) -> str:
    """Return the query's text: from standard input, from the file that the argument names, or the argument itself."""
    from converters.reading.encodings import preview

    if argument == "-":
        return preview(sys.stdin.buffer.read())
    could_be_file_name = "{" not in argument and len(argument) < _FILE_NAME_LIMIT
    if could_be_file_name and Path(argument).is_file():
        return preview(Path(argument).read_bytes())
    return argument
