"""Sizing a pressure booster by the Swiss building-services method. Pressures are gauge."""

from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.core.size import size_booster
from sizing.core.tables import BoosterTables

__all__ = ["BoosterInput", "BoosterResult", "BoosterTables", "size_booster"]
