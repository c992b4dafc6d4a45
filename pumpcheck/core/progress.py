"""How long calculations say how far they are. The receiver may raise to stop them."""

from typing import Protocol


class Progress(Protocol):
    def __call__(self, share: float, best_cost: float | None = None, /) -> None: ...


def unwatched(share: float, best_cost: float | None = None) -> None:
    pass


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share, best_cost=None: progress(start + share * (end - start), best_cost)
