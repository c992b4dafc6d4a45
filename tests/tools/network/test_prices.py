from datetime import time, timedelta
from io import BytesIO

import pytest
from openpyxl import Workbook

from pumpcheck.intake.file_errors import FileError
from pumpcheck.tools.network.prices import read_prices


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(f"{hour / 100 - 0.02:.2f}".replace(".", ",") for hour in range(24)),
        "hour,price_per_kwh\n" + "\n".join(f"{hour},{hour / 100 - 0.02}" for hour in range(24)),
        "Stunde;Preis (EUR/MWh)\n"
        + "\n".join(f"{hour + 1};{10 * hour - 20}" for hour in range(24)),
        "Zeit;Tarif [ct/kWh]\n"
        + "\n".join(f"03.04.2026 {hour:02}:00;{hour - 2}" for hour in range(24)),
        "Heure;Prix [ct./kWh]\n"
        + "\n".join(f"{hour % 24};{hour % 24 - 2}" for hour in range(6, 30)),
        "Ora;Prezzo [ct./kWh]\n"
        + "\n".join(f"{hour % 24};{hour % 24 - 2}" for hour in range(6, 30)),
        str([hour / 100 - 0.02 for hour in range(24)]),
    ],
    ids=range(7),
)
def test_hourly_prices_read_alike(text):
    rows = read_prices(text.encode())
    assert [each.from_hour for each in rows] == list(range(24))
    assert [each.price_per_kwh for each in rows] == pytest.approx(
        [hour / 100 - 0.02 for hour in range(24)]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\n3", "24, 48 or 96"),
        ("uur,price\n" + "\n".join(f"{hour % 24},1" for hour in range(6, 30)), "titled “Hour”"),
        ("hour,price\n0,1\n0,2", "each time once"),
        ("hour,price\n0,1\n5,x", "Price 2"),
    ],
)
def test_bad_prices_are_refused(text, message):
    with pytest.raises(FileError, match=message):
        read_prices(text.encode())


def tariff(times):
    return "\n".join(["Time;Price", *(f"{each};0.2" for each in times)]).encode()


@pytest.mark.parametrize(
    "times",
    [
        ("00:00", "06:30", "12:00", "21:15"),
        ("00:00-06:30", "06:30-12:00", "12:00-21:15", "21:15-24:00"),
        ("12:00 AM", "6:30 AM", "12:00 PM", "9:15 PM"),
        ("12 a.m.", "6:30:00 a.m.", "12pm", "9.15 p.m."),
        ("00.00", "06.30", "12.00", "21.15"),
        ("0 Uhr", "6.30 Uhr", "12 Uhr", "21:15 Uhr"),
        ("0.00", "6.50", "12.00", "21.25"),
        ("0", "0.270833", "0.5", "0.885417"),
        ("14/12/2026 00:00", "14/12/2026 06:30", "14/12/2026 12:00", "14/12/2026 21:15"),
        ("12/14/2026 00:00", "12/14/2026 06:30", "12/14/2026 12:00", "12/14/2026 9:15 PM"),
    ],
    ids=lambda times: times[-1],
)
def test_times_of_day_read_alike(times):
    assert [each.from_hour for each in read_prices(tariff(times))] == [0, 6.5, 12, 21.25]


@pytest.mark.parametrize("text", ["6:75", "13:00 AM", "6:00 - 9:00 PM", "6.50 h", "noon"])
def test_an_unclear_time_is_refused(text):
    with pytest.raises(FileError, match="Price 2"):
        read_prices(tariff(["0:00", text]))


def test_a_spreadsheets_own_times_are_read():
    book, file = Workbook(), BytesIO()
    for row in (("Time", "Price"), (time(6, 30), 0.3), (timedelta(hours=21.25), 0.1)):
        book.active.append(row)
    book.save(file)
    assert [each.from_hour for each in read_prices(file.getvalue())] == [6.5, 21.25]
