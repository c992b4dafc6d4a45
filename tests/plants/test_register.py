"""Retiring, moving and copying pumps, and what every tool takes from the register."""

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumpcheck.accounts.names import clean_name
from pumpcheck.plants import forms
from pumpcheck.plants.forms import next_name
from pumpcheck.plants.models import DataSheet, Pump, Station
from pumpcheck.plants.register import Register
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.start import first_entries
from pumpcheck.tools.coarse_check.tool import AUDIT
from sizing.models import Sizing
from tests.support import body, draft_audit, issued_audit, picture, selection_of

CURVE = {
    "curve_gives": "efficiency",
    **{f"curve.{row}.flow_l_s": text for row, text in enumerate(["0", "20", "35", "45"])},
    **{f"curve.{row}.head_m": text for row, text in enumerate(["65", "61", "52", "43"])},
    **{f"curve.{row}.efficiency_pct": text for row, text in enumerate(["0", "66", "78", "72"])},
}
PLATE = {"rated_speed_rpm": "2945", "rated_efficiency_pct": "91,5", "serial_number": "A-1"}
DAY_AND_NIGHT = {"price_as": "tariff", "price_per_kwh": "0,24"} | {
    "windows.0.from_h": "22",
    "windows.0.to_h": "6",
    "windows.0.price_per_kwh": "0,12",
}


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


def post(client, name, plant, values=None):
    return client.post(reverse(f"plants:{name}", args=[plant.pk]), values or {}, follow=True)


def text_of(client, name, plant):
    return client.get(reverse(name, args=[plant.pk])).content.decode()


@pytest.mark.parametrize("kind", ["pump", "station"])
def test_a_plant_with_a_history_is_retired_and_never_offered_for_deleting(
    client, pump, engineer, kind
):
    plant = pump if kind == "pump" else pump.station
    assert f"Delete the {kind}" in text_of(client, f"plants:edit_{kind}", plant)
    audit = issued_audit(pump, engineer)
    assert f"Delete the {kind}" not in text_of(client, f"plants:edit_{kind}", plant)
    totals = selection_of(engineer).totals

    assert "was retired on" in post(client, f"retire_{kind}", plant).content.decode()
    selection = selection_of(engineer)
    assert (selection.totals, selection.never_checked) == ([], 0)
    assert list(selection_of(engineer, "show=retired").ranked()) == [pump]
    assert (
        "Retired pumps are not included in any total"
        in client.get("/portfolio/?show=retired").content.decode()
    )
    assert str(audit.pk) in text_of(client, "pump", pump)
    assert not any(each["pumps"] for each in client.get("/field/pumps.json").json()["stations"])

    post(client, f"retire_{kind}", plant, {"back_in_service": ""})
    assert selection_of(engineer).totals == totals


def test_a_pump_moves_with_its_history_within_its_utility(client, pump, engineer, other_utility):
    audit = issued_audit(pump, engineer)
    there = Station.objects.create(utility=pump.station.utility, name="Au")
    Pump.objects.create(station=there, name="p1")
    foreign = Station.objects.create(utility=other_utility, name="Theirs")
    for refused in ({"station": there.pk, "name": "P1"}, {"station": foreign.pk, "name": "P7"}):
        post(client, "edit_pump", pump, refused)
        assert Pump.objects.get(pk=pump.pk).station == pump.station
    post(client, "edit_pump", pump, {"station": there.pk, "name": "P7"})
    assert there.pumps.get(name="P7").status.audit == audit
    assert "Stufenpumpwerk Rüti" in client.get(audit.get_absolute_url()).content.decode()


def test_a_copy_has_all_but_the_serial_number(client, pump, django_capture_on_commit_callbacks):
    post(
        client,
        "edit_pump",
        pump,
        {"name": "P1", "year_built": "1998", "place": "Well 2"} | PLATE | CURVE,
    )
    post(client, "add_data_sheets", pump, {"file": SimpleUploadedFile("Blatt.PDF", b"%PDF-1.4 x")})
    shown = client.get(reverse("plants:copy_pump", args=[pump.pk])).context
    post(
        client,
        "copy_pump",
        pump,
        shown["form"].entries | {"name": shown["name_form"]["name"].value()},
    )

    original, copy = Pump.objects.all()
    assert (copy.name, copy.year_built, copy.place) == ("P2", 1998, "Well 2")
    assert copy.curve == original.curve
    assert len(copy.curve) == 4
    assert copy.nameplate | {"serial_number": "A-1"} == original.nameplate != copy.nameplate
    stored = copy.data_sheets.get().file.name
    for gone, is_kept in ((original, True), (copy, False)):
        with django_capture_on_commit_callbacks(execute=True):
            post(client, "delete_pump", gone)
        assert default_storage.exists(stored) == is_kept


