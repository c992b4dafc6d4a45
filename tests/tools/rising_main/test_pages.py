import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.urls import reverse

from pumpcheck.records.drafts import revise
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Study
from pumpcheck.tools.rising_main.surveys import earlier_points
from pumpcheck.tools.rising_main.tool import RISING_MAIN
from tests.studies.support import (
    INPUTS,
    draft_study,
    erosion_test,
    finished_study,
    inflow_log,
    settling_test,
)
from tests.support import CASES, case, issue_quickly, pdf_pages, run

FOLDER = CASES / "rising-main"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
TOLERANCES = {"sediment_height_m": {"abs": 0.002}, "best_frequency_hz": {"abs": 0.1}}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_command_gives_the_expected_figures(utility, name):
    result = json.loads(run("rising_main", FOLDER / f"{name}.json", "--json"))
    for key, value in EXPECTED[name].items():
        assert result[key] == pytest.approx(value, **TOLERANCES.get(key, {"rel": 0.01}))


def test_a_german_table_of_dated_surveys_raises_the_alarm(utility, tmp_path):
    rows = [
        f"{date};{point['flow_m3_h'] / 3.6:.2f};{point['head_m']}".replace(".", ",").replace(
            "/", "."
        )
        for date, name in (("01/03/2025", "clean"), ("01/09/2025", "bed"))
        for point in case("rising-main", name)["measurements"]
    ]
    (tmp_path / "survey.csv").write_text("\n".join(["Datum;Q [l/s];Förderhöhe", *rows]), "cp1252")
    (tmp_path / "main.json").write_text(json.dumps(case("rising-main", "bed", measurements=None)))
    arguments = ("rising_main", tmp_path / "main.json", "--survey", tmp_path / "survey.csv")
    result = json.loads(run(*arguments, "--json"))
    assert [round(each["sediment_height_m"], 2) for each in result["surveys"]] == [0, 0.15]
    assert "The bed is rising" in run(*arguments)

    (tmp_path / "survey.csv").write_text("Q;H\n100;9\n200;x")
    with pytest.raises(CommandError, match="row 3, column “H”"):
        run(*arguments)


@pytest.mark.slow
def test_every_part_fits_one_german_pdf(utility, tmp_path):
    values = case(
        "rising-main",
        "best-frequency",
        length_m=1500,
        days=3,
        critical_shear_pa=None,
        erosion_test=erosion_test(),
        settling_test=settling_test(),
    )
    (tmp_path / "main.json").write_text(json.dumps(values))
    run("rising_main", tmp_path / "main.json", "--lang", "de", "--pdf", tmp_path / "out.pdf")
    pages = pdf_pages((tmp_path / "out.pdf").read_bytes())
    assert "Feincheck: Druckleitung" in pages[0]
    assert all(title in " ".join(pages) for title in ("Absetzversuch", "Erosionsversuch", "0.14"))


HALF_THE_VOLUME = {"annual_volume_m3": 300_000}


@pytest.mark.parametrize(
    ("changes", "title", "saving_kwh_a"),
    [
        (
            HALF_THE_VOLUME,
            "Fit a variable-speed drive (VFD) and run the pump at 27.3 Hz",
            29_453 / 2,
        ),
        (HALF_THE_VOLUME | {"frequency_today_hz": 37}, "Run the pump at 27.3 Hz", 8500 / 2),
        # It would run for 6’500 hours, so the saving is only an upper bound.
        ({}, "Fit a variable-speed drive (VFD) and run the pump at 27.3 Hz", None),
        ({"frequency_today_hz": 28}, "Stay at 28.0 Hz", None),
        ({"frequency_today_hz": 20}, "No saving can be given", None),
        # Too slow today: the advice costs energy, so it is no measure for the plan.
        (
            {"frequency_today_hz": 27.3, "critical_shear_pa": 0.5, "inflow_solids_kg_m3": 0.15},
            "Run the pump at 28.8 Hz",
            None,
        ),
        ({"critical_shear_pa": 0.5}, "The deposit grows", None),
    ],
)
@pytest.mark.slow
def test_the_plan_gets_what_the_verdict_advises(station, engineer, changes, title, saving_kwh_a):
    study = finished_study("rising-main", station, engineer, {}, **changes)
    report = RISING_MAIN.report(RISING_MAIN.frozen(issue_quickly(study, engineer, RISING_MAIN)))
    assert report.verdict().title == title
    proposed = [(measure.title, measure.saving_kwh_a) for measure in report.proposals()]
    assert proposed == ([(title, pytest.approx(saving_kwh_a, rel=0.01))] if saving_kwh_a else [])
    for measure in report.proposals():
        assert measure.before.kwh_m3 == study.results["today_specific_energy_kwh_m3"]


