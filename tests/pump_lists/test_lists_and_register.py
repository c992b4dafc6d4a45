"""The register is the truth about a plate, and importing a list again changes nothing."""

import io
import zipfile
from datetime import date

import pytest
from django.core.management import CommandError
from openpyxl import load_workbook

from pumpcheck.intake.file_errors import FileError
from pumpcheck.plants.models import Pump, Station
from pumpcheck.pump_lists.columns import read_pumps
from pumpcheck.records.issuing import withdraw
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus
from pumpcheck.tools.coarse_check.start import first_entries
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.pump_lists.lists import HEADER, LISTS, NORD_1, PLAIN, lines, workbook
from tests.support import issued_audit, page_one, plain

PLATES = lines(
    "Station;Pump;Installation;Stages;Qn [m3/h];Hn [m];Pn [kW];n;Model",
    "Ost;P1;dry;8;115;200;90;2970;M8",
)
READINGS = "Station;Pump;Date;Hours;Price;Q [l/s];H [m];Metered power [kW]"
JUNE = "Ost;P1;2025-06-01;4000;0.2;32;200;108"


def stored():
    pumps = Pump.objects.values_list("pk", "station__name", "name", "nameplate", "place")
    return list(pumps.order_by("pk")), set(Audit.objects.values_list("pk", "withdrawn_at"))


@pytest.fixture
def registered(page):
    page.upload(PLATES).confirm()
    return Pump.objects.get()


@pytest.mark.parametrize(
    "content",
    [
        lines(READINGS, JUNE),
        lines(READINGS.replace("Metered power", "Leistung"), JUNE),
        lines(f"{READINGS};n;Stages", f"{JUNE};2970;"),
    ],
)
@pytest.mark.slow
def test_readings_take_what_they_lack_from_the_stored_plate(page, registered, content):
    assert not page.upload(content).shown.context["plate_changes"].rows
    page.confirm()
    audit = Audit.objects.get()
    assert (audit.inputs["stages"], audit.results["specific_speed"]) == (
        8,
        pytest.approx(2970 * 0.032**0.5 / 25**0.75),
    )
    assert Pump.objects.get().nameplate == registered.nameplate


def test_a_plate_is_shown_in_the_units_of_its_list(page, registered):
    page.upload(lines(READINGS, JUNE)).confirm()
    assert first_entries(Pump.objects.get())["design_flow_l_s"] == "115"
    for url in (Audit.objects.get().url("show"), registered.get_absolute_url()):
        assert "115 m³/h" in plain(page.client.get(url).text)


def test_a_plate_that_was_stored_without_its_units_is_shown_in_them_too(registered):
    registered.units = {}
    entries = first_entries(registered)
    assert (entries["design_flow_l_s"], entries["design_flow_l_s__unit"]) == ("115", "m³/h")


def test_the_preview_names_each_changed_value_and_each_new_plant(page, registered):
    page.upload(lines(f"{READINGS};Stages", f"{JUNE};7", "Ost;P2;;;;;;;", "West;P1;;;;;;;3"))
    assert page.shown.context["plate_changes"].rows == [["Ost · P1", "Stages", "8", "7"]]
    assert "New stations: West" in page.text
    assert "New pumps: Ost · P2, West · P1" in page.text


def test_a_missing_column_is_named_by_its_label(page, audit):
    assert "column “Rated speed”" in page.upload(lines(READINGS, JUNE)).text
    with pytest.raises(CommandError, match="column “Rated speed”"):
        audit(lines(READINGS, JUNE))


@pytest.mark.parametrize("at_once", [True, False])
def test_withdrawing_falls_back_to_the_plate_of_the_report_in_force(page, engineer, at_once):
    header = f"{READINGS};Installation;n;Model"
    rows = [f"{JUNE};dry;2970;New", f"{JUNE.replace('2025', '2020')};dry;2950;Old"]
    for part in [rows] if at_once else [rows[:1], rows[1:]]:
        page.upload(lines(header, *part)).confirm()
    assert Pump.objects.get().nameplate["model"] == "New"
    [newer] = (each for each in Audit.objects.all() if each.inputs["model"] == "New")
    withdraw(AUDIT, newer, engineer, "Wrong pump")
    plate = {"installation": "dry", "rated_speed_rpm": 2950, "model": "Old"}
    assert Pump.objects.get().nameplate == plate


def rename_station(pump, user):
    pump.station.name = "Renamed"
    pump.station.save()


