"""Pump studies and measures for tests."""

from pumpcheck.intake.entries import entries_for
from pumpcheck.plan.models import Measure
from pumpcheck.tools.coarse_check.form import LAYOUT as AUDIT_LAYOUT
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.pump_study.form import LAYOUT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from tests.support import case, issue_quickly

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
    study.entries = entries_for(LAYOUT, case("pump", name, **{"costs": COSTS, **changes}))
    study.save()
    return study


def studied(pump, user, name="throttled", **changes):
    return issue_quickly(
        draft_study(checked(pump, user, name), user, name, **changes), user, PUMP_STUDY
    )


def measure_of(study, key):
    return Measure.objects.get(source_id=study.pk, source_key=key)
