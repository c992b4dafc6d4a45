"""A verification's report, from its stored figures."""

import math
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.plan.lines import PlanLine
from pumpcheck.plan.wording import attention_for, remark_on
from pumpcheck.readings.core.year import DAYS_OF_A_WHOLE_YEAR
from pumpcheck.reports.charts import Axis, Chart, Point
from pumpcheck.reports.numbers import (
    MISSING,
    band,
    currency_name,
    day,
    exact,
    fixed,
    money,
    outcome,
    percent,
    rough,
    significant,
    titled,
    unit_name,
    with_unit,
)
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.report import (
    Figure,
    Grid,
    Notes,
    Report,
    Step,
    Text,
    Verdict,
    payback_figure,
)

NOTABLE_VOLUME_CHANGE = 0.05


class VerificationReport(Report):
    kind = gettext_lazy("Verification")
    scope = gettext_lazy(
        "The energy per cubic metre before and after, times the yearly volume after. The state "
        "before is the last that is known from before the measure. Whatever else changed in "
        "between shows here too."
    )
    has_revisions = False
    tables_first = True

    def __init__(self, line: PlanLine) -> None:
        self.line, self.measure = line, line.measure
        verified = self.measure.verified
        assert verified is not None
        self.found, self.achieved = verified, verified.achieved

    def subject(self) -> str:
        return str(self.measure)

    def client(self) -> str:
        return self.measure.utility.name

    def facts(self) -> Sequence[Figure]:
        return [
            Figure(_("Measured on"), day(self.found.after_on)),
            Figure(_("Verified by"), f"{self.found.author}, {day(self.found.made_on)}"),
        ]

    def verdict(self) -> Verdict:
        text = _("A cubic metre now takes {after} kWh in place of {before}.").format(
            after=significant(self.found.after.kwh_m3),
            before=significant(self.achieved.before_kwh_m3),
        )
        if not self.achieved.is_certain:
            doubt = _("That difference is within the uncertainty of the measurements.")
            return Verdict("warn", _("A saving is not proven"), f"{text} {doubt}")
        if self.achieved.saving_kwh_a < 0:
            return Verdict("bad", _("It takes more energy than before"), text)
        if self._falls_short:
            return Verdict("warn", _("It saves less than promised"), text)
        return Verdict("good", _("The promised saving is achieved"), text)

    @property
    def _volume_ratio(self) -> float:
        before, after = self.found.before.volume_m3_a, self.found.after.volume_m3_a
        return after / before if before and after else 1

    @property
    def _falls_short(self) -> bool:
        """At the volume after, and by more than both bands allow."""
        promised = self.found.promised_kwh_a
        own_band = promised - (self.found.promised_band_kwh_a or (promised,))[0]
        allowed = math.hypot(self._volume_ratio * own_band, self.achieved.uncertainty_kwh_a)
        return self.achieved.saving_kwh_a < self._volume_ratio * promised - allowed

    def figures(self) -> Sequence[Figure]:
        found, kwh_a, currency = self.found, unit_name("kWh/a"), self.measure.currency
        promised_band = (
            band(*map(rough, found.promised_band_kwh_a)) if found.promised_band_kwh_a else ""
        )
        figures = [
            Figure(
                _("Achieved"),
                rough(self.achieved.saving_kwh_a),
                kwh_a,
                band(*map(rough, self._band)),
            ),
            Figure(_("Promised"), rough(found.promised_kwh_a), kwh_a, promised_band),
        ]
        if found.saving_cost_a is not None:
            figures.append(
                Figure(_("Saving a year"), rough(found.saving_cost_a), currency_name(currency))
            )
        if self.measure.own_cost and (found.saving_cost_a or 0) > 0:
            years = self.measure.own_cost / (found.saving_cost_a or 1)
            note = _("on {amount}").format(amount=money(self.measure.own_cost, currency))
            figures.append(payback_figure(years, note))
        return figures

    @property
    def _band(self) -> tuple[float, float]:
        saving, spread = self.achieved.saving_kwh_a, self.achieved.uncertainty_kwh_a
        return saving - spread, saving + spread

    def next_step(self) -> Text:
        if not self.achieved.is_certain:
            return _(
                "Measure again with a power meter, or compare meter readings over a longer time."
            )
        if self._falls_short or self.achieved.saving_kwh_a < 0:
            return _(
                "Check that the measure was carried out as proposed: throttle, speed, impeller "
                "and hours."
            )
        return _("Send this report to any funder. Check the pump again when it is due.")

    def warnings(self) -> Sequence[Text]:
        return attention_for(self.line)

    def findings(self) -> Sequence[Notes]:
        remarks = list(self._remarks())
        return [Notes(_("To bear in mind"), remarks)] if remarks else []

    def _remarks(self) -> Iterator[str]:
        found = self.found
        if self.line.is_achieved and (in_the_plan := remark_on(self.line)):
            yield in_the_plan
        if abs(self._volume_ratio - 1) > NOTABLE_VOLUME_CHANGE:
            yield _(
                "The promise was for {before} m³ a year. At today’s {after} m³ it comes to "
                "{energy} kWh."
            ).format(
                before=rough(found.before.volume_m3_a),
                after=rough(found.after.volume_m3_a),
                energy=rough(self._volume_ratio * found.promised_kwh_a),
            )
        if found.lift_change_m:
            yield _(
                "The lift has changed by {metres} m by itself, so the figure before is corrected "
                "from {before} kWh/m³."
            ).format(metres=exact(found.lift_change_m), before=significant(found.before.kwh_m3))
        days = found.metered_after.days if found.metered_after else None
        if found.readings and not found.readings.yearly_volume_m3:
            days = (found.readings.second_on - found.readings.first_on).days
        if days and days < DAYS_OF_A_WHOLE_YEAR:
            yield _("The meters cover {days} days after the measure.").format(days=days)
        if found.before_on is None:
            yield _("The figure before was typed in, and is assumed to be good to {share}.").format(
                share=percent(found.before.uncertainty)
            )
        if self.measure.shifts_hours:
            yield _(
                "This measure also moves pumping to cheaper hours. That shows on the bill, and "
                "not in kWh/m³."
            )

    def lead_chart(self) -> Chart:
        found = self.found
        ends = [0, *self._band, *(found.promised_band_kwh_a or (found.promised_kwh_a,))]
        margin = 0.1 * (max(ends) - min(ends) or 1)
        return Chart(
            title=_("Promised against achieved"),
            caption=_("The error bars show the uncertainty."),
            x=Axis(
                titled(_("Saving"), "kWh/a"),
                span=(min(ends) - (margin if min(ends) else 0), max(ends) + margin),
            ),
            y=Axis(span=(-0.5, 1.8), hidden=True),
            points=[
                Point(
                    _("Promised"), found.promised_kwh_a, 1, "grey", x_band=found.promised_band_kwh_a
                ),
                Point(_("Achieved"), self.achieved.saving_kwh_a, 0, "water", x_band=self._band),
            ],
            height_px=190,
        )

    def details(self) -> Sequence[Grid]:
        found, states = self.found, (self.found.before, self.found.after)
        source = (
            _("Coarse check") + f" {found.audit_reference}"
            if found.audit_reference
            else _("Meter readings")
        )
        rows = [
            [_("Date"), day(found.before_on), day(found.after_on)],
            [
                _("Energy per m³"),
                *(with_unit(significant(state.kwh_m3, 4), "kWh") for state in states),
            ],
            [_("Uncertainty"), *(percent(state.uncertainty, 1) for state in states)],
            [
                _("The year’s water"),
                *(with_unit(rough(state.volume_m3_a), "m³") for state in states),
            ],
            [
                _("Needed head"),
                *(with_unit(significant(state.needed_head_m), "m") for state in states),
            ],
            [_("Source"), self._source_before, source],
        ]
        grids = [Grid(_("Before and after"), rows, ["", _("Before"), _("After")])]
        if periods := list(filter(None, (found.metered_before, found.metered_after))):
            rows = [
                [
                    f"{day(each.since)} – {day(each.until)}",
                    fixed(each.energy_kwh),
                    fixed(each.volume_m3),
                ]
                for each in periods
            ]
            header = [_("Period"), titled(_("Energy"), "kWh"), titled(_("Volume"), "m³")]
            grids.append(Grid(_("Meter readings"), rows, header))
        if readings := found.readings:
            rows = [
                [
                    day(readings.first_on),
                    exact(readings.first_kwh, 12),
                    exact(readings.first_m3, 12),
                ],
                [
                    day(readings.second_on),
                    exact(readings.second_kwh, 12),
                    exact(readings.second_m3, 12),
                ],
            ]
            grids.append(
                Grid(
                    _("Two meter readings"),
                    rows,
                    [_("Date"), titled(_("Energy"), "kWh"), titled(_("Volume"), "m³")],
                )
            )
        return grids

    @property
    def _source_before(self) -> str:
        if self.found.metered_before:
            return _("Meter readings")
        if check := self.measure.compared_audit_id:
            return f"{_('Coarse check')} {check.hex[:8].upper()}"
        return _("An earlier report") if self.found.before_on else MISSING

    def steps(self) -> Sequence[Step]:
        before, after, result = self.found.before, self.found.after, self.achieved
        steps = [
            Step(
                _("Saving"),
                "ΔW = (e_1 − e_2) · V_2",
                f"({n(result.before_kwh_m3)} − {n(after.kwh_m3)}) · {n(after.volume_m3_a)}",
                outcome(result.saving_kwh_a, "kWh/a"),
            ),
            Step(
                _("Uncertainty"),
                "V_2 · √((e_1 · u_1)² + (e_2 · u_2)²)",
                f"u = {n(before.uncertainty, 3)}; {n(after.uncertainty, 3)}",
                outcome(result.uncertainty_kwh_a, "kWh/a"),
            ),
        ]
        if change_m := self.found.lift_change_m:
            numbers = f"{n(before.kwh_m3)} · (1 + {n(change_m)} / {n(before.needed_head_m)})"
            steps.insert(
                0,
                Step(
                    _("Before"),
                    "e_1 = e · (1 + ΔH / H)",
                    numbers,
                    outcome(result.before_kwh_m3, "kWh/m³"),
                ),
            )
        return steps
