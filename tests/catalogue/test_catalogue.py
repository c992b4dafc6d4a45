"""The catalogue: filling it, who sees its prices, and how the tools rank it."""

import json
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumpcheck.catalogue.loading import catalogue_of
from pumpcheck.catalogue.models import Price, PumpType
from pumpcheck.core.fields import InvalidInputError, values_of
from pumpcheck.site.demo_catalogue import add_demo_catalogue
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.pump_study.core.inputs import Offer
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from sizing.core.inputs import PoweredPoint
from sizing.core.size import size_booster
from sizing.tool import SIZING
from tests.catalogue.support import add_types
from tests.plan.support import checked, draft_study
from tests.support import draft_sizing, plain

SHEET = """Modell;Q [m³/h];H [m];Wirkungsgrad [%];Preis [CHF]
A 5;0;62;0;2'400
;3,6;55;52;
;5,4;46;60;
;7,2;33;54;
"""


def upload(client, utility, text):
    url = reverse("catalogue:upload", query={"utility": utility.pk})
    file = SimpleUploadedFile("types.csv", text.encode())
    return plain(client.post(url, {"file": file}, follow=True).text)


def calculated(tool, record):
    named = {"name": "Haus"} if tool is SIZING else {}
    return tool.evaluate(record, record.entries | named, TableVersion.active())[1]


def test_a_spreadsheet_fills_it_once(as_user, engineer, utility):
    assert "New types: 1." in upload(as_user(engineer), utility, SHEET)
    assert "New types: 0. Changed types: 0." in upload(as_user(engineer), utility, SHEET)
    (listed,) = catalogue_of(utility, "CHF", "dry", "clean_water").types
    assert (listed.price, listed.pump.max_flow_l_s) == (2400, pytest.approx(2))
    assert not catalogue_of(utility, "CHF", "submersible", "clean_water").types


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (("Wirkungsgrad [%]", "P2 [W]"), "over 100 %"),
        ((";46;60;", ";46;160;"), "row 4"),
        ((";46;60;", ";46;60;2500"), "another value"),
        (("CHF", "EUR"), "prices are in CHF"),
    ],
)
def test_a_faulty_spreadsheet_imports_nothing(as_user, engineer, utility, slip, cause):
    page = upload(as_user(engineer), utility, SHEET.replace(";62;0;", ";62;;").replace(*slip))
    assert cause in page
    assert not PumpType.objects.exists()


def test_a_price_stays_with_its_utility_and_a_curve_with_its_author(
    as_user, engineer, outsider, utility
):
    upload(as_user(engineer), utility, SHEET)
    stored, other = PumpType.objects.get(), as_user(outsider)
    query = {"utility": utility.pk, "currency": "CHF"}
    for name, args in (("list", []), ("edit", [stored.pk]), ("values", [stored.pk])):
        url = reverse(f"catalogue:{name}", args=args, query=query)
        assert "2400" in as_user(engineer).get(url).text.replace("’", "")
        assert "2400" not in other.get(url).text.replace("’", "")
    other.post(stored.get_absolute_url(), {"price": "1900", "name": "Mine", "curve.0.head_m": "9"})
    assert PumpType.objects.get().details == stored.details
    assert sorted(Price.objects.values_list("amount", flat=True)) == [1900, 2400]


def test_the_form_refuses_a_curve_above_100_per_cent_and_keeps_the_typing(
    as_user, engineer, utility
):
    typed = {"name": "B 2"}
    for row, point in enumerate(((10, 50, 3), (20, 45, 4), (30, 35, 5))):
        names = (f"curve.{row}.{name}" for name in ("flow_l_s", "head_m", "power_kw"))
        typed |= dict(zip(names, point, strict=True))
    page = as_user(engineer).post(reverse("catalogue:new"), typed).text
    assert "over 100 %" in plain(page)
    assert 'value="B 2"' in page
    better = {f"curve.{row}.power_kw": kw for row, kw in enumerate((9, 12, 14))}
    as_user(engineer).post(reverse("catalogue:new"), typed | better)
    assert PumpType.objects.get().name == "B 2"


