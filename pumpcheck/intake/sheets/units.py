"""The units that a column's title may name."""

import functools
import re

from pumpcheck.core.unit_table import QUANTITIES, spellings, spelt_sizes_in
from pumpcheck.intake.lengths import normalized
from pumpcheck.reports.languages import every_spelling
from pumpcheck.reports.numbers import UNIT_NAMES

_MONEY = re.compile(r"(?P<currency>[A-Za-z]{2,5}\.?|[€$£¤¢])?\s*+(?P<per>/.+)?")
_MONEY_PER = {
    "¤": ("",),
    "¤/kWh": ("", "kwh"),
    "¤/a": ("", "a", "year", "jahr", "yr", "an", "anno"),
}
_CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "fr": "CHF", "sfr": "CHF", "frs": "CHF", "euro": "EUR"}
_CENTS = {"rp": "CHF", **dict.fromkeys(("ct", "cts", "cent", "cents", "¢"), "")}

# No field is in °C or kg, but a row of units may name them.
KNOWN_UNITS = {"c", "kg"} | {
    spelling for units in QUANTITIES.values() for symbol in units for spelling in spellings(symbol)
}


def unit_key(text: str) -> str:
    """Reduce a title or unit to its letters and digits: `Q [m³/h]` becomes `qm3h`."""
    letters = normalized("NFKD", text.casefold().replace("φ", "phi"))
    return re.sub(r"[^a-z0-9%]", "", letters)


@functools.cache
def spellings_of(declared: str) -> dict[str, float]:
    """They include what an export calls the unit, however a catalogue words that."""
    sizes = spelt_sizes_in(declared)
    names = every_spelling([UNIT_NAMES[declared]]) if sizes and declared in UNIT_NAMES else ()
    return dict.fromkeys(map(unit_key, names), 1.0) | sizes


def size_of(unit: str, declared: str) -> tuple[float, str] | None:
    """Return how much one `unit` is in the declared unit, and the currency that it names."""
    if declared in _MONEY_PER:
        money = _MONEY.fullmatch(unit.strip())
        if not money or unit_key(money["per"] or "") not in _MONEY_PER[declared]:
            return (1, "") if unit.strip() in ("", "-", "–") else None
        word = (money["currency"] or "").lower().rstrip(".")
        if word in _CENTS:
            return 0.01, _CENTS[word]
        if word in ("", "¤", "$") or word in _CURRENCY_SIGNS:
            return 1, _CURRENCY_SIGNS.get(word, "")
        return (1, word.upper()) if len(word) == 3 and word != "kwh" else None
    size = spellings_of(declared).get(unit_key(unit)) if unit_key(unit) else 1
    return None if size is None else (size, "")


def is_unit(text: str) -> bool:
    bare = text.strip("[]() ")
    is_money = re.fullmatch(r"([A-Z]{3}|Rp\.?|Fr\.?|ct|[€$£])(\s*/\s*\w+)?", bare)
    is_bracketed = bool(re.fullmatch(r"\[.*\]|\(.*\)", text))
    return unit_key(bare) in KNOWN_UNITS or bare in ("-", "–") or bool(is_money) or is_bracketed
