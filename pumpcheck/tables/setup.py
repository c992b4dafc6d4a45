"""Brings the database up to date. Every command runs this first."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from pumpcheck.system.paths import make_home
from pumpcheck.tables.versions import load_defaults


def prepare_database() -> None:
    with alone():
        migrate(connection)
        load_defaults()


def migrate(database: Any) -> None:
    executor = MigrationExecutor(database)
    if newer := executor.loader.applied_migrations.keys() - executor.loader.graph.nodes.keys():
        name = ".".join(min(newer))
        raise CommandError(
            f"These data are from a newer release, which has {name}. Upgrade first.", returncode=2
        )
    if executor.migration_plan(targets := executor.loader.graph.leaf_nodes()):
        executor.migrate(targets)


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


def _advisory(action: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT pg_advisory_{action}(hashtext('pumpcheck setup'))")
