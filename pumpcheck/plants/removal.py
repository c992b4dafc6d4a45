"""A plant with no history can be deleted. One with a history is retired, and keeps it."""

from django.db import router
from django.db.models import ProtectedError
from django.db.models.deletion import Collector
from django.utils import timezone

from pumpcheck.plants.models import Pump, Station


def may_delete(plant: Station | Pump) -> bool:
    """Ask as deleting would, so that no page offers what would then be refused."""
    try:
        Collector(router.db_for_write(type(plant))).collect([plant])
    except ProtectedError:
        return False
    return True


def set_retired(plant: Station | Pump, *, retired: bool) -> None:
    plant.retired_on = (plant.retired_on or timezone.localdate()) if retired else None
    plant.save(update_fields=["retired_on", "changed_at"])
