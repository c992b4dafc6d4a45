from typing import Any

from django.db import migrations


def remember_units(apps: Any, schema_editor: Any) -> None:
    """A pump's next audit starts in the units of its last."""
    database = schema_editor.connection.alias
    pumps = apps.get_model("plants", "Pump").objects.using(database)
    statuses = apps.get_model("audits", "PumpStatus").objects.using(database)
    for pump_id, entries in list(statuses.values_list("pump_id", "audit__entries")):
        units = {
            name.removesuffix("__unit"): unit
            for name, unit in entries.items()
            if name.endswith("__unit")
        }
        if units:
            pumps.filter(pk=pump_id).update(units=units)


class Migration(migrations.Migration):
    dependencies = [("audits", "0002_sealed_reports"), ("plants", "0002_units")]

    operations = [migrations.RunPython(remember_units, migrations.RunPython.noop)]
