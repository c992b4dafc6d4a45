from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_tariff"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="language",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AlterField(
            model_name="user",
            name="role",
            field=models.CharField(
                choices=[
                    ("engineer", "Engineer"),
                    ("operator", "Operator"),
                    ("manager", "Manager"),
                    ("admin", "Admin"),
                ],
                default="engineer",
                max_length=10,
                verbose_name="Role",
            ),
        ),
    ]
