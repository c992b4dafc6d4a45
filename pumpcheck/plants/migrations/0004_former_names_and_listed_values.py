from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("plants", "0003_register_details"),
    ]

    operations = [
        migrations.AddField(
            model_name="pump",
            name="former_names",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="pump",
            name="listed",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="station",
            name="former_names",
            field=models.JSONField(blank=True, default=list),
        ),
    ]
