"""Steps that the migrations of every kind of record share. Released ones never change."""

from typing import Any

from django.conf import settings
from django.db import migrations
from django.db.migrations.operations.base import Operation
from django.db.models import OuterRef, Subquery


def mark_first_edition(app: str, model: str) -> migrations.RunPython:
    """Release 1.0.0 read its dates in the zone that is set, so that is the one to keep."""

    def mark(apps: Any, schema_editor: Any) -> None:
        records = apps.get_model(app, model).objects.using(schema_editor.connection.alias)
        records.exclude(issued_at=None).update(edition=1, issued_time_zone=settings.TIME_ZONE)

    return migrations.RunPython(mark, migrations.RunPython.noop)


def move_pdfs_to_sealed_reports(app: str, model: str) -> list[Operation]:
    """A record of release 1.0.0 may have no sealed rows yet. It gets them, with no content."""

    def move(apps: Any, schema_editor: Any) -> None:
        alias, sealed_report = (
            schema_editor.connection.alias,
            apps.get_model("records", "SealedReport"),
        )
        issued = apps.get_model(app, model).objects.using(alias).exclude(issued_at=None)
        for language in ("en", "de"):
            column = f"pdf_{language}"
            rows = sealed_report.objects.using(alias).filter(language=language)
            printed = issued.exclude(**{column: ""})
            lacking = (issued.filter(edition=1) | printed).exclude(pk__in=rows.values("record"))
            keys = list(lacking.values_list("pk", flat=True))
            new = [sealed_report(record=key, language=language, content=b"") for key in keys]
            rows.bulk_create(new, batch_size=200)
            name = Subquery(printed.filter(pk=OuterRef("record")).values(column))
            rows.filter(record__in=printed.values("pk")).update(pdf=name)

    return [
        migrations.RunPython(move),
        *(migrations.RemoveField(model.lower(), column) for column in ("pdf_en", "pdf_de")),
    ]
