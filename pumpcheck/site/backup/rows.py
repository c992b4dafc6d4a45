"""Moving all of the product's rows between two databases."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.apps import apps
from django.apps.registry import Apps
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.executor import MigrationExecutor

from pumpcheck.records.models import Record
from pumpcheck.studies.models import Run
from pumpcheck.tables.database import migrate

COPY = "backup"
# Logins, lockouts and the queue are of the moment, and sessions are as good as passwords.
_PASSING_APPS = ("sessions", "axes", "django_q")


def own_models(registry: Apps = apps) -> list[Any]:
    own = [
        app.label for app in apps.get_app_configs() if app.name.startswith(("pumpcheck", "sizing"))
    ]
    all_models = registry.get_models(include_auto_created=True)
    return [model for model in all_models if model._meta.app_label in own]


def holds_any(*wanted: type[models.Model]) -> bool:
    """Look without making a database, or bringing it up to date."""
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return False
    tables = connection.introspection.table_names()
    return any(
        model._meta.db_table in tables and model._default_manager.exists() for model in wanted
    )


@contextmanager
def attached(path: Path) -> Iterator[None]:
    """Make an SQLite file the database `COPY`, at this release's schema."""
    with _connected(path):
        migrate(connections[COPY])
        yield


@contextmanager
def _connected(path: Path) -> Iterator[None]:
    described = {DEFAULT_DB_ALIAS: {"ENGINE": "django.db.backends.sqlite3", "NAME": path}}
    connections[COPY] = DatabaseWrapper(
        connections.configure_settings(described)[DEFAULT_DB_ALIAS], COPY
    )
    try:
        yield
    finally:
        connections[COPY].close()
        del connections[COPY]


def write_snapshot(path: Path) -> None:
    """Write the database as it is at one moment, in its own schema, and keep nobody waiting."""
    if connection.vendor != "sqlite":
        _copy_from_a_server(path)
        return
    tables = connection.introspection.table_names()
    with closing(sqlite3.connect(path, isolation_level=None)) as copy:
        connection.connection.backup(copy)
        for app in _PASSING_APPS:
            for model in apps.get_app_config(app).get_models():
                if model._meta.db_table in tables:
                    copy.execute(f"DELETE FROM {model._meta.db_table}")
        copy.execute("PRAGMA journal_mode=DELETE")
        copy.execute("VACUUM")


def _copy_from_a_server(path: Path) -> None:
    applied = MigrationExecutor(connection).loader.applied_migrations
    with _connected(path):
        executor = MigrationExecutor(connections[COPY])
        whole_plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
        plan = [step for step in whole_plan if (step[0].app_label, step[0].name) in applied]
        registry = executor.migrate([], plan).apps
        with transaction.atomic(COPY), transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            copy_rows(DEFAULT_DB_ALIAS, COPY, registry)


def copy_rows(source: str, target: str, registry: Apps = apps) -> None:
    """Replace the target's rows. Call it in a transaction, where references are checked last."""
    database, own = connections[target], own_models(registry)
    with database.cursor() as cursor:
        for model in own:
            cursor.execute(f"DELETE FROM {database.ops.quote_name(model._meta.db_table)}")
        for model in own:
            for row in model._base_manager.using(source).iterator(200):
                # Raw, so that times stay as they were and no history is written.
                row.save_base(raw=True, force_insert=True, using=target)
        for statement in database.ops.sequence_reset_sql(no_style(), own):
            cursor.execute(statement)


def files_in(database: str) -> set[str]:
    """Return the name of each stored file that a row points to."""
    names = set()
    for model in own_models():
        rows = model._base_manager.using(database)
        for field in model._meta.fields:
            if isinstance(field, models.FileField):
                names.update(rows.values_list(field.name, flat=True))
        if issubclass(model, Record):
            names.update(
                letterhead["logo"]
                for letterhead in rows.values_list("letterhead", flat=True)
                if letterhead
            )
    for downloads in Run.objects.using(database).values_list("downloads", flat=True):
        names.update(downloads.values())
    return names - {""}
