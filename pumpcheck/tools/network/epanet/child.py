"""The child process: a job comes on standard input, and answers go to standard output."""

import os
import queue
import sys
import threading
import time
import traceback
from collections.abc import Iterator

import msgspec

from pumpcheck.system.processes import limit_resources
from pumpcheck.tools.network.core.schedule.problem import Candidate
from pumpcheck.tools.network.epanet.messages import Answer, Assignment, EngineError, TrialRequest
from pumpcheck.tools.network.epanet.project import opened
from pumpcheck.tools.network.epanet.snapshot import snapshot

MOST_BYTES = 4 << 30
SPARE_CPU_S = 120


def main() -> None:
    # EPANET may print. Its words must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    assignment = msgspec.json.decode(sys.stdin.buffer.readline(), type=Assignment)
    cpu_s = round(max(assignment.until - time.time(), 0)) + SPARE_CPU_S
    limit_resources(memory_bytes=MOST_BYTES, cpu_s=cpu_s)
    if sys.platform == "linux":
        os.nice(5)  # people who are typing come first
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    work = _work_for(assignment, inbox)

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


def _work_for(assignment: Assignment, inbox: queue.SimpleQueue[bytes]) -> Iterator[Answer]:
    """Import what the job needs. The work itself begins with the first answer that is asked for."""
    if assignment.terms is None:
        return _solved(assignment)
    if assignment.serves_trials:
        from pumpcheck.tools.network.epanet.trial_runner import serve_trials

        requests = (msgspec.json.decode(text, type=TrialRequest) for text in iter(inbox.get, b""))
        return serve_trials(assignment, assignment.terms, requests)
    if assignment.appraises:
        from pumpcheck.tools.network.epanet.stress_tests import appraise

        return appraise(assignment.sections, assignment.terms, assignment.appraises)

    from pumpcheck.tools.network.epanet.scheduling import schedule

    others: list[Candidate] = []

    def best_known() -> Candidate | None:
        while not inbox.empty():
            others.append(msgspec.json.decode(inbox.get(), type=Candidate))
        return min(others, default=None)

    return schedule(assignment, assignment.terms, best_known)


def _solved(assignment: Assignment) -> Iterator[Answer]:
    with opened(assignment.sections) as project:
        yield Answer(solution=snapshot(project))


def _or_its_error(work: Iterator[Answer]) -> Iterator[Answer]:
    try:
        yield from work
    except EngineError as error:
        yield Answer(error=(error.code, error.values))
    except MemoryError:
        yield Answer(error=("too_large", {}))
    except Exception:
        traceback.print_exc()  # the parent logs it
        sys.stderr.flush()
        yield Answer(error=("fault_of_ours", {}))
