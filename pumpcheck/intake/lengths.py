"""Text of any length must cost time only in proportion, and fit into a message."""

import re
import unicodedata
from typing import Literal

# Far beyond any number, date, word or column title.
LONGEST_VALUE = 500

# A piece keeps the accents of its last letter. Unicode's stream-safe format allows 30 of them.
_PIECE = re.compile(".{1,200}[\u0300-\u036f]{0,30}", re.DOTALL)


def is_overlong(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) > LONGEST_VALUE and len(cell.strip()) > LONGEST_VALUE


def normalized(form: Literal["NFC", "NFKD"], text: str) -> str:
    """Work in pieces, since Python sorts a run of accents in quadratic time."""
    if text.isascii():
        return text
    return "".join(unicodedata.normalize(form, piece) for piece in _PIECE.findall(text))


def shortened(text: str, most: int = 80) -> str:
    """Fit users' text into a message. JSON can hold half a character, which no page can."""
    short = text if len(text) <= most else f"{text[: most - 1]}…"
    return short.encode(errors="replace").decode()
