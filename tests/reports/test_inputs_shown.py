"""Each input that a tool used stands in its PDF, so that a reader can check the answer."""

import datetime
import html
import itertools
import json
import re
from dataclasses import dataclass, field

import pytest

from pumpcheck.core.fields import fields_of, values_of
from pumpcheck.intake.layout import YES_NO
from pumpcheck.intake.values import build
from pumpcheck.records import reporting_command
from pumpcheck.reports import pdf
from pumpcheck.reports.numbers import day, exact, month_ranges
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.report.wording import CONFIRMED
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from pumpcheck.tools.reservoir.form import layout_of
from sizing.tool import SIZING
from tests.reports import input_samples as samples
from tests.studies.support import inflow_log
from tests.support import plain, run

PRESSURES = b"time,pressure_Town_m,pressure_Farm_m,flow_Pu1_m3_h\n" + b"".join(
    b"2025-05-01 %02d:00,455,%.3f,%d\n" % (hour, 455 - (hour + 5) ** 2 / 200, 8 * (hour + 5))
    for hour in range(12)
)


@dataclass
class Subject:
    tool: object
    # Each is the command's words, the input, and the content of a log that follows it.
    runs: list
    # The fields that no PDF needs, by the end of their path, and why.
    exempt: dict = field(default_factory=dict)
    # The starts of the paths that another test covers.
    elsewhere: tuple = ()

    def skips(self, path):
        return path.endswith(tuple(self.exempt)) or path.startswith(self.elsewhere)


SUBJECTS = {
    "coarse check": Subject(AUDIT, [(["audit"], raw, None) for raw in samples.AUDITS]),
    "pump study": Subject(
        PUMP_STUDY,
        [(["pump"], raw, None) for raw in samples.PUMP_STUDIES],
        {
            "offers.motor_speed_rpm": "refused: an offer is a whole new set",
            "windows.days": "it stands in the words of the tariff's own form",
            "with_standard_measures": "the list of measures shows it",
        },
    ),
    "reservoir": Subject(
        TOOLS["reservoir"],
        [(["reservoir"], raw, None) for raw in samples.RESERVOIRS],
        {"offers.motor_speed_rpm": "refused: an offer is a whole new set"},
        # They stand side by side, by the code that lists a coarse check's inputs in its own PDF.
        ("pumps.audit.",),
    ),
    "booster": Subject(SIZING, [(["size"], raw, None) for raw in samples.BOOSTERS]),
    "lift station": Subject(
        TOOLS["lift-station"],
        [(["station"], raw, inflow_log([20] * 40)) for raw in samples.LIFT_STATIONS],
    ),
    "rising main": Subject(
        TOOLS["rising-main"],
        [(["rising_main"], raw, None) for raw in samples.RISING_MAINS],
        {
            "pump.count": "always one",
            "measurements.survey": "the table of surveys has a row for each",
        },
    ),
    "network": Subject(
        TOOLS["network"],
        [
            (["network", task], raw, PRESSURES if task == "fit" else None)
            for task, raws in samples.NETWORKS.items()
            for raw in raws
        ],
        {
            "pumps.count": "always one",
            "task": "it decides which report is made",
            ".x": "only places a dot on the map",
            ".y": "only places a dot on the map",
        },
    ),
}


def distinctive(input_type, raw, taken):
    """Move each number a little, so that no two are alike and none is round."""

    def moved(number, limits):
        factors = (1 + sign * step / 20_000 for step in itertools.count(11) for sign in (1, -1))
        tries = (float(f"{number * factor:.5g}") for factor in factors)
        value = number and next(value for value in tries if value in limits and value not in taken)
        taken.add(value)
        return value

    values = {}
    for name, declared in fields_of(input_type).items():
        key = name.rstrip("_")
        value = raw.get(key)
        if value is None and declared.kind == "number":
            value = declared.default or None
        if value is None:
            continue
        if declared.kind == "number":
            value = moved(value, declared.limits)
        elif declared.kind == "triple":
            value = [moved(number, declared.limits) for number in value]
        elif declared.kind == "object":
            value = distinctive(declared.row_type, value, taken)
        elif declared.kind == "rows":
            value = [distinctive(declared.row_type, row, taken) for row in value]
        values[key] = value
    return values


def declared_paths(input_type, prefix=""):
    for name, declared in fields_of(input_type).items():
        if declared.kind in ("object", "rows"):
            yield from declared_paths(declared.row_type, f"{prefix}{name}.")
        else:
            yield prefix + name


