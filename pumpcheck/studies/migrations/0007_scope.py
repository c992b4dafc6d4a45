from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("studies", "0006_tariff"),
    ]

    operations = [
        migrations.AddField(
            model_name="study",
            name="pumps",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="study",
            name="scope",
            field=models.JSONField(null=True),
        ),
    ]
