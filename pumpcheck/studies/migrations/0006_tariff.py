from typing import Any

from django.db import migrations

from pumpcheck.studies.migration_steps import with_price_windows


def renew_drafts(apps: Any, schema_editor: Any) -> None:
    """The methods have changed, so a draft is calculated again before it is issued."""
    alias = schema_editor.connection.alias
    drafts = apps.get_model("studies", "Study").objects.using(alias).filter(issued_at=None)
    for key, entries in drafts.values_list("pk", "entries"):
        drafts.filter(pk=key).update(entries=with_price_windows(entries))
    runs = apps.get_model("studies", "Run").objects.using(alias)
    runs.filter(study__in=drafts).update(fingerprint="")


class Migration(migrations.Migration):
    dependencies = [("studies", "0005_one_life_cycle_for_jobs")]

    operations = [migrations.RunPython(renew_drafts)]
