"""An EPANET input file as sections of tokens. EPANET only ever sees what `as_text` writes."""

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
    texts = (f"{each:.10g}" if isinstance(each, float) else str(each) for each in values)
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
        "".join([f"[{name}]\n", *(f"{each.text}\n" for each in lines), "\n"])
        for name, lines in sections.items()
        if lines
    )
    return "".join(parts) + "[END]\n"
