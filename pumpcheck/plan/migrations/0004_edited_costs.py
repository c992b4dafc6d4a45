from itertools import groupby, pairwise
from typing import Any

from django.db import migrations, models


def note_what_people_typed(apps: Any, schema_editor: Any) -> None:
    """No report changed a measure's costs, so each change in its history was typed."""
    alias = schema_editor.connection.alias
    measures = apps.get_model("plan", "Measure").objects.using(alias)
    history = apps.get_model("plan", "HistoricalMeasure").objects.using(alias)
    for key, versions in groupby(history.order_by("id", "history_id"), lambda row: row.id):
        edited = {
            name
            for old, new in pairwise(versions)
            for name in ("investment", "subsidy", "life_years")
            if getattr(old, name) != getattr(new, name)
        }
        if edited:
            measures.filter(pk=key).update(edited=sorted(edited))
    measures.filter(state="verified").update(compared_audit_id=models.F("before_audit_id"))


class Migration(migrations.Migration):
    dependencies = [
        ("plan", "0003_one_life_cycle_for_jobs"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalmeasure",
            name="compared_audit_id",
            field=models.UUIDField(null=True),
        ),
        migrations.AddField(
            model_name="historicalmeasure",
            name="edited",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="measure",
            name="compared_audit_id",
            field=models.UUIDField(null=True),
        ),
        migrations.AddField(
            model_name="measure",
            name="edited",
            field=models.JSONField(default=list),
        ),
        migrations.RunPython(note_what_people_typed, migrations.RunPython.noop),
    ]
