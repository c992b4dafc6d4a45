"""What the server does by itself: it keeps a worker running, and tidies up every hour."""

import atexit
import contextlib
import logging
import os
import signal
import subprocess
import time
from functools import partial

from django.core.management import call_command

from pumpcheck.screening.mails import send_alert_mails
from pumpcheck.site.backup.daily import DAILY_BACKUPS
from pumpcheck.site.leftovers import clear_leftovers
from pumpcheck.system.outages import drop_connection
from pumpcheck.system.paths import clear_abandoned
from pumpcheck.system.processes import kill_with_children, start_child

EVERY_S = 3600

logger = logging.getLogger(__name__)
RESTART_PAUSE_S = 3


def keep_house() -> None:
    """Never returns."""
    while True:
        for chore in (
            clear_abandoned,
            clear_leftovers,
            _clear_sessions,
            DAILY_BACKUPS.make_if_due,
            send_alert_mails,
        ):
            try:
                chore()
            except Exception:
                logger.exception("Housekeeping failed, and is tried again in an hour.")
        drop_connection()
        time.sleep(EVERY_S)


def _clear_sessions() -> None:
    call_command("clearsessions")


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
