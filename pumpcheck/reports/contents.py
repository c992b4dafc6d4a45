"""The numbered table of contents of a long report, for its page, its PDF and its DOCX."""

from collections.abc import Sequence
from dataclasses import dataclass

from pumpcheck.reports.report import Annex, Chapter


@dataclass(frozen=True)
class Entry:
    number: str
    title: str
    level: int
    page: int = 0

    @property
    def anchor(self) -> str:
        return f"chapter_{self.number.replace('.', '_')}"


def chapter_entries(chapters: Sequence[Chapter]) -> list[Entry]:
    entries, main, part = [], 0, 0
    for chapter in chapters:
        main, part = (main + 1, 0) if chapter.level == 1 else (main, part + 1)
        entries.append(
            Entry(f"{main}.{part}" if part else str(main), str(chapter.title), chapter.level)
        )
    return entries


def annex_entries(annexes: Sequence[Annex]) -> list[Entry]:
    return [Entry(f"A{number}", str(annex.title), 2) for number, annex in enumerate(annexes, 1)]
