"""Starts the children, each in an empty folder, and ends them whatever happens."""

import contextlib
import logging
import os
import queue
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import msgspec

from pumpcheck.system.paths import scratch_folder
from pumpcheck.system.processes import start_child
from pumpcheck.tools.network.core.control.problem import Levels, Trial, TrialOutcome
from pumpcheck.tools.network.core.result import Appraisal, Day, Solution
from pumpcheck.tools.network.core.schedule.problem import Candidate, Convergence
from pumpcheck.tools.network.epanet.inp import Sections
from pumpcheck.tools.network.epanet.messages import (
    Answer,
    Assignment,
    EngineError,
    FoundSchedule,
    Terms,
    TrialRequest,
)

SOLVE_LIMIT_S = 20.0
# Past its limit, a search that has a schedule gets this long to hand in a better one.
GRACE_S = 1.0
# One that has none, as on a very large network, gets this long for its first.
LONG_GRACE_S = 30.0
# Testing a schedule comes on top of its search. What takes longer than this is left out.
MOST_APPRAISING_S = 90.0
# Judging switching levels comes on top of their search, and may take this long.
MOST_JUDGING_S = 1800.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

logger = logging.getLogger(__name__)


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def solve(sections: Sections, limit_s: float = SOLVE_LIMIT_S) -> Solution:
    until = time.time() + limit_s
    with _children([Assignment(sections=sections)]) as children:
        for answer in children.answers():
            if answer and answer.solution:
                return answer.solution
            if time.time() > until:
                raise EngineError("too_slow")
    raise EngineError("crashed")


def schedule(
    sections: Sections,
    terms: Terms,
    seconds: float,
    watch: Callable[[float, FoundSchedule | None], None],
    rounds: int = 0,
) -> tuple[Day, FoundSchedule]:
    """Return the file's own day and the best schedule. All cores search, and share the best."""
    until = time.time() + seconds
    assignments = [
        Assignment(
            sections=sections, terms=terms, until=until - GRACE_S / 2, rounds=rounds, seed=seed
        )
        # Who hears of a plan first is chance, so a search by rounds works alone.
        for seed in range(1 if rounds else core_count())
    ]
    baseline, best, code = None, None, "crashed"
    settling = Convergence()
    with _children(assignments) as children:
        for answer in children.answers():
            share = min(1 - (until - time.time()) / seconds, 1)
            if answer:
                baseline = answer.baseline or baseline
                settling.note_effort(answer.effort, has_tried_all=answer.has_tried_all)
            if answer and answer.found and (best is None or answer.found.rank < best.rank):
                best = answer.found
                children.tell(best.candidate)
                settling.note_best(best.candidate, share)
            watch(share, best)
            if time.time() > until + (GRACE_S if best else LONG_GRACE_S):
                code = "too_slow"
                break
    if baseline is None or best is None:
        raise EngineError(code)
    return baseline, replace(best, is_settled=settling.is_settled)


def appraise(
    sections: Sections, terms: Terms, found: FoundSchedule, on_waiting: Callable[[], None]
) -> tuple[Appraisal, str]:
    """Return as much as EPANET can tell in time, and the file with level guards, if any."""
    until, appraisal, guarded = time.time() + MOST_APPRAISING_S, Appraisal(), ""
    with _children(
        [Assignment(sections=sections, terms=terms, until=until, appraises=found)]
    ) as children:
        for answer in children.answers():
            if answer and answer.appraisal:
                appraisal, guarded = answer.appraisal, answer.inp_text
            if time.time() > until:
                break
            on_waiting()
    return appraisal, guarded


@contextlib.contextmanager
def trial_runners(
    sections: Sections, terms: Terms, seconds: float, on_waiting: Callable[[], None]
) -> Iterator["TrialRunners"]:
    """A child on each core. `on_waiting` is called while they work, and may raise to stop them."""
    assignment = Assignment(
        sections=sections,
        terms=terms,
        until=time.time() + seconds + MOST_JUDGING_S,
        serves_trials=True,
    )
    with _children([assignment] * core_count()) as children:
        yield TrialRunners(children, assignment.until, on_waiting)


