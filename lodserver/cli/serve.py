"""Define `lodserver serve`, which runs the built-in web server."""

from pathlib import Path
from urllib.parse import urlsplit

import click

from lodserver.cli.output import print_result
from lodserver.cli.shared_options import port_option, site_option, workers_option
from lodserver.cli.site_access import open_site


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on. 0.0.0.0 is every one.")
@port_option
@workers_option
@site_option
def serve(host: str, port: int, workers: int, folder: Path) -> None:
    """Serve the site until it is interrupted. A new load shows at once."""
    from lodserver.web import server

    site = open_site(folder)
    port = server.claim_port(host, port)
    # An IPv6 address needs brackets in a URL.
    url_host = f"[{host}]" if ":" in host else host
    address = f"http://{url_host}:{port}{urlsplit(site.base_url).path}"
    server.serve(site, host, port, workers, lambda: print_result(f"Serving {site.base_url} at {address}"))
