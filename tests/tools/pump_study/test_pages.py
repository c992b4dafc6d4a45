"""The pump study through its form and its command."""

import json

import pytest
from django.core.management import CommandError
from django.urls import reverse

from pumpcheck.records.drafts import revise
from pumpcheck.records.issuing import withdraw
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.models import PumpStudy
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from tests.plan.support import checked, draft_study, studied
from tests.support import CASES, body, case, issue_quickly, pdf_pages, plain, run, type_into

EXPECTED = case("pump", "expected")


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_command_gives_each_case_in_json_and_in_words(utility, name):
    file = CASES / "pump" / f"{name}.json"
    result = json.loads(run("pump", file, "--json"))
    savings = {measure["name"]: measure["saving_kwh_a"] for measure in result["measures"]}
    wanted = {key: measure["saving_kwh_a"] for key, measure in EXPECTED[name]["measures"].items()}
    assert savings == pytest.approx(wanted, abs=0.01 * EXPECTED[name]["energy_kwh_a"])
    assert "Nächster Schritt" in run("pump", file, "--lang", "de")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"static_head_m": 50},
            "static_head_m: The measured head, less throttle and drawdown, leaves only 43 m",
        ),
        ({"static_hed_m": 1}, "Did you mean “static_head_m”"),
        ({"max_hours_per_year": 9000}, "from 1 to 8’784"),
        ({"measures": [{"changes": []}]}, "measures.0.changes"),
        ({"measures": [{"changes": ["trim"], "motor_speed_rpm": 2950}]}, "no bearing"),
        ({"audit": {"installation": "dry"}}, "audit.hours_per_year"),
    ],
)
def test_the_command_names_key_cause_and_remedy(utility, tmp_path, changes, message):
    file = tmp_path / "study.json"
    file.write_text(json.dumps(case("pump", "throttled", **changes)))
    with pytest.raises(CommandError, match=message) as raised:
        run("pump", file)
    assert raised.value.returncode == 2


def test_one_tap_and_the_static_head_give_a_first_answer(client, pump, engineer):
    audit = checked(pump, engineer)
    start = reverse("pump-study:start", args=[audit.pk])
    assert start in client.get(audit.get_absolute_url()).text
    for _tap in range(2):
        client.post(start)
    study = PumpStudy.objects.get()
    assert "Still needed" in client.get(study.url("edit")).text
    panel = plain(type_into(client, study, {"static_head_m": "38"}).text)
    assert "Ask for offers, first for: New pump" in panel
    assert "20’500" in panel


def test_a_study_starts_from_the_pumps_curve(client, pump, engineer):
    pump.curve = case("pump", "worn")["curve"]
    pump.save()
    study = PUMP_STUDY.start(checked(pump, engineer, "worn"), engineer)
    assert "14’900" in type_into(client, study, study.entries | {"static_head_m": "48"}).text


@pytest.mark.slow
def test_page_one_says_what_to_order_and_three_offers_stand_side_by_side(client, pump, engineer):
    too_small = [
        {"flow_l_s": flow, "head_m": head, "power_kw": power}
        for flow, head, power in ((0, 36, 6), (15, 33, 8), (30, 26, 11))
    ]
    offers = [
        {"name": "Alpha <b>", "investment": 30000, "pump_efficiency_pct": 80},
        {
            "investment": 26000,
            "subsidy": 4000,
            "pump_efficiency_pct": 76,
            "motor_efficiency_pct": 93,
        },
        {"name": "Gamma", "investment": 9000, "curve": too_small},
    ]
    study = studied(
        pump,
        engineer,
        offers=offers,
        offer_count="3",
        impeller_diameter_mm=210,
        recommendation="Do it in spring.",
    )
    pages = pdf_pages(body(client.get(reverse("pump-study:pdf", args=[study.pk, "en"]))))
    for text in (
        "Recommended: Trimmed impeller",
        "trimmed to 189 mm",
        "Open the throttle",
        "cannot be undone",
        "Do it in spring.",
    ):
        assert text in pages[0]
    whole = " ".join(pages)
    assert "Alpha <b> Offer 2 Gamma Reaches the duty Yes Yes No" in whole
    assert "Gamma The pump does not reach the head" in whole
    for typed in ("38 m", "210 mm", "22.95 kW", "13 m", "4’000 h/year", "26’000 CHF", "93 %"):
        assert typed in whole


def test_beside_a_recommended_offer_the_unpriced_best_pump_means_more_offers(
    client, pump, engineer
):
    study = PUMP_STUDY.start(checked(pump, engineer, "worn"), engineer)
    offer = {"offers.0.investment": "20000", "offers.0.pump_efficiency_pct": "76"}
    type_into(client, study, study.entries | offer | {"static_head_m": "48", "offer_count": "1"})
    page = plain(client.get(study.url("show")).text)
    assert "Recommended: New pump (Offer 1)" in page
    assert "Ask for more offers too: below CHF" in page


def test_a_combined_measure_joins_the_standard_ones(client, pump, engineer):
    study = draft_study(checked(pump, engineer), engineer)
    entries = study.entries | {
        "measures.1.changes": "trim+new_motor",
        "measures.1.investment": "9000",
    }
    panel = type_into(client, study, entries).text
    assert "Trimmed impeller + New motor" in panel
    assert "Variable-speed drive (VFD)" in panel


def test_a_draft_follows_its_coarse_check_and_an_issued_study_keeps_it(client, pump, engineer):
    study = studied(pump, engineer)
    correction = revise(AUDIT, study.audit, engineer)
    correction.entries |= {"hours_per_year": "2000"}
    issue_quickly(correction, engineer)
    page = client.get(study.get_absolute_url()).text
    assert "has since been corrected" in page
    assert "91’800" in page

    again = issue_quickly(revise(PUMP_STUDY, study, engineer), engineer, PUMP_STUDY)
    assert (again.stored.get().audit, again.results["energy_kwh_a"]) == (
        correction,
        pytest.approx(45900),
    )
    withdraw(AUDIT, correction, engineer, "Wrong pump")
    assert (
        "The coarse check is withdrawn"
        in client.get(revise(PUMP_STUDY, again, engineer).url("edit")).text
    )