def move(pump, user):
    pump.station = Station.objects.create(utility=pump.station.utility, name="Elsewhere")
    pump.save()


def move_and_put_another_in_its_place(pump, user):
    station = pump.station
    move(pump, user)
    station.pumps.create(name=pump.name)


def rename_pump(pump, user):
    pump.name = "Old one"
    pump.save()


def edit_plate(pump, user):
    pump.nameplate |= {"rated_speed_rpm": 2900}
    pump.save()


def withdraw_all(pump, user):
    for audit in pump.audits.all():
        withdraw(AUDIT, audit, user, "Wrong pump")


@pytest.mark.parametrize("content", [PLAIN, PLATES], ids=["readings", "plates"])
@pytest.mark.parametrize(
    "change",
    [
        rename_station,
        move,
        move_and_put_another_in_its_place,
        rename_pump,
        edit_plate,
        withdraw_all,
    ],
)
@pytest.mark.slow
def test_importing_again_changes_nothing(page, engineer, content, change):
    page.upload(content).confirm()
    change(Pump.objects.earliest("pk"), engineer)
    before = stored()
    page.upload(content).confirm()
    assert stored() == before


def test_new_readings_find_a_renamed_station(page, registered, engineer):
    rename_station(registered, engineer)
    assert "Ost · P1 → Renamed · P1" in page.upload(lines(READINGS, JUNE)).text
    page.confirm()
    assert Audit.objects.get().pump == registered


def test_another_serial_number_under_a_former_name_is_another_pump(page, engineer):
    page.upload("Station;Pump;Serial number\nOst;P1;A").confirm()
    move(Pump.objects.get(), engineer)
    page.upload("Station;Pump;Serial number\nOst;P1;B").confirm()
    plates = Pump.objects.values_list("station__name", "nameplate__serial_number")
    assert sorted(plates) == [("Elsewhere", "A"), ("Ost", "B")]


def test_a_mended_undated_row_is_a_revision_and_a_new_measurement_is_not(page):
    page.upload(lines(HEADER, NORD_1)).confirm()
    page.upload(lines(HEADER, NORD_1.replace(";30;", ";29;")), day="2025-06-09").confirm()
    mended = PumpStatus.objects.get()
    assert (mended.audit.revision, mended.measured_on) == (2, date(2025, 6, 1))
    measured_anew = NORD_1.replace(";30;44;34;34;34", ";28;45;33;33;33")
    page.upload(lines(HEADER, measured_anew), day="2026-06-01").confirm()
    latest = PumpStatus.objects.get()
    assert (latest.audit.revision, latest.measured_on) == (1, date(2026, 6, 1))


@pytest.mark.parametrize(
    ("answers", "flows"), [(["separate", "separate"], [32, 30]), (["leave_out", "separate"], [30])]
)
def test_two_rows_for_one_pump_and_day_are_asked_about(page, registered, answers, flows):
    page.upload(lines(READINGS, JUNE, JUNE.replace(";32;", ";30;")))
    assert "this pump and day again, in row 3" in page.text
    assert not page.shown.context.get("token")
    page.answer(rows=answers).confirm()
    assert [audit.inputs["flow_l_s"] for audit in Audit.objects.order_by("started_at")] == flows
    assert PumpStatus.objects.get().flow_l_s == 30


@pytest.mark.parametrize(
    ("answer", "revisions"), [("correct", [1, 2]), ("separate", [1, 1]), ("leave_out", [1])]
)
@pytest.mark.slow
def test_a_row_on_the_day_of_a_report_by_hand_is_asked_about(
    page, registered, engineer, answer, revisions
):
    report = issued_audit(registered, engineer)
    page.upload(lines(READINGS, "Ost;P1;2025-06-01;3200;0.21;31;50;27"))
    assert f"The report {report.reference} is of the same day" in page.text
    assert not page.shown.context.get("token")
    page.answer(rows=[str(report.pk) if answer == "correct" else answer]).confirm()
    assert sorted(Audit.objects.values_list("revision", flat=True)) == revisions


def test_a_list_confirms_doubts_by_their_codes(audit):
    row = f"{NORD_1.replace(';0.2;', ';3;')};yes"
    content = lines(
        f"{HEADER};Compensated;confirmed",
        f"{row};compensation",
        f"{row};compensation, price_unit_suspect",
    )
    assert [saving is None for *_names, saving in audit(content)[0]] == [True, False]


