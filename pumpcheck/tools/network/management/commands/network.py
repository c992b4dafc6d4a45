from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.core.fields import Problem, refusal
from pumpcheck.intake.logs.columns import note_text
from pumpcheck.intake.problems import explain
from pumpcheck.intake.text_files import parse_json, read_file, starts_like_object
from pumpcheck.records.command import AnyCalculation
from pumpcheck.studies.command import StudyCommand
from pumpcheck.tools.network.core.inputs import NetworkInput
from pumpcheck.tools.network.core.result import NetworkResult
from pumpcheck.tools.network.epanet.reading import read_inp
from pumpcheck.tools.network.study import NetworkFiles, epanet_model, study_network
from pumpcheck.tools.network.tool import NETWORK
from pumpcheck.tools.network.wording import PROBLEM_TEXTS

# The inputs that an option stands for.
_OPTIONS = {
    "demands": "--demands",
    "total_demand_m3_h": "--total-demand",
    "hold_node": "--hold",
    "hold_head_m": "--hold",
    "max_starts": "--max-starts",
    "min_pressure_m": "--min-pressure",
    "node_pressures": "--min-pressure",
    "reserve_pct": "--reserve",
    "tank_reserves": "--reserve",
    "variable_speeds": "--variable-speed",
    "daily_volumes": "--daily-volume",
    "interval_min": "--interval",
    "demand_charge": "--demand-charge",
    "demand_charge_period": "--demand-charge-period",
    "today_levels": "--today-levels",
    "today_cost_a": "--today-bill",
    "check_step_s": "--check-step",
    "time_limit_s": "--time-limit",
}
_WRITTEN = {
    "solve": "network.inp",
    "fit": "fitted.json",
    "control": "control.inp",
    "schedule": "schedule.inp",
}


