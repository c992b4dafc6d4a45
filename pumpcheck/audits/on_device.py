"""What a device needs to work out a provisional result: see static/js/coarse-check.js."""

from typing import Any

import msgspec
from django.utils.translation import gettext as _

from pumpcheck.audits.layout import PROBLEM_TEXTS
from pumpcheck.audits.report.wording import WARNINGS
from pumpcheck.core.audit import inputs, motor, power, readings, warnings
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.core.fields import fields_of
from pumpcheck.reports.numbers import unit_name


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
            "warnings": {code: str(text) for code, text in WARNINGS.items()},
            "problems": {code: str(text) for code, text in PROBLEM_TEXTS.items()},
            "implausible": _(
                "By these values the pump beats the best new pump and motor. Check flow, head and "
                "power before you leave."
            ),
            "band": _("band {low} to {high}"),
            "at_speed": _("{value} at this speed"),
            "rpm": unit_name("rpm"),
        },
    }


def _limits() -> dict[str, Any]:
    """Each public constant of the method's modules, under its name in lower case."""
    named = {
        name.lower(): value
        for module in (motor, power, readings, warnings)
        for name, value in vars(module).items()
        if name.isupper() and not name.startswith("_") and isinstance(value, float | tuple)
    }
    ranges = {
        "flow_l_s": inputs.FLOW_LIMITS,
        "head_m": inputs.HEAD_LIMITS,
        "power_kw": inputs.POWER_LIMITS,
    }
    return named | {name: (limits.low, limits.high) for name, limits in ranges.items()}
