"""How long calculations say how far they are. The receiver may raise to stop them."""

from collections.abc import Callable

Progress = Callable[[float], None]


def unwatched(share: float) -> None:
    pass


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + share * (end - start))
