"""An EPANET input file as sections of tokens. EPANET only ever sees what `as_text` writes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

# EPANET drops the rest of a longer line in silence, or reads it as a line of its own.
MOST_TOKENS = 40
MOST_LINE_BYTES = 1000
MOST_ID_BYTES = 31
_FACTORS_A_LINE = 12


@dataclass(frozen=True)
class Line:
    tokens: tuple[str, ...]
    comment: str = ""
    # In the user's file, or 0 for one of ours.
    number: int = 0

    @property
    def text(self) -> str:
        return " ".join(self.tokens) + (f" ;{self.comment}" if self.comment else "")

    def starts_with(self, *words: str) -> bool:
        """EPANET knows its keywords by their first letters, in any case."""
        return len(self.tokens) >= len(words) and all(
            token.upper().startswith(word) for token, word in zip(self.tokens, words, strict=False)
        )


Sections = dict[str, list[Line]]


def line(*values: object) -> Line:
    texts = (f"{value:.10g}" if isinstance(value, float) else str(value) for value in values)
    return Line(tuple(" ".join(texts).split()))


def pattern_lines(name: str, factors: Iterable[object], number: int = 0) -> list[Line]:
    listed = list(factors)
    return [
        Line(line(name, *listed[first : first + _FACTORS_A_LINE]).tokens, number=number)
        for first in range(0, len(listed), _FACTORS_A_LINE)
    ]


def clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def as_text(sections: Sections) -> str:
    parts = (
        "".join([f"[{name}]\n", *(f"{line.text}\n" for line in lines), "\n"])
        for name, lines in sections.items()
        if lines
    )
    return "".join(parts) + "[END]\n"


def overlong_words(text: str) -> set[str]:
    """Return the words that fit an id in Windows-1252, but not in UTF-8."""
    words = () if text.isascii() else text.split()
    return {word for word in words if len(word) <= MOST_ID_BYTES < len(word.encode())}


def encoded(text: str) -> bytes:
    """Return a file for the user's EPANET: in UTF-8, unless an id would then be too long."""
    if not overlong_words(text):
        return text.encode()
    return b"".join(map(_shortest_bytes, re.split(r"(\s+)", text)))


def _shortest_bytes(word: str) -> bytes:
    try:
        return word.encode("cp1252")
    except UnicodeEncodeError:
        return word.encode()
