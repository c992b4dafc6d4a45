"""What a device needs to work out a provisional result: see static/js/coarse-check.js."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.core import nameplate
from pumpcheck.core.fields import fields_of
from pumpcheck.reports.numbers import unit_name
from pumpcheck.reports.report import Text
from pumpcheck.tools.coarse_check.core import (
    comparison,
    inputs,
    motor,
    power,
    readings,
    verdict,
    warnings,
)
from pumpcheck.tools.coarse_check.core.comparison import Performance
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.form import PROBLEM_TEXTS
from pumpcheck.tools.coarse_check.report.wording import (
    COMPARISONS,
    CONFIRMED,
    NEXT_STEPS,
    VERDICTS,
    WARNINGS,
)
from pumpcheck.tools.coarse_check.start import FRESH_READINGS


def method_for_devices(tables: AuditTables) -> dict[str, Any]:
    """Tables, limits and words all come from here, so the script holds the formulas alone."""
    contents = msgspec.to_builtins(tables)
    declared = fields_of(inputs.AuditInput)
    return {
        "constants": contents.pop("audit_constants"),
        "tables": contents,
        "defaults": {
            name: declared_field.default
            for name, declared_field in declared.items()
            if declared_field.default
        },
        "limits": _limits(),
        "texts": {
            "warnings": _translated(WARNINGS),
            "confirmed": _translated(CONFIRMED),
            "comparisons": _translated(COMPARISONS),
            "next_steps": _translated(NEXT_STEPS),
            "problems": _translated(PROBLEM_TEXTS),
            "verdicts": {
                code: {"tone": worded.tone, "title": str(worded.title)}
                for code, worded in VERDICTS.items()
            },
            "offer": _("{likely}, not {typed}?"),
            "mend": _("Yes, {likely}"),
            "implausible": _(
                "By these values the pump beats the best new pump and motor. Check flow, head and "
                "power before you leave."
            ),
            "band": _("uncertainty: {low} to {high}"),
            "at_speed": _("{value} at this speed"),
            "rpm": unit_name("rpm"),
        },
    }


def checks_for_devices(last: Performance | None, others: Iterable[Performance]) -> dict[str, Any]:
    """What a check is compared with: its pump's last one, and its station's other pumps."""
    return {"last_check": last and last._asdict(), "others": [other._asdict() for other in others]}


def _translated(texts: Mapping[str, Text]) -> dict[str, str]:
    return {code: str(text) for code, text in texts.items()}


def _limits() -> dict[str, Any]:
    """Each public constant of the method's modules, under its name in lower case."""
    named: dict[str, Any] = {
        name.lower(): value
        for module in (comparison, verdict, motor, power, readings, warnings)
        for name, value in vars(module).items()
        if name.isupper() and not name.startswith("_") and isinstance(value, float | tuple)
    }
    ranges = {
        "flow_l_s": nameplate.FLOW_LIMITS,
        "head_m": nameplate.HEAD_LIMITS,
        "power_kw": nameplate.POWER_LIMITS,
    }
    named |= {
        "currents": inputs.CURRENTS,
        "motor_ratings": nameplate.MOTOR_RATINGS,
        "readings": FRESH_READINGS,
    }
    return named | {name: (limits.low, limits.high) for name, limits in ranges.items()}
