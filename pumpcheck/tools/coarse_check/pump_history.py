"""A pump's audits over time: its wear, and what a replacement brought."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from django.utils.translation import gettext as _

from pumpcheck.reports.charts import Axis, Chart, Point, Series
from pumpcheck.reports.numbers import day, fixed, money, rough, significant, year_number
from pumpcheck.reports.report import Notes
from pumpcheck.tools.coarse_check.core.history import EnergyChange, change_between, was_replaced
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import as_counted, measured_on

NOTABLE_HEAD_CHANGE = 0.05


@dataclass(frozen=True)
class Visit:
    on: date
    inputs: AuditInput
    result: AuditResult

    @property
    def year(self) -> float:
        return year_number(self.on)


def lives_of(audits: list[Audit]) -> list[list[Visit]]:
    """Group the trusted audits, oldest first, with a new group after each replacement."""
    lives: list[list[Visit]] = []
    for audit in audits:
        inputs, result = as_counted(audit)
        if not lives or was_replaced(lives[-1][-1].inputs, inputs):
            lives.append([])
        lives[-1].append(Visit(measured_on(audit), inputs, result))
    lives = [[visit for visit in life if visit.result.is_plausible] for life in lives]
    return [life for life in lives if life]


def history_chart(lives: list[list[Visit]]) -> Chart | None:
    visits = [visit for life in lives for visit in life]
    if len(visits) < 2:
        return None
    points = [
        Point(
            fixed(visit.result.e_factor, 2),
            visit.year,
            visit.result.e_factor or 0,
            "water",
            y_band=(visit.result.e_factor_low or 0, visit.result.e_factor_high or 0),
        )
        for visit in visits
    ]
    return Chart(
        title=_("The E-factor over the years"),
        caption=_("A falling line is wear. The line breaks where the pump was replaced."),
        x=Axis(span=(visits[0].on.year - 0.3, visits[-1].on.year + 1.3), years=True),
        y=Axis(_("E-factor")),
        series=[
            Series("", [v.year for v in life], [v.result.e_factor or 0 for v in life])
            for life in lives
        ],
        points=points,
    )


def history_notes(lives: list[list[Visit]]) -> Iterator[Notes]:
    for old, new in pairwise(lives):
        before, after = old[-1], new[0]
        if change := change_between(before.result, after.result):
            sentences = _told(before, after, change)
            if (potential_kwh := before.result.saving_kwh_a) is not None:
                promise = _("The earlier report saw a potential of {energy} kWh.")
                sentences.append(promise.format(energy=rough(potential_kwh)))
            yield Notes(_("What the replacement brought"), [" ".join(sentences)])

    trusted = lives[-1] if lives else []
    if len(trusted) > 1 and (change := change_between(trusted[0].result, trusted[-1].result)):
        title = (
            _("Wear, or a changed duty") if change.saving_kwh_a < 0 else _("What has been saved")
        )
        if round(change.saving_kwh_a):
            yield Notes(title, [" ".join(_told(trusted[0], trusted[-1], change))])


def _told(before: Visit, after: Visit, change: EnergyChange) -> list[str]:
    energy_kwh = abs(change.saving_kwh_a)
    amount = money(energy_kwh * (after.result.price_per_kwh or 0), after.inputs.currency)
    went = _("A cubic metre took {before} kWh on {first}, and {after} kWh on {second}.").format(
        before=significant(before.result.specific_energy_kwh_m3),
        after=significant(after.result.specific_energy_kwh_m3),
        first=day(before.on),
        second=day(after.on),
    )
    if change.saving_kwh_a >= 0:
        effect = _("That saves {energy} kWh or {amount} a year.")
    else:
        effect = _("That costs {energy} kWh or {amount} a year more.")
    if change.is_certain:
        band = _("The measurements may be off by {energy} kWh.")
    else:
        band = _("The measurements may be off by {energy} kWh, so this is not certain.")
    sentences = [
        went,
        effect.format(energy=rough(energy_kwh), amount=amount),
        band.format(energy=rough(change.uncertainty_kwh_a)),
    ]
    if abs(after.result.head_m / before.result.head_m - 1) > NOTABLE_HEAD_CHANGE:
        heads = _(
            "The head went from {before} to {after} m. If a change in water level caused that, it "
            "says nothing about the pump."
        )
        sentences.append(
            heads.format(
                before=significant(before.result.head_m), after=significant(after.result.head_m)
            )
        )
    return sentences
