import uuid
from typing import Any, ClassVar, Self

from django.conf import settings
from django.db import models, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_q.tasks import async_task


class StoppedError(Exception):
    """The job was cancelled or replaced, or another worker has taken it over."""


class Job(models.Model):
    """The row is the truth: the queue only wakes a worker."""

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
    # The dotted name of the function that does the work and notes its end. It gets the job,
    # and must be safe to repeat.
    task: ClassVar[str]

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    state = models.CharField(max_length=12, choices=State, default=State.WAITING)
    attempt = models.PositiveSmallIntegerField(default=0)
    heartbeat = models.DateTimeField(default=timezone.now)
    progress = models.FloatField(default=0)
    disk_was_full = models.BooleanField(default=False)

    # In the worker: what the next heartbeat writes, and whether one has found the job stopped.
    unwritten: dict[str, Any] = {}
    was_stopped = False

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {self.pk}"

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN

    @property
    def stored(self) -> QuerySet[Self]:
        return type(self)._default_manager.filter(pk=self.pk)

    @property
    def running(self) -> QuerySet[Self]:
        """The row, as long as this attempt at the job is the one that counts."""
        return self.stored.filter(state=self.State.RUNNING, attempt=self.attempt)

    def note(self, **values: Any) -> None:
        """Write how the work stands, or learn that it is no longer wanted."""
        if not self.running.update(**values):
            raise StoppedError

    def note_soon(self, **values: Any) -> None:
        """As `note`, but with the next heartbeat, so that it suits an inner loop."""
        self.unwritten = values
        if self.was_stopped:
            raise StoppedError

    def queue_again(self) -> None:
        """Let other jobs have their turn. The next one at this job is no new attempt."""
        self.note(state=self.State.WAITING, attempt=self.attempt - 1, heartbeat=timezone.now())
        self.wake_a_worker()

    def cancel(self) -> None:
        self.stored.filter(state__in=self.OPEN).update(state=self.State.CANCELLED)

    def wake_a_worker(self) -> None:
        # If the queue is out of reach, that is logged, and the message is sent again later.
        transaction.on_commit(
            lambda: async_task("pumpcheck.jobs.life_cycle.execute", str(self.pk)), robust=True
        )


class PersonalJob(Job):
    """A job that is done for one user, in their language."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    language = models.CharField(max_length=10)
    # Until its user has seen how it ended, the portfolio leads to it.
    end_was_seen = models.BooleanField(default=False)

    class Meta:
        abstract = True
