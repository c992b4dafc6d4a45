import math
from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from pumpcheck.core.units import MM_PER_M, SECONDS_PER_HOUR
from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Chart, Colour, Point, Series, Shading
from pumpcheck.reports.numbers import (
    day,
    exact,
    fixed,
    labelled,
    percent,
    significant,
    titled,
    unit_name,
    with_unit,
    year_number,
)
from pumpcheck.tools.rising_main.core.deposits import Deposits
from pumpcheck.tools.rising_main.core.frequency import FrequencyDuty
from pumpcheck.tools.rising_main.core.inputs import (
    EROSION_COMPLETE_PA,
    GRAVITY_SEWER_PA,
    RisingMainInput,
)
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.report.wording import (
    FLOW_SOURCES,
    VARIANTS,
    frequency_to_set,
    millimetres,
)

_EARLY_TO_LATE: tuple[Colour, ...] = ("sky", "water", "ink")


def frequencies(result: RisingMainResult) -> Chart | None:
    curve = result.frequency_curve
    if len(curve) < 2:
        return None
    energies = [duty.specific_energy_kwh_m3 for duty in curve]
    marked = _marked_duties(result)
    # Near the check valve's opening the energy soars, which would flatten the rest.
    highest = max(
        [2 * min(energies), 2 * energies[-1]]
        + [duty.specific_energy_kwh_m3 for _name, duty, _colour in marked]
    )
    shown = [duty for duty in curve if duty.specific_energy_kwh_m3 <= highest]
    hertz = [duty.frequency_hz for duty in shown]
    energies = [duty.specific_energy_kwh_m3 for duty in shown]
    safe_hz = min(max(result.critical_frequency_hz or hertz[-1], hertz[0]), hertz[-1])
    zones = [
        Shading(_("Silts up"), hertz[0], safe_hz, "bad"),
        Shading(_("Safe"), safe_hz, hertz[-1], "good"),
    ]
    return Chart(
        title=_("Energy over frequency"),
        x=Axis(titled(_("Frequency"), "Hz")),
        # The zones' labels stand in the room above the curve.
        y=Axis(titled(_("Energy"), "kWh/m³"), span=(0, 1.3 * max(energies))),
        series=[
            Series(_("Energy"), hertz, energies),
            *(
                Series(name, [duty.frequency_hz], [duty.specific_energy_kwh_m3], colour, "dots")
                for name, duty, colour in marked
            ),
        ],
        points=[
            Point("", duty.frequency_hz, duty.specific_energy_kwh_m3, colour)
            for _name, duty, colour in marked
        ],
        zones=labelled_if_wide(zones),
        height_px=250,
    )


def shears(result: RisingMainResult) -> Chart | None:
    curve = result.frequency_curve
    if len(curve) < 2:
        return None
    hertz, marked = [duty.frequency_hz for duty in curve], _marked_duties(result)
    limits: tuple[tuple[str, float, Colour], ...] = (
        (_("Erosion starts"), result.critical_shear_pa, "bad"),
        (_("Erosion complete"), EROSION_COMPLETE_PA, "sky"),
        (_("Rule for gravity sewers"), GRAVITY_SEWER_PA, "grey"),
    )
    return Chart(
        title=_("Wall shear over frequency"),
        x=Axis(titled(_("Frequency"), "Hz")),
        y=Axis(titled(_("Wall shear"), "N/m²"), logarithmic=True),
        series=[
            Series(_("Wall shear"), hertz, [duty.shear_pa for duty in curve]),
            *(
                Series(name, [duty.frequency_hz], [duty.shear_pa], colour, "dots")
                for name, duty, colour in marked
            ),
            *(
                Series(
                    labelled(name, exact(pa, 2)), [hertz[0], hertz[-1]], [pa, pa], colour, "dashed"
                )
                for name, pa, colour in limits
            ),
        ],
        points=[
            Point("", duty.frequency_hz, duty.shear_pa, colour) for _name, duty, colour in marked
        ],
    )


def labelled_if_wide(zones: list[Shading]) -> list[Shading]:
    width = zones[-1].end - zones[0].start
    return [
        zone if zone.end - zone.start > 0.15 * width else replace(zone, label="")
        for zone in zones
        if zone.end > zone.start
    ]


