"""The `lodserver` command. Each command imports what it needs when it runs, so that --help is quick."""

import os
import sys
from typing import Any

import click

from converters.problems import Error
from lodserver.cli import checking, gathering, inspecting, keeping, loading, publishing
from lodserver.cli.terminal import printable


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Error as error:
            raise click.ClickException(printable(str(error))) from error
        except BrokenPipeError:
            # Whatever was reading has had enough, as `head` does.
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


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="lodserver")
def main() -> None:
    """Publish MARC, education standards, specimen records and SKOS as linked data, at URIs that never break."""


for _module in (loading, publishing, inspecting, keeping, checking, gathering):
    for _command in _module.COMMANDS:
        main.add_command(_command)
