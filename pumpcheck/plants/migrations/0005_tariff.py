from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("plants", "0004_former_names_and_listed_values")]

    operations = [
        migrations.AddField("station", "tariff", models.JSONField(blank=True, default=dict)),
        migrations.AddField("station", "price_file", models.FileField(blank=True, upload_to="")),
        migrations.AddField(
            "station", "price_file_options", models.JSONField(blank=True, default=dict)
        ),
    ]
