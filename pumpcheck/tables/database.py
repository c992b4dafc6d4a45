"""Bringing the database up to date: a backup, the migrations, and the default tables."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from filelock import FileLock

from pumpcheck import __version__
from pumpcheck.accounts.models import User
from pumpcheck.system.paths import make_home
from pumpcheck.system.processes import last_error_of, run_child
from pumpcheck.tables.versions import load_defaults

logger = logging.getLogger(__name__)


def prepare_database() -> None:
    with alone():
        if is_behind(connection):
            back_up_before_migrating()
            migrate(connection)
        load_defaults()


def is_behind(database: Any) -> bool:
    """Whether it awaits migrations. Data of a newer release are refused."""
    loader = MigrationExecutor(database).loader
    if newer := loader.applied_migrations.keys() - loader.graph.nodes.keys():
        name = ".".join(min(newer))
        raise CommandError(
            f"These data are from a newer release, which has {name}. Upgrade first.", returncode=2
        )
    return bool(loader.graph.nodes.keys() - loader.applied_migrations.keys())


def migrate(database: Any) -> None:
    if is_behind(database):
        executor = MigrationExecutor(database)
        executor.migrate(executor.loader.graph.leaf_nodes())


def back_up_before_migrating() -> None:
    """It holds the data as they are, so the earlier release can restore it."""
    if User._meta.db_table not in connection.introspection.table_names():
        return
    if not User.objects.exists():
        return
    name = f"pumpcheck-before-{__version__}-{timezone.now():%Y-%m-%d-%H%M%S}.zip"
    path = settings.BACKUP_FOLDER / name
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        cause = last_error_of(run_child("pumpcheck.cli", "backup", str(path)))
    except OSError as error:
        cause = f"{path.parent}: {error.strerror}"
    if not path.exists():
        raise CommandError(
            f"The data need upgrading, and nothing was changed, since their backup failed: {cause}"
            " Make room, or set PUMPCHECK_BACKUPS to another folder.",
            returncode=2,
        )
    logger.info("The data are being upgraded. Their backup is %s", path)


@contextmanager
def alone() -> Iterator[None]:
    """Two commands may start on new data at the same moment, even on two machines."""
    make_home(settings.HOME)
    with FileLock(settings.HOME / "setup.lock"):
        try:
            connection.ensure_connection()
        except DatabaseError as error:
            raise CommandError(f"The database cannot be reached: {error}", returncode=2) from None
        _advisory("lock")
        try:
            yield
        finally:
            _advisory("unlock")
            make_home(settings.HOME)  # for the files that are new


def _advisory(action: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT pg_advisory_{action}(hashtext('pumpcheck setup'))")
