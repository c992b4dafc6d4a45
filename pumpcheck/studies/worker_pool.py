"""Does the queue's tasks, each in a process of its own.

django-q's own cluster shares a lock between its processes, and stops for good when one of them
dies holding it. These share nothing, and a task is taken only when there is room for it.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from typing import Any

import django
from django.core.signing import BadSignature
from django.db import connections
from django.utils.module_loading import import_string

from pumpcheck.processes import kill_with_children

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
                self._start(task["func"], task["args"])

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

    def _start(self, function: str, arguments: tuple[Any, ...]) -> None:
        connections.close_all()  # a forked process must not share them
        process = multiprocessing.Process(target=_carry_out, args=(function, arguments))
        process.start()
        self._tasks.append(_Task(process, time.monotonic() + LONGEST_TASK_S))


def _carry_out(function: str, arguments: tuple[Any, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_worker, daemon=True).start()
    django.setup()
    try:
        import_string(function)(*arguments)
    finally:
        connections.close_all()


def _end_with_the_worker() -> None:
    if worker := multiprocessing.parent_process():
        worker.join()
        os._exit(1)