@pytest.mark.parametrize(
    ("name", "following"), [("P1", "P3"), ("Nr. 09", "Nr. 10"), ("Alt", "Alt 2")]
)
def test_a_copy_is_offered_the_next_free_name(station, name, following):
    Pump.objects.create(station=station, name="p2")
    assert next_name(Pump.objects.create(station=station, name=name)) == following


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"curve.2.head_m": ""}, "needs its flow and its head"),
        ({"curve.3.head_m": "90"}, "must fall"),
        ({"curve.3.efficiency_pct": ""}, "three or more points"),
        ({"curve.2.efficiency_pct": "0,78"}, "from 1 to 100"),
    ],
)
def test_a_faulty_curve_is_refused_at_its_field(changes, message):
    (row,) = forms.details_form(CURVE | changes).wrong
    assert message in row.error


def test_a_data_sheet_is_a_pdf_or_a_photo(client, as_user, manager, pump):
    page = SimpleUploadedFile("sheet.pdf", b"<script>alert(1)</script>")
    response = post(
        client, "add_data_sheets", pump, {"file": [picture(kind="PNG", name="a\x07.png"), page]}
    )
    assert "sheet.pdf: It is not a PDF." in response.content.decode()
    sheet = DataSheet.objects.get()
    assert sheet.name == "a.jpg"
    assert body(as_user(manager).get(sheet.get_absolute_url())).startswith(b"\xff\xd8")


def test_every_tool_starts_from_the_utilitys_price_and_the_pumps_curves(
    client, pump, engineer, utility
):
    issued_audit(pump, engineer, price_per_kwh=None, energy_cost_per_year=9000)
    post(client, "edit_pump", pump, {"name": "P1"} | PLATE | CURVE)
    post(client, "copy_pump", pump, {"name": "P2"} | PLATE | CURVE)
    post(client, "electricity", utility, DAY_AND_NIGHT)

    pump = Pump.objects.get(pk=pump.pk)
    audit = pump.audits.model(pump=pump, utility=utility)
    form, _ = AUDIT.evaluate(audit, first_entries(pump), TableVersion.active())
    assert form.values["price_per_kwh"] == 0.2
    client.post(reverse("sizing:start"), {"utility": utility.pk})
    assert Sizing.objects.get().entries == {"price_per_kwh": "0.2"}

    def values(kind, **entries):
        study = TOOLS[kind].new_study(pump.station, engineer)
        return TOOLS[kind].evaluate(study, study.entries | entries, TableVersion.active())[0].values

    lift = values("lift-station")
    [night] = lift["tariff"].windows
    assert (lift["price_per_kwh"], night.from_h, night.to_h, night.price_per_kwh) == (
        0.24,
        22,
        6,
        0.12,
    )
    (pumps,) = lift["pumps"]
    assert (pumps.count, pumps.motor_efficiency_pct, len(pumps.curve)) == (2, 91.5, 4)
    main = values("rising-main")
    assert (main["price_per_kwh"], main["pump"].curve) == (0.2, pumps.curve)
    assert values("network")["tariff"] == lift["tariff"]


def test_a_price_in_cents_or_in_a_former_currency_reaches_no_report(client, pump, utility):
    refused = post(client, "electricity", utility, {"price_per_kwh": "21"})
    assert "No kWh costs that much" in refused.content.decode()
    post(client, "electricity", utility, {"price_per_kwh": "21", "price_per_kwh__unit": "¢/kWh"})
    assert first_entries(Pump.objects.get())["price_per_kwh"] == "0.21"
    utility.refresh_from_db()
    utility.currency = "EUR"
    utility.save()
    assert "price_per_kwh" not in first_entries(Pump.objects.get())


def test_starting_a_check_offers_the_open_draft(client, pump, engineer):
    draft = draft_audit(pump, engineer)
    assert "Continue the open coarse check" in text_of(client, "pump", pump)
    start = reverse("start_audit", args=[pump.pk])
    assert client.post(start, {"unless_open": "1"})["Location"] == draft.url("edit")
    assert client.post(start)["Location"] != draft.url("edit")


def test_names_are_cleaned_whichever_way_they_come_in(client, station, utility):
    assert clean_name(" Pumpe\x0b1\u200b\x07\n Nu\u0308 ") == "Pumpe 1 Nü"
    post(client, "new_pump", station, {"name": "P\x071"})
    register = Register([utility])
    assert register.find_or_add(utility, station.name, "p\x1b1") == (Pump.objects.get(), False)
    register.find_or_add(utility, "Au\x02", "P\x032")
    register.save_new()
    assert sorted(map(str, Pump.objects.all())) == ["Au · P2", "Stufenpumpwerk Rüti · P1"]
    assert "cannot be blank" in post(client, "new_pump", station, {"name": "\x07"}).content.decode()
    assert body(client.get("/portfolio/download.xlsx")).startswith(b"PK")