def leaves(inputs, raw, prefix=""):
    """Yield the path of each value, the value, and whether the sample itself gives it."""
    for name, value in values_of(inputs).items():
        kind, given = fields_of(type(inputs))[name].kind, raw.get(name.rstrip("_"))
        if value in (None, "", ()):
            continue
        if kind == "object":
            yield from leaves(value, given or {}, f"{prefix}{name}.")
        elif kind == "rows":
            for index, row in enumerate(value):
                yield from leaves(row, given[index], f"{prefix}{name}.{index}.")
        else:
            yield prefix + name, value, bool(given)


def patterns(path, value, layout):
    """What a reader would look for. A word or a whole number counts only beside its label."""
    if isinstance(value, tuple) and isinstance(value[0], float):
        return [pattern for number in value for pattern in patterns(path, number, layout)]
    if path in ("left_out", "together.pumps"):
        return list(map(re.escape, value))
    if path.endswith(".months"):
        return [month_ranges(value)]
    if path == "confirmed":
        return [re.escape(str(CONFIRMED[code])) for code in value]
    if isinstance(value, dict):
        return [f"{name}[^|]*\\| {count} " for name, count in value.items()]
    if isinstance(value, datetime.date):
        return [day(value)]
    is_asked = any(item.name == path for item in layout.items)
    if isinstance(value, float) and (value or not is_asked):
        return [rf"(?<![\d.’]){re.escape(exact(value))}0*(?![\d’])"]
    if isinstance(value, str) and not (is_asked and layout.choices(path)):
        return [re.escape(value)]
    if not is_asked:
        raise AssertionError(f"No form asks for {path}, so no PDF lists it.")
    if isinstance(value, bool):
        word = YES_NO["yes" if value else "no"]
    elif isinstance(value, int | float):
        word = exact(value)
    else:
        word = layout.choices(path)["+".join(value) if isinstance(value, tuple) else value]
    if path in layout.labels:
        return [re.escape(plain(f"{layout.labels[path].text} | {word}")) + " "]
    column = str(layout.label(path).text).partition(": ")[2].rpartition(" ")[0]
    return [rf"{re.escape(column)} \|.*\| {re.escape(str(word))} "]


@pytest.fixture
def printed(utility, tmp_path, monkeypatch):
    """Run a command, and return the text that it sends to the printer, with | between cells."""

    def as_html(reports, imprint):
        return pdf._html(reports[0], imprint).encode()

    def text_of(words, raw, log):
        files = [tmp_path / "input.json", *([tmp_path / "log.csv"] if log else [])]
        for path, content in zip(files, (json.dumps(raw).encode(), log), strict=False):
            path.write_bytes(content)
        run(*words, *files, "--pdf", tmp_path / "out.html")
        page = re.sub("</t[dh]>", " | ", (tmp_path / "out.html").read_text("utf-8"))
        return plain(html.unescape(re.sub("<[^>]*>", " ", page)))

    monkeypatch.setattr(reporting_command, "render_pdf", as_html)
    return text_of


@pytest.mark.parametrize("name", SUBJECTS)
@pytest.mark.slow
def test_each_input_stands_in_the_pdf(printed, name):
    subject, tables = SUBJECTS[name], TableVersion.active()
    tool, seen, left_out = subject.tool, set(), []
    layout = tool.layout(tables.load(tool.tables_type))
    layout = layout_of((("0", "P1"),)) if name == "reservoir" else layout
    audit_layout = AUDIT.layout(tables.load(AUDIT.tables_type))
    for number, (words, sample, log) in enumerate(subject.runs):
        raw = distinctive(tool.input_type, sample, set())
        text = printed(words, raw, log)
        for path, value, is_given in leaves(build(tool.input_type, raw), sample):
            if subject.skips(re.sub(r"\.\d+", "", path)):
                continue
            own_path = path.removeprefix("audit.")
            wanted = patterns(own_path, value, layout if own_path == path else audit_layout)
            if all(re.search(pattern, text) for pattern in wanted):
                seen.add(re.sub(r"\.\d+", "", path))
            elif is_given:
                left_out.append(f"{' '.join(words)}, sample {number}: {path} = {value}")
    never_seen = [
        path
        for path in declared_paths(tool.input_type)
        if path not in seen and not subject.skips(path)
    ]
    assert not left_out, "The PDF leaves out:\n" + "\n".join(left_out)
    assert not never_seen, f"No PDF shows {never_seen}. Are they in input_samples.py?"
