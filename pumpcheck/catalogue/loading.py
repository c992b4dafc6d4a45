"""The catalogue as the tools calculate with it. Each keystroke needs it, and it rarely changes."""

from functools import lru_cache

from django.db.models import Count, Max

from pumpcheck.accounts.models import Utility
from pumpcheck.catalogue.models import PumpType
from pumpcheck.catalogue.storing import prices_of
from pumpcheck.core.catalogue import Catalogue, CatalogueType
from pumpcheck.core.curves import PumpCurve
from pumpcheck.core.pumps import DataSheetPoint, bare_pump

CATALOGUES_KEPT = 16


def catalogue_of(utility: Utility, currency: str, installation: str, pump_type: str) -> Catalogue:
    """The types that could stand in such a place, at that utility's prices."""
    state = PumpType.objects.aggregate(count=Count("pk"), last=Max("changed_at"))
    if not state["count"]:
        return Catalogue()
    return _loaded(utility, currency, installation, pump_type != "clean_water", *state.values())


@lru_cache(CATALOGUES_KEPT)
def _loaded(
    utility: Utility, currency: str, installation: str, for_sewage: bool, *_state: object
) -> Catalogue:
    prices = prices_of(utility, currency)
    rows = PumpType.objects.values_list("pk", "name", "details", "fitted")
    return Catalogue(
        [
            CatalogueType(
                key=key,
                name=name,
                points=tuple(DataSheetPoint(**point) for point in details["curve"]),
                pump=bare_pump(PumpCurve(tuple(head), tuple(power)), *flow_range),
                motor_efficiency_pct=details.get("motor_efficiency_pct"),
                npsh_m=details.get("npsh_m"),
                price=prices.get(key),
            )
            for key, name, details, (head, power, flow_range) in rows
            if details["installation"] == installation
            and (details["pump_type"] != "clean_water") == for_sewage
        ]
    )
