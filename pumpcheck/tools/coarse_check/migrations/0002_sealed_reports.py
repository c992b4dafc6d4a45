from django.db import migrations, models

from pumpcheck.records.migration_steps import mark_first_edition


class Migration(migrations.Migration):
    dependencies = [
        ("audits", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="audit",
            name="edition",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="audit",
            name="issued_time_zone",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="audit",
            name="revision_reason",
            field=models.CharField(blank=True, max_length=300),
        ),
        mark_first_edition("audits", "Audit"),
    ]
