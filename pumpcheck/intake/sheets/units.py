"""The units that a column's title may name."""

import functools
import re

from pumpcheck.core.units import BAR_PER_PSI, KW_PER_HP, KW_PER_PS, L_S_PER_US_GPM, M_PER_FT
from pumpcheck.intake.lengths import normalized
from pumpcheck.reports.languages import every_spelling
from pumpcheck.reports.numbers import UNIT_NAMES

# For each declared unit, the size of each other spelling in it, as `unit_key` writes them.
_SIZES: dict[str, dict[str, float]] = {
    "l/s": {
        "ls": 1,
        "lsec": 1,
        "m3h": 1 / 3.6,
        "lmin": 1 / 60,
        "m3s": 1000,
        **dict.fromkeys(("m3d", "m3j", "m3g"), 1 / 86.4),
        "lh": 1 / 3600,
        "m3min": 1000 / 60,
        **dict.fromkeys(("cbmh", "mch", "m3std", "m3hr"), 1 / 3.6),
        **dict.fromkeys(("gpm", "usgpm", "galmin"), L_S_PER_US_GPM),
        "mgd": L_S_PER_US_GPM * 1e6 / (24 * 60),
    },
    "m³/h": {"m3h": 1, "ls": 3.6, "lsec": 3.6, "lmin": 0.06, "m3s": 3600, "m3d": 1 / 24},
    "m": {
        **dict.fromkeys(("m", "mws", "mh2o", "mum", "mce", "mca"), 1),
        "cm": 0.01,
        "mm": 0.001,
        **dict.fromkeys(("ft", "feet"), M_PER_FT),
    },
    "mm": {"mm": 1, "cm": 10, "m": 1000, "inch": 25.4},
    "bar": {
        "bar": 1,
        "barg": 1,
        "mbar": 0.001,
        "kpa": 0.01,
        "mpa": 10,
        **dict.fromkeys(("psi", "psig"), BAR_PER_PSI),
    },
    "kW": {
        "kw": 1,
        "w": 0.001,
        "mw": 1000,
        "hp": KW_PER_HP,
        **dict.fromkeys(("ps", "cv", "ch"), KW_PER_PS),
    },
    "kWh": {"kwh": 1, "wh": 0.001, "mwh": 1000},
    "A": {"a": 1, "amp": 1, "amps": 1},
    "V": {"v": 1, "volt": 1, "volts": 1, "vac": 1, "kv": 1000},
    "Hz": {"hz": 1},
    "rpm": dict.fromkeys(
        ("rpm", "umin", "1min", "min1", "upm", "trmin", "toursmin", "tmin", "girimin", "rmin"), 1
    ),
    "%": {"%": 1, "pct": 1},
    "h/a": dict.fromkeys(
        (
            "h",
            "ha",
            "hyear",
            "hy",
            "hyr",
            "hjahr",
            "std",
            "stda",
            "stdjahr",
            "hj",
            "han",
            "hanno",
            "heures",
            "heuresan",
            "ore",
            "oreanno",
            "hrs",
            "hrsyr",
            "hryr",
        ),
        1,
    ),
    "l": {"l": 1, "m3": 1000},
    "s": {"s": 1, "sec": 1, "min": 60, "h": 3600},
    "m²": {"m2": 1},
    "m³": {"m3": 1, "l": 0.001},
    "1/kWh": {"1kwh": 1, "impkwh": 1, "ukwh": 1},
    "LU": {"lu": 1},
    "m/s²": {"ms2": 1},
    "kg/m³": {"kgm3": 1},
    "kg/kWh": {"kgkwh": 1, "gkwh": 0.001},
}
_MONEY = re.compile(r"(?P<currency>[A-Za-z]{2,5}\.?|[€$£¤¢])?\s*+(?P<per>/.+)?")
_MONEY_PER = {
    "¤": ("",),
    "¤/kWh": ("", "kwh"),
    "¤/a": ("", "a", "year", "jahr", "yr", "an", "anno"),
}
_CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "fr": "CHF", "sfr": "CHF", "frs": "CHF", "euro": "EUR"}
_CENTS = {"rp": "CHF", **dict.fromkeys(("ct", "cts", "cent", "cents", "¢"), "")}

KNOWN_UNITS = {key for sizes in _SIZES.values() for key in sizes} | {
    "c",
    "kg",
    "m3",
    "min",
    "s",
}


def unit_key(text: str) -> str:
    """Reduce a title or unit to its letters and digits: `Q [m³/h]` becomes `qm3h`."""
    letters = normalized("NFKD", text.casefold().replace("φ", "phi"))
    return re.sub(r"[^a-z0-9%]", "", letters)


@functools.cache
def spellings_of(declared: str) -> dict[str, float]:
    """They include what an export calls the unit, however a catalogue words that."""
    names = every_spelling([UNIT_NAMES[declared]]) if declared in UNIT_NAMES.keys() & _SIZES else ()
    return dict.fromkeys(map(unit_key, names), 1.0) | _SIZES.get(declared, {})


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
