from django.core.files.uploadedfile import SimpleUploadedFile

from pumpcheck.tables.editor import stored_entries
from pumpcheck.tables.models import Table
from pumpcheck.tables.per_cent import PerCentView

CITATION = {"source": "Own tests", "standing": "Measured"}


def as_typed(table):
    return stored_entries(PerCentView.of(table.definition).shown(table.content))


def opened(client, table):
    return client.get(table.get_absolute_url()).context["guard"].seen


def save(client, table, changes, citation=CITATION, seen=None):
    data = as_typed(table) | changes | citation | {"seen": seen or opened(client, table)}
    return client.post(table.get_absolute_url(), data, follow=True)


def content(table):
    return Table.objects.get(pk=table.pk).content


def load(client, table, content):
    data = {"file": SimpleUploadedFile("a", content), "load": "1"}
    return client.post(table.get_absolute_url(), as_typed(table) | data)
