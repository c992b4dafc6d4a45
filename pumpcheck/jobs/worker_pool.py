"""Does the queue's jobs, each in a process of its own.

django-q's own cluster shares a lock between its processes, and stops for good when one of them
dies holding it. These share nothing, and a task is taken only when there is room for it.
"""

import logging
import multiprocessing
import signal
import time
from dataclasses import dataclass
from multiprocessing.process import BaseProcess

import django
from django.core.signing import BadSignature
from django.db import connections

from pumpcheck.system.processes import follow_parent, kill_with_children

MOST_TASKS = 2
LONGEST_TASK_S = 6 * 3600
PAUSE_S = 0.5

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Task:
    process: BaseProcess
    deadline: float


class WorkerPool:
    def __init__(self) -> None:
        from django_q.brokers import get_broker  # needs the apps, which a new process lacks

        self._queue = get_broker()
        self._tasks: list[_Task] = []
        self.lost_count = 0

    @property
    def is_idle(self) -> bool:
        return not self._tasks

    def take_work(self) -> None:
        """Start a task if one waits and there is room. Waits for up to a second."""
        from django_q.signing import SignedPackage

        if len(self._tasks) >= MOST_TASKS:
            time.sleep(PAUSE_S)
            return
        for receipt, message in self._queue.dequeue() or ():
            # A task's own row says whether it is done, and has its message sent again if not.
            self._queue.acknowledge(receipt)
            try:
                task = SignedPackage.loads(message)
            except (TypeError, BadSignature):
                logger.error("A task has another signature. Is PUMPCHECK_SECRET_KEY the same?")
            else:
                self._start(*task["args"])

    def collect_ended(self) -> None:
        for task in list(self._tasks):
            process = task.process
            if process.is_alive() and process.pid and time.monotonic() > task.deadline:
                kill_with_children(process.pid)
            if process.is_alive():
                continue
            if process.exitcode:
                logger.warning("A calculating process was lost, with code %s.", process.exitcode)
                self.lost_count += 1
            self._tasks.remove(task)

    def kill(self) -> None:
        for task in self._tasks:
            if task.process.pid:
                kill_with_children(task.process.pid)

    def _start(self, job_id: str) -> None:
        connections.close_all()  # a forked process must not share them
        process = multiprocessing.Process(target=_carry_out, args=[job_id])
        process.start()
        self._tasks.append(_Task(process, time.monotonic() + LONGEST_TASK_S))


def _carry_out(job_id: str) -> None:
    follow_parent()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    django.setup()
    from pumpcheck.jobs.life_cycle import execute  # needs the apps

    try:
        execute(job_id)
    finally:
        connections.close_all()