def _marked_duties(result: RisingMainResult) -> list[tuple[str, FrequencyDuty, Colour]]:
    """They are named in the legend, where no curve can cross their names."""
    marked: list[tuple[str, FrequencyDuty, Colour]] = []
    if today := result.today:
        marked.append(
            (labelled(_("Today"), f"{fixed(today.duty.frequency_hz, 1)} Hz"), today.duty, "warn")
        )
    if way := result.recommendation:
        marked.append(
            (labelled(_("Recommended"), f"{frequency_to_set(result)} Hz"), way.duty, "ink")
        )
    return marked


def cross_section(given: RisingMainInput, result: RisingMainResult) -> Chart | None:
    if result.sediment_height_m is None:
        return None
    radius = given.diameter_m * MM_PER_M / 2

    def outline(height_m: float) -> tuple[list[float], list[float]]:
        angles = np.linspace(-1, 1, 61) * math.acos(1 - 2 * height_m / given.diameter_m)
        return (radius * np.sin(angles)).tolist(), (radius - radius * np.cos(angles)).tolist()

    def chord(name: str, height_m: float | None) -> Series:
        x, y = outline(height_m or 0)
        return Series(name, [x[0], x[-1]], [y[0], y[-1]], "ink", "dashed")

    narrowed = replace(given.pipe, bed_height_m=result.sediment_height_m)
    caption = _("The bed is {height} mm high, and takes {share} of the cross-section.")
    return Chart(
        title=_("The main’s cross-section"),
        caption=caption.format(
            height=millimetres(result.sediment_height_m),
            share=percent(1 - narrowed.area_m2 / given.pipe.area_m2),
        ),
        x=Axis(hidden=True),
        y=Axis("mm", span=(-0.05 * radius, 2.05 * radius)),
        to_scale=True,
        series=[
            Series(_("Water"), *outline(given.diameter_m), "sky", "filled"),
            Series(_("Sediment"), *outline(result.sediment_height_m), "warn", "filled"),
            Series("", *outline(given.diameter_m), "ink"),
            chord(_("Uncertainty"), result.sediment_high_m),
            chord("", result.sediment_low_m),
        ],
        height_px=280,
    )


def heads(given: RisingMainInput, result: RisingMainResult) -> Chart | None:
    points = [
        (point.flow_m3_h, point.head_m)
        for survey in result.surveys[-1:]
        for point in survey.points
        if point.flow_m3_h and point.head_m
    ]
    if not points:
        return None
    survey, (measured_m3_h, measured_m) = result.surveys[-1], np.array(points).T
    flows = np.linspace(0, 1.05 * measured_m3_h.max(), 30)
    static_m = survey.static_head_m
    if static_m is None:  # the clean pipe then goes through the lowest point, to show the misfit
        slowest = measured_m3_h.argmin()
        static_m = float(
            measured_m[slowest] - given.pipe.head_loss_m(measured_m3_h[slowest] / SECONDS_PER_HOUR)
        )

    def system(name: str, height_m: float, colour: Colour) -> Series:
        losses = replace(given.pipe, bed_height_m=height_m).head_loss_m(flows / SECONDS_PER_HOUR)
        return Series(
            name,
            flows.tolist(),
            (static_m + losses).tolist(),
            colour,
            "line" if height_m else "dashed",
        )

    series = [system(_("Clean main"), 0, "grey")]
    if survey.sediment_height_m:
        series.append(system(_("With the bed"), survey.sediment_height_m, "warn"))
    series.append(Series(_("Measured"), measured_m3_h.tolist(), measured_m.tolist(), style="dots"))
    return Chart(
        title=_("The latest survey"),
        x=Axis(titled(_("Flow"), "m³/h")),
        y=Axis(titled(_("Head"), "m")),
        series=series,
        height_px=280,
    )