@pytest.mark.parametrize("name", ["textbook", "planner/cascade", "planner/tower"])
def test_the_boosters_first_set_is_the_best_of_all_that_the_whole_sizing_passes(
    engineer, utility, name
):
    add_demo_catalogue(utility, engineer)
    add_types(engineer, utility, (1.5, 45, 60), (1.2, 48, 58), (3, 100, 65))
    extra = {"yearly_volume_m3": 6000, "price_per_kwh": 0.25, "installation_rating_bar": 16}
    found = calculated(SIZING, draft_sizing(utility, engineer, name, **extra))
    costs = {}
    for listed in catalogue_of(utility, "CHF", "dry", "clean_water").types:
        curve = tuple(PoweredPoint(**values_of(point)) for point in listed.points)
        for count in range(1, 5):
            try:
                result = size_booster(
                    replace(found.inputs, pump_curve=curve, duty_pumps=count), found.tables
                )
            except InvalidInputError:
                continue
            control = "pressure_switch" if result.stages else found.inputs.set_point
            for energy in result.controls if result.verdict == "sized" else ():
                if energy.control == control:
                    constants = found.tables.audit_constants
                    years = range(1, constants.pump_life_years + 1)
                    annuity = sum(
                        (1 + constants.discount_rate_pct / 100) ** -year for year in years
                    )
                    price = (count + found.inputs.standby_pumps) * listed.price
                    costs[listed.name, count] = price + annuity * energy.cost_a
    first = found.result.catalogue[0]
    assert (first.name, first.duty_pumps) == min(costs, key=costs.get)
    assert first.life_cycle_cost == pytest.approx(min(costs.values()))


def test_where_nothing_fits_the_nearest_misses_say_why(as_user, engineer, utility, pump):
    add_types(engineer, utility, (1, 20, 55), (1, 35, 55))
    sizing, study = draft_sizing(utility, engineer), draft_study(checked(pump, engineer), engineer)
    assert [each.name for each in calculated(SIZING, sizing).result.catalogue] == [
        "1-35-55",
        "1-20-55",
    ]
    for record, cause in ((sizing, "Never reaches cut-out"), (study, "does not reach the head")):
        page = plain(as_user(engineer).get(record.url("edit")).text)
        assert "Nothing in the catalogue fits" in page
        assert cause in page


@pytest.mark.parametrize("name", ["throttled", "long-main", "pressure-zone"])
def test_the_study_ranks_a_type_as_it_would_that_offer(engineer, utility, pump, name):
    add_types(
        engineer,
        utility,
        (30, 45, 78),
        (32, 44, 70),
        (35, 50, 82),
        (45, 55, 80),
        (70, 75, 83),
        (2, 50, 60),
    )
    found = calculated(PUMP_STUDY, draft_study(checked(pump, engineer, name), engineer, name))
    costs = {}
    for listed in catalogue_of(utility, "CHF", "dry", "clean_water").types:
        offer = Offer(name=listed.name, investment=listed.price, curve=listed.points)
        result = PUMP_STUDY.calculate(replace(found.inputs, offers=(offer,)), found.tables)
        if cost := result.measure(listed.name).life_cycle_cost:
            costs[listed.name] = cost
    assert costs
    assert [each.measure.name for each in found.result.catalogue] == sorted(costs, key=costs.get)


def test_marks_that_coincide_are_named(as_user, engineer):
    def axis(first, second):
        return {"places": [first, second], "values": ["0", "50"]}

    taps = {
        "head_curve": [[0.1, 0.1], [0.4, 0.2], [0.8, 0.4]],
        "second_curve": [],
        "second_is": "power_kw",
    }
    for head, cause in (
        (axis([0.1, 0.6], [0.1, 0.6]), "coincide"),
        (axis([0.1, 0.6], [0.7, 0.6]), "same way"),
    ):
        sent = taps | {"flow": axis([0.1, 0.6], [0.9, 0.6]), "head": head}
        response = as_user(engineer).post(reverse("catalogue:points"), {"taps": json.dumps(sent)})
        assert (response.status_code, cause in response.text) == (422, True)
    broken = {"file": SimpleUploadedFile("a.pdf", b"%PDF-1.7 and no more")}
    assert "damaged" in as_user(engineer).post(reverse("catalogue:picture"), broken).text
