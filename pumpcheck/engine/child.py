"""The child process: a job comes on standard input, and answers go to standard output."""

import os
import queue
import sys
import threading
import time
from collections.abc import Iterator

import msgspec

from pumpcheck.core.network.schedule.problem import Candidate
from pumpcheck.engine.errors import EngineError
from pumpcheck.engine.messages import Answer, Errand, Job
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
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    work = _work_for(job, inbox)

    def listen() -> None:
        for text in sys.stdin.buffer:
            inbox.put(text)
        os._exit(0)  # the parent has gone

    # Only after the imports: on Windows, loading a library waits for a thread that reads stdin.
    threading.Thread(target=listen, daemon=True).start()
    for answer in _or_its_error(work):
        answers.write(msgspec.json.encode(answer) + b"\n")
        answers.flush()
    os._exit(0)


def _work_for(job: Job, inbox: queue.SimpleQueue[bytes]) -> Iterator[Answer]:
    """Import what the job needs. The work itself begins with the first answer that is asked for."""
    if job.terms is None:
        return _solved(job)
    if job.serves_trials:
        from pumpcheck.engine.trying import serve_trials

        errands = (msgspec.json.decode(text, type=Errand) for text in iter(inbox.get, b""))
        return serve_trials(job, job.terms, errands)
    if job.appraises:
        from pumpcheck.engine.appraising import appraise

        return appraise(job.sections, job.terms, job.appraises)

    from pumpcheck.engine.scheduling import schedule

    others: list[Candidate] = []

    def best_known() -> Candidate | None:
        while not inbox.empty():
            others.append(msgspec.json.decode(inbox.get(), type=Candidate))
        return min(others, default=None)

    return schedule(job, job.terms, best_known)


def _solved(job: Job) -> Iterator[Answer]:
    with opened(job.sections) as project:
        yield Answer(solution=snapshot(project))


def _or_its_error(work: Iterator[Answer]) -> Iterator[Answer]:
    try:
        yield from work
    except EngineError as error:
        yield Answer(error=(error.code, error.values))
