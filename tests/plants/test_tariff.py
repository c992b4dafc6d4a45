from datetime import datetime, timedelta

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.tariff import Tariff
from pumpcheck.intake.values import build
from pumpcheck.plants.models import Station
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.migration_steps import with_price_windows
from tests.support import CASES, issued_audit, page_one

WINTER_PEAK = {"from_h": 17, "to_h": 20, "days": "weekdays", "months": "10-3", "price_per_kwh": 0.4}
WEEKEND = {"days": "weekend", "price_per_kwh": 0.15}
NIGHT = {"from_h": 22, "to_h": 6, "price_per_kwh": 0.1}


def tariff(**values):
    return build(Tariff, {"price_per_kwh": 0.25} | values)


@pytest.mark.parametrize(
    ("moment", "price"),
    [
        ("2026-01-05 17:00", 0.4),
        ("2026-01-05 20:00", 0.25),
        ("2026-04-06 17:00", 0.25),
        ("2026-01-09 23:59", 0.1),
        ("2026-01-10 00:00", 0.15),
        ("2026-01-12 05:59", 0.1),
    ],
)
def test_the_first_window_counts_on_the_day_of_the_hour_itself(moment, price):
    clock_s = (datetime.fromisoformat(moment) - datetime(1970, 1, 1)) / timedelta(seconds=1)
    assert tariff(windows=[WINTER_PEAK, WEEKEND, NIGHT]).prices_at(np.array([clock_s])) == [price]


def test_the_mean_price_is_by_the_hours_or_by_the_bill():
    assert tariff(windows=[NIGHT]).mean_price_per_kwh == 0.2
    assert tariff(windows=[NIGHT], cheap_share_pct=80).mean_price_per_kwh == 0.13


def test_a_roof_gives_1000_kwh_a_kwp():
    roof = tariff(solar_kwp=80, feed_in_per_kwh=0.07)
    assert sum(roof.solar_kw(month).sum() * 365 / 12 for month in range(12)) == pytest.approx(
        80_000
    )
    assert np.flatnonzero(roof.solar_kw(11)).tolist() == list(range(9, 17))


@pytest.mark.parametrize("months", ["0", "13", "Jan", "1-", [1.5]])
def test_bad_months_are_refused(months):
    with pytest.raises(InvalidInputError, match="not_months"):
        tariff(windows=[NIGHT | {"months": months}])


def test_a_station_may_have_its_own_tariff_and_one_price_reports_say_what_they_leave_out(
    as_user, engineer, utility, station, pump
):
    client, own = as_user(engineer), reverse("plants:tariff", args=[station.pk])
    client.post(reverse("plants:electricity", args=[utility.pk]), {"price_per_kwh": "0.3"})
    assert "pays its utility’s tariff" in client.get(own).text
    entries = {f"windows.0.{name}": value for name, value in NIGHT.items()}
    entries |= {"price_as": "tariff", "price_per_kwh": "0,25", "demand_charge_per_kw_month": "9"}
    assert "A week’s prices" in client.post(own, entries, headers={"HX-Request": "true"}).text
    client.post(own, entries)
    pump.station = station = Station.objects.get()
    assert (mean_price_of(station.utility), mean_price_of(station.utility, station)) == (0.3, 0.2)
    assert "changes with the time. The tariff’s demand charge" in page_one(
        issued_audit(pump, engineer)
    )
    client.post(own, {"action": "remove"})
    assert mean_price_of(station.utility, Station.objects.get()) == 0.3


def test_a_price_file_with_its_surcharge_reaches_each_new_study(as_user, engineer, station):
    client, own = as_user(engineer), reverse("plants:tariff", args=[station.pk])
    typed = {"price_as": "tariff", "surcharge_per_kwh": "0.1"}
    upload = SimpleUploadedFile("smard.csv", (CASES / "prices" / "countries.csv").read_bytes())
    page = client.post(own, typed | {"file": upload})
    assert "Choose one" in page.text
    assert 'value="0.1"' in page.text
    client.post(own, typed | {"action": "choose_column", "column": "Schweiz"})
    station = Station.objects.get()
    assert mean_price_of(station.utility, station) == 0.191
    study = TOOLS["network"].new_study(station, engineer)
    assert study.entries["tariff.surcharge_per_kwh"] == "0.1"
    assert study.files.get().options["column"] == "Schweiz"
    assert TOOLS["rising-main"].new_study(station, engineer).entries["price_per_kwh"] == "0.191"


def test_stored_rows_of_prices_become_windows():
    rows = {"tariff.0.from_hour": "6", "tariff.0.price_per_kwh": "0,3", "price_as": "tariff"}
    rows |= {"tariff.2.from_hour": "22", "tariff.2.price_per_kwh": "x"}
    assert with_price_windows(rows) == {
        "price_as": "tariff",
        "tariff.windows.0.from_h": "6",
        "tariff.windows.0.to_h": "22",
        "tariff.windows.1.from_h": "22",
        "tariff.windows.1.to_h": "6",
        "tariff.windows.0.price_per_kwh": "0,3",
        "tariff.windows.1.price_per_kwh": "x",
    }
