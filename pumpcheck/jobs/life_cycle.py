"""A job is claimed by one worker, kept alive by its heartbeat, and redone if that falls silent."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.apps import apps
from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.db.models import F
from django.utils import timezone, translation
from django.utils.module_loading import import_string

from pumpcheck.jobs.models import Job, PersonalJob, StoppedError
from pumpcheck.system.outages import (
    DATABASE_IS_AWAY,
    drop_connection,
    is_disk_full,
    retry_during_outage,
    silent_before,
)

State = Job.State

# A job that kills its worker again would do so for ever.
MOST_ATTEMPTS = 2
# A worker that dies between taking a message and claiming its job takes the message with it.
RESEND_AFTER = timedelta(seconds=60)

logger = logging.getLogger(__name__)


def execute(job_id: str) -> None:
    if job := _claim(job_id):
        language = job.language if isinstance(job, PersonalJob) else settings.LANGUAGE_CODE
        with _heartbeat(job), translation.override(language):
            retry_during_outage(lambda: _work_on(job))


def revive_jobs() -> None:
    """Redo a job whose worker has gone silent, and call again for one that has none yet."""
    if (silent := silent_before()) is None:
        return
    for kind in _kinds():
        for job in kind._default_manager.filter(state__in=Job.OPEN, heartbeat__lt=silent):
            _revive(job)


def _kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def _claim(job_id: str) -> Job | None:
    """A message may come twice or late. Only the worker that claims the job does it."""
    for kind in _kinds():
        row = kind._default_manager.filter(pk=job_id)
        claim = {"state": State.RUNNING, "attempt": F("attempt") + 1, "heartbeat": timezone.now()}
        if row.filter(state=State.WAITING).update(**claim):
            return row.first()
    return None


def _work_on(job: Job) -> None:
    try:
        import_string(job.task)(job)
    except StoppedError:
        logger.info("The %s was stopped.", job)
        job.running.update(state=State.CANCELLED)
    except Exception as error:
        disk_was_full = is_disk_full(error)
        if isinstance(error, DATABASE_IS_AWAY) and not disk_was_full:
            raise
        logger.exception("The %s failed.", job)
        retry_during_outage(
            lambda: job.running.update(state=State.FAILED, disk_was_full=disk_was_full)
        )


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    """Tell the database that the worker lives, however long one step of the work takes."""
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(min(1, settings.RUN_SILENCE_S / 5)):
            try:
                job.was_stopped = not job.running.update(heartbeat=timezone.now(), **job.unwritten)
            except (DatabaseError, InterfaceError) as error:
                logger.warning("A job's heartbeat could not be written: %s", error)
                drop_connection()
        connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def _revive(job: Job) -> None:
    now, unchanged = timezone.now(), job.stored.filter(state=job.state, heartbeat=job.heartbeat)
    if job.state == State.WAITING:
        if now - job.heartbeat > RESEND_AFTER and unchanged.update(heartbeat=now):
            job.wake_a_worker()
    elif job.attempt >= MOST_ATTEMPTS:
        if unchanged.update(state=State.INTERRUPTED):
            logger.error("The %s lost its worker again, and is given up.", job)
    elif unchanged.update(state=State.WAITING, heartbeat=now, progress=0):
        logger.warning("The %s lost its worker, and is redone.", job)
        job.wake_a_worker()
