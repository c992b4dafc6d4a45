"""The parts that the studies' forms share, above all pumps with their curves."""

from collections.abc import Mapping

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.pumps import Pump
from pumpcheck.intake.layout import Item, Label, Section
from pumpcheck.plants import curves, tariff_form
from pumpcheck.reports.numbers import operand as n
from pumpcheck.reports.numbers import percent
from pumpcheck.reports.report import Step, Text

PROBLEM_TEXTS = (
    curves.PROBLEM_TEXTS
    | tariff_form.PROBLEM_TEXTS
    | {
        "curve_needed": gettext_lazy("Give three or more points of the data sheet."),
        "curve_twice": gettext_lazy("Give the points or the coefficients, not both."),
        "range_reversed": gettext_lazy("The upper end must lie above the lower end."),
        "outside_band": gettext_lazy("This level must lie between {low} and {high} m."),
    }
)
PART_LOAD_OFF = gettext_lazy(
    "Part-load losses are switched off, so low speeds look better than they are."
)
PART_LOAD = Label(
    gettext_lazy("Count part-load losses"),
    gettext_lazy("Efficiency falls with the speed, and a VFD has its own loss."),
)


def pump_section(
    prefix: str, title: Text, *, counted: bool, when: Mapping[str, str] = {}
) -> tuple[Section, dict[str, Label]]:
    labels = {
        "count": Label(_("Number of such pumps")),
        "rated_speed_rpm": Label(_("Rated speed"), _("The one that the curves are drawn for.")),
        "min_speed_rpm": Label(_("Lowest speed"), _("Empty if there is no VFD.")),
        "max_speed_rpm": Label(_("Highest speed"), _("Empty for the rated speed.")),
        "min_flow_l_s": Label(_("Minimum flow"), _("At rated speed. Empty for the first point’s.")),
        "max_flow_l_s": Label(_("Maximum flow"), _("At rated speed. Empty for the last point’s.")),
        "motor_efficiency_pct": Label(
            _("Motor efficiency"), _("Leave 100 if the curves give electrical power.")
        ),
    }
    if not counted:
        del labels["count"]
    items = [Item(f"{prefix}.{name}", needed=name == "rated_speed_rpm") for name in labels]
    switch = f"power_as_{prefix.replace('.', '_')}"
    items.append(Item(switch, width="full"))
    picks = {name: f"{prefix}.{name}" for name in ("rated_speed_rpm", "motor_efficiency_pct")}
    curve = curves.curve_table(f"{prefix}.curve", switch, picks=picks)
    named = {f"{prefix}.{name}": label for name, label in labels.items()}
    named[switch] = curves.POWER_SWITCH
    return Section(prefix.replace(".", "-"), title, items, when=when, tables=[curve]), named


def pump_steps(pump: Pump, title: str) -> list[Step]:
    best = max(
        pump.curve.efficiency(pump.min_flow_l_s + k / 20 * (pump.max_flow_l_s - pump.min_flow_l_s))
        for k in range(21)
    )
    head, power = (
        "; ".join(n(round(coefficient, 10)) for coefficient in triple)
        for triple in (pump.curve.head_coefficients, pump.curve.power_coefficients)
    )
    steps = [
        Step(
            title,
            "H = a_0 · q² + a_1 · q · s + a_2 · s²",
            head,
            f"{n(pump.min_flow_l_s, 4)} … {n(pump.max_flow_l_s, 4)} l/s",
        ),
        Step("", "P = b_0 · q² · s + b_1 · q · s² + b_2 · s³", power, f"η ≤ {percent(best)}"),
    ]
    if pump.part_load_losses:
        converter = _("A VFD adds 2 % of the power, and 1 % of the full load.")
        steps.append(Step(_("Part-load losses"), "η_s = 1 − (1 − η) · s^−0.1", converter, ""))
    return steps
