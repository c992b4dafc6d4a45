import re
from datetime import UTC, datetime, time, timedelta
from io import BytesIO
from zoneinfo import ZoneInfo

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.prices import read_prices
from pumpcheck.studies.models import Run
from pumpcheck.studies.tasks import calculate_now
from pumpcheck.tools.network.tool import NETWORK
from tests.studies.support import draft_study
from tests.support import CASES
from tests.tools.network.support import network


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
    rows = read_prices(text.encode()).mean_day
    assert [each.from_h for each in rows] == list(range(24))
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
    assert [each.from_h for each in read_prices(tariff(times)).mean_day] == [0, 6.5, 12, 21.25]


@pytest.mark.parametrize("text", ["6:75", "13:00 AM", "6:00 - 9:00 PM", "6.50 h", "noon"])
def test_an_unclear_time_is_refused(text):
    with pytest.raises(FileError, match="Price 2"):
        read_prices(tariff(["0:00", text]))


def test_a_spreadsheets_own_times_are_read():
    book, file = Workbook(), BytesIO()
    for row in (("Time", "Price"), (time(6, 30), 0.3), (timedelta(hours=21.25), 0.1)):
        book.active.append(row)
    book.save(file)
    assert [each.from_h for each in read_prices(file.getvalue()).mean_day] == [6.5, 21.25]


def by_hour(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return {row.from_h: row.price_per_kwh for row in read_prices(content, **options).mean_day}


def sample(name):
    return (CASES / "prices" / f"{name}.csv").read_bytes()


@pytest.mark.parametrize(
    "name", ["interval", "empty-intraday", "one-country", "two-weeks", "utc-first", "countries"]
)
def test_downloads_give_the_same_day(name):
    found = by_hour(sample(name), column="Schweiz" if name == "countries" else "")
    assert found == pytest.approx(by_hour(sample("interval")))
    assert (len(found), found[0], found[2]) == (24, pytest.approx(0.05969), pytest.approx(0.057))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("countries", "Frankreich.*Schweiz"),
        ("no-unit", "Write their unit"),
        ("rappen-no-unit", "around 15"),
    ],
)
def test_a_download_that_is_unclear_asks(name, message):
    with pytest.raises(FileError, match=message):
        read_prices(sample(name))


def test_stamps_in_utc_become_local_time():
    titled = sample("utc").replace(b"time,", b"time (UTC),").replace(b"Z,", b",")
    for content in (sample("utc"), titled):
        prices = by_hour(content)
        assert [hour for hour in prices if prices[hour] == min(prices.values())] == list(range(6))


UNITS = {
    **dict.fromkeys(("", " [CHF]", " [CHF/kWh]", "_per_kwh", " in EUR pro kWh", " (£/kWh)"), 1),
    **dict.fromkeys(
        (" [c€/kWh]", " [c/kWh]", " [¢/kWh]", " (p/kWh)", " [Rp./kWh inkl. MwSt]"), 100
    ),
    **dict.fromkeys((" in Rappen", " [ct]", " [öre/kWh]", " in cents per kWh", " [€ct/kWh]"), 100),
    **dict.fromkeys((" [EUR/MWh]", " [€/MWh] Originalauflösungen", " pro MWh", " [$/MWh]"), 1000),
}


@given(
    st.lists(st.integers(-10, 60), min_size=24, max_size=24),
    st.sampled_from(list(UNITS)),
    st.sampled_from(
        ["{hour}", "{hour:02}:00", "13.05.2025 {hour:02}:00 - 13.05.2025 {hour:02}:59"]
    ),
    st.sampled_from(".,"),
)
def test_the_same_prices_in_any_unit_and_form_read_alike(cents, unit, time, mark):
    amounts = (f"{amount * UNITS[unit] / 100:.2f}".replace(".", mark) for amount in cents)
    rows = (f"{time.format(hour=hour)};{amount}" for hour, amount in enumerate(amounts))
    found = by_hour("\n".join([f"Zeit;Preis{unit}", *rows]))
    assert found == pytest.approx({hour: amount / 100 for hour, amount in enumerate(cents)})


@pytest.mark.parametrize("unit", ["EUR/GWh", "€/Wh", "ct/MWh", "mills/kWh", "EUR/GJ"])
def test_an_unknown_unit_is_never_taken_as_one(unit):
    with pytest.raises(FileError, match="is unknown"):
        by_hour(f"Hour;Price [{unit}]\n0;0.1\n6;0.2")