class TrialRunners:
    def __init__(self, children: "_Children", until: float, on_waiting: Callable[[], None]) -> None:
        self._processes, self._answers = children.processes, children.answers(while_all_live=True)
        self._until, self._on_waiting = until, on_waiting
        self.count = len(self._processes)
        surveys = [self._next().survey for _process in self._processes]
        assert surveys[0] is not None
        self.survey = surveys[0]

    def run(self, trials: Sequence[Trial]) -> list[TrialOutcome]:
        answers = self._carry_out(
            [TrialRequest(number=number, trial=trial) for number, trial in enumerate(trials)]
        )
        return [answer.outcome for answer in answers if answer.outcome]

    def file_for(self, levels: Levels) -> str:
        return self._carry_out(
            [TrialRequest(number=0, trial=Trial(levels=levels), wants_file=True)]
        )[0].inp_text

    def _carry_out(self, requests: Sequence[TrialRequest]) -> list[Answer]:
        for request in requests:
            _send(self._processes[request.number % self.count], request)
        return sorted(
            (self._next() for _request in requests), key=lambda answer: answer.request or 0
        )

    def _next(self) -> Answer:
        for answer in self._answers:
            if answer:
                return answer
            if time.time() > self._until:
                raise EngineError("too_slow")
            self._on_waiting()
        raise EngineError("crashed")


class _Children:
    def __init__(self) -> None:
        self.processes: list[subprocess.Popen[bytes]] = []
        self._lines: queue.Queue[bytes | None] = queue.Queue()

    def start(self, assignment: Assignment, folder: Path) -> None:
        with (folder / "errors.txt").open("wb") as errors:
            process = start_child(
                "pumpcheck.tools.network.epanet.child",
                cwd=folder,
                env=os.environ | _ONE_THREAD,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
            )
        self.processes.append(process)
        threading.Thread(target=self._read, args=[process], daemon=True).start()
        _send(process, assignment)

    def tell(self, best: Candidate) -> None:
        for process in self.processes:
            _send(process, best)

    def answers(self, *, while_all_live: bool = False) -> Iterator[Answer | None]:
        """Yield answers until all children have ended, and None now and then while they work."""
        working = 1 if while_all_live else len(self.processes)
        while working:
            try:
                text = self._lines.get(timeout=0.2)
            except queue.Empty:
                yield None
                continue
            if text is None:
                working -= 1
            elif text.endswith(b"\n"):
                answer = msgspec.json.decode(text, type=Answer)
                if answer.error:
                    raise EngineError(*answer.error)
                yield answer

    def _read(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        with process.stdout:
            for text in process.stdout:
                self._lines.put(text)
        self._lines.put(None)


def _send(process: subprocess.Popen[bytes], message: object) -> None:
    assert process.stdin is not None
    with contextlib.suppress(OSError):
        process.stdin.write(msgspec.json.encode(message) + b"\n")
        process.stdin.flush()


@contextlib.contextmanager
def _children(assignments: Sequence[Assignment]) -> Iterator[_Children]:
    children = _Children()
    with scratch_folder() as scratch:
        folders = [Path(scratch, str(number)) for number in range(len(assignments))]
        try:
            for assignment, folder in zip(assignments, folders, strict=True):
                folder.mkdir()
                children.start(assignment, folder)
            yield children
        finally:
            for process, folder in zip(children.processes, folders, strict=False):
                process.kill()
                process.wait()
                with contextlib.suppress(OSError):
                    assert process.stdin is not None
                    process.stdin.close()
                if errors := (folder / "errors.txt").read_text("utf-8", "replace")[-2000:]:
                    logger.warning("EPANET's process said: %s", errors)