@pytest.mark.parametrize(
    ("title", "cell", "hours"),
    [
        ("Stunden [h/J]", "4000", 4000),
        ("Heures [h/jour]", "12", 4380),
        ("Hours per day", "12", 4380),
        ("Betriebsstunden [Std/Tag]", "12", 4380),
        ("Hours", "12 h/d", 4380),
        ("Hours per year", "12", 12),
        ("Heures [h/j]", "12", None),
        ("Heures", "12 h/j", None),
        ("Laufzeit [h]", "12", None),
    ],
)
@pytest.mark.slow
def test_hours_are_read_by_their_period_or_asked_about(page, registered, title, cell, hours):
    page.upload(lines(READINGS.replace("Hours", title), JUNE.replace("4000", cell)))
    if hours is None:
        assert "may hold hours a day or hours a year" in page.text
        assert "may hold hours" in page.answer().text
        hours, _page = 4380, page.answer(units={title: "h/day"})
    assert page.rows[0].calculation.inputs.hours_per_year == hours


def test_the_command_is_told_the_unit_of_hours(audit):
    content = (LISTS / "hours-a-day-french.csv").read_bytes()
    told = "Heures de fonctionnement [h/j]=hours_per_year:h/day"
    assert audit(content, "--column", told)[0][0][3] == pytest.approx(4891, abs=1)


def test_a_flow_for_a_day_or_a_year_is_asked_about(page):
    page.upload("Station;Pump;Qn [m³/j]\nOst;P1;864")
    assert "a day’s flow or a year’s volume" in page.text
    plate = page.answer(units={"Qn [m³/j]": "m³/d"}).rows[0].nameplate
    assert plate == {"design_flow_l_s": pytest.approx(10)}


def test_readings_behind_a_converter_need_its_frequency(page):
    assert "so its frequency is needed" in page.upload(lines(f"{HEADER};VFD", f"{NORD_1};Yes")).text
    both = lines(f"{HEADER};VFD;VFD frequency", f"{NORD_1};ja;48")
    assert page.upload(both).rows[0].calculation.inputs.vfd_frequency_hz == 48


@pytest.mark.parametrize("name", ["register-gis.csv", "register-hp.csv"])
def test_horsepower_in_a_register_is_the_rated_power(page, name):
    for row in page.upload((LISTS / name).read_bytes()).rows:
        assert row.nameplate["rated_power_kw"] == pytest.approx(7.46, abs=0.005)


def test_a_bare_day_number_counts_from_its_workbooks_epoch():
    (row,) = read_pumps((LISTS / "serial-1904.xlsx").read_bytes()).rows.values()
    assert row["measured_on"] == date(2025, 3, 14)
    (row,) = read_pumps(workbook({"A": "Station;Pump;Date\nOst;P1;45730"})).rows.values()
    assert row["measured_on"] == date(2025, 3, 14)


def with_part_changed(content, name, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(changed, "w") as target:
        assert old in source.read(name)
        for part in source.namelist():
            target.writestr(part, source.read(part).replace(old, new if part == name else old))
    return changed.getvalue()


def test_a_formula_counts_only_with_its_result():
    book = load_workbook(io.BytesIO(workbook({"A": "Station;Pump;Pn [kW];Model\nOst;P1;0;M"})))
    book.active["C2"] = "=5*3"
    book.save(saved := io.BytesIO())
    sheet = "xl/worksheets/sheet1.xml"
    with pytest.raises(FileError, match="Cell C2 holds a formula"):
        read_pumps(saved.getvalue())
    worked_out = with_part_changed(saved.getvalue(), sheet, b"</f><v></v>", b"</f><v>15</v>")
    assert read_pumps(worked_out).rows[2]["rated_power_kw"] == 15
    gives_no_text = with_part_changed(saved.getvalue(), sheet, b'r="C2"', b'r="C2" t="str"')
    assert "rated_power_kw" not in read_pumps(gives_no_text).rows[2]


def test_imported_checks_are_compared_too(page):
    def row(pump, day, power_kw):
        return f"{NORD_1.replace(';P1;', f';{pump};')};{day};{power_kw}"

    rows = (row("P1", "2025-06-01", 20), row("P1", "2024-06-01", 18), row("P2", "2025-06-01", 18))
    page.upload(lines(f"{HEADER};Date;Metered power [kW]", *rows)).confirm()
    [risen] = (each for each in Audit.objects.all() if each.inputs["measured_power_kw"] == 20)
    text = page_one(risen)
    assert "up from" in text
    assert "Let P2 run first" in text
    assert PumpStatus.objects.get(kwh_m3_has_risen=True).pump.name == "P1"
