"""What the server does by itself, at its start and then every hour."""

import logging
import time

from django.core.management import call_command

from pumpcheck.site.backup.daily import DAILY_BACKUPS
from pumpcheck.site.leftovers import clear_leftovers
from pumpcheck.system.outages import drop_connection
from pumpcheck.system.scratch import clear_abandoned

EVERY_S = 3600

logger = logging.getLogger(__name__)


def keep_house() -> None:
    """Never returns."""
    while True:
        for chore in (clear_abandoned, clear_leftovers, _clear_sessions, DAILY_BACKUPS.make_if_due):
            try:
                chore()
            except Exception:
                logger.exception("Housekeeping failed, and is tried again in an hour.")
        drop_connection()
        time.sleep(EVERY_S)


def _clear_sessions() -> None:
    call_command("clearsessions")
