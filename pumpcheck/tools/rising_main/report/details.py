"""The report's tables."""

from django.utils.translation import gettext as _

from pumpcheck.core.units import MM_PER_M
from pumpcheck.reports.numbers import (
    MISSING,
    column_title,
    day,
    exact,
    fixed,
    percent,
    rough,
    significant,
    titled,
)
from pumpcheck.reports.report import Grid
from pumpcheck.tools.rising_main.core.frequency import FrequencyDuty
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.core.sediment import OperatingPoint
from pumpcheck.tools.rising_main.report.wording import SHORT_CAUSES, VARIANTS, millimetres


def grids(result: RisingMainResult) -> list[Grid]:
    tables = (duties(result), variants(result), surveys(result), classes(result))
    return [grid for grid in tables if grid.rows]


def duties(result: RisingMainResult) -> Grid:
    way, today = result.recommendation, result.today and result.today.duty
    named = {
        _("Today"): today,
        _("Rated speed"): None if result.rated == today else result.rated,
        _("Recommended"): way and way.duty,
        _("Flushing run"): way and way.flush,
    }
    rows = [
        [name, *duty_cells(duty), fixed(duty.velocity_m_s, 2)]
        for name, duty in named.items()
        if duty
    ]
    header = [
        "",
        column_title(_("Frequency"), "Hz"),
        column_title(_("Flow"), "m³/h"),
        column_title(_("Head"), "m"),
        column_title(_("Power"), "kW"),
        column_title(_("Energy"), "kWh/m³"),
        column_title(_("Wall shear"), "N/m²"),
        column_title(_("Velocity"), "m/s"),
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
    if way and today and (way.run_up_share or way.flush):
        caption += " " + _("With run-ups and flushing, the advice needs {energy} kWh/m³.").format(
            energy=significant(way.specific_energy_kwh_m3)
        )
    return Grid(_("Ways to run"), rows, header, caption)


def duty_cells(duty: FrequencyDuty) -> list[str]:
    amounts = (duty.flow_m3_h, duty.head_m, duty.power_kw, duty.specific_energy_kwh_m3)
    return [fixed(duty.frequency_hz, 1), *map(significant, amounts), significant(duty.shear_pa, 2)]


def variants(result: RisingMainResult) -> Grid:
    simulated = result.transport.variants if result.transport else {}
    rows = [
        [
            str(VARIANTS[key]),
            {True: _("Grows"), False: _("Levels off"), None: _("Unknown")}[variant.grows],
            MISSING if variant.grows is None else rough(variant.growth_kg_d),
            *map(rough, (variant.entered_kg, variant.left_kg, variant.stored_change_kg)),
        ]
        for key, variant in simulated.items()
    ]
    header = ["", _("The deposit"), _("Growth, kg a day"), _("In, kg"), _("Out, kg"), _("Kept, kg")]
    caption = _(
        "A deposit grows if a part of it is never swept away. In, out and kept are the mass "
        "balance of the whole simulation."
    )
    return Grid(_("Does the deposit grow?"), rows, header, caption)


def surveys(result: RisingMainResult) -> Grid:
    rows = [
        [
            day(survey.date),
            exact(len(survey.points)),
            str(SHORT_CAUSES[survey.doubt])
            if survey.doubt
            else millimetres(survey.sediment_height_m),
            MISSING
            if survey.doubt
            else f"{millimetres(survey.low_m)}–{millimetres(survey.high_m)}",
            fixed(survey.static_head_m, 2),
        ]
        for survey in result.surveys
    ]
    header = [
        _("Date"),
        _("Points"),
        titled(_("Sediment"), "mm"),
        titled(_("Uncertainty"), "mm"),
        titled(_("Static head"), "m"),
    ]
    caption = _(
        "The true height lies within the uncertainty at a confidence of 95 %, if pipe and "
        "instruments are as stated."
    )
    return Grid(_("Surveys"), rows, header, caption)


def points(result: RisingMainResult) -> Grid:
    """Those of every survey: typed, uploaded or taken from earlier studies."""
    measured = [point for survey in result.surveys for point in survey.points]
    rows = [
        [
            day(point.date),
            exact(point.frequency_hz),
            exact(point.power_kw),
            exact(point.flow_m3_h, 5),
            exact(point.head_m, 5),
            flow_origin(point),
        ]
        for point in measured
    ]
    header = [
        _("Date"),
        titled(_("Frequency"), "Hz"),
        titled(_("Power"), "kW"),
        titled(_("Flow"), "m³/h"),
        titled(_("Head"), "m"),
        _("Flow from"),
    ]
    return Grid(_("Operating points"), rows, header, calibration(result, measured))


def flow_origin(point: OperatingPoint) -> str:
    if point.refusal:
        return str(SHORT_CAUSES[point.refusal])
    return _("Power") if point.is_flow_from_power else _("Meter")


def calibration(result: RisingMainResult, measured: list[OperatingPoint]) -> str:
    if not (result.flow_factor and any(point.is_flow_from_power for point in measured)):
        return ""
    return _("Flows from power are multiplied by {factor}.").format(
        factor=fixed(result.flow_factor, 3)
    )


def classes(result: RisingMainResult) -> Grid:
    rows = [
        [
            percent(particles.share, 1),
            significant(particles.velocity_m_s * MM_PER_M),
            significant(particles.settling_rate_per_s),
        ]
        for particles in (result.settling_fit.classes if result.settling_fit else ())
    ]
    return Grid(
        _("Classes of particles"),
        rows,
        [_("Share"), _("Sinks at, mm/s"), titled(_("Settling rate"), "1/s")],
    )
