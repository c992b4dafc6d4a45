"""Spreading a job's batches over the machine's cores."""

import gc
import multiprocessing
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from typing import TypeVar

import django

from pumpcheck.system.processes import follow_parent

# The job's own process cannot feed more.
MOST_PROCESSES = 4

Batch = TypeVar("Batch")
Done = TypeVar("Done")


def on_all_cores(work: Callable[[Batch], Done], batches: Iterable[Batch]) -> Iterator[Done]:
    """As `map`. Unlike a pool's own, it takes only a few batches ahead."""
    count = min(os.cpu_count() or 1, MOST_PROCESSES)
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _set_up) as pool:
        under_way: deque[Future[Done]] = deque()
        for batch in batches:
            under_way.append(pool.submit(work, batch))
            if len(under_way) > 4 * count:
                yield under_way.popleft().result()
        for each in under_way:
            yield each.result()


def _set_up() -> None:
    follow_parent()
    django.setup()
    gc.freeze()
