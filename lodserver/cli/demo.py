"""Define `lodserver demo`, which serves the bundled examples."""

import tempfile
from pathlib import Path

import click

from lodserver.cli.output import print_result
from lodserver.cli.shared_options import port_option

HOST = "127.0.0.1"
WORKERS = 1


@click.command()
@port_option
def demo(port: int) -> None:
    """Serve the bundled examples from a temporary site."""
    from lodserver import examples
    from lodserver.web import server

    port = server.claim_port(HOST, port)
    with tempfile.TemporaryDirectory(prefix="lodserver-demo-") as folder:
        site = examples.create_site(Path(folder), f"http://{HOST}:{port}/")
        lines = ["The demo is running. Try:"]
        for path, description in examples.SUGGESTED_PAGES:
            lines.append(f"  {site.base_url + path:<52} {description}")
        lines.append(f"  curl -L -H 'Accept: text/turtle' {site.base_url}{examples.SUBJECT_HEADING_PATH}")
        lines.append("Ctrl-C stops it.")
        server.serve(site, HOST, port, WORKERS, lambda: print_result("\n".join(lines)))
