"""Every unit that a form, a list, a log or an EPANET file may name: its size and its spellings."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from pumpcheck.core.units import BAR_PER_PSI, KW_PER_HP, KW_PER_PS, L_S_PER_US_GPM, M_PER_FT

_L_PER_FT3 = 1000 * M_PER_FT**3
_L_PER_IMPERIAL_GALLON = 4.54609
_FT3_PER_ACRE_FOOT = 43_560


class Unit(NamedTuple):
    """`size` is in the first unit of its quantity. A spelling is only letters, digits and %."""

    # A fraction, where a float would make 1 l/s into 3.5999… m³/h.
    size: Fraction | float
    spellings: str = ""


QUANTITIES: Mapping[str, Mapping[str, Unit]] = {
    "flow": {
        "l/s": Unit(1, "ls lsec lps"),
        "l/min": Unit(Fraction(1, 60), "lmin"),
        "l/h": Unit(Fraction(1, 3600), "lh"),
        "m³/s": Unit(1000, "m3s"),
        "m³/min": Unit(Fraction(1000, 60), "m3min"),
        "m³/15 min": Unit(Fraction(1000, 900), "m315min m3per15min m3pro15min"),
        "m³/h": Unit(Fraction(1000, 3600), "m3h m3hr m3std cbmh mch"),
        "m³/d": Unit(Fraction(1000, 86_400), "m3d m3j m3g m3vrk"),
        "Ml/d": Unit(Fraction(10**6, 86_400)),
        "gpm": Unit(L_S_PER_US_GPM, "gpm usgpm galmin"),
        "mgd": Unit(L_S_PER_US_GPM * 1e6 / (24 * 60), "mgd"),
        "imgd": Unit(_L_PER_IMPERIAL_GALLON * 1e6 / 86_400),
        "ft³/s": Unit(_L_PER_FT3, "cfs ft3s"),
        "acre-ft/d": Unit(_FT3_PER_ACRE_FOOT * _L_PER_FT3 / 86_400),
    },
    "length": {
        # Also as a water column, and as a height above the sea.
        "m": Unit(
            1,
            "m meter meters metres mws mh2o mce mca mum muem mumeer munn mnn mnhn masl mslm msm "
            "mngf moh",
        ),
        "cm": Unit(0.01, "cm cmh2o"),
        "mm": Unit(0.001, "mm"),
        "ft": Unit(M_PER_FT, "ft feet fth2o"),
        "in": Unit(0.0254, "inch inches"),
    },
    "pressure": {
        "bar": Unit(1, "bar barg"),
        "mbar": Unit(0.001, "mbar"),
        "kPa": Unit(0.01, "kpa"),
        "MPa": Unit(10, "mpa"),
        "psi": Unit(BAR_PER_PSI, "psi psig"),
    },
    "power": {
        "kW": Unit(1, "kw"),
        "W": Unit(0.001, "w"),
        "MW": Unit(1000, "mw"),
        "PS": Unit(KW_PER_PS, "ps cv ch"),
        "hp": Unit(KW_PER_HP, "hp"),
    },
    "energy": {"kWh": Unit(1, "kwh"), "Wh": Unit(0.001, "wh"), "MWh": Unit(1000, "mwh")},
    "volume": {"m³": Unit(1, "m3 cbm mc"), "l": Unit(0.001, "l")},
    "time": {"s": Unit(1, "s sec"), "min": Unit(60, "min"), "h": Unit(3600, "h")},
    "running time": {
        "h/a": Unit(
            1,
            "h ha hy hyr hyear hryr hrs hrsyr hj hjahr std stda stdjahr han heures heuresan hanno "
            "ore oreanno",
        )
    },
    "current": {"A": Unit(1, "a amp amps")},
    "voltage": {"V": Unit(1, "v volt volts vac"), "kV": Unit(1000, "kv")},
    "frequency": {"Hz": Unit(1, "hz")},
    "speed": {"rpm": Unit(1, "rpm umin 1min min1 upm trmin toursmin tmin girimin rmin")},
    "share": {"%": Unit(1, "% pct percent prozent")},
    "area": {"m²": Unit(1, "m2")},
    "meter constant": {"1/kWh": Unit(1, "1kwh impkwh ukwh")},
    "loading": {"LU": Unit(1, "lu")},
    "acceleration": {"m/s²": Unit(1, "ms2")},
    "density": {"kg/m³": Unit(1, "kgm3")},
    "emission": {"kg/kWh": Unit(1, "kgkwh"), "g/kWh": Unit(0.001, "gkwh")},
    # A price's spelling names its currency, and is taken apart where it is read.
    "price": {"¤/kWh": Unit(1), "¢/kWh": Unit(0.01), "¤/MWh": Unit(0.001)},
}
_ALIKE = {symbol: units for units in QUANTITIES.values() for symbol in units}


def size_in(declared: str, symbol: str) -> float:
    """How much one `symbol` is in the declared unit of the same quantity."""
    units = _ALIKE[declared]
    return float(units[symbol].size / units[declared].size)


def sizes_in(declared: str, *others: str) -> dict[str, float]:
    return {symbol: size_in(declared, symbol) for symbol in (declared, *others)}


def spellings(symbol: str) -> list[str]:
    return _ALIKE[symbol][symbol].spellings.split()


def spelt_sizes_in(declared: str) -> dict[str, float]:
    """Every spelling of the declared unit's quantity, with its size in that unit."""
    return {
        spelling: size_in(declared, symbol)
        for symbol in _ALIKE.get(declared, ())
        for spelling in spellings(symbol)
    }
