"""Whether the installation works, found out quickly even where the database hangs."""

import logging
import os
import socket
import tempfile
import threading
import time
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.utils import timezone

from pumpcheck.site.models import Worker
from pumpcheck.studies.models import Run

PATIENCE_S = 2.0
SIGNS_IN_A_SILENCE = 6
FORGET_WORKERS_AFTER = timedelta(days=1)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Work:
    studies_waiting: int
    workers: int
    # Calculating processes that died within a day. Their work was redone.
    processes_lost: int


@dataclass(frozen=True)
class Health:
    work: Work | None  # None if the database does not answer
    has_files: bool
    lacks_a_worker: bool

    @property
    def is_well(self) -> bool:
        return self.work is not None and self.has_files and not self.lacks_a_worker


class SignOfLife:
    """A worker's, given only while it reaches both queue and database."""

    def __init__(self) -> None:
        self._name = f"{socket.gethostname()[:80]}:{os.getpid()}"
        self._due = 0.0

    def give(self, processes_lost: int) -> None:
        if time.monotonic() < self._due:
            return
        now = timezone.now()
        values = {"seen_at": now, "processes_lost": processes_lost}
        Worker.objects.update_or_create(name=self._name, defaults=values)
        Worker.objects.filter(seen_at__lt=now - FORGET_WORKERS_AFTER).delete()
        self._due = time.monotonic() + settings.RUN_SILENCE_S / SIGNS_IN_A_SILENCE


class _Look(threading.Thread):
    """In a thread, since neither a hanging database nor a hanging drive can be interrupted."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.deadline = time.monotonic() + PATIENCE_S
        self.work: Work | None = None
        self.has_files = False

    def run(self) -> None:
        try:
            with tempfile.TemporaryFile(dir=settings.MEDIA_ROOT, buffering=0) as file:
                self.has_files = bool(file.write(b"."))
        except OSError as error:
            logger.error("Files cannot be written: %s", error)
        try:
            self.work = _work()
        except (DatabaseError, InterfaceError) as error:
            logger.error("The database does not answer: %s", error)
        finally:
            connection.close()


class Monitor:
    # A look that hangs for longer is given up, so that the next can find the database back.
    LONGEST_LOOK_S = 15

    def __init__(self) -> None:
        self.has_own_worker = False
        self._started = time.monotonic()
        self._lock = threading.Lock()
        self._look: _Look | None = None

    def health(self) -> Health:
        look = self._look_under_way()
        look.join(max(look.deadline - time.monotonic(), 0))
        work = look.work
        is_needed = self.has_own_worker or bool(work and work.studies_waiting)
        has_had_time = time.monotonic() - self._started > settings.RUN_SILENCE_S
        has_none = work is not None and not work.workers
        return Health(work, look.has_files, lacks_a_worker=is_needed and has_had_time and has_none)

    def _look_under_way(self) -> _Look:
        """Requests share one, so that a hanging database does not gather threads."""
        with self._lock:
            look = self._look
            if not (
                look and look.is_alive() and time.monotonic() < look.deadline + self.LONGEST_LOOK_S
            ):
                look = self._look = _Look()
                look.start()
            return look


def _work() -> Work:
    silent = timezone.now() - timedelta(seconds=settings.RUN_SILENCE_S)
    workers = list(Worker.objects.all())
    return Work(
        studies_waiting=Run.objects.filter(state=Run.State.WAITING).count(),
        workers=sum(worker.seen_at > silent for worker in workers),
        processes_lost=sum(worker.processes_lost for worker in workers),
    )


MONITOR = Monitor()
