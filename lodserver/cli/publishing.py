"""serve, demo and export."""

import tempfile
from dataclasses import asdict
from pathlib import Path

import click

from lodserver.cli import terminal
from lodserver.cli.terminal import json_option, say, site_option, tell, workers_option

_port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, metavar="N", help="0 takes any free port."
)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on. 0.0.0.0 is every one.")
@_port_option
@workers_option
@site_option
def serve(host: str, port: int, workers: int, folder: Path) -> None:
    """Serve the site until it is interrupted. A new load shows at once."""
    from lodserver.web import server

    site, port = terminal.open_site(folder), server.claim_port(host, port)
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}/{site.base_url.split('/', 3)[3]}"
    server.serve(site, host, port, workers, lambda: say(f"Serving {site.base_url} at {address}"))


@click.command()
@_port_option
def demo(port: int) -> None:
    """Serve the bundled examples from a temporary site."""
    from lodserver import examples
    from lodserver.web import server

    port = server.claim_port("127.0.0.1", port)
    with tempfile.TemporaryDirectory(prefix="lodserver-demo-") as folder:
        site = examples.create_site(Path(folder), f"http://127.0.0.1:{port}/")
        lines = [f"  {site.base_url + path:<52} {words}" for path, words in examples.TO_TRY]
        command = f"  curl -L -H 'Accept: text/turtle' {site.base_url}{examples.TO_TRY[1][0]}"
        server.serve(
            site,
            "127.0.0.1",
            port,
            1,
            lambda: say("\n".join(["The demo is running. Try:", *lines, command, "Ctrl-C stops it."])),
        )


@click.command()
@click.argument("target", metavar="DIR", type=click.Path(path_type=Path, file_okay=False))
@click.option(
    "--hosted-at",
    default="",
    metavar="URL",
    help="Where the files will be, if the base URL is a redirector such as w3id.org.",
)
@site_option
@json_option
def export(target: Path, hosted_at: str, folder: Path, as_json: bool) -> None:
    """Write the site as files, with rules for Apache and nginx."""
    from lodserver.export import static_site

    with terminal.progress() as progress:
        exported = static_site.export(terminal.open_site(folder), target, hosted_at, progress)
    for warning in exported.warnings:
        tell(f"Warning: {warning}")
    if as_json:
        terminal.say_json(asdict(exported))
    else:
        say(f"{target} holds {exported.files:,} files: {exported.written:,} written, {exported.removed:,} removed.")


COMMANDS = (serve, demo, export)
