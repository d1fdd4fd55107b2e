"""Define the `lodserver` command, which has one module for each subcommand.

A subcommand imports what it needs when it runs, so that --help is quick. Its docstring is its help text, from which
docs/commands.md is generated.
"""

import os
import sys
from typing import Any

import click

from converters.problems import Error
from lodserver.cli import (
    align,
    backup,
    check,
    convert,
    crawl,
    demo,
    diff,
    export,
    harvest,
    init,
    load,
    purge,
    query,
    rebase,
    rename,
    restore,
    revert,
    serve,
    status,
    verify,
    withdraw,
)
from lodserver.cli.output import printable

# docs/commands.md lists the commands in this order.
_COMMANDS = [
    init.init,
    load.load,
    convert.convert,
    serve.serve,
    demo.demo,
    export.export,
    status.status,
    diff.diff,
    query.query,
    verify.verify,
    backup.backup,
    restore.restore,
    revert.revert,
    withdraw.withdraw,
    rename.rename,
    rebase.rebase,
    purge.purge,
    check.check,
    align.align,
    harvest.harvest,
    crawl.crawl,
]


class _ErrorReportingGroup(click.Group):
    """Run a subcommand, and report any failure with a message in place of a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Error as error:
            raise click.ClickException(printable(str(error))) from error
        except BrokenPipeError:
            # The program that was reading the output has stopped early, as `head` does. That is not a failure.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except OSError as error:
            raise click.ClickException(f"{error.filename or 'A file'}: {error.strerror or error}.") from error
        except MemoryError as error:
            raise click.ClickException(
                "There is not enough memory. Split the source, or use fewer --workers."
            ) from error
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            if os.environ.get("LODSERVER_DEBUG"):
                raise
            message = f"lodserver has a fault ({error!r}). Please report it, with what LODSERVER_DEBUG=1 shows."
            raise click.ClickException(message) from error


@click.group(
    cls=_ErrorReportingGroup,
    commands=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="lodserver")
def main() -> None:
    """Publish MARC, education standards, specimen records and SKOS as linked data, at URIs that never break."""
