"""Who gets the cores first: people who type, then issuing and studies, then long prints."""

import os
import sys

# Beside a study, a long print still gets a quarter of a core. At the lowest, 19, it would starve.
_MODEST, _GIVING_WAY = 5, 10
_WINDOWS_BELOW_NORMAL, _WINDOWS_IDLE = 0x4000, 0x40
_WINDOWS_THIS_PROCESS = -1


def lower_priority(*, gives_way: bool) -> None:
    """Lower this process's priority for good. One that is lower already stays so."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetPriorityClass(
            ctypes.c_void_p(_WINDOWS_THIS_PROCESS),
            _WINDOWS_IDLE if gives_way else _WINDOWS_BELOW_NORMAL,
        )
    else:
        os.nice(max(0, (_GIVING_WAY if gives_way else _MODEST) - os.nice(0)))