def test_crowns_may_be_higher_and_bare_lists_are_checked_too():
    assert by_hour("Hour;Price\n0;3\n6;4", currency="SEK") == {0: 3, 6: 4}
    for text in (str([15] * 24), "15\n" * 24):
        with pytest.raises(FileError, match="Write their unit"):
            by_hour(text)


def market_year(row):
    """Hours until October and quarter-hours from then on, at 100 and 200 plus the local hour."""
    moment, zone, lines = datetime(2024, 12, 31, 23, tzinfo=UTC), ZoneInfo("Europe/Zurich"), []
    while (start := moment.astimezone(zone)).year == 2025:
        moment += timedelta(minutes=15 if start.month > 9 else 60)
        lines.append(
            row(start, moment.astimezone(zone), start.hour + (200 if start.month > 9 else 100))
        )
    return lines


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            '"MTU (CET/CEST)","Area","Day-ahead Price (EUR/MWh)"',
            lambda start, end, price: (
                f'"{start:%d/%m/%Y %T (%Z)} - {end:%d/%m/%Y %T}","BZN|CH","{price}"'
            ),
        ),
        (
            "Datum;Anfang;Ende;Polen [€/MWh];Schweiz [€/MWh]",
            lambda start, end, price: f"{start:%d.%m.%Y;%H:%M};{end:%H:%M};-;{price},00",
        ),
    ],
    ids=["ENTSO-E", "SMARD"],
)
def test_a_year_gives_each_time_of_day_its_mean_over_the_days(header, row):
    prices = read_prices("\n".join([header, *market_year(row)]).encode())
    assert (prices.days, len(prices.mean_day)) == (365, 96)
    for each in prices.mean_day:
        mean = int(each.from_h) + (273 * 100 + 92 * 200) / 365
        assert each.price_per_kwh == pytest.approx(mean / 1000, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("57,19", "-"), "no price for 01:00"),
        (lambda text: text + text.partition("\n")[2], "appear several times"),
    ],
)
def test_a_gap_or_a_second_market_is_named(change, message):
    with pytest.raises(FileError, match=message):
        by_hour(change(sample("one-country").decode()))


@pytest.mark.slow
def test_on_the_page_the_user_chooses_among_several_columns(as_user, station, engineer):
    study, client = draft_study("network", station, engineer, task="control"), as_user(engineer)
    slot = f"{study.url('show')}files/prices/"
    page = client.post(
        slot, {"file": SimpleUploadedFile("smard.csv", sample("countries"))}, follow=True
    )
    assert NETWORK.missing_files(study) == ["Market prices"]
    france, switzerland = re.findall(r"<option>(\w+ \[€/MWh\].*?)<", page.text)
    for column, at_midnight in ((france, 0.03969), (switzerland, 0.05969)):
        page = client.post(slot, {"choose": "", "column": column}, follow=True)
        assert f"<option selected>{column}" in page.text
        NETWORK.start_calculating(study)
        calculate_now(Run.objects.get())
        assert Run.objects.get().results["used"]["tariff"]["windows"][0][
            "price_per_kwh"
        ] == pytest.approx(at_midnight)


@pytest.mark.slow
def test_the_command_takes_the_column_and_ignores_a_disabled_rule(utility):
    small = CASES / "network" / "small"
    tariff = ("--tariff", CASES / "prices" / "countries.csv", "--tariff-column", "Schweiz")
    plain, with_rule = (
        network("control", small / name, *tariff) for name in ("village.inp", "disabled-rule.inp")
    )
    assert with_rule == plain
    with pytest.raises(CommandError, match="--tariff-column"):
        network("control", small / "village.inp", *tariff[:2])


@pytest.mark.slow
def test_the_same_day_in_any_unit_and_form_costs_the_same(utility):
    def todays_cost(tariff):
        village = CASES / "network" / "small" / "village.inp"
        return network("control", village, "--tariff", tariff)["baseline_cost_per_day"]

    forms = ("interval", "empty-intraday", "one-country", "two-weeks", "utc-first")
    first, *others = (todays_cost(CASES / "prices" / f"{name}.csv") for name in forms)
    assert others == pytest.approx([first] * 4)
    assert todays_cost(CASES / "prices" / "eurocents.csv") == pytest.approx(25.15, abs=0.01)
