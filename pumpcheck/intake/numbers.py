"""The one number parser. It takes decimal points and commas alike, in every language."""

import math
import re
from decimal import Decimal

_GROUP_MARKS = re.compile(r"['’‘`´ʼ\s]")
_SIGNS = str.maketrans({"−": "-", "–": "-"})
# 1,250 and 1.250: one mark with exactly three digits after it may be either kind.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)
        (?P<whole>\d*|[1-9]\d{0,2}(?P<group>[.,'])\d{3}(?:(?P=group)\d{3})*)
        (?:(?P<mark>[.,])(?P<fraction>\d*))?
        (?P<exponent>[eE][+-]?\d{1,3})?""",
    re.ASCII | re.VERBOSE,
)
_LONGEST = 40


def readings(text: str) -> tuple[float, ...]:
    """Return every number that the text can mean: none, one, or (decimal, thousands)."""
    text = _GROUP_MARKS.sub("'", text.strip()).translate(_SIGNS)
    if _AMBIGUOUS.fullmatch(text):
        return float(text.replace(",", ".")), float(re.sub("[.,]", "", text))

    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if not match or not (match["whole"] or match["fraction"]):
        return ()
    if match["mark"] and match["mark"] == match["group"]:
        return ()
    whole = re.sub(r"\D", "", match["whole"])
    value = float(f"{match['sign']}0{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
    return (value,) if math.isfinite(value) else ()


def as_entry(value: float) -> str:
    """Write a number so that `readings` gives it back, and nothing else."""
    text = f"{value + 0:.12g}"
    if "e" in text:
        text = f"{Decimal(text):f}"
    return f"{text}0" if _AMBIGUOUS.fullmatch(text) else text
