"""Spreading work over the machine's cores."""

import gc
import multiprocessing
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from typing import TypeVar

import django

from pumpcheck.system.processes import follow_parent

# One process cannot feed more, or take their results.
MOST_PROCESSES = 4

Batch = TypeVar("Batch")
Item = TypeVar("Item")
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


def split_over_cores(work: Callable[[Sequence[Item]], Done], items: Sequence[Item]) -> list[Done]:
    """For a command with no threads, which cannot wait for new processes to load.

    It forks, which only Linux does safely. `work` must leave the database alone.
    """
    count = min(len(os.sched_getaffinity(0)), MOST_PROCESSES) if sys.platform == "linux" else 1
    own, *others = (
        items[len(items) * part // count : len(items) * (part + 1) // count]
        for part in range(count)
    )
    answers = []
    for share in others:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        multiprocessing.get_context("fork").Process(
            target=lambda pipe, share: pipe.send(work(share)), args=(sender, share), daemon=True
        ).start()
        sender.close()  # so that a child's death ends the wait for it
        answers.append(receiver)
    return [work(own), *(receiver.recv() for receiver in answers)]


def _set_up() -> None:
    follow_parent()
    django.setup()
    gc.freeze()
