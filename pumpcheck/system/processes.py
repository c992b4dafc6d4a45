"""Starting, restraining and ending child processes, in the same way on every system."""

import contextlib
import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import Any

import psutil

from pumpcheck.system.paths import PACKAGE

# Steps of niceness. With a smaller first one, prints and studies together slow down typing.
_BELOW_USERS, _BELOW_ISSUING = 10, 5


def start_child(module: str, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """Call a module's `main` in a new process, from any working folder. Options go to Popen."""
    # Appended, so that it serves a checkout and shadows nothing in an installation.
    code = (
        f"import sys; sys.path.append({str(PACKAGE.parent)!r})\nfrom {module} import main; main()"
    )
    command = [sys.executable, "-P", "-c", code, *arguments]
    options = {"stdin": subprocess.DEVNULL} | options
    child: subprocess.Popen[Any] = subprocess.Popen(command, **options)
    return child


def run_child(
    module: str, *arguments: str, given: bytes = b"", timeout_s: float | None = None
) -> subprocess.CompletedProcess[bytes]:
    """Wait for its output. One that takes too long is killed, as its return code then shows."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with start_child(module, *arguments, **pipes) as child:
        try:
            output, errors = child.communicate(given, timeout_s)
        except subprocess.TimeoutExpired:
            child.kill()
            output, errors = child.communicate()
    return subprocess.CompletedProcess(arguments, child.returncode, output, errors)


def last_error_of(child: subprocess.CompletedProcess[bytes]) -> str:
    """Empty if it has succeeded."""
    if not child.returncode:
        return ""
    last_line = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return last_line.removeprefix("CommandError: ") or f"Code {child.returncode}"


def follow_parent() -> None:
    """In a child of `multiprocessing`: leave Ctrl-C to the parent, and end when it does."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


def limit_resources(*, memory_bytes: int, cpu_s: int) -> None:
    """These hold even if the parent is killed while a library hangs. Only Linux enforces them."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (cpu_s, cpu_s))
        resource.setrlimit(resource.RLIMIT_DATA, (memory_bytes, memory_bytes))


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """For work whose many objects all live until its end. Searching them for garbage is in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
            gc.collect(0)


def yield_to_users() -> None:
    """Lower this process's priority, and that of its children: people who are typing come first."""
    me = psutil.Process()
    if sys.platform == "win32":
        me.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        me.nice(me.nice() + _BELOW_USERS)


def yield_to_issuing() -> None:
    """Go one step below `yield_to_users`. Any lower, a print would starve beside a study."""
    me = psutil.Process()
    if sys.platform == "win32":
        me.nice(psutil.IDLE_PRIORITY_CLASS)
    else:
        me.nice(me.nice() + _BELOW_ISSUING)


class WatchedProcess:
    """Another process. It need not be our parent: on Windows, that is a launcher."""

    def __init__(self, pid: int) -> None:
        self._process: psutil.Process | None = None
        with contextlib.suppress(psutil.NoSuchProcess):
            self._process = psutil.Process(pid)

    @property
    def is_alive(self) -> bool:
        process = self._process
        try:
            return bool(
                process and process.is_running() and process.status() != psutil.STATUS_ZOMBIE
            )
        except psutil.NoSuchProcess:
            return False


def kill_with_children(pid: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in (*parent.children(recursive=True), parent):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
