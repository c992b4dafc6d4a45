"""The report's tables."""

from django.utils.translation import gettext as _

from pumpcheck.core.rising_main.result import RisingMainResult
from pumpcheck.core.units import MM_PER_M
from pumpcheck.reports.numbers import (
    MISSING,
    day,
    exact,
    fixed,
    percent,
    rough,
    significant,
    titled,
)
from pumpcheck.reports.report import Grid
from pumpcheck.studies.rising_main.wording import SHORT_CAUSES, VARIANTS, millimetres


def grids(result: RisingMainResult) -> list[Grid]:
    tables = (
        _duties(result),
        _variants(result),
        _surveys(result),
        _points(result),
        _classes(result),
    )
    return [grid for grid in tables if grid.rows]


def _duties(result: RisingMainResult) -> Grid:
    way = result.recommendation
    duties = {
        _("Rated speed"): result.rated,
        _("Recommended"): way and way.duty,
        _("Flushing run"): way and way.flush,
    }
    rows = [
        [
            name,
            fixed(each.frequency_hz, 1),
            significant(each.flow_m3_h),
            significant(each.head_m),
            significant(each.power_kw),
            significant(each.specific_energy_kwh_m3),
            significant(each.shear_pa, 2),
        ]
        for name, each in duties.items()
        if each
    ]
    caption = _("The check valve opens at {hertz} Hz.").format(
        hertz=fixed(result.opening_frequency_hz, 1)
    )
    if result.critical_frequency_hz:
        caption += " " + _("Erosion starts at {hertz} Hz.").format(
            hertz=fixed(result.critical_frequency_hz, 1)
        )
    if result.best_frequency_hz:
        caption += " " + _("The energy is least at {hertz} Hz.").format(
            hertz=fixed(result.best_frequency_hz, 1)
        )
    return Grid(_("Ways to run"), rows, ["", "Hz", "m³/h", "m", "kW", "kWh/m³", "N/m²"], caption)


def _variants(result: RisingMainResult) -> Grid:
    variants = result.transport.variants if result.transport else {}
    rows = [
        [
            str(VARIANTS[key]),
            _("Grows") if each.grows else _("Levels off"),
            *map(rough, (each.growth_kg_d, each.entered_kg, each.left_kg, each.stored_change_kg)),
        ]
        for key, each in variants.items()
    ]
    header = ["", _("The deposit"), _("Growth, kg a day"), _("In, kg"), _("Out, kg"), _("Kept, kg")]
    caption = _(
        "A deposit grows if a part of it is never swept away. In, out and kept are the mass "
        "balance of the whole simulation."
    )
    return Grid(_("Does the deposit grow?"), rows, header, caption)


def _surveys(result: RisingMainResult) -> Grid:
    rows = [
        [
            day(each.date),
            exact(len(each.points)),
            str(SHORT_CAUSES[each.doubt]) if each.doubt else millimetres(each.sediment_height_m),
            MISSING if each.doubt else f"{millimetres(each.low_m)}–{millimetres(each.high_m)}",
            fixed(each.static_head_m, 2),
        ]
        for each in result.surveys
    ]
    header = [
        _("Date"),
        _("Points"),
        titled(_("Sediment"), "mm"),
        titled(_("Uncertainty"), "mm"),
        titled(_("Static head"), "m"),
    ]
    caption = _(
        "The uncertainty holds the true height 19 times in 20, if pipe and instruments are as "
        "stated."
    )
    return Grid(_("Surveys"), rows, header, caption)


def _points(result: RisingMainResult) -> Grid:
    points = [each for survey in result.surveys[-1:] for each in survey.points]
    rows = [
        [
            str(number),
            exact(each.frequency_hz),
            significant(each.flow_m3_h, 4),
            fixed(each.head_m, 2),
            str(SHORT_CAUSES[each.refusal])
            if each.refusal
            else _("Power")
            if each.is_flow_from_power
            else _("Meter"),
        ]
        for number, each in enumerate(points, start=1)
    ]
    caption = ""
    if result.flow_factor and any(each.is_flow_from_power for each in points):
        caption = _("Flows from power are multiplied by {factor}.").format(
            factor=fixed(result.flow_factor, 3)
        )
    return Grid(
        _("The latest survey’s points"), rows, ["", "Hz", "m³/h", "m", _("Flow from")], caption
    )


def _classes(result: RisingMainResult) -> Grid:
    rows = [
        [
            percent(each.share, 1),
            significant(each.velocity_m_s * MM_PER_M),
            significant(each.settling_rate_per_s),
        ]
        for each in (result.settling_fit.classes if result.settling_fit else ())
    ]
    return Grid(
        _("Classes of particles"),
        rows,
        [_("Share"), _("Sinks at, mm/s"), titled(_("Settling rate"), "1/s")],
    )