class Command(StudyCommand):
    help = "Solve, fit, dispatch, control or schedule a supply network."
    tool = NETWORK

    def add_arguments(self, parser: ArgumentParser) -> None:
        tasks = parser.add_subparsers(dest="task", required=True)

        def task(name: str, purpose: str, **inputs: str) -> ArgumentParser:
            own = tasks.add_parser(name, help=purpose, description=purpose)
            super(Command, self).add_arguments(own)
            for key, metavar in inputs.items():
                own.add_argument(_OPTIONS[key], dest=key, metavar=metavar)
            return own

        solve = task(
            "solve",
            "heads and flows of an EPANET file or a skeleton model",
            total_demand_m3_h="M3_H",
        )
        solve.add_argument("--out", type=Path, metavar="OUT.inp", help="export a skeleton model")

        fit = task(
            "fit", "a skeleton model's resistances from pressure loggers", demands="shares|unknown"
        )
        fit.add_argument("pressures", type=Path, nargs="+", metavar="LOG")
        fit.add_argument("--out", type=Path, metavar="FITTED.json")

        dispatch = task(
            "dispatch",
            "the pumps and speeds of least power, in a zone with no tank",
            total_demand_m3_h="M3_H",
        )
        dispatch.add_argument(
            "--pressures",
            type=Path,
            action="append",
            metavar="LOG",
            help="take the demands from its last readings",
        )
        dispatch.add_argument(
            "--hold", metavar="NODE=HEAD_M", help="keep this head, as today's control does"
        )
        dispatch.add_argument(
            "--staging", action="store_true", help="add the staging table and the yearly saving"
        )
        for subparser in (fit, dispatch):
            self.add_dates_argument(subparser)

        control = task(
            "control",
            "switching levels for each tariff period, in a zone with tanks",
            max_starts="N",
            demand_charge="X",
            demand_charge_period="day|month|year",
            today_cost_a="X",
            time_limit_s="S",
        )
        control.add_argument("--min-pressure", action="append", metavar="[NODE=]M")
        control.add_argument("--out", type=Path, metavar="OUT.inp")

        schedule = task(
            "schedule",
            "the cheapest day, in a zone with tanks",
            max_starts="N",
            interval_min="MIN",
            demand_charge="X",
            demand_charge_period="day|month|year",
            check_step_s="S",
            time_limit_s="S",
        )
        for option, metavar in (
            ("--min-pressure", "[NODE=]M"),
            ("--variable-speed", "PUMP=MIN"),
            ("--daily-volume", "RESERVOIR=M3"),
        ):
            schedule.add_argument(option, action="append", metavar=metavar)
        for subparser in (control, schedule):
            self.add_price_arguments(subparser)
            subparser.add_argument("--reserve", action="append", metavar="[TANK=]PCT")
            subparser.add_argument(
                "--today-levels",
                dest="todays_switching",
                action="append",
                metavar="PUMP=TANK:ON_M:OFF_M",
                help="how a pump switches today, where the file does not show it",
            )
        schedule.add_argument("--out", type=Path, metavar="OUT.inp")
        schedule.add_argument(
            "--guards",
            action="store_true",
            help="add level guards to --out, and let its timetable repeat each day",
        )

    def calculations(self, options: dict[str, Any]) -> Sequence[AnyCalculation]:
        path = options["file"]
        content = read_file(path)
        is_skeleton = starts_like_object(content) or path.suffix.lower() == ".json"
        self._epanet = None if is_skeleton else epanet_model(read_inp(content))
        raw = parse_json(content) if is_skeleton else {"name": path.name.partition(".")[0][:100]}
        self._from_options = _inputs_in(options)
        return self.calculate_all(
            path, {"": raw | self._from_options if isinstance(raw, dict) else raw}
        )

    def adjusted(self, inputs: NetworkInput) -> NetworkInput:
        if self._epanet and inputs.total_demand_m3_h is not None and inputs.task == "solve":
            raise refusal("total_demand_m3_h", "skeleton_only")
        return inputs

    def calculate(self, inputs: NetworkInput) -> NetworkResult:
        options = self.options
        paths = options.get("pressures") or []
        # Metered power is there to be compared over the year, unless one demand is asked for.
        is_metered = any(row.measured_power_kw for row in inputs.demand_hours)
        wants_year = is_metered and not paths and "total_demand_m3_h" not in self._from_options
        materials = NetworkFiles(
            epanet=self._epanet,
            loggers=[(path.name, self.read_input(path)) for path in paths],
            market=self.read_market(inputs.currency),
            day_first=self.day_first,
            co2_kg_kwh=self.tables.audit_constants.co2_kg_kwh,
            with_staging=bool(options.get("staging") or options["pdf"] or wants_year),
        )
        source = paths[0] if paths else options["file"]
        if len(paths) > 1:
            source = source.parent
        with self.reading(source):
            output = study_network(inputs, materials, self.progress)
        self.tell(source, list(map(note_text, output.result.log_notes)))
        written = "schedule-guarded.inp" if options.get("guards") else _WRITTEN.get(inputs.task, "")
        if options.get("out") and (content := output.downloads.get(written)):
            self.write_file(options["out"], content)
        elif options.get("out"):
            self.tell(options["out"], [_("There is nothing to write.")])
        return output.result

    def describe(self, place: Any, problem: Problem) -> str:
        key = problem.field.partition(".")[0]
        if key in ("task", "pressures"):
            return explain(problem, PROBLEM_TEXTS)
        return super().describe(
            place, replace(problem, field=_OPTIONS[key]) if key in self._from_options else problem
        )

    def as_json(self, calculations: Sequence[AnyCalculation]) -> Any:
        return msgspec.to_builtins(calculations[0].result.answer)


def _inputs_in(options: dict[str, Any]) -> dict[str, Any]:
    def pairs(option: str, name: str, value: str) -> list[dict[str, str]]:
        return [
            dict(zip((name, value), text.rpartition("=")[::2], strict=True))
            for text in options.get(option) or ()
        ]

    inputs = {key: options[key] for key in ("task", *_OPTIONS) if options.get(key) is not None}
    if options.get("hold"):
        inputs["hold_node"], _equals, inputs["hold_head_m"] = options["hold"].rpartition("=")
    pressures = pairs("min_pressure", "node", "pressure_m")
    if everywhere := [row["pressure_m"] for row in pressures if not row["node"]]:
        inputs["min_pressure_m"] = everywhere[-1]
    reserves = pairs("reserve", "tank", "reserve_pct")
    if everywhere := [row["reserve_pct"] for row in reserves if not row["tank"]]:
        inputs["reserve_pct"] = everywhere[-1]
    lists = {
        "tank_reserves": [row for row in reserves if row["tank"]],
        "node_pressures": [row for row in pressures if row["node"]],
        "today_levels": [
            {"pump": row["pump"]}
            | dict(
                zip(
                    ("tank", "on_level_m", "off_level_m"),
                    row["levels"].rsplit(":", 2),
                    strict=False,
                )
            )
            for row in pairs("todays_switching", "pump", "levels")
        ],
        "variable_speeds": pairs("variable_speed", "pump", "min_speed"),
        "daily_volumes": pairs("daily_volume", "reservoir", "volume_m3"),
    }
    return inputs | {key: rows for key, rows in lists.items() if rows}
