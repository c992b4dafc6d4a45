from typing import Any

from django.db import migrations, models


def night_as_window(apps: Any, schema_editor: Any) -> None:
    utilities = apps.get_model("accounts", "Utility").objects.using(schema_editor.connection.alias)
    for key, old in utilities.values_list("pk", "tariff"):
        new = {name: old[name] for name in ("currency", "price_per_kwh") if name in old}
        if (night := old.get("night_price_per_kwh")) is not None:
            hours = {
                "from_h": old.get("night_from_hour", 22),
                "to_h": old.get("night_until_hour", 6),
            }
            new["windows"] = [hours | {"price_per_kwh": night}]
            if (share := old.get("night_share_pct")) is not None:
                new["cheap_share_pct"] = share if night <= old["price_per_kwh"] else 100 - share
        utilities.filter(pk=key).update(tariff=new)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_report_languages")]

    operations = [
        migrations.RenameField("utility", "electricity", "tariff"),
        migrations.AddField("utility", "price_file", models.FileField(blank=True, upload_to="")),
        migrations.AddField(
            "utility", "price_file_options", models.JSONField(blank=True, default=dict)
        ),
        migrations.RunPython(night_as_window),
    ]
