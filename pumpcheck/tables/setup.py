"""Brings the database up to date. Every command runs this first."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from pumpcheck.tables.versions import load_defaults


def prepare_database() -> None:
    # Two commands may start on a new home at the same moment.
    with FileLock(settings.HOME / "setup.lock"):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False)
        load_defaults()
