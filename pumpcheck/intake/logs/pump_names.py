"""What a column's title calls its pump: 1, P2, P-12, 2.3 or B."""

import re

from pumpcheck.intake.logs.words import PUMP, WHOLE_STATION, says
from pumpcheck.intake.sheets.sheet import split_title

_NUMBER = r"\d{1,4}(?:\.\d{1,2})?(?!\d)"
_NO_PUMP = re.compile(
    r"(?i)m[3³]\S*|\d+\s*min|1/min|min-1|\.(csv|txt|xlsx?)$"
    r"|(?<![a-z])(a?pw|[sh]pw|ps|hw|ara|station|pumpwerk|s/n:?)[\s_-]*\d+"
)
_NAMED = [
    re.compile(rf"(?i)(?<![a-z])((?:pu?|m)[-_ ]?{_NUMBER})"),
    re.compile(rf"(?i)(?:{PUMP})[\s_-]*(?:n[or]\.?|n°|#)?\s*({_NUMBER})"),
    re.compile(rf"(?i:{PUMP})[\s_-]+([A-H])(?![^\W_])"),
]
# A number on its own, or after a word. F2 and LT101 name instruments.
_NUMBERED = re.compile(r"(?i)(?:(?<![a-z\d.])[qn]?|(?<=[a-z]{3}))(\d\d?(?:\.\d\d?)?)(?![\d.]*\d)")


def pump_name(title: str, *, only_if_named: bool = False) -> str:
    """With `only_if_named`, a number counts only where the title calls it a pump's."""
    text = _NO_PUMP.sub(" ", title)
    for pattern in _NAMED:
        if names := pattern.findall(text):
            is_sum = len(set(names)) > 1 and "+" in text
            return "" if is_sum else str(names[0])
    if only_if_named or says(WHOLE_STATION, text):
        return ""
    numbers = _NUMBERED.findall(_NO_PUMP.sub(" ", split_title(title)[0]))
    return str(numbers[-1]) if numbers else ""


def pump_key(name: str) -> tuple[int, ...]:
    """The same for P1, P01 and 1, and in the order in which people count."""
    numbers = tuple(map(int, re.findall(r"\d+", name)))
    return numbers or tuple(ord(letter) - ord("A") + 1 for letter in name)
