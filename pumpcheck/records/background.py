"""What long imports and bulk downloads share: a row that a worker claims and keeps alive."""

import logging
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, ClassVar, Self, TypeVar

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection, models, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_q.tasks import async_task

from pumpcheck.outages import drop_connection, silent_before

# A worker that dies between taking a message and claiming its job takes the message with it.
RESEND_AFTER = timedelta(seconds=60)

logger = logging.getLogger(__name__)


class StoppedError(Exception):
    """The job was cancelled, or given up as silent."""


class Job(models.Model):
    """The row is the truth: the queue only wakes the worker."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        # Each of these leaves nothing behind.
        CANCELLED = "cancelled"
        INTERRUPTED = "interrupted"
        OUT_OF_DATE = "out_of_date"
        FAILED = "failed"

    OPEN = (State.WAITING, State.RUNNING)
    # The dotted name of the function that a worker calls with the job's id.
    task: ClassVar[str]

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    language = models.CharField(max_length=10)
    state = models.CharField(max_length=12, choices=State, default=State.WAITING)
    heartbeat = models.DateTimeField(default=timezone.now)
    progress = models.FloatField(default=0)
    disk_was_full = models.BooleanField(default=False)
    # Until its user has seen how it ended, the portfolio leads to it.
    end_was_seen = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.user}: {self.state}"

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN

    @property
    def stored(self) -> QuerySet[Self]:
        return type(self)._default_manager.filter(pk=self.pk)

    @property
    def running(self) -> QuerySet[Self]:
        return self.stored.filter(state=self.State.RUNNING)

    def note(self, **values: Any) -> None:
        """Write how the work stands, or learn that it is no longer wanted."""
        if not self.running.update(**values):
            raise StoppedError

    def cancel(self) -> None:
        self.stored.filter(state__in=self.OPEN).update(state=self.State.CANCELLED)

    def wake_a_worker(self) -> None:
        # If the queue is out of reach, that is logged, and the message is sent again later.
        transaction.on_commit(lambda: async_task(self.task, str(self.pk)), robust=True)


SomeJob = TypeVar("SomeJob", bound=Job)


def claim(model: type[SomeJob], job_id: str) -> SomeJob | None:
    """A message may come twice or late. Only the worker that claims the job does it."""
    row = model._default_manager.filter(pk=job_id)
    waiting = row.filter(state=Job.State.WAITING)
    return row.get() if waiting.update(state=Job.State.RUNNING, heartbeat=timezone.now()) else None


@contextmanager
def heartbeat(job: Job) -> Iterator[None]:
    """Tell the database that the worker lives, however long one step of the work takes."""
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(settings.RUN_SILENCE_S / 10):
            try:
                job.running.update(heartbeat=timezone.now())
            except (DatabaseError, InterfaceError) as error:
                logger.warning("A job's heartbeat could not be written: %s", error)
                drop_connection()
        connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def notice_silence(model: type[Job]) -> None:
    """Give up a job whose worker has gone silent, and call again for one that has none yet."""
    now, silent = timezone.now(), silent_before()
    if silent is None:
        return
    for job in model._default_manager.filter(state__in=Job.OPEN, heartbeat__lt=silent):
        unchanged = job.stored.filter(state=job.state, heartbeat=job.heartbeat)
        if job.state == Job.State.WAITING:
            if now - job.heartbeat > RESEND_AFTER and unchanged.update(heartbeat=now):
                job.wake_a_worker()
        elif unchanged.update(state=Job.State.INTERRUPTED):
            logger.warning("The %s %s lost its worker.", model._meta.verbose_name, job.pk)
