"""Kill a command at a chosen moment."""

import subprocess
import sys

# Windows has no SIGKILL, but there os.kill ends the process at once, with the number as its exit status.
_KILLED_COMMAND = """
import os, pkgutil, sys
from lodserver.cli import main
setattr(pkgutil.resolve_name(sys.argv[1]), sys.argv[2], lambda *_, **__: os.kill(os.getpid(), 9))
main(sys.argv[3:])
"""


def kill_at(function, *arguments):
    """Run a command, and send it SIGKILL when it calls a function, given as its module or class and its name."""
    command = [sys.executable, "-c", _KILLED_COMMAND, *function, *map(str, arguments)]
    assert abs(subprocess.run(command, check=False).returncode) == 9
