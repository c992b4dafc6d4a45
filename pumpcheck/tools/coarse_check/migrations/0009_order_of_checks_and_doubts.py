import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audits", "0008_full_disk_of_imports"),
    ]

    operations = [
        migrations.AddField(
            model_name="audit",
            name="is_imported",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="audit",
            name="started_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="edition",
            field=models.PositiveSmallIntegerField(default=2),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="flow_l_s",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="is_sewage_pump",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="kwh_m3",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="kwh_m3_has_risen",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="latest_is_doubted",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="needed_head_m",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="uncertainty",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="pumpstatus",
            name="waits_for_renewal",
            field=models.BooleanField(default=False),
        ),
    ]
