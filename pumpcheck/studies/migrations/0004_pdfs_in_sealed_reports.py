from django.db import migrations

from pumpcheck.records.migration_steps import move_pdfs_to_sealed_reports


class Migration(migrations.Migration):
    dependencies = [("studies", "0003_withdrawal"), ("records", "0002_pdfs_of_further_languages")]

    operations = move_pdfs_to_sealed_reports("studies", "Study")
