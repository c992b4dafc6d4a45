from datetime import timedelta
from typing import Any

from django.db import migrations
from django.db.models import F


def fill_in(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    audits = apps.get_model("audits", "Audit").objects.using(alias)
    audits.filter(issued_at=None).update(started_at=F("changed_at"))
    audits.exclude(issued_at=None).update(started_at=F("issued_at"))
    for revision in audits.exclude(corrects=None).order_by("revision").values("pk", "corrects"):
        first = audits.values_list("started_at", flat=True).get(pk=revision["corrects"])
        audits.filter(pk=revision["pk"]).update(started_at=first)
    # Only an import issues what nobody typed into, in the moment in which it was made.
    at_once = F("changed_at") + timedelta(seconds=1)
    audits.filter(edit_count=0, issued_at__lt=at_once).update(is_imported=True)
    # The server works these out anew when it starts.
    apps.get_model("audits", "PumpStatus").objects.using(alias).update(edition=1)


def note_former_names(apps: Any, schema_editor: Any) -> None:
    """An issued report holds the names that its pump and station had on its day."""
    alias = schema_editor.connection.alias
    stations = apps.get_model("plants", "Station").objects.using(alias).in_bulk()
    pumps = apps.get_model("plants", "Pump").objects.using(alias).in_bulk()
    by_name = {(station.utility_id, station.name): station for station in stations.values()}
    issued = apps.get_model("audits", "Audit").objects.using(alias).exclude(issued_at=None)
    changed = set()
    for key, inputs in issued.values_list("pump", "inputs").iterator():
        pump = pumps[key]
        own = stations[pump.station_id]
        then = by_name.get((own.utility_id, inputs["station"]), own)
        if inputs["station"] not in (then.name, *then.former_names):
            then.former_names.append(inputs["station"])
            changed.add(then)
        if [then.pk, inputs["pump"]] not in ([own.pk, pump.name], *pump.former_names):
            pump.former_names.append([then.pk, inputs["pump"]])
            changed.add(pump)
    for plant in changed:
        plant.save(update_fields=["former_names"])


class Migration(migrations.Migration):
    dependencies = [
        ("audits", "0009_order_of_checks_and_doubts"),
        ("plants", "0004_former_names_and_listed_values"),
    ]

    operations = [
        migrations.RunPython(fill_in, migrations.RunPython.noop),
        migrations.RunPython(note_former_names, migrations.RunPython.noop),
    ]
