from functools import cached_property

from django.db import models

from pumpcheck.plants.models import Pump
from pumpcheck.records.models import Record
from pumpcheck.tools.coarse_check.models import Audit


class PumpStudy(Record):
    pump = models.ForeignKey(Pump, models.PROTECT, related_name="studies")
    audit = models.ForeignKey(Audit, models.PROTECT, related_name="studies")

    tool_name = "pump-study"

    def __str__(self) -> str:
        return str(self.inputs["name"] if self.inputs else self.pump)

    @property
    def basis(self) -> Audit:
        """A draft follows the corrections of its coarse check. An issued study keeps its own."""
        return self.audit if self.is_issued else self.audit.newest_issued()

    @cached_property
    def has_sisters(self) -> bool:
        others = Pump.objects.filter(station=self.pump.station_id, retired_on=None)
        return others.exclude(pk=self.pump_id).exists()

    @property
    def currency(self) -> str:
        return self.audit.currency
