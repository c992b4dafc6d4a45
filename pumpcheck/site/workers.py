"""Keeps one background worker running beside the server."""

import atexit
import contextlib
import os
import signal
import subprocess
import time
from functools import partial

from pumpcheck.system.processes import kill_with_children, start_child

RESTART_PAUSE_S = 3


def keep_a_worker_running() -> None:
    """Never returns. The worker ends itself when this process is gone."""
    command = ["pumpcheck.cli", "worker", "--parent", str(os.getpid())]
    while True:
        # Not a session of its own: Linux would give that an equal share of the cores, however
        # low its priority.
        worker = start_child(*command, stdout=subprocess.DEVNULL, process_group=0)
        end = partial(_end, worker)
        atexit.register(end)
        worker.wait()
        atexit.unregister(end)
        end()
        time.sleep(RESTART_PAUSE_S)


def _end(worker: subprocess.Popen[bytes]) -> None:
    """End it with all its children. An unfinished job is redone."""
    if os.name == "posix":
        with contextlib.suppress(ProcessLookupError):
            os.killpg(worker.pid, signal.SIGKILL)
    elif worker.poll() is None:
        kill_with_children(worker.pid)
