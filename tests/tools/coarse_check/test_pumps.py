from pumpcheck.plants.models import Pump, Station
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.support import draft_audit, issued_audit


def test_a_second_audit_asks_only_for_measurements(engineer, pump):
    issued_audit(pump, engineer)
    second = start_audit(Pump.objects.get(), engineer)
    form, _ = AUDIT.evaluate(second, second.entries, TableVersion.active())
    assert [row.item.name for row in form.missing] == [
        "flow_l_s",
        "head_m",
        "current_l1_a",
    ]


def test_an_older_measurement_changes_neither_status_nor_nameplate(engineer, pump):
    newer = issued_audit(pump, engineer, measured_on="2025-01-01", serial_number="new")
    issued_audit(pump, engineer, measured_on="2015-01-01", serial_number="old")
    pump = Pump.objects.get()
    assert (pump.status.audit, pump.nameplate["serial_number"]) == (newer, "new")


def test_a_price_is_not_carried_into_another_currency(engineer, utility, pump):
    issued_audit(pump, engineer)
    utility.currency = "EUR"
    utility.save()
    assert "price_per_kwh" not in start_audit(Pump.objects.get(), engineer).entries


def test_a_pump_takes_part_of_a_nameplate_but_nothing_wrong(as_user, engineer, station):
    client, url = as_user(engineer), f"/stations/{station.pk}/pumps/new/"
    refused = client.post(url, {"name": "P9", "rated_power_kw": "viel", "model": "N 80"})
    assert 'value="N 80"' in refused.text
    assert not Pump.objects.exists()
    client.post(url, {"name": "P9", "design_flow_l_s": "126", "design_flow_l_s__unit": "m³/h"})
    assert Pump.objects.get().nameplate == {"design_flow_l_s": 35}


def test_names_are_unique_whatever_their_case(as_user, engineer, utility, station, pump):
    client = as_user(engineer)
    twins = {
        "/stations/new/": {"utility": utility.pk, "name": "STUFENPUMPWERK  RÜTI"},
        f"/stations/{station.pk}/pumps/new/": {"name": "p1"},
    }
    for url, data in twins.items():
        assert "This name is taken" in client.post(url, data).text


def test_a_station_cannot_be_put_into_another_utility(as_user, engineer, other_utility):
    as_user(engineer).post("/stations/new/", {"utility": other_utility.pk, "name": "X"})
    assert not Station.objects.exists()


def test_a_station_with_audits_cannot_be_deleted(as_user, engineer, station, pump):
    draft = draft_audit(pump, engineer)
    url = f"/stations/{station.pk}/delete/"
    assert "cannot be deleted" in as_user(engineer).post(url, follow=True).text
    draft.delete()
    as_user(engineer).post(url)
    assert not Pump.objects.exists()
