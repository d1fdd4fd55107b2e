"""Start the embedded store's writer, send it instructions, and report its failure."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from converters.problems import Error


class WriterProcess:
    """Control one process that runs `embedded_writer`. It ends by itself if this process is killed."""

    def __init__(self, folder: Path, previous_folder: Path | None) -> None:
        # Without -P, a folder named lodserver in the working directory would be imported in place of the package.
        command = [sys.executable, "-P", "-m", "lodserver.triples.backends.embedded_writer"]
        self._process = subprocess.Popen(
            [*command, str(folder), str(previous_folder or "")],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def send(self, action: str, argument: str) -> None:
        """Queue an instruction, without waiting for it to be carried out."""
        assert self._process.stdin
        try:
            print(json.dumps([action, argument]), file=self._process.stdin, flush=True)
        except BrokenPipeError:
            self._process.wait()
        self._check()

    def finish(self, action: str, compact_folder: Path) -> None:
        """Send the last instruction, and wait until the store is written."""
        self.send(action, str(compact_folder))
        self._process.wait()
        self._check()

    def close(self) -> None:
        """End the process, whether or not it has finished."""
        self._process.kill()
        # Leaving the process's context closes its pipes and waits for it.
        with suppress(BrokenPipeError), self._process:
            pass

    def _check(self) -> None:
        """Raise an Error, with the last line that the writer printed, if the writer has failed."""
        assert self._process.stderr
        if self._process.poll():
            cause = self._process.stderr.read().strip().rpartition("\n")[2] or "its process was killed"
            advice = "If the disk is full, free some space. Otherwise run lodserver verify --repair."
            raise Error(f"The triple store could not be written: {cause}. {advice}")
