import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support import servers
from tests.support.proxy import DEPLOY

# LODSERVER_COMMAND names another installation to try.
LODSERVER = os.environ.get("LODSERVER_COMMAND") or str(Path(sys.executable).with_name("lodserver"))


def test_the_demo_prints_urls_that_work_and_stops_cleanly():
    port = servers.free_port()
    with servers.Server([LODSERVER, "demo", "--port", port], port) as demo:
        demo.wait_for(lambda: "Ctrl-C" in demo.output(), "for the URLs")
        paths = re.findall(rf"{demo.url}(\S*)", demo.output())
        assert len(paths) > 5
        assert {demo.get("/" + path).status for path in paths} == {200, 303}
        assert demo.get("/sparql?query=ASK%7B%7D").status == 200
        family = psutil.Process(demo.process.pid).children(recursive=True)
        demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(30) == 0
        assert [each for each in psutil.wait_procs(family, 10)[1] if each.status() != psutil.STATUS_ZOMBIE] == []
        assert "Traceback" not in demo.output()


def test_a_port_that_is_taken_is_refused(demo):
    with servers.lodserver(demo.folder) as server:
        assert "Choose another with --port" in demo.run("serve", "--port", server.port, status=1).stderr


def test_the_proxy_limits_the_rate_of_queries(demo, proxy):
    with servers.lodserver(demo.folder) as node, servers.open_folder() as folder, proxy(Path(folder), node) as front:
        assert {front.get("/sparql", "text/turtle").status for _ in range(80)} == {200, 429}


@pytest.mark.servers
def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "lodserver.service"
    unit.write_text((DEPLOY / unit.name).read_text().replace("/opt/lodserver/bin/lodserver", LODSERVER))
    checked = subprocess.run(
        [servers.program("systemd-analyze"), "verify", unit], capture_output=True, text=True, check=False
    )
    assert (checked.returncode, "lodserver" in checked.stderr) == (0, False), checked.stderr


def test_the_container_s_command_serves_and_its_health_check_tells(demo):
    """Both are run as the Dockerfile has them, but on a free port of 127.0.0.1."""
    port, text = servers.free_port(), (DEPLOY / "Dockerfile").read_text()
    text = text.replace("0.0.0.0", "127.0.0.1").replace(":8000", f":{port}")
    check, [program], arguments = (
        json.loads(re.search(rf"(?m)^{word} (\[.*)", text)[1]) for word in ("HEALTHCHECK CMD", "ENTRYPOINT", "CMD")
    )
    assert program == "lodserver"
    command = [LODSERVER, *arguments, "--port", port]
    with servers.Server(command, port, cwd=demo.folder):
        assert subprocess.run([sys.executable, *check[1:]], check=False).returncode == 0
    assert subprocess.run([sys.executable, *check[1:]], capture_output=True, check=False).returncode == 1
