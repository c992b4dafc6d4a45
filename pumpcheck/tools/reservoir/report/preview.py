"""What stands beside the form while the engineer types."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.core.tariff import PriceWindow
from pumpcheck.reports.numbers import rough, unit_name
from pumpcheck.reports.report import Figure
from pumpcheck.studies.tool import Preview
from pumpcheck.tools.pump_study.core.inputs import PumpStudyTables
from pumpcheck.tools.reservoir.core import overview
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import Combination
from pumpcheck.tools.reservoir.core.station import station_from
from pumpcheck.tools.reservoir.core.today import todays_bill
from pumpcheck.tools.reservoir.report import charts, details
from pumpcheck.tools.reservoir.report.findings import missing_for_todays_bill
from pumpcheck.tools.reservoir.report.wording import warnings_in_words


def preview_of(
    given: ReservoirInput, tables: PumpStudyTables, market: Sequence[PriceWindow]
) -> Preview:
    station = station_from(given, tables, market)
    today, year, works = todays_bill(station), overview.checked_year(station), station.works
    figures = [
        Figure(_("Water a year"), rough(station.volume_m3_a), "m³"),
        Figure(_("Energy today"), rough(today.energy_kwh_a), unit_name("kWh/a")),
    ]
    warnings = warnings_in_words(given, overview.station_warnings(station, year))
    if today.cost_a is not None:
        figures.append(
            Figure(_("Bill today"), rough(today.cost_a), unit_name("¤/a", given.currency))
        )
    elif year:
        warnings.append(missing_for_todays_bill(given, is_on_market=bool(market)))
    if works is None:
        alone = [
            Combination(
                pumps=(pump.given.name,), flow_l_s=pump.check.flow_l_s, power_kw=pump.power_kw
            )
            for pump in station.pumps
        ]
        return Preview(None, warnings, figures, details.combinations(alone))
    listed = overview.listed_combinations(station, works)
    chart = charts.curves(overview.main_of(station, works))
    return Preview(chart, warnings, figures, details.combinations(listed))