@pytest.mark.parametrize(("minutes", "grows"), [(1, True), (15, None), (60, None)])
@pytest.mark.slow
def test_mean_flows_give_no_verdict_of_growth(utility, tmp_path, minutes, grows):
    log = inflow_log([8] * 96, minutes).replace(b"inflow", b"flow")
    (tmp_path / "flow.csv").write_bytes(log)
    (tmp_path / "main.json").write_text(json.dumps({"length_m": 500, "diameter_m": 0.3, "days": 3}))
    arguments = ("rising_main", tmp_path / "main.json", "--flow", tmp_path / "flow.csv")
    result = json.loads(run(*arguments, "--json"))
    assert {variant["grows"] for variant in result["transport"]["variants"].values()} == {grows}
    assert result["warnings"] == ["deposit_grows" if grows else "flow_log_too_coarse"]
    assert "levels off" not in run(*arguments)


@pytest.mark.slow
def test_page_one_holds_the_advice_down_to_the_engineers_own(utility, tmp_path):
    values = case(
        "rising-main", "already-at-37hz", days=3, run_up_s=30, recommendation="Erst im Mai."
    )
    (tmp_path / "main.json").write_text(json.dumps(values))
    run("rising_main", tmp_path / "main.json", "--pdf", tmp_path / "out.pdf")
    first, *others = pdf_pages((tmp_path / "out.pdf").read_bytes())
    parts = ("27.3 Hz", "at most", "7’880", "30 s", "100 %", "given up", "assumed", "Erst im Mai.")
    assert [part for part in parts if part not in first] == []
    assert "Erst im Mai." not in " ".join(others)


def test_earlier_studies_of_the_station_form_the_trend(station, engineer):
    def surveyed(name, day):
        values = dict.fromkeys(INPUTS["rising-main"]) | case("rising-main", name, surveyed_on=day)
        return issue_quickly(
            finished_study("rising-main", station, engineer, {}, **values), engineer, RISING_MAIN
        )

    first, second = surveyed("clean", "2025-03-01"), surveyed("bed", "2025-09-01")
    assert [each["is_earlier"] for each in second.results["surveys"]] == [True, False]
    assert "sediment_rising" in second.results["warnings"]
    assert {point["date"] for point in earlier_points(revise(RISING_MAIN, first, engineer))} == {
        "2025-09-01"
    }
    assert not any(
        name.startswith("measurements") for name in RISING_MAIN.new_study(station, engineer).entries
    )


def test_plan_and_safe_frequency_pass_between_the_stations_studies(as_user, station, engineer):
    client, lift = (
        as_user(engineer),
        issue_quickly(
            finished_study("lift-station", station, engineer), engineer, TOOLS["lift-station"]
        ),
    )
    draft = draft_study("rising-main", station, engineer, {})
    assert "Take the lift station’s plan" in client.get(draft.url("edit")).text
    client.post(reverse("rising-main:upload", args=[draft.pk, "flow"]), {"take_offer": ""})
    plan = draft.files.get()
    assert (plan.name, plan.options.get("error")) == ("plan.csv", None)

    main = finished_study("rising-main", station, engineer, {"flow": plan.content()})
    assert main.run.results["transport"]["flow_source"] == "log"
    client.post(main.url("hand_over"))
    handed = Study.objects.get(kind="lift-station", issued_at=None)
    assert handed.entries == lift.entries | {"min_frequency_hz": "24.6"}
    assert handed.files.get().content() == lift.files.get().content()


def test_a_log_without_pumped_flow_says_so(as_user, station, engineer):
    draft = draft_study("rising-main", station, engineer, {})
    log = SimpleUploadedFile("log.csv", b"time,level_m\n2025-01-01 00:00,1\n2025-01-01 00:01,2")
    page = as_user(engineer).post(
        reverse("rising-main:upload", args=[draft.pk, "flow"]), {"file": log}, follow=True
    )
    assert "needs the pumped flow" in page.text


def test_a_rising_bed_gets_no_frequency_and_hands_none_over(as_user, station, engineer):
    pump = {"pump": INPUTS["rising-main"]["pump"], "static_head_m": 9, "critical_shear_pa": 0.05}

    def surveyed(name, day):
        main = (
            dict.fromkeys(INPUTS["rising-main"]) | case("rising-main", name, surveyed_on=day) | pump
        )
        study = finished_study("rising-main", station, engineer, {}, **main)
        return issue_quickly(study, engineer, RISING_MAIN)

    clean, rising = surveyed("clean", "2025-03-01"), surveyed("bed", "2025-09-01")
    assert "sediment_rising" in rising.results["warnings"]
    assert clean.results["safe_frequency_hz"]
    assert (rising.results["safe_frequency_hz"], rising.results["recommended_frequency_hz"]) == (
        None,
        None,
    )
    assert as_user(engineer).post(rising.url("hand_over")).status_code == 404