def trend(result: RisingMainResult) -> Chart | None:
    known = [(survey.date, survey) for survey in result.surveys if survey.date and not survey.doubt]
    if len(known) < 2:
        return None
    years = [year_number(date) for date, _survey in known]
    heights, lows, highs = (
        MM_PER_M * np.array([(s.sediment_height_m, s.low_m, s.high_m) for _date, s in known]).T
    ).tolist()
    colour: Colour = "bad" if "sediment_rising" in result.warnings else "water"
    dated = dict.fromkeys(
        (0, int(np.abs(np.array(years) - (years[0] + years[-1]) / 2).argmin()), len(known) - 1)
    )
    margin = 0.1 * (years[-1] - years[0])
    return Chart(
        title=_("The bed over time"),
        caption=_(
            "Air, a wrong roughness and a worn impeller all read as sediment, so the trend says "
            "more than any one height."
        ),
        x=Axis(
            span=(years[0] - margin, years[-1] + margin),
            ticks=[(years[index], day(known[index][0])) for index in dated],
        ),
        y=Axis("mm", from_zero=True),
        series=[Series("", years, heights, colour)],
        points=[
            Point("", x, y, colour, y_band=(low, high))
            for x, y, low, high in zip(years, heights, lows, highs, strict=True)
        ],
        height_px=280,
    )


def deposits(found: Deposits | None) -> list[Chart]:
    if found is None:
        return []
    days, given = Axis(unit_name("d")), found.variants["as_given"]
    profiles = [
        found.profiles[index]
        for index in sorted({0, len(found.profiles) // 2, len(found.profiles) - 1})
    ]
    charts = [
        Chart(
            title=_("The deposit over time"),
            caption=f"{FLOW_SOURCES[found.flow_source]} " + _("Means over three hours."),
            x=days,
            y=Axis("kg", from_zero=True),
            series=[
                Series(str(VARIANTS[key]), found.times_d, variant.deposit_over_time_kg, colour)
                for (key, variant), colour in zip(
                    found.variants.items(), SERIES_COLOURS, strict=False
                )
            ],
        ),
        Chart(
            title=_("The deposit along the main"),
            x=Axis(titled(_("Distance from the pump"), "m")),
            y=Axis("kg/m", from_zero=True),
            series=[
                Series(
                    _("Day {number}").format(number=fixed(profile.day)),
                    found.places_m,
                    profile.deposit_kg_m,
                    colour,
                )
                for profile, colour in zip(profiles, _EARLY_TO_LATE, strict=False)
            ],
            height_px=250,
        ),
        Chart(
            title=_("Solids at the outlet"),
            x=days,
            y=Axis("kg/m³", from_zero=True),
            series=[Series("", found.times_d, given.outlet_kg_m3)],
            height_px=220,
        ),
    ]
    # A main that is swept clean along its length has no profile to show.
    return charts if given.peak_deposit_kg_m > 1e-4 else charts[::2]


def laboratory(given: RisingMainInput, result: RisingMainResult) -> list[Chart]:
    charts = []
    if (settling := result.settling_fit) and given.settling_test:
        minutes = [reading.minutes for reading in given.settling_test.readings]
        masses = [reading.settled_mass_g for reading in given.settling_test.readings]
        along = np.geomspace(min(minutes), max(minutes), 60)
        charts.append(
            Chart(
                title=_("Settling test"),
                x=Axis(titled(_("Time"), "min"), logarithmic=True),
                y=Axis(titled(_("Settled mass"), "g"), from_zero=True),
                series=[
                    Series("", along.tolist(), settling.settled_g(along).tolist(), "grey"),
                    Series("", minutes, masses, style="dots"),
                ],
                height_px=250,
            )
        )
    if (erosion := result.erosion_fit) and given.erosion_test:
        speeds = [reading.speed_rpm for reading in given.erosion_test.readings]
        turbidities = [reading.turbidity for reading in given.erosion_test.readings]
        along, start_rpm = np.linspace(min(speeds), max(speeds), 60), erosion.start_speed_rpm
        charts.append(
            Chart(
                title=_("Erosion test"),
                x=Axis(titled(_("Stirrer speed"), "rpm")),
                y=Axis(_("Turbidity")),
                series=[
                    Series("", along.tolist(), erosion.turbidity(along).tolist(), "grey"),
                    Series("", speeds, turbidities, style="dots"),
                ],
                points=[Point("", start_rpm, float(erosion.turbidity(start_rpm)))],
                caption=_("Erosion starts at the large dot, at {speed}.").format(
                    speed=with_unit(significant(start_rpm), "rpm")
                ),
                height_px=250,
            )
        )
    return charts
