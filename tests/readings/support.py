"""Readings for tests."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumpcheck.readings import storing
from pumpcheck.readings.core.rows import Row

LIST = storing.Sender("Test", "list")


def month_end(number, first_year=2024):
    """Number 0 is the 28th of the December before."""
    year, month = divmod(12 * first_year + number - 1, 12)
    return date(year, month + 1, 28)


def counters(rises, *, first_year=2024, kwh_m3=0.4, head_m=None):
    """Each month, 250 hours at 30 kW. `rises` holds each month's kWh/m³ over the usual."""
    energy_kwh, volume_m3 = 500_000.0, 1_200_000.0
    rows = [Row(month_end(0, first_year), None, energy_kwh, None, volume_m3, 40_000, head_m)]
    for number, rise in enumerate(rises, start=1):
        energy_kwh, volume_m3 = energy_kwh + 7500, round(volume_m3 + 7500 / kwh_m3 / rise)
        hours_h = 40_000 + 250 * number
        rows.append(Row(month_end(number, first_year), None, energy_kwh, None, volume_m3, hours_h))
    return rows


def read(plant, rows, sender=LIST):
    return storing.store([(plant, row) for row in rows], sender)


def preview(client, utility, content, name="list.csv"):
    content = content.encode() if isinstance(content, str) else content
    values = {"utility": utility.pk, "measured_on": "2027-01-02"}
    return client.post(reverse("import"), values | {"file": SimpleUploadedFile(name, content)})


def confirm(client, previewed):
    token = previewed.context["again"]
    return client.post(reverse("import_confirm"), {"token": token}, follow=True)
