"""Pump studies and measures for tests."""

from django.urls import reverse

from pumpcheck.intake.entries import entries_for
from pumpcheck.plan.account import Account
from pumpcheck.plan.lines import sums_of
from pumpcheck.plan.listing import Plan, plan_around
from pumpcheck.plan.models import Measure
from pumpcheck.plan.wording import GROUPS
from pumpcheck.records.drafts import copy_as_draft, revise
from pumpcheck.records.issuing import fingerprint
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Run
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.form import LAYOUT as AUDIT_LAYOUT
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.pump_study.form import SHARED_MAIN_LAYOUT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from tests.studies.support import finished_study
from tests.support import CASES, case, issue_quickly, plain

COSTS = {
    "trim": {"investment": 3000},
    "converter": {"investment": 12000},
    "new_pump": {"investment": 60000},
}
# What the pump of the case `throttled` measures once it is trimmed.
TRIMMED = {"head_m": 43, "throttle_loss_m": None, "measured_power_kw": 17.9}


def checked(pump, user, name="throttled", measured_on="2025-03-01", **changes):
    audit = start_audit(pump, user)
    values = case("pump", name)["audit"] | {"measured_on": measured_on} | changes
    audit.entries = entries_for(AUDIT_LAYOUT, values)
    return issue_quickly(audit, user)


def draft_study(audit, user, name="throttled", **changes):
    study = PUMP_STUDY.start(audit, user)
    alone = {"runs_with_others": False} if study.has_sisters else {}
    values = case("pump", name, **{"costs": COSTS, **alone, **changes})
    study.entries = entries_for(SHARED_MAIN_LAYOUT, values)
    study.save()
    return study


def studied(pump, user, name="throttled", **changes):
    return issue_quickly(
        draft_study(checked(pump, user, name), user, name, **changes), user, PUMP_STUDY
    )


def measure_of(study, key):
    return Measure.objects.get(source_id=study.pk, source_key=key)


def plan_of(utility):
    return Plan([utility])


def totals_of(utility):
    """In kWh a year, by group."""
    plan = plan_of(utility)
    found = {
        group: round(sum(sums.saving_kwh_a for sums in sums_of(plan.group(group))))
        for group in GROUPS
    }
    return {group: kwh for group, kwh in found.items() if kwh}


def line_of(measure):
    return plan_around(measure).line(measure)


def group_of(pump):
    account = Account([pump.station.utility])
    return account.pumps.annotate(group=account.group).get(pk=pump.pk).group


def seen_on(client, measure):
    return client.get(measure.get_absolute_url()).context["seen"]


def decide(client, measure, state="", **more):
    """Open the measure's page, and press a button."""
    values = {"state": state, "seen": more.get("seen") or seen_on(client, measure), **more}
    response = client.post(reverse("plan:decide", args=[measure.pk]), values, follow=True)
    measure.refresh_from_db()
    return plain(response.text)


def carry_out(client, measure, done_on):
    decide(client, measure, "approved")
    decide(client, measure, "done", done_on=done_on)
    assert measure.state == "done"
    return measure


def edit(client, measure, **values):
    url = reverse("plan:edit", args=[measure.pk])
    shown = client.get(url).context
    response = client.post(
        url, shown["form"].entries | {"seen": shown["guard"].seen} | values, follow=True
    )
    measure.refresh_from_db()
    return plain(response.text)


def by_hand(client, plant, title, saving_kwh_a, **values):
    """Return the measure, or None if the form refuses it."""
    station = getattr(plant, "station", plant)
    values = {
        "plant": f"{type(plant).__name__.lower()}-{plant.pk}",
        "title": title,
        "saving_kwh_a": saving_kwh_a,
        "investment": 1000,
        "saving_cost_a": saving_kwh_a / 5,
    } | values
    response = client.post(reverse("plan:add", args=[station.utility_id]), values)
    return Measure.objects.latest("pk") if response.status_code == 302 else None


def verify(client, measure, values=None):
    """With no values, as the form offers it."""
    response = client.post(reverse("plan:verify", args=[measure.pk]), values or {}, follow=True)
    measure.refresh_from_db()
    return plain(response.text)


def corrected(tool, record, user, **entries):
    """Of a withdrawn report, this is its copy."""
    record = tool.records().get(pk=record.pk)
    draft = revise(tool, record, user)
    alone = {"runs_with_others": "no"} if getattr(draft, "has_sisters", False) else {}
    draft.entries = alone | draft.entries | entries
    draft.save()
    if tool.name in TOOLS:
        _give_results(draft, record)
    return issue_quickly(draft, user, tool)


def filed_again(study, station, user, **values):
    """A station study with the same files and results, without waiting for its calculation."""
    tool = TOOLS[study.kind]
    place = {"station": station, "utility": station.utility, "pumps": None}
    draft = copy_as_draft(tool, study, user, **place | values)
    _give_results(draft, study)
    return issue_quickly(draft, user, tool)


def _give_results(draft, calculated):
    stamp = fingerprint(TOOLS[draft.kind], draft, TableVersion.active())
    results = Run.objects.get(study=calculated).results
    Run.objects.create(study=draft, fingerprint=stamp, state=Run.State.DONE, results=results)


NIGHT_TARIFF = {"windows": [{"from_h": 22, "to_h": 6, "price_per_kwh": 0.1}]}


def network_with_a_saving(station, user):
    model = (CASES / "network" / "small" / "village.inp").read_bytes()
    return finished_study(
        "network",
        station,
        user,
        {"model": model},
        task="control",
        price_per_kwh=0.2,
        tariff=NIGHT_TARIFF,
        investment=500,
    )


def rising_main(station, user, surveyed_on, *, advises=True):
    """At the case's own volume, a slower pump would run too long."""
    volume = {"annual_volume_m3": 300_000} if advises else {}
    return finished_study(
        "rising-main", station, user, surveyed_on=surveyed_on, investment=500, **volume
    )
