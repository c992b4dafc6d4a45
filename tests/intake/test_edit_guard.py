"""Every edit form notices a colleague's newer change, and a second tap starts no second draft."""

from html.parser import HTMLParser

import pytest
from django.urls import reverse

from pumpcheck.plan.editing import blank_measure
from pumpcheck.studies.models import Study
from pumpcheck.tables import versions
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.models import Audit
from sizing.models import Sizing
from tests.support import audit_entries, draft_audit, draft_sizing, type_into

NOTICE = "Someone else has changed this meanwhile"


class Forms(HTMLParser):
    """What a browser would send from each form of a page."""

    def __init__(self, response):
        super().__init__()
        self.forms, self._select = [], None
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append((given.get("action"), {}))
        elif tag == "select":
            self._select = given.get("name")
        elif tag == "option" and "selected" in given:
            self.forms[-1][1][self._select] = [given.get("value", "")]
        elif tag == "input" and "name" in given and given.get("type") != "file":
            is_ticked = "checked" in given or given.get("type") not in ("radio", "checkbox")
            value = given.get("value", "on" if given.get("type") == "checkbox" else "")
            self.forms[-1][1].setdefault(given["name"], []).extend([value] * is_ticked)

    def having(self, name):
        return next(form for form in self.forms if name in form[1])


@pytest.fixture
def urls(admin, engineer, pump, utility):
    versions.copy_version(TableVersion.active(), admin)
    measure = blank_measure(pump)
    measure.titles, measure.saving_kwh_a = {"": "Trim"}, 1000
    measure.save_by(engineer)
    return {
        "pump": reverse("plants:edit_pump", args=[pump.pk]),
        "station": reverse("plants:edit_station", args=[pump.station_id]),
        "price": reverse("plants:electricity", args=[utility.pk]),
        "utility": reverse("accounts:utility", args=[utility.pk]),
        "user": reverse("accounts:user", args=[engineer.pk]),
        "letterhead": reverse("accounts:firm"),
        "measure": reverse("plan:edit", args=[measure.pk]),
        "table": reverse("tables:table", args=[2, "size_factor"]),
    }


@pytest.mark.parametrize(
    ("form", "field", "theirs", "mine", "wrong"),
    [
        ("pump", "stages", "8", "7", "many"),
        ("station", "name", "Theirs", "Mine", ""),
        ("price", "price_per_kwh", "0.3", "0.2", "21"),
        ("utility", "name", "Theirs", "Mine", ""),
        ("user", "name", "Theirs", "Mine", ""),
        ("letterhead", "name", "Theirs", "Mine", "x" * 999),
        ("measure", "budget_year", "2031", "2032", "soon"),
        ("table", "1.factor", "0.77", "0.79", "high"),
    ],
)
def test_a_colleagues_change_is_noticed_also_after_a_refused_save(
    as_user, admin, urls, form, field, theirs, mine, wrong
):
    client, url = as_user(admin), urls[form]

    def save(page, value):
        cited = {"source": "Own tests", "standing": "Measured"} if form == "table" else {}
        return client.post(url, Forms(page).having("seen")[1] | cited | {field: value})

    def stored():
        return Forms(client.get(url)).having("seen")[1][field]

    opened = client.get(url)
    assert save(client.get(url), theirs).status_code == 302
    refused = save(opened, wrong)
    assert refused.status_code == 200
    warned = save(refused, mine)
    assert NOTICE in warned.text
    assert any(theirs in str(value.shown) for value in warned.context["guard"].changes)
    assert (stored(), Forms(warned).having("seen")[1][field]) == ([theirs], [mine])
    assert save(warned, mine).status_code == 302
    assert stored() == [mine]


def test_a_second_tap_starts_no_second_draft(as_user, engineer, pump, utility):
    client = as_user(engineer)
    draft_audit(pump, engineer)
    pages = {
        pump.get_absolute_url(): Audit,
        pump.station.get_absolute_url(): Study,
        reverse("sizing:list"): Sizing,
        draft_sizing(utility, engineer).url("show"): Sizing,
    }
    for url, model in pages.items():
        before = model.objects.count()
        for visits in (1, 2):
            action, values = Forms(client.get(url)).having("once")
            first, second = (client.post(action, values | {"utility": utility.pk}) for _tap in "12")
            assert first.url == second.url
            assert model.objects.count() == before + visits


def test_keeping_both_twice_keeps_two(as_user, engineer, pump):
    draft = draft_audit(pump, engineer)
    for _tap in range(2):
        type_into(as_user(engineer), draft, audit_entries(flow_l_s=29), action="keep_both")
    assert Audit.objects.count() == 2
