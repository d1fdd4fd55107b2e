import subprocess
from pathlib import Path

import pytest

from tests.support import servers

DEPLOY = Path(__file__).parents[2] / "deploy"


@pytest.fixture(scope="session")
def proxy():
    """Starts nginx with deploy/nginx.conf in front of some nodes, changing only what an operator would."""

    def start(folder, *nodes):
        port, tls_port = servers.free_port(), servers.free_port()
        command = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout privkey.pem -out fullchain.pem"
        subprocess.run([servers.program("openssl"), *command.split()], cwd=folder, check=True, capture_output=True)
        changes = {
            "server 127.0.0.1:8000 max_fails=0;": " ".join(
                f"server 127.0.0.1:{node.port} max_fails=0;" for node in nodes
            ),
            "listen 80;": f"listen 127.0.0.1:{port};",
            "listen 443": f"listen 127.0.0.1:{tls_port}",
            "/etc/ssl/lodserver": str(folder),
            "/var/cache/nginx/lodserver": str(folder / "cache"),
        }
        text = (DEPLOY / "nginx.conf").read_text()
        for old, new in changes.items():
            assert old in text
            text = text.replace(old, new)
        return servers.nginx(folder, text, port)

    return start
