"""Invented pump types for the demo. Their names say so."""

from itertools import product

from pumpcheck.accounts.models import User, Utility
from pumpcheck.catalogue.form import TypeInput
from pumpcheck.catalogue.models import PumpType
from pumpcheck.catalogue.storing import save_type
from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.pumps import DataSheetPoint

# The flow at the best point in l/s, and the efficiency there in per cent.
_SIZES = ((1, 56), (2, 64), (4, 69), (12, 75), (30, 80), (60, 83), (170, 86))
_HEADS_M = (40, 55, 70)
_FLOW_SHARES = (0, 0.5, 0.75, 1, 1.25, 1.6)


def invented_type(name: str, flow_l_s: float, head_m: float, efficiency_pct: float) -> TypeInput:
    power_kw = KW_PER_L_S_AND_M * flow_l_s * head_m * 100 / efficiency_pct
    points = (
        DataSheetPoint(
            flow_l_s=round(share * flow_l_s, 2),
            head_m=round(head_m * (1.3 - 0.3 * share**2), 1),
            power_kw=round(power_kw * (0.4 + 0.8 * share - 0.2 * share**2), 2),
        )
        for share in _FLOW_SHARES
    )
    return TypeInput(
        name=name, rated_speed_rpm=2900, price=round(1500 * power_kw**0.7, -1), curve=tuple(points)
    )


def add_demo_catalogue(utility: Utility, engineer: User) -> None:
    for (flow_l_s, efficiency_pct), head_m in product(_SIZES, _HEADS_M):
        given = invented_type(
            f"Demo {flow_l_s}-{head_m} (invented)", flow_l_s, head_m, efficiency_pct
        )
        if not PumpType.objects.filter(name=given.name).exists():
            save_type(PumpType(), given, engineer, utility)
