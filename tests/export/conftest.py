from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support import servers


@pytest.fixture
def www():
    """Give a document root that a web server's user can read."""
    with servers.open_folder() as name:
        yield Path(name) / "www"


@pytest.fixture(params=[pytest.param(name, marks=pytest.mark.servers) for name in ("Apache", "nginx")])
def start_host(request, www):
    """Give a function that starts a real web server on `www`, with the rules of the export in a folder."""
    with ExitStack() as stack:

        def start(export_folder=www):
            if request.param == "Apache":
                server = servers.apache(www.parent, www)
            else:
                port = servers.free_port()
                block = f"server {{ listen 127.0.0.1:{port}; root {www}; include {export_folder}/nginx.conf; }}"
                server = servers.nginx(www.parent, block, port)
            server.way = request.param
            return stack.enter_context(server)

        yield start
