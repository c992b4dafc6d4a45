"""The child process: a job comes on standard input, and answers go to standard output."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator

import msgspec

from pumpcheck.core.network.schedule.problem import Candidate
from pumpcheck.engine.errors import EngineError
from pumpcheck.engine.messages import Answer, Job
from pumpcheck.engine.project import opened
from pumpcheck.engine.snapshot import snapshot

MOST_BYTES = 4 << 30
SPARE_CPU_S = 120


def main() -> None:
    # EPANET may print. Its words must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    job = msgspec.json.decode(sys.stdin.buffer.readline(), type=Job)
    if sys.platform == "linux":
        import resource

        # These hold even if the parent is killed while EPANET hangs.
        cpu_s = round(max(job.until - time.time(), 0)) + SPARE_CPU_S
        resource.setrlimit(resource.RLIMIT_CPU, (cpu_s, cpu_s))
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
        os.nice(5)  # people who are typing come first
    others: list[Candidate] = []

    def listen() -> None:
        for text in sys.stdin.buffer:
            others.append(msgspec.json.decode(text, type=Candidate))
        os._exit(0)  # the parent has gone

    threading.Thread(target=listen, daemon=True).start()
    for answer in _answers(job, lambda: min(others, default=None)):
        answers.write(msgspec.json.encode(answer) + b"\n")
        answers.flush()
    os._exit(0)


def _answers(job: Job, best_known: Callable[[], Candidate | None]) -> Iterator[Answer]:
    try:
        if job.terms is None:
            with opened(job.sections) as project:
                yield Answer(solution=snapshot(project))
        else:
            from pumpcheck.engine.scheduling import schedule

            yield from schedule(job, job.terms, best_known)
    except EngineError as error:
        yield Answer(error=(error.code, error.values))
