"""Workers on this machine.

`multiprocessing` would import the caller's script again in each of them, or else fork a process
that has threads and an open ledger.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress

from ledger.workers.release import release

_START = "from ledger.workers.conversation import serve; serve()"


class Lost(Exception):
    """The worker died, or forgot its job."""


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Process:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for the writer, which then ends this
        )
        self.name = f"process {self._process.pid}"

    def tell(self, message: bytes) -> bytes:
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        try:
            pickle.dump((release(), message), self._process.stdin)
            self._process.stdin.flush()
            said: bytes = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise Lost from error
        return said

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:
            pass
