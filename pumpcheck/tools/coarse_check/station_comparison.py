"""A station's pumps side by side, and what running the best one first would save."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.plants.models import Station
from pumpcheck.reports.charts import Axis, Bar, Chart
from pumpcheck.reports.numbers import (
    band,
    column_title,
    day,
    exact,
    fixed,
    operand,
    outcome,
    percent,
    rough,
    significant,
    unit_name,
    with_unit,
)
from pumpcheck.reports.report import Figure, Grid, Notes, Report, Step, Text, Verdict
from pumpcheck.tools.coarse_check.core.comparison import SAME_DUTY_HEAD_RATIO
from pumpcheck.tools.coarse_check.core.order import (
    STANDBY_HOURS,
    MeasuredPump,
    Order,
    best_orders,
    measured_pump,
)
from pumpcheck.tools.coarse_check.models import PumpStatus
from pumpcheck.tools.coarse_check.status import as_counted

# Longer hours are worth a word from this much more than today.
NOTABLY_LONGER = 1.05


class StationComparison(Report):
    kind = gettext_lazy("Station report")
    scope = gettext_lazy(
        "Each pump in service counts with its latest issued coarse check, measured on its own. "
        "Running in parallel is not covered. The saving overlaps with that of renewing a pump, so "
        "do not add the two."
    )
    has_revisions = False

    def __init__(self, station: Station) -> None:
        self.station = station
        self.pumps: list[MeasuredPump] = []
        self.left_out: list[str] = []
        self.statuses: dict[str, PumpStatus] = {}
        for pump in station.pumps.filter(retired_on=None).select_related("status__audit"):
            status = getattr(pump, "status", None)
            measured = status and measured_pump(pump.name, *as_counted(status.audit))
            if status and measured:
                self.pumps.append(measured)
                self.statuses[pump.name] = status
            else:
                self.left_out.append(pump.name)
        self.orders = best_orders(self.pumps)
        self.certain = [order for order in self.orders if order.is_certain]

    def subject(self) -> str:
        return self.station.name

    def client(self) -> str:
        return self.station.utility.name

    def verdict(self) -> Verdict:
        if self.certain:
            first = ", ".join(order.pumps[0].name for order in self.certain)
            text = _("That costs nothing: it is a setting of the control.")
            return Verdict("warn", _("Run {pump} first").format(pump=first), text)
        if not any(len(order.pumps) > 1 for order in self.orders):
            text = _("It takes two checked pumps that work against about the same head.")
            return Verdict("bad", _("These pumps cannot be compared"), text)
        text = _("Another order would save less than the measurements can tell.")
        return Verdict("good", _("Keep the order as it is"), text)

    def figures(self) -> Sequence[Figure]:
        if not self.certain:
            return []
        saving_kwh = sum(order.saving_kwh_a for order in self.certain)
        spread_kwh = sum(order.uncertainty_kwh_a for order in self.certain)
        newest = max(self.statuses.values(), key=lambda status: status.measured_on)
        price = (newest.cost_a or 0) / (newest.energy_kwh_a or 1)

        def figure(label: str, per_kwh: float, unit: str) -> Figure:
            low, high = (rough(per_kwh * (saving_kwh + sign * spread_kwh)) for sign in (-1, 1))
            return Figure(
                label,
                rough(per_kwh * saving_kwh),
                unit_name(unit, newest.currency),
                band(low, high),
            )

        return [figure(_("Possible saving"), price, "¤/a"), figure(_("Energy to save"), 1, "kWh/a")]

    def next_step(self) -> Text:
        if not self.certain:
            return _("Compare again after the next coarse check.")
        text = _(
            "Have the control start the pumps in this order, and end their taking turns: {order}."
        )
        orders = (" → ".join(pump.name for pump in order.pumps) for order in self.certain)
        standby = _("Let each of the others still run an hour a week.")
        return f"{text.format(order='; '.join(orders))} {standby}"

    def warnings(self) -> Sequence[Text]:
        found = []
        if self.left_out:
            text = _("Left out, for want of a plausible coarse check: {pumps}.")
            found.append(text.format(pumps=", ".join(self.left_out)))
        if warned := [name for name, status in self.statuses.items() if status.has_warnings]:
            text = _("Read the warnings in the reports on {pumps} before you act.")
            found.append(text.format(pumps=", ".join(warned)))
        return found

    def findings(self) -> Sequence[Notes]:
        given_up = [text for order in self.certain for text in _given_up(order)]
        assumed = _(
            "Pumps whose heads lie within {share} of each other serve the same zone, and can "
            "stand in "
            "for each other. Check that for this station."
        ).format(share=percent(SAME_DUTY_HEAD_RATIO - 1))
        notes = [Notes(_("What is given up"), given_up)] if given_up else []
        return [*notes, Notes(_("Assumed"), [assumed])]

    def lead_chart(self) -> Chart | None:
        firsts = [order.pumps[0] for order in self.certain]
        heads_differ = len(self.orders) > 1
        bars = [
            Bar(
                _with_head(pump) if heads_differ else pump.name,
                0,
                pump.kwh_m3,
                f"{significant(pump.kwh_m3)} ± {percent(pump.uncertainty)}",
                "good" if pump in firsts else "water",
            )
            for order in self.orders
            for pump in order.pumps
        ]
        if not bars:
            return None
        caption = (
            _("A higher head takes more energy, so compare only pumps of about the same head.")
            if heads_differ
            else _("The shorter the bar, the less the same water costs.")
        )
        return Chart(
            title=_("Energy per cubic metre"),
            caption=caption,
            x=Axis("kWh/m³"),
            bars=bars,
            height_px=80 + 30 * len(bars),
        )

    def details(self) -> Sequence[Grid]:
        header = [
            _("Pump"),
            _("Measured on"),
            column_title(_("Flow"), "l/s"),
            column_title(_("Needed head"), "m"),
            _("E-factor"),
            column_title(_("Energy"), "kWh/m³"),
            _("Hours today"),
            _("Hours proposed"),
        ]
        rows = [
            [
                pump.name,
                day(self.statuses[pump.name].measured_on),
                significant(pump.flow_m3_h / M3_H_PER_L_S),
                significant(pump.needed_head_m),
                fixed(self.statuses[pump.name].e_factor, 2),
                significant(pump.kwh_m3),
                fixed(pump.hours),
                fixed(hours if order.is_certain else pump.hours),
            ]
            for order in self.orders
            for pump, hours in zip(order.pumps, order.hours, strict=True)
        ]
        caption = _(
            "The needed head is the measured one less a throttle’s loss. Hours are for a year."
        )
        return [Grid(_("The pumps"), rows, header, caption)] if rows else []

    def steps(self) -> Sequence[Step]:
        return [step for order in self.orders if len(order.pumps) > 1 for step in _working(order)]


def _with_head(pump: MeasuredPump) -> str:
    return f"{pump.name} ({with_unit(significant(pump.needed_head_m), 'm')})"


def _given_up(order: Order) -> Iterator[str]:
    yield _("{pump} runs {hours} hours a year in place of {today}, and so wears sooner.").format(
        pump=order.pumps[0].name, hours=rough(order.hours[0]), today=rough(order.pumps[0].hours)
    )
    today, proposed = sum(pump.hours for pump in order.pumps), sum(order.hours)
    if proposed > NOTABLY_LONGER * today:
        yield _(
            "The station pumps {hours} hours a year in place of {today}. Check that peak demand is "
            "met, and that the night tariff still covers the pumping."
        ).format(hours=rough(proposed), today=rough(today))


def _working(order: Order) -> list[Step]:
    pairs = list(zip(order.pumps, order.hours, strict=True))
    volume_m3 = sum(pump.flow_m3_h * pump.hours for pump in order.pumps)
    return [
        Step(
            _("The year’s water"),
            "V = Σ Q · t",
            " + ".join(f"{operand(pump.flow_m3_h)} · {exact(pump.hours)}" for pump in order.pumps),
            outcome(volume_m3, "m³/a"),
        ),
        Step(
            _("Saving"),
            f"ΔE = Σ P · (t − t′), t′ ≥ {exact(STANDBY_HOURS)} h",
            " + ".join(
                f"{operand(pump.power_kw)} · ({exact(pump.hours)} − {operand(hours)})"
                for pump, hours in pairs
            ),
            outcome(order.saving_kwh_a, "kWh/a"),
        ),
        Step(
            _("Uncertainty"),
            "√Σ (P · (t − t′) · u)²",
            "u = " + "; ".join(percent(pump.uncertainty, 1) for pump in order.pumps),
            outcome(order.uncertainty_kwh_a, "kWh/a"),
        ),
    ]
