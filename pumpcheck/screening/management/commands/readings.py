"""`pumpcheck readings`: the screening and the watch for the pumps in a list."""

import gc
import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from pumpcheck.core.fields import InvalidInputError, fields_of
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.intake.problems import explain
from pumpcheck.intake.text_files import read_file
from pumpcheck.intake.values import read_value
from pumpcheck.pump_lists.meters.meter_list import read_meter_list
from pumpcheck.readings.core.summary import summarise
from pumpcheck.records.reporting_command import ReportingCommand
from pumpcheck.reports.text import summary
from pumpcheck.screening.estimate import estimate
from pumpcheck.screening.report import ScreeningReport
from pumpcheck.screening.screened import Screened
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.tables import AuditTables


class Command(ReportingCommand):
    help = "Find the pumps worth a visit, and those that get worse, from a list of meter readings."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--price-per-kwh", metavar="X")
        parser.add_argument("--currency", default="CHF", help="for the report")
        parser.add_argument(
            "--holds", choices=("counters", "sums"), help="where the list itself does not tell"
        )

    def answer(self, options: dict[str, Any]) -> str:
        gc.disable()  # a long list makes many objects that all stay
        try:
            with self.reading(options["file"]):
                plants = self._screened(options["file"])
        finally:
            gc.freeze()
            gc.enable()
        report = ScreeningReport(
            options["file"].stem,
            plants,
            self.version.load(AuditTables).audit_constants.lowest_good_e_factor,
            [(plant, plant.trend) for plant in plants if plant.trend.status == "worse"],
        )
        if options["pdf"]:
            self.write_pdf([report])
        if options["json"]:
            encode = json.JSONEncoder(default=str).encode
            return "[\n{}\n]".format(",\n".join(encode(_object(each)) for each in plants))
        return summary(report)

    def _screened(self, file: Path) -> list[Screened]:
        price = self._price()
        found = read_meter_list(read_file(file), timezone.localdate(), self.options["holds"])
        self.refuse([f"{file}, {error}" for error in found.errors])
        for note in found.notes:
            self.stderr.write(f"{file}: {note}", style_func=str)
        tables, plants = self.version.load(AuditTables), []
        for (_utility, station, pump), rows in found.rows.items():
            own = summarise(rows)
            plants.append(
                Screened(
                    station=station if station or pump else file.stem,
                    pump=pump,
                    year=own.year,
                    trend=own.trend,
                    head_m=own.head_m,
                    estimate=estimate(own.year, own.head_m, {}, tables),
                    price_per_kwh=price,
                    currency=self.options["currency"],
                    cleaned=own.cleaned,
                )
            )
        return plants

    def _price(self) -> float | None:
        typed = self.options["price_per_kwh"]
        try:
            return read_value(fields_of(AuditInput)["price_per_kwh"], typed) if typed else None
        except InvalidInputError as error:
            self.refuse([f"--price-per-kwh: {explain(error.problems[0])}"])
            raise


def _object(plant: Screened) -> dict[str, Any]:
    year, trend, found, cleaned = plant.year, plant.trend, plant.estimate, plant.cleaned
    assert cleaned is not None
    is_worse = trend.status == "worse"
    warnings = {
        "implausible": found.is_doubted,
        "part_of_a_year": year and not year.is_a_whole_year,
        "may_be_the_meter": trend.may_be_the_meter,
    }
    return {
        "station": plant.station,
        "pump": plant.pump or None,
        "status": trend.status,
        "change": trend.change,
        "since": trend.since,
        "likely_cause": trend.likely_cause or None,
        "extra_cost_a": plant.priced(plant.extra_kwh_a(trend)) if is_worse else None,
        "specific_energy_kwh_m3": year and year.kwh_m3,
        "specific_energy_wh_m3_m": found.wh_m3_m,
        "energy_kwh_a": year and year.energy_kwh_a,
        "volume_m3_a": year and year.volume_m3_a,
        "hours_h_a": year and year.hours_h_a,
        "efficiency": found.efficiency,
        "e_factor": found.e_factor,
        "saving_kwh_a": found.saving_kwh_a,
        "saving_cost_a": plant.saving_cost_a,
        "doubtful_readings": [
            {"date": doubt.day, "cause": doubt.cause} for doubt in cleaned.doubts
        ],
        "gaps": cleaned.gaps,
        "warnings": codes_that_hold(warnings),
    }
