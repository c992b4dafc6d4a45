"""Looking after processes, in the same way on every system."""

import contextlib
import sys

import psutil

# Steps of niceness. With a smaller first one, prints and studies together slow down typing.
_BELOW_USERS, _BELOW_ISSUING = 10, 5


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


class Watched:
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
