from django.db import migrations, models

from pumpcheck.records.migration_steps import mark_first_edition


class Migration(migrations.Migration):
    dependencies = [
        ("sizing", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="sizing",
            name="edition",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="sizing",
            name="issued_time_zone",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="sizing",
            name="revision_reason",
            field=models.CharField(blank=True, max_length=300),
        ),
        mark_first_edition("sizing", "Sizing"),
    ]
