"""The reservoir study's inputs, and the steps by which an engineer can check it."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.fields import values_of
from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.intake.echo import input_grids
from pumpcheck.intake.layout import FormTable, Section
from pumpcheck.plants.curves import curve_table
from pumpcheck.reports.numbers import MISSING, labelled, operand, outcome, percent
from pumpcheck.reports.report import Grid, Step, Text
from pumpcheck.tools.coarse_check import form as audit_form
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import ReservoirResult
from pumpcheck.tools.reservoir.form import layout_of


def inputs(given: ReservoirInput) -> list[Grid]:
    layout = layout_of(tuple((str(at), pump.name) for at, pump in enumerate(given.pumps)))
    values = values_of(given)
    if (share := given.today.cheap_share_pct) is not None and given.tariff:
        values["tariff"] = replace(given.tariff, cheap_share_pct=share)
    values["price_per_kwh"] = (given.tariff and given.tariff.price_per_kwh) or given.price_per_kwh
    grids = []
    for section in layout.sections:
        own = input_grids(replace(layout, sections=[section]), values)
        if section.key == "together" and given.together:
            own = [
                replace(grid, title=labelled(grid.title, " + ".join(given.together.pumps)))
                for grid in own
            ]
        elif section.key.startswith("pump-"):
            at = int(section.key.removeprefix("pump-"))
            curves = Section("curves", "", [], tables=list(_curve_tables(given, at)))
            own += input_grids(replace(layout, sections=[curves]), values)
            own = [
                replace(grid, title=labelled(section.title, grid.title)) if grid.header else grid
                for grid in own
            ]
        grids += own
    return grids


def _curve_tables(given: ReservoirInput, at: int) -> Iterator[FormTable]:
    """They come from the register, the check or a file, so the form does not ask for them."""
    yield curve_table(f"pumps.{at}.curve", "")
    for path in ("test_points", "audit.test_points"):
        yield replace(audit_form.TEST_POINTS, name=f"pumps.{at}.{path}")
    for number, offer in enumerate(given.pumps[at].offers):
        table = curve_table(f"pumps.{at}.offers.{number}.curve", "")
        yield replace(table, title=offer.name or _("Offer {number}").format(number=number + 1))


def checks_side_by_side(given: ReservoirInput) -> Grid:
    by_label: dict[Text, list[Text]] = {}
    for at, pump in enumerate(given.pumps):
        for grid in input_grids(audit_form.LAYOUT, audit_form.as_in_the_form(pump.audit)):
            for label, value in () if grid.header else grid.rows:
                by_label.setdefault(label, [MISSING] * len(given.pumps))[at] = value
    rows = [[label, *values] for label, values in by_label.items()]
    return Grid(_("The coarse checks"), rows, ["", *(pump.name for pump in given.pumps)])


def steps(given: ReservoirInput, result: ReservoirResult) -> Iterator[Step]:
    pumps, currency = result.pumps, given.currency
    yield Step(
        _("The year’s water"),
        "V = Σ Q · t",
        " + ".join(
            f"{operand(M3_H_PER_L_S * p.check.flow_l_s)} · {operand(p.hours_today)}" for p in pumps
        ),
        outcome(result.volume_m3_a, "m³/a"),
    )
    if not given.today.energy_kwh_a:
        yield Step(
            _("Energy today"),
            "W = Σ P · t",
            " + ".join(f"{operand(pump.power_kw)} · {operand(pump.hours_today)}" for pump in pumps),
            outcome(result.today_energy_kwh_a, "kWh/a"),
        )
    if main := result.main:
        yield Step(
            _("The main"),
            "H = H_stat + k · Q²",
            f"{operand(main.static_head_m)} + {operand(main.resistance)} · Q²",
            "m; l/s",
        )
    if result.operation and result.today_cost_a is not None:
        yield Step(
            _("Today’s bill less the bill with the rule"),
            "C_0 − C",
            f"{operand(result.today_cost_a)} − {operand(result.cost_a)}",
            outcome(result.today_cost_a - result.operation.cost_a, "¤/a", currency),
        )
    elif not result.operation:
        yield Step(
            _("Energy to save"),
            "ΔW = Σ P · (t − t′)",
            " + ".join(
                f"{operand(p.power_kw)} · ({operand(p.hours_today)} − {operand(p.hours_proposed)})"
                for p in pumps
            ),
            outcome(result.saving_kwh_a, "kWh/a"),
        )
    yield Step(
        _("Uncertainty"),
        "√Σ (e · ΔV · u)²"
        + (" + (W · u)²" if result.operation and given.today.energy_kwh_a else ""),
        "u = " + "; ".join(percent(pump.uncertainty, 1) for pump in pumps),
        outcome(result.uncertainty_kwh_a, "kWh/a"),
    )
