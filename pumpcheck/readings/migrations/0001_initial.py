import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("plants", "0005_tariff"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("typed_head_m", models.FloatField(null=True)),
                ("measures_done", models.JSONField(default=list)),
                ("stored_year", models.JSONField(null=True)),
                ("stored_trend", models.JSONField(default=dict)),
                ("listed_head_m", models.FloatField(null=True)),
                ("last_counters", models.JSONField(default=list)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "pump",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="watch",
                        to="plants.pump",
                    ),
                ),
                (
                    "station",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="watch",
                        to="plants.station",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("raised_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("stored_trend", models.JSONField()),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "answer",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("check", "A check or repair is arranged"),
                            ("duty", "The water level or the duty has changed"),
                            ("meter", "A meter is at fault"),
                            ("other", "Another reason"),
                        ],
                        max_length=10,
                    ),
                ),
                ("remark", models.CharField(blank=True, max_length=300)),
                ("answered_at", models.DateTimeField(null=True)),
                (
                    "answered_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "watch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="alerts",
                        to="readings.watch",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AlertMail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="mails",
                        to="readings.alert",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("alert", "user"), name="mailed_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("since", models.DateField(null=True)),
                ("period_days", models.PositiveIntegerField(default=0)),
                ("energy_kwh", models.FloatField(null=True)),
                ("night_kwh", models.FloatField(null=True)),
                ("volume_m3", models.FloatField(null=True)),
                ("hours_h", models.FloatField(null=True)),
                ("head_m", models.FloatField(null=True)),
                ("factor", models.FloatField(null=True)),
                ("restart", models.CharField(blank=True, max_length=10)),
                ("old_meter_end", models.FloatField(null=True)),
                ("is_struck_out", models.BooleanField(default=False)),
                ("sent_as", models.CharField(max_length=40)),
                ("entered_by", models.CharField(max_length=100)),
                ("entered_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("earlier", models.JSONField(null=True)),
                (
                    "pump",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="plants.pump",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="plants.station",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("pump", "day", "period_days"), name="pump_read_once"
                    ),
                    models.UniqueConstraint(
                        fields=("station", "day", "period_days"), name="station_read_once"
                    ),
                ],
            },
        ),
    ]
