"""When to run each pump in a zone with tanks, and what that saves."""

from collections.abc import Callable, Sequence
from itertools import groupby

from django.utils.translation import gettext as _

from pumpcheck.core.units import PERCENT
from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import (
    MISSING,
    exact,
    fixed,
    outcome,
    percent,
    rough,
    significant,
    titled,
)
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.report import Figure, Grid, Notes, Step, Text, Verdict
from pumpcheck.studies.report import WORTHWHILE_SHARE
from pumpcheck.tools.network.core.result import Day, Schedule
from pumpcheck.tools.network.core.zone import MOST_NAMED
from pumpcheck.tools.network.report import day_charts, schedule_notes
from pumpcheck.tools.network.report.base import NetworkReport
from pumpcheck.tools.network.report.map import pressure_map
from pumpcheck.tools.network.wording import breach_text, clock, daily_cost, listed


class ScheduleReport(NetworkReport):
    def placeholders(self) -> dict[str, str]:
        found = self._found
        values = schedule_notes.placeholders(found)
        if day := found.day:
            values["run_out"] = listed(day.run_out_pumps)
            values["run_out_kwh"] = rough(day.run_out_kwh)
            values["unpriced"] = listed(day.unpriced_pumps)
        return values

    def warnings(self) -> Sequence[Text]:
        texts = schedule_notes.WARNINGS
        return self.worded(texts, [code for code in self._found.warnings if code in texts])

    def verdict(self) -> Verdict:
        found = self._found
        if not found.feasible:
            return Verdict(
                "bad",
                _("No feasible schedule was found"),
                _("None of those tried keeps every limit. That does not prove that there is none."),
            )
        if found.saving_share is None:
            return Verdict(
                "good",
                _("A schedule keeps every limit"),
                _("Today’s controls cannot be compared with it, so no saving is given."),
            )
        if not self._is_worthwhile:
            return Verdict(
                "good",
                _("Today’s control is good"),
                _("No schedule that was found saves as much as 3 %."),
            )
        return Verdict("water", _("This day’s schedule saves money"), self._saving_text())

    def figures(self) -> Sequence[Figure]:
        found, figures = self._found, []
        if not found.feasible:
            return []
        if self._is_worthwhile:
            saving = fixed(PERCENT * (found.saving_share or 0))
            figures.append(Figure(_("Saving on this day"), saving, "%", _("no yearly figure")))
        if found.prices_from != "none":
            note = "" if self._currency else _("in the file’s price unit")
            cost = significant(found.cost_per_day, 4)
            figures.append(Figure(_("Cost a day"), cost, self._currency, note))
        return [*figures, Figure(_("Energy a day"), significant(found.energy_kwh_per_day), "kWh")]

    def findings(self) -> Sequence[Notes]:
        found = self._found
        if found.nearest:
            return [
                Notes(
                    _("Where the nearest one fails"),
                    [
                        breach_text(breach, found.nearest)
                        for breach in found.nearest.breaches[:MOST_NAMED]
                    ],
                )
            ]
        notes = schedule_notes.cautions(self._found, is_advised=self._is_advised)
        day, today = found.day, schedule_notes.yardstick(found)
        assert day is not None
        if assumed := self.price_notes(day.demand_charge / (day.peak_kw or 1)):
            notes.append(Notes(_("What was assumed"), [" ".join(assumed)]))
        kwh = (found.water_factor or 0) * day.whole_kwh
        if self._is_worthwhile and today and kwh > today.energy_kwh:
            text = _("The schedule needs more energy than today, and buys it more cheaply.")
            notes.insert(0, Notes(_("Cost and energy"), [text]))
        return notes

    def next_step(self) -> Text:
        levels = _(
            "For daily operation we recommend switching levels, which follow the demand by "
            "themselves. Run this study again to find them."
        )
        if not self._found.feasible:
            first = _(
                "Allow more starts, a shorter interval or more time, or ease the limit that fails."
            )
        elif self._is_advised:
            first = _(
                "Use the schedule for single days, as with day-ahead prices, and only with level "
                "guards."
            )
        else:
            first = _("Do not change to a timetable.")
        return f"{first} {levels}"

    def lead_chart(self) -> Chart | None:
        day = self._found.day
        return (
            day_charts.bars_over_tariff(day, _("The schedule over the tariff"), "water")
            if day
            else None
        )

    def charts(self) -> Sequence[Chart]:
        day, today = self._found.day, self._found.baseline
        if day is None:
            return []
        before = (
            day_charts.bars_over_tariff(today, _("Today’s controls over the tariff"), "grey")
            if today
            else None
        )
        lowest = pressure_map(
            self.result.network,
            day.lowest_pressures_m,
            _("Each node’s lowest of the day, under the schedule."),
        )
        return list(filter(None, (before, *day_charts.courses(day, today), lowest)))

    def details(self) -> Sequence[Grid]:
        day, today = self._found.day, self._found.baseline
        grids = []
        if day:
            grids = [
                self._comparison(day, today),
                self._runs(day),
                *schedule_notes.grids(self._found),
                self._full_tanks(day),
            ]
        if today:
            grids.append(
                Grid(
                    _("Limits that today’s controls break"),
                    [[breach_text(breach, today)] for breach in today.breaches],
                )
            )
        return [grid for grid in grids if grid.rows]

    def steps(self) -> Sequence[Step]:
        found, steps = self._found, self.hydraulic_steps()
        day, today = found.day, found.baseline
        if day:
            numbers = f"{n(day.cost - day.demand_charge)} + {n(day.demand_charge)}"
            steps.append(
                Step(_("Cost a day"), "C = Σ P · p · Δt + c · P_max", numbers, outcome(day.cost))
            )
            if found.checked_cost_per_day is not None:
                steps.append(
                    Step(
                        _("The same at the check’s step"),
                        "",
                        f"Δt = {self.given.check_step_s} s",
                        outcome(found.checked_cost_per_day),
                    )
                )
        if day and today and found.saving_share is not None:
            steps += self._saving_steps(day, today)
        return steps

    @property
    def _found(self) -> Schedule:
        assert self.result.schedule is not None
        return self.result.schedule

    @property
    def _currency(self) -> str:
        return self.given.currency if self._found.prices_from == "tariff" else ""

    @property
    def _is_worthwhile(self) -> bool:
        return (self._found.saving_share or 0) >= WORTHWHILE_SHARE

    @property
    def _is_advised(self) -> bool:
        return self._found.saving_share is None or self._is_worthwhile

    def _saving_text(self) -> str:
        found = self._found
        text = _("It costs {share} less than today’s controls, whose mean day costs {today}.")
        text = text.format(
            share=percent(found.saving_share),
            today=daily_cost(found.baseline_mean_cost_per_day, self._currency),
        )
        own, scaled = (
            daily_cost(cost, self._currency)
            for cost in (found.cost_per_day, found.compared_cost_per_day)
        )
        if own == scaled:
            return text
        scaling = _(
            "The schedule costs {own} a day. For the same water as today, that is {scaled}."
        )
        return f"{text} {scaling.format(own=own, scaled=scaled)}"

    def _saving_steps(self, day: Day, today: Day) -> Sequence[Step]:
        found, mean = self._found, schedule_notes.yardstick(self._found)
        assert mean is not None
        factor = n(found.water_factor)
        used, pumped, stored = map(n, (day.consumed_m3, day.pumped_m3, day.stored_m3))
        for_tanks = f"1 + ({n(mean.stored_m3)} − {stored}) / min({pumped}; {used} + {stored})"
        for_pumps = f"{n(mean.pumped_m3)} / {pumped}"
        for_demand = f"{n(mean.consumed_m3)} / {used}"
        return [
            Step(
                _("Volumes a day"),
                "V;  V_p;  ΔV",
                _("Used, pumped, and gained by the tanks. The index 0 is today’s mean day."),
                "",
            ),
            Step(
                _("Factor for the same water"),
                "f = max((1 + (ΔV_0 − ΔV) / min(V_p; V + ΔV)) · V_0 / V; min(V_p0 / V_p; V_0 / V))",
                f"max(({for_tanks}) · {for_demand}; min({for_pumps}; {for_demand}))",
                outcome(found.water_factor),
            ),
            Step(
                _("Saving on this day"),
                "1 − f · C / C_0",
                f"1 − {factor} · {n(day.whole_cost)} / {n(mean.cost)}",
                percent(found.saving_share, 1),
            ),
        ]

    def _comparison(self, day: Day, today: Day | None) -> Grid:
        lines: dict[str, Callable[[Day], str]] = {
            _("Cost a day"): lambda run: daily_cost(run.cost, self._currency),
            _("Cost per m³ pumped"): lambda run: significant(
                run.cost / run.pumped_m3 if run.pumped_m3 else None
            ),
            titled(_("Energy a day"), "kWh"): lambda run: significant(run.energy_kwh),
            titled(_("Peak power"), "kW"): lambda run: significant(run.peak_kw),
            titled(_("Pumped"), "m³"): lambda run: rough(run.pumped_m3),
            titled(_("Gained by the tanks"), "m³"): lambda run: rough(run.stored_m3),
            titled(_("Lowest pressure at any demand"), "m"): lambda run: fixed(
                min(run.lowest_pressure_m), 1
            ),
            _("Starts"): lambda run: exact(sum(run.starts.values())),
        }
        rows = [
            [title, shown(today) if today else MISSING, shown(day)]
            for title, shown in lines.items()
        ]
        return Grid(
            _("Today against optimised"),
            rows,
            ["", _("Today’s first day"), _("Optimised")],
            schedule_notes.reconciliation(self._found, self._currency),
        )

    def _runs(self, day: Day) -> Grid:
        rows = [
            [
                pump,
                _stretches(speeds, day.start_clock_s, self._found.interval_s),
                exact(day.starts[pump]),
                rough(day.energies_kwh[pump]),
            ]
            for pump, speeds in (self._found.schedule or {}).items()
        ]
        return Grid(
            _("When each pump runs"),
            rows,
            [_("Pump"), _("Times"), _("Starts"), "kWh"],
            numbers_from=2,
        )

    def _full_tanks(self, day: Day) -> Grid:
        rows = [
            [tank, _stretches([hour in hours for hour in range(24)], day.start_clock_s, 3600)]
            for tank, hours in day.full_hours.items()
        ]
        return Grid(_("Hours in which a tank is full"), rows, numbers_from=2)


def _stretches(speeds: Sequence[float], start_s: int, interval_s: int) -> str:
    texts = []
    for speed, run in groupby(range(len(speeds)), key=speeds.__getitem__):
        steps = list(run)
        times = "–".join(clock(start_s + step * interval_s) for step in (steps[0], steps[-1] + 1))
        if speed:
            texts.append(times if speed == 1 else f"{times} ({percent(speed)})")
    return ", ".join(texts) or MISSING
