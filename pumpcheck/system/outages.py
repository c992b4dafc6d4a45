"""A full disk, and a database that is away: recognising them, and sitting them out."""

import errno
import logging
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TypeVar

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

DISK_IS_FULL = _("The server’s disk is full. Ask your admin to make room, and then try again.")
DATABASE_IS_AWAY = (OperationalError, InterfaceError)
LONGEST_OUTAGE_S = 600
_LEAST_FREE_BYTES = 256 * 1024
_POSTGRESQL_DISK_FULL = "53100"

Outcome = TypeVar("Outcome")

logger = logging.getLogger(__name__)


def is_disk_full(error: BaseException | None) -> bool:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return True
    if getattr(error, "sqlite_errorname", "") == "SQLITE_FULL":
        return True
    if getattr(error, "sqlstate", "") == _POSTGRESQL_DISK_FULL:
        return True
    # SQLite says "disk I/O error" or "unable to open" where its journal finds no room.
    if isinstance(error, OperationalError) and free_bytes() < _LEAST_FREE_BYTES:
        return True
    return error is not None and is_disk_full(error.__cause__)


def free_bytes() -> int:
    """On the fuller of the disks that hold the data folder and the files."""
    folders = (folder for folder in (settings.HOME, settings.MEDIA_ROOT) if folder.is_dir())
    return min((shutil.disk_usage(folder).free for folder in folders), default=0)


def retry_during_outage(work: Callable[[], Outcome]) -> Outcome:
    """Try again while the database is away. The work must be safe to repeat."""
    deadline, has_failed = time.monotonic() + LONGEST_OUTAGE_S, False
    while True:
        try:
            return work()
        except DATABASE_IS_AWAY as error:
            if time.monotonic() > deadline or connection.in_atomic_block:
                raise
            if not has_failed:
                logger.warning("Work waits for the database: %s", error)
            has_failed = True
            drop_connection()
            time.sleep(1)


def drop_connection() -> None:
    """Outside a request, nothing else replaces a connection that has died."""
    with suppress(DatabaseError, InterfaceError):
        connection.close()


def silent_before() -> datetime | None:
    """Work whose last heartbeat is older has lost its worker.

    None while PostgreSQL has only just started, since no heartbeat could be written before.
    """
    limit = timezone.now() - timedelta(seconds=settings.RUN_SILENCE_S)
    return None if _database_started_after(limit) else limit


def _database_started_after(moment: datetime) -> bool:
    if connection.vendor != "postgresql":
        return False
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_postmaster_start_time()")
        started: datetime = cursor.fetchone()[0]
    return started > moment
