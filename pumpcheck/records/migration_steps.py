"""Steps that the migrations of every kind of record share. Released ones never change."""

from typing import Any

from django.conf import settings
from django.db import migrations


def mark_first_edition(app: str, model: str) -> migrations.RunPython:
    """Release 1.0.0 read its dates in the zone that is set, so that is the one to keep."""

    def mark(apps: Any, schema_editor: Any) -> None:
        records = apps.get_model(app, model).objects.using(schema_editor.connection.alias)
        records.exclude(issued_at=None).update(edition=1, issued_time_zone=settings.TIME_ZONE)

    return migrations.RunPython(mark, migrations.RunPython.noop)
